"""How a command ends when it fails or is stopped: soon, tidily, and with no traceback."""

import os
import signal
import socket
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from types import FrameType
from typing import NoReturn

from salmonfc.errors import SalmonfcError

_STOPS = (signal.SIGINT, signal.SIGTERM)
_SECONDS_TO_TIDY = 1.6


@contextmanager
def clean_exit() -> Iterator[None]:
    """Wrap a command. A problem that the user can fix exits with status 2 and a message.

    Ctrl-C or SIGTERM ends the command and every process that it started within two seconds.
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
    except OSError as error:
        _discard_output()
        _fail(f"{error.filename or 'The output is incomplete'}: {error.strerror or error}.")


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
    heard, told = socket.socketpair()
    told.setblocking(False)
    threading.Thread(target=_enforce_stop, args=(heard,), daemon=True).start()
    handlers = {number: signal.signal(number, _unwind) for number in _STOPS}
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


def _enforce_stop(heard: socket.socket) -> None:
    """Python handles a signal between steps, and one step of compiled code can take minutes."""
    with heard:
        while number := heard.recv(1):
            if number[0] in _STOPS:
                deadline = time.monotonic() + _SECONDS_TO_TIDY
                _end_children()
                time.sleep(max(0, deadline - time.monotonic()))
                _end_children()
                os._exit(128 + number[0])


def _end_children() -> None:
    import psutil

    for child in psutil.Process().children(recursive=True):
        with suppress(psutil.Error):
            child.terminate()
