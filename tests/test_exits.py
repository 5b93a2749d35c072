"""Real processes, stopped by real signals, or with nowhere to write."""

import os
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

from salmonfc.exits import clean_exit, scratch_folder
from salmonfc.parallel import map_in_processes

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and devices")

LONG_COMMAND = """
import hashlib, os, sys, tempfile, time
from pathlib import Path
from salmonfc.exits import clean_exit, scratch_folder
from salmonfc.files import replacing
from salmonfc.parallel import process_pool

if __name__ == "__main__":
    tempfile.tempdir = "."
    with clean_exit(), process_pool(2) as pool, scratch_folder():
        pool.submit(os.getpid).result()
        naps = [pool.submit(time.sleep, 600) for _ in range(5)]
        if sys.argv[1] == "compiled":
            print("ready", flush=True)
            hashlib.pbkdf2_hmac("sha256", b"", b"", 2**31 - 1)
        with replacing(Path("out.txt")) as temporary:
            temporary.write_text("half")
            print("ready", flush=True)
            naps[0].result()
"""


@posix_only
@pytest.mark.parametrize(
    ("stop", "work", "status"),
    [
        ("SIGINT", "waiting", 130),
        ("SIGTERM", "waiting", 143),
        ("SIGHUP", "waiting", 129),
        pytest.param("SIGTERM", "compiled", 143, marks=pytest.mark.slow),
        pytest.param("SIGHUP", "compiled", 129, marks=pytest.mark.slow),
    ],
)
def test_a_stopped_command_leaves_no_worker_or_file(with_a_terminal, tmp_path, stop, work, status):
    (tmp_path / "long.py").write_text(LONG_COMMAND)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "long.py", work], cwd=tmp_path, **pipes) as command:
        try:
            assert command.stdout.readline() == "ready\n"
            assert len(psutil.Process(command.pid).children()) >= 2
            command.send_signal(getattr(signal, stop))
            # The pipes close only when the last worker has gone too.
            _, complaints = command.communicate(timeout=60)
        finally:
            command.kill()
    assert (command.returncode, "Traceback" in complaints) == (status, False)
    assert [path.name for path in tmp_path.iterdir()] == ["long.py"]


@posix_only
def test_under_nohup_a_closed_terminal_stops_nothing():
    usual = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        with clean_exit():
            assert signal.getsignal(signal.SIGHUP) == signal.SIG_IGN
    finally:
        signal.signal(signal.SIGHUP, usual)


def test_a_killed_commands_folder_is_removed_by_the_next_and_a_running_ones_is_not(
    tmp_path, monkeypatch
):
    code = (
        "import os\nfrom salmonfc.exits import scratch_folder\nwith scratch_folder(): os._exit(1)"
    )
    subprocess.run([sys.executable, "-c", code], env=os.environ | {"TMPDIR": str(tmp_path)})
    assert len(list(tmp_path.iterdir())) == 1
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with scratch_folder() as first, scratch_folder() as second:
        assert set(tmp_path.iterdir()) == {first, second}
    assert list(tmp_path.iterdir()) == []


def test_a_killed_worker_gets_a_message_and_a_remedy(capsys):
    with pytest.raises(SystemExit, match="2"), clean_exit():
        list(map_in_processes(2, os._exit, [9, 9]))
    assert capsys.readouterr().err == (
        "Error: A worker process was killed, perhaps for lack of memory. Try --jobs 1.\n"
    )


def test_too_little_memory_gets_a_message(capsys):
    with pytest.raises(SystemExit, match="2"), clean_exit():
        bytearray(2**62)
    assert "not enough memory" in capsys.readouterr().err


def printing(lines, stdout):
    code = f"from salmonfc.exits import clean_exit\nwith clean_exit(): print('row\\n' * {lines})"
    command = [sys.executable, "-c", code]
    return subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, text=True)


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs a device that is always full")
@pytest.mark.parametrize("lines", [1, 100_000])
def test_a_full_disk_gets_a_message(lines):
    with Path("/dev/full").open("w") as full:
        done = printing(lines, full)
    assert done.stderr == "Error: The output is incomplete: No space left on device.\n"
    assert done.returncode == 2


@posix_only
@pytest.mark.parametrize("lines", [1, 100_000])
def test_a_closed_pipe_ends_quietly(lines):
    reader, writer = os.pipe()
    os.close(reader)
    done = printing(lines, writer)
    os.close(writer)
    assert (done.returncode, done.stderr) == (1, "")
