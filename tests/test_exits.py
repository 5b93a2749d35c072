"""Real processes, stopped by real signals, or with nowhere to write."""

import os
import signal
import subprocess
import sys
from pathlib import Path

import psutil
import pytest

posix_only = pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals and devices")

LONG_COMMAND = """
import hashlib, os, sys, time
from pathlib import Path
from salmonfc.exits import clean_exit
from salmonfc.files import replacing
from salmonfc.parallel import process_pool

if __name__ == "__main__":
    with clean_exit(), process_pool(2) as pool:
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
    ("number", "work", "status"),
    [
        (signal.SIGINT, "waiting", 130),
        (signal.SIGTERM, "waiting", 143),
        (signal.SIGTERM, "compiled", 143),
    ],
)
def test_a_stopped_command_leaves_no_worker_or_file(tmp_path, number, work, status):
    (tmp_path / "long.py").write_text(LONG_COMMAND)
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "long.py", work], cwd=tmp_path, **pipes) as command:
        try:
            assert command.stdout.readline() == "ready\n"
            assert len(psutil.Process(command.pid).children()) >= 2
            command.send_signal(number)
            # The pipes close only when the last worker has gone too.
            _, complaints = command.communicate(timeout=60)
        finally:
            command.kill()
    assert (command.returncode, "Traceback" in complaints) == (status, False)
    assert [path.name for path in tmp_path.iterdir()] == ["long.py"]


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
