"""Who may reach the server, and what it leaves behind."""

import os
import re
import socket
from http.client import HTTPConnection

import psutil
import pytest

from salmonfc.files import PROJECT_ROOT
from salmonfc.tables.grid import MAX_BYTES

WEBSOCKET = {
    "Connection": "Upgrade",
    "Upgrade": "websocket",
    "Sec-WebSocket-Version": "13",
    "Sec-WebSocket-Key": "c2FsbW9uZmMgdGVzdGluZw==",
}


def status(server, path="/", method="GET", **headers):
    connection = HTTPConnection(server.address.removeprefix("http://"), timeout=90)
    connection.request(method, path, headers=headers)
    return connection.getresponse().status


@pytest.mark.slow
def test_only_our_own_page_is_answered(server):
    port = server.address.rpartition(":")[2]
    assert status(server) == status(server, Host=f"localhost:{port}") == 200
    assert status(server, "/websocket/", Origin=server.address, **WEBSOCKET) == 101
    for other in ("example.invalid", f"example.invalid:{port}", "127.0.0.1:1", "null"):
        assert status(server, Host=other) == 403
        assert status(server, Origin=f"http://{other}") == 403
        assert status(server, "/websocket/", Origin=f"http://{other}", **WEBSOCKET) == 403


@pytest.mark.slow
def test_an_upload_past_the_limit_is_refused_unread(server):
    assert status(server, method="POST", **{"Content-Length": str(MAX_BYTES + 1)}) == 413
    assert status(server, method="POST", **{"Transfer-Encoding": "chunked"}) == 411


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
def test_it_listens_on_loopback_and_stops_tidily(own_server):
    assert status(own_server) == 200
    sockets = psutil.Process(own_server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert list(own_server.folder.iterdir())
    own_server.process.terminate()
    own_server.process.wait(60)
    assert list(own_server.folder.iterdir()) == []


def test_a_port_in_use_gets_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (done.returncode, "is in use" in done.stderr) == (2, True)


def test_every_chapter_that_is_linked_exists():
    source = (PROJECT_ROOT / "salmonfc" / "app" / "answers.py").read_text(encoding="utf-8")
    linked = set(re.findall(r'"(\d\d_\w+)"', source))
    assert linked
    assert linked <= {path.stem for path in (PROJECT_ROOT / "chapters").glob("*.py")}
