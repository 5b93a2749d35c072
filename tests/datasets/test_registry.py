import hashlib
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest

from salmonfc.datasets import registry
from salmonfc.errors import MissingDataError

CONTENT = b"year,fish\n" + b"2001,5\n" * 500
FILE = registry.DataFile(
    "owner/repo", "abc", "raw data/a.csv", len(CONTENT), hashlib.sha256(CONTENT).hexdigest(), "", ""
)


@pytest.fixture
def source(monkeypatch, tmp_path):
    """A one-file registry, served from this machine, with an empty cache."""
    state = SimpleNamespace(body=CONTENT, length=len(CONTENT), status=200, requests=[])

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            self.send_response(state.status)
            self.send_header("Content-Length", str(state.length))
            self.end_headers()
            self.wfile.write(state.body)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(registry, "BASE_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(registry, "data_files", lambda: {FILE.key: FILE})
        monkeypatch.setenv("SALMONFC_CACHE", str(tmp_path / "cache"))
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("SALMONFC_OFFLINE")
        monkeypatch.delenv("SALMONFC_DATA", raising=False)
        yield state
        server.shutdown()


def test_a_download_is_pinned_and_then_cached(source):
    assert registry.fetch(FILE.key).read_bytes() == CONTENT
    assert registry.fetch(FILE.key).read_bytes() == CONTENT
    assert source.requests == ["/owner/repo/abc/raw%20data/a.csv"]


@pytest.mark.parametrize(
    "fault",
    [
        {"body": CONTENT[:100]},
        {"body": CONTENT[:100], "length": 100},
        {"body": CONTENT.replace(b"5", b"6")},
        {"status": 404},
    ],
    ids=["cut off", "short", "altered", "gone"],
)
def test_a_bad_download_is_refused_and_leaves_nothing(source, tmp_path, fault):
    vars(source).update(fault)
    with pytest.raises(
        MissingDataError, match=r"a\.csv is not in .*cache.*SALMONFC_DATA.*--practice"
    ):
        registry.fetch(FILE.key)
    assert [path for path in tmp_path.rglob("*") if path.is_file()] == []


def test_a_damaged_cache_is_replaced(source):
    registry.fetch(FILE.key).write_bytes(CONTENT.replace(b"5", b"6"))
    assert registry.fetch(FILE.key).read_bytes() == CONTENT


def test_a_carried_folder_serves_with_no_cache_or_network(source, cli, monkeypatch, tmp_path):
    result = cli("data", "--to", tmp_path / "stick")
    assert (result.returncode, "1 files verified" in result.stdout) == (0, True)
    monkeypatch.setenv("SALMONFC_CACHE", str(tmp_path / "empty"))
    monkeypatch.setenv("SALMONFC_DATA", str(tmp_path / "stick"))
    carried = registry.fetch(FILE.key)
    assert (carried, len(source.requests)) == (tmp_path / "stick" / FILE.key, 1)

    carried.write_bytes(b"edited")
    with pytest.raises(MissingDataError, match="SHA-256 differs"):
        registry.fetch(FILE.key)
    assert cli("data", "--to", tmp_path / "stick").returncode == 2
    assert carried.read_bytes() == b"edited"


def test_offline_makes_no_request(source, monkeypatch):
    monkeypatch.setenv("SALMONFC_OFFLINE", "1")
    with pytest.raises(MissingDataError, match="SALMONFC_OFFLINE"):
        registry.fetch(FILE.key)
    assert source.requests == []
