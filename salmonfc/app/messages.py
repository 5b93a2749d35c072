"""What passes between a tab and its worker."""

from pathlib import Path
from typing import Any, NamedTuple

from salmonfc.app.task import Task

DRAWING = "Drawing"  # by then, the numbers on the page are up to date


class View(NamedTuple):
    """What is being looked at. An empty stock or model stands for the first."""

    pane: str = "data"
    stock: str = ""
    model: str = ""


class Show(NamedTuple):
    """Asks for a screen. Each reply carries its ``number``, and a later one replaces it."""

    number: int
    task: Task
    view: View


class Write(NamedTuple):
    """Asks for a "memo", "report", "workbook" or "settings" file, at this ``path``."""

    task: Task
    kind: str
    path: Path


class Written(NamedTuple):
    path: Path
    fault: str = ""


class Screen(NamedTuple):
    """The ``answer`` and the ``pane`` below it, as HTML. Whatever is None stays as it was.

    Attributes:
        stocks: Those that have an answer, or are waiting for one. ``stock`` is the one shown.
        season: The year of an update.
    """

    answer: str | None = None
    pane: str | None = None
    stocks: tuple[str, ...] = ()
    stock: str = ""
    season: int | None = None
    is_answered: bool | None = None


class Progress(NamedTuple):
    """What the worker is doing, or nothing once it has done."""

    doing: str = ""
    done: int = 0
    total: int = 0


class Keep(NamedTuple):
    """An entry for the browser's storage."""

    entry: dict[str, Any]
