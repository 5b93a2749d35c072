"""What the steps of one browser tab share: its files, and a way to do slow work."""

import asyncio
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar, cast

from shiny import Inputs, Session, reactive, req, ui

from salmonfc.app.folder import Folder
from salmonfc.tables import grid

_T = TypeVar("_T")


@dataclass(frozen=True)
class Tab:
    workers: Executor
    folder: Folder = field(default_factory=Folder)

    async def in_thread(self, work: Callable[..., _T], *arguments: Any) -> _T:
        """Do slow work where it does not hold up this tab or another."""
        return await asyncio.wrap_future(self.workers.submit(work, *arguments))

    def file_box(self, inputs: Inputs, session: Session) -> reactive.Value[Path | None]:
        """The file in a step's box named "upload". Setting it changes the name in the box."""
        file = reactive.Value[Path | None](None)

        @reactive.effect
        @reactive.event(inputs.upload)
        def _keep() -> None:
            try:
                file.set(self.folder.uploaded(inputs.upload()))
            except OSError as error:
                _refuse(f"The file could not be kept: {error.strerror}.")

        @reactive.effect
        @reactive.event(inputs.upload_picked)
        def _check_size() -> None:
            picked = inputs.upload_picked()
            ui.notification_remove("refused")
            if picked["size"] > grid.MAX_BYTES:
                _refuse(str(grid.too_large(picked["name"], "the file is too large")))

        def _refuse(message: str) -> None:
            ui.notification_show(message, type="error", duration=None, id="refused")
            file.set(None)

        @reactive.effect
        async def _show_name() -> None:
            path = file()
            await session.send_custom_message(
                "file", {"box": session.ns("upload"), "name": path.name if path else ""}
            )

        return file


def needed(value: _T | None) -> _T:
    """The value, or else a quiet stop until there is one."""
    req(value is not None)
    return cast(_T, value)
