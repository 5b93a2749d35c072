"""Who may reach the server, and what it leaves behind."""

import asyncio
import os
import signal
import socket
from http.client import HTTPConnection

import psutil
import pytest
import uvicorn

from salmonfc.app import serving
from salmonfc.app.serving import serve
from salmonfc.exits import clean_exit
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
@pytest.mark.parametrize("stop", ["SIGINT", "SIGTERM", "SIGHUP"])
def test_it_listens_on_loopback_and_stops_tidily(with_a_terminal, own_server, stop):
    assert status(own_server) == 200
    sockets = psutil.Process(own_server.process.pid).net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}
    assert list(own_server.folder.iterdir())
    own_server.process.send_signal(getattr(signal, stop))
    assert own_server.process.communicate(timeout=60)[1] == ""
    assert list(own_server.folder.iterdir()) == []


def test_the_server_leaves_the_commands_signals_alone(monkeypatch):
    """Windows' default loop replaces the wakeup socket, as this stand-in for it does."""

    class Proactor(asyncio.SelectorEventLoop):
        def __init__(self):
            super().__init__()
            signal.set_wakeup_fd(-1)

    async def look(_server, _sockets):
        seen.append(signal.set_wakeup_fd(-1))

    seen = []
    monkeypatch.setattr(asyncio.events, "new_event_loop", Proactor)
    monkeypatch.setattr(uvicorn.Server, "serve", look)
    with clean_exit():
        serve(0, print)
    assert len(seen) == 1
    assert seen[0] != -1


def test_a_port_in_use_gets_a_message(cli):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        done = cli("app", "--no-browser", "--port", taken.getsockname()[1])
    assert (done.returncode, "is in use" in done.stderr) == (2, True)


def test_the_port_is_the_same_each_time_unless_it_is_busy(monkeypatch):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        usual = taken.getsockname()[1]
        monkeypatch.setattr(serving, "USUAL_PORT", usual)
        with serving._listen(None) as other:
            assert other.getsockname()[1] != usual
    with serving._listen(None) as listener:
        assert listener.getsockname()[1] == usual
