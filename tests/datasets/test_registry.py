import hashlib
import shutil
import socket
import ssl
import subprocess
import sys
import threading
import time
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import pytest
from urllib3.util import retry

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
    state.first, state.waits = [], []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            state.requests.append(self.path)
            reply = vars(state) | (state.first.pop(0) if state.first else {})
            if reply["status"] is None:
                return
            self.send_response(reply["status"])
            self.send_header("Content-Length", str(reply["length"]))
            self.send_header("Retry-After", reply.get("retry_after", ""))
            self.end_headers()
            self.wfile.write(reply["body"])

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        monkeypatch.setattr(registry, "BASE_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setattr(registry, "data_files", lambda: {FILE.key: FILE})
        monkeypatch.setenv("SALMONFC_CACHE", str(tmp_path / "cache"))
        monkeypatch.setattr(
            retry, "time", SimpleNamespace(sleep=state.waits.append, time=time.time)
        )
        state.server = server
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


@pytest.mark.parametrize(
    "fault",
    [
        {"status": 429},
        {"status": 503},
        {"status": None},
        {"body": CONTENT[:100]},
    ],
    ids=["too many", "unavailable", "hung up", "cut off"],
)
def test_a_passing_fault_is_retried(source, fault):
    source.first = [fault, fault]
    assert registry.fetch(FILE.key).read_bytes() == CONTENT
    assert (len(source.requests), source.waits) == (3, [2])


def test_the_server_chooses_the_wait(source):
    source.first = [{"status": 429, "retry_after": wait} for wait in ("7", "60")]
    registry.fetch(FILE.key)
    assert source.waits == [7, 60]


def test_too_long_a_wait_is_passed_on_and_not_cut_short(source):
    source.first = [{"status": 503, "retry_after": "3600"}]
    with pytest.raises(MissingDataError, match="asks for 60 minutes"):
        registry.fetch(FILE.key)
    assert (len(source.requests), source.waits) == (1, [])


@pytest.mark.parametrize(
    ("body", "named"),
    [
        (b"<!DOCTYPE html><title>Blocked</title>", "a web page"),
        (b"<html>" + b"Please log in. " * 1000, "a web page"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\n", "a Git LFS pointer"),
        (CONTENT[:100], "100 bytes"),
    ],
    ids=["short page", "long page", "pointer", "other"],
)
def test_other_content_is_named_and_fetched_once(source, body, named):
    source.body, source.length = body, len(body)
    with pytest.raises(MissingDataError, match=f"other content came in its place: {named}"):
        registry.fetch(FILE.key)
    assert len(source.requests) == 1


def test_a_transfer_that_always_breaks_off_says_so(source):
    source.body = CONTENT[:100]
    with pytest.raises(MissingDataError, match="broke off"):
        registry.fetch(FILE.key)
    assert len(source.requests) == 4


def test_the_systems_proxy_is_used(source, monkeypatch):
    monkeypatch.setenv("http_proxy", registry.BASE_URL)
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    assert registry.fetch(FILE.key).read_bytes() == CONTENT
    assert source.requests == [FILE.url]  # only a proxy is sent the whole address


@pytest.fixture
def certificate(source, monkeypatch, tmp_path, unavailable):
    """Serve the file by HTTPS, with a certificate that nothing trusts yet."""
    if not shutil.which("openssl"):
        unavailable("needs openssl")
    pem, key = tmp_path / "agency.pem", tmp_path / "agency.key"
    make = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1"
    names = ["-subj", "/CN=test", "-addext", "subjectAltName=IP:127.0.0.1"]
    subprocess.run(
        [*make.split(), *names, "-out", pem, "-keyout", key], check=True, capture_output=True
    )
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    context.load_cert_chain(pem, key)
    accept = source.server.get_request

    def accept_securely():
        connection, address = accept()
        return context.wrap_socket(connection, server_side=True), address

    source.server.get_request = accept_securely
    monkeypatch.setattr(registry, "BASE_URL", registry.BASE_URL.replace("http", "https"))
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE"):
        monkeypatch.delenv(name, raising=False)
    return pem


@pytest.mark.parametrize(
    "variable",
    [
        "REQUESTS_CA_BUNDLE",
        pytest.param(
            "SSL_CERT_FILE",
            marks=pytest.mark.skipif(sys.platform != "linux", reason="Linux's own store"),
        ),
    ],
)
def test_a_certificate_is_refused_until_it_is_trusted(certificate, monkeypatch, variable):
    with pytest.raises(MissingDataError, match=r"not trusted here.*REQUESTS_CA_BUNDLE"):
        registry.fetch(FILE.key)
    monkeypatch.setenv(variable, str(certificate))
    assert registry.fetch(FILE.key).read_bytes() == CONTENT


def test_a_bundle_that_is_not_there_is_named(source, monkeypatch, tmp_path):
    monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(tmp_path / "gone.pem"))
    with pytest.raises(MissingDataError, match=r"gone\.pem holds no certificate"):
        registry.fetch(FILE.key)


@pytest.mark.parametrize(("status", "tries"), [(404, 1), (403, 1), (500, 4)])
def test_the_message_gives_the_status(source, status, tries):
    source.status = status
    with pytest.raises(MissingDataError, match=f"HTTP {status}"):
        registry.fetch(FILE.key)
    assert len(source.requests) == tries


def test_with_no_network_there_is_no_second_try(source, monkeypatch):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        monkeypatch.setattr(registry, "BASE_URL", f"http://127.0.0.1:{deaf.getsockname()[1]}")
        with pytest.raises(MissingDataError, match="could not be reached"):
            registry.fetch(FILE.key)
    assert source.waits == []


def test_a_cached_file_is_as_readable_as_any_other(source, tmp_path):
    (tmp_path / "plain").touch()
    assert registry.fetch(FILE.key).stat().st_mode == (tmp_path / "plain").stat().st_mode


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
