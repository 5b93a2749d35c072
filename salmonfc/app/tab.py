"""What the modules of one browser tab share: its task, its files, and its worker's replies."""

import asyncio
import base64
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from shiny import Inputs, Session, reactive

from salmonfc.app.changes import Change, changed
from salmonfc.app.folder import Folder
from salmonfc.app.messages import Keep, Progress, Screen, Show, View, Write, Written
from salmonfc.app.reading import Facts
from salmonfc.app.task import Task
from salmonfc.app.worker import Worker
from salmonfc.tables import grid

_SUFFIXES = {"memo": ".docx", "report": ".html", "workbook": ".xlsx", "settings": ".toml"}
_STOPPED = (
    "The work on this file stopped unexpectedly, perhaps for lack of memory. If that happens "
    "again, save the table alone as CSV, or choose fewer stocks."
)


class Tab:
    """Its attributes are reactive values.

    Attributes:
        facts: What is known of the files, and ``screen`` the last that was drawn of them.
        fault: Why the last upload or download failed.
        writing: The kinds of file that have been asked for, and have not yet come.
        changes: How many have come from the controls.
    """

    def __init__(self, session: Session) -> None:
        self.task, self.view = reactive.Value(Task()), reactive.Value(View())
        self.facts, self.screen = reactive.Value(Facts()), reactive.Value(Screen())
        self.progress, self.fault = reactive.Value(Progress()), reactive.Value("")
        self.writing = reactive.Value[tuple[str, ...]](())
        self.changes = reactive.Value(0)
        self.folder = Folder()
        self._session, self._earlier, self._number = session, list[Task](), 0
        self._replies = asyncio.Queue[Any]()
        self._worker: Worker | None = self._new_worker()
        self._listening = asyncio.create_task(self._listen())
        self._ask = reactive.effect(self.ask)
        session.on_ended(self._close)

    def set_task(self, task: Task) -> None:
        """If it has other files or another job, nothing of the last answer stays on the page."""
        before = self.task()
        if task == before:
            return
        self._earlier.append(before)
        if (task.job, task.files) != (before.job, before.files):
            self._earlier.clear()
            self.facts.set(Facts())
            self.screen.set(Screen())
            self.view.set(View())
        self.fault.set("")
        self.task.set(task)

    def change(self, change: Change) -> None:
        self.changes.set(self.changes() + 1)
        if change.name in View._fields:
            self.view.set(self.view()._replace(**{change.name: change.value}))
        elif change.name == "open_stock":
            self.view.set(View("answer", change.value))
        elif change.name == "undo":
            self.task.set(self._earlier.pop() if self._earlier else self.task().afresh())
        elif change.name == "afresh":
            self.set_task(self.task().afresh())
        elif change.name == "again":
            self.fault.set("")
            self.ask()
        elif change.name == "save":
            self._write(change.value)
        else:
            self.set_task(changed(self.task(), change, self.facts().stocks))

    def ask(self) -> None:
        """Ask the worker for the screen. Replies to any earlier request are then ignored."""
        task, view = self.task(), self.view()
        self._number += 1
        self.progress.set(Progress("Working" if task.files else ""))
        if task.files:
            self._send(Show(self._number, task, view))

    def on_upload(self, inputs: Inputs, box: str, use: Callable[[list[Path]], None]) -> None:
        """Have ``use`` called with the files that are given to a module's file ``box``."""

        @reactive.effect
        @reactive.event(inputs[box])
        async def _keep() -> None:
            try:
                use([self.folder.uploaded(file) for file in inputs[box]()])
            except OSError as error:
                self.fault.set(f"The file could not be kept: {error.strerror}.")
            await self._session.send_custom_message("uploaded", {})

        @reactive.effect
        @reactive.event(inputs[f"{box}_picked"])
        async def _check_size() -> None:
            for name, size in inputs[f"{box}_picked"]():
                if size > grid.MAX_BYTES:
                    use([])
                    self.fault.set(str(grid.too_large(name, "the file is too large")))
                    await self._session.send_custom_message("uploaded", {})

    async def download(self, path: Path) -> None:
        """It goes by the same channel as the changes, and so never overtakes one."""
        content = base64.b64encode(path.read_bytes()).decode()
        await self._session.send_custom_message("file", {"name": path.name, "content": content})
        path.unlink()

    def _write(self, kind: str) -> None:
        task = self.task()
        if kind in self.writing() or not task.files:
            return
        name = f"{task.files[0].stem[:200]}_{task.job}{_SUFFIXES[kind]}"
        self.writing.set((*self.writing(), kind))
        self._send(Write(task, kind, self.folder.path(name)))

    def _send(self, request: Show | Write) -> None:
        self._worker = self._worker or self._new_worker()
        self._worker.send(request)

    def _new_worker(self) -> Worker:
        loop = asyncio.get_running_loop()

        def receive(reply: Any) -> None:
            with suppress(RuntimeError):  # the server has stopped
                loop.call_soon_threadsafe(self._replies.put_nowait, reply)

        return Worker(self.folder.path("kept.toml"), receive)

    async def _listen(self) -> None:
        while True:
            reply = await self._replies.get()
            async with reactive.lock():
                with reactive.isolate():
                    if reply is None:
                        self._lose_worker()
                    elif reply[0] in (None, self._number):
                        await self._take(reply[1])
                await reactive.flush()

    def _lose_worker(self) -> None:
        """Another is started when one is next needed."""
        if self._worker:
            self._worker.stop()
        self._worker = None
        if self.progress().doing or self.writing():
            self.fault.set(_STOPPED)
            self.screen.set(Screen())
        self.progress.set(Progress())
        self.writing.set(())

    async def _take(self, reply: object) -> None:
        match reply:
            case Task():
                self.task.set(reply)
            case Facts():
                if reply != self.facts():
                    self.facts.set(reply)
            case Screen():
                drawn = {name: part for name, part in reply._asdict().items() if part is not None}
                self.screen.set(self.screen()._replace(**drawn))
            case Progress():
                self.progress.set(reply)
            case Keep():
                await self._session.send_custom_message("keep", reply.entry)
            case Written():
                self.writing.set(self.writing()[1:])
                if reply.fault:
                    self.fault.set(reply.fault)
                else:
                    await self.download(reply.path)

    def _close(self) -> None:
        self._listening.cancel()
        if self._worker:
            self._worker.stop()
        self.folder.remove()
