"""A tab's own process. Its work holds up no other tab, and its death takes nothing with it."""

import multiprocessing
import queue
import threading
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from salmonfc.parallel import start_worker


class Worker:
    """It starts at once, so that it is ready by the time that a file is chosen.

    ``receive`` is called, in another thread, with each reply, and with None if the process ends.
    """

    def __init__(self, scratch: Path, receive: Callable[[Any], None]) -> None:
        context = multiprocessing.get_context("spawn")
        self._pipe, theirs = context.Pipe()
        self._process = context.Process(target=_work, args=(theirs, scratch), daemon=True)
        self._process.start()
        theirs.close()
        self._outbox = queue.SimpleQueue[Any]()
        # Either end of a pipe may have to wait, which the server's loop must never do.
        threading.Thread(target=self._post, daemon=True).start()
        threading.Thread(target=self._listen, args=(receive,), daemon=True).start()

    def send(self, request: object) -> None:
        self._outbox.put(request)

    def stop(self) -> None:
        self._outbox.put(None)
        self._process.kill()
        self._process.join(5)  # on Windows, its files cannot be deleted until it has gone

    def _post(self) -> None:
        with suppress(OSError):
            for request in iter(self._outbox.get, None):
                self._pipe.send(request)

    def _listen(self, receive: Callable[[Any], None]) -> None:
        with suppress(EOFError, OSError):
            while True:
                receive(self._pipe.recv())
        receive(None)


def _work(pipe: Any, scratch: Path) -> None:
    start_worker()
    from salmonfc.app.desk import Desk  # only now are the numerical libraries' threads limited

    with suppress(EOFError, BrokenPipeError, ConnectionError):  # the tab has closed
        Desk(pipe, scratch).work()
