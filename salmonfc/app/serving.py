"""Serve the page and the book on the loopback address, and leave nothing behind."""

import asyncio
import signal
import socket
import tempfile
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import uvicorn
from starlette.applications import Starlette
from starlette.responses import HTMLResponse, PlainTextResponse
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import Receive, Scope, Send

from salmonfc.app.guard import LocalOnly
from salmonfc.app.session import shiny_app
from salmonfc.errors import InputError
from salmonfc.exits import scratch_folder

USUAL_PORT = 18642
_LOOPBACK = "127.0.0.1"
_WAITING = (
    '<!DOCTYPE html><html lang="en"><meta http-equiv="refresh" content="3"><title>The book</title>'
    '<p style="font: 1.2rem system-ui; margin: 4rem">Building the book, which takes about half a '
    "minute. The chapter will open here.</p></html>"
)


def serve(port: int | None, announce: Callable[[str], None]) -> None:
    """Run until stopped. ``announce`` gets the address once it can be opened."""
    listener = _listen(port)
    port = listener.getsockname()[1]
    workers = ThreadPoolExecutor()
    with listener, scratch_folder() as folder:
        usual, tempfile.tempdir = tempfile.tempdir, str(folder)  # Shiny's own copies of uploads too
        shiny = shiny_app()
        routes = [Mount("/book", _Book(folder / "book", workers)), Mount("/", shiny)]
        app = LocalOnly(Starlette(routes=routes), port)
        config = uvicorn.Config(app, log_level="error", timeout_graceful_shutdown=1)
        # Some browsers are started by a command that returns only when they close.
        threading.Thread(target=announce, args=(f"http://{_LOOPBACK}:{port}",), daemon=True).start()
        if hasattr(signal, "SIGHUP") and callable(signal.getsignal(signal.SIGHUP)):
            # Uvicorn closes its tabs in good order only for the signals that it knows.
            signal.signal(signal.SIGHUP, lambda *_: signal.raise_signal(signal.SIGTERM))
        try:
            # Windows' default loop would take over the signals that end a busy command.
            with asyncio.Runner(loop_factory=asyncio.SelectorEventLoop) as runner:
                runner.run(uvicorn.Server(config).serve([listener]))
        finally:
            workers.shutdown(wait=False, cancel_futures=True)
            tempfile.tempdir = usual


def _listen(port: int | None) -> socket.socket:
    """A browser keeps its storage by port, so the default is the same each time, if it is free."""
    for each in (USUAL_PORT, 0) if port is None else (port,):
        with suppress(OSError):
            return socket.create_server((_LOOPBACK, each))
    raise InputError(f"Port {port} is in use or not allowed. Leave out --port.")


class _Book:
    """The book's pages, built when the first is asked for."""

    def __init__(self, folder: Path, workers: ThreadPoolExecutor) -> None:
        self._folder, self._workers = folder, workers
        self._built: Future[None] | None = None

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        self._built = self._built or self._workers.submit(self._build)
        if not self._built.done():
            await HTMLResponse(_WAITING)(scope, receive, send)
        elif self._built.exception():
            await PlainTextResponse(str(self._built.exception()), 500)(scope, receive, send)
        else:
            await StaticFiles(directory=self._folder, html=True)(scope, receive, send)

    def _build(self) -> None:
        from salmonfc.book.build import build_book

        build_book(self._folder, report=lambda _: None)
