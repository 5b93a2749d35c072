"""How a command ends when it fails or is stopped: soon, tidily, and with no traceback."""

import os
import shutil
import signal
import socket
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import FrameType
from typing import NoReturn

from salmonfc.errors import SalmonfcError

# Closing the terminal sends SIGHUP or, on Windows, SIGBREAK.
_STOPS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")
_SECONDS_TO_TIDY = 1.6
_SCRATCH = "salmonfc-scratch-"  # then the number of the process that made it
_scratch_folders: set[Path] = set()


@contextmanager
def clean_exit() -> Iterator[None]:
    """Wrap a command. A problem that the user can fix exits with status 2 and a message.

    Ctrl-C, SIGTERM or a closed terminal ends the command, and every process that it started,
    within two seconds.
    """
    try:
        with _stoppable():
            try:
                yield
            finally:
                sys.stdout.flush()
    except BrokenPipeError:
        _discard_output()
        sys.exit(1)  # the reader has all that it wants, as with `| head`
    except SalmonfcError as error:
        _fail(str(error))
    except MemoryError:
        _fail("There is not enough memory. Close other programs, or try fewer stocks at a time.")
    except OSError as error:
        _discard_output()
        _fail(f"{error.filename or 'The output is incomplete'}: {error.strerror or error}.")


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """A private temporary folder. If a command is killed before removing it, the next one does."""
    import psutil

    for folder in Path(tempfile.gettempdir()).glob(f"{_SCRATCH}*"):
        maker = folder.name.removeprefix(_SCRATCH).partition("-")[0]
        if maker.isdecimal() and not psutil.pid_exists(int(maker)):
            shutil.rmtree(folder, ignore_errors=True)
    folder = Path(tempfile.mkdtemp(prefix=f"{_SCRATCH}{os.getpid()}-"))
    _scratch_folders.add(folder)
    try:
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _scratch_folders.remove(folder)


def _fail(message: str) -> NoReturn:
    with suppress(OSError):
        print(f"Error: {message}", file=sys.stderr)
    sys.exit(2)


def _discard_output() -> None:
    """Python would try to write the rest again on its way out, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


@contextmanager
def _stoppable() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    stops = [getattr(signal, name) for name in _STOPS if hasattr(signal, name)]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) == signal.SIG_IGN:
        stops.remove(signal.SIGHUP)  # under nohup, a command is meant to outlive its terminal
    heard, told = socket.socketpair()
    told.setblocking(False)
    threading.Thread(target=_enforce_stop, args=(heard, stops), daemon=True).start()
    handlers = {number: signal.signal(number, _unwind) for number in stops}
    wakeup = signal.set_wakeup_fd(told.fileno(), warn_on_full_buffer=False)
    try:
        yield
    finally:
        signal.set_wakeup_fd(wakeup)
        for number, handler in handlers.items():
            signal.signal(number, handler)
        told.close()


def _unwind(number: int, _frame: FrameType | None) -> NoReturn:
    sys.exit(128 + number)


def _enforce_stop(heard: socket.socket, stops: list[int]) -> None:
    """Python handles a signal between steps, and one step of compiled code can take minutes."""
    with heard:  # kept open to the end, since Python writes any later signal to it too
        signals = iter(lambda: heard.recv(1), b"")  # until the command ends
        stop = next((number[0] for number in signals if number[0] in stops), None)
        if stop is None:
            return
        deadline = time.monotonic() + _SECONDS_TO_TIDY
        _end_children()
        time.sleep(max(0, deadline - time.monotonic()))
        _end_children()
        for folder in list(_scratch_folders):
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(128 + stop)


def _end_children() -> None:
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.terminate()
