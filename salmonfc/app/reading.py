"""How a task's files were read, or why they were refused, with the answers to each doubt."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from textwrap import shorten
from typing import NamedTuple, TypeVar

from salmonfc.app.corrections import Fixes, with_remedy
from salmonfc.app.task import JOBS, Task
from salmonfc.errors import SalmonfcError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.remedies import glimpse
from salmonfc.inseason.annual import split_options
from salmonfc.inspection import KINDS, Inspection, inspect_file, open_tables
from salmonfc.plain import offered_in, reworded
from salmonfc.tables.cells import text_of, year_of
from salmonfc.tables.options import Remedy, TableError
from salmonfc.tables.sources import Sources, open_grids, opened_once
from salmonfc.tables.table import FILE, Table

_T = TypeVar("_T")

MOST_SHOWN = 60  # columns, stocks, notes or a column's values
_MOST_TRIALS, _BYTES_FOR_TRIALS = 4, 2_000_000
_REMEDY_LINES = re.compile(r" Add (one of these, likeliest first|this):(\n  .*)*")


class Column(NamedTuple):
    """A column's ``role``, or the ``reason`` why it has none. ``kinds`` are its few labels."""

    name: str
    begins: str
    is_amount: bool
    kinds: tuple[str, ...]
    role: str = ""
    reason: str = ""


class Facts(NamedTuple):
    """What the sidebar needs to know of the files. ``dates`` are the first and last counts'."""

    stocks: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    dates: tuple[str, str] = ("", "")


@dataclass(frozen=True, eq=False)
class Reading:
    """What was ``found`` or the ``refusal``, and the file's ``cells`` if it could be opened.

    Attributes:
        suits: Another job that would take a file that this one refuses.
        answers: For a check's message, the options that would settle it, and what they give.
    """

    found: Inspection | None = None
    refusal: Exception | None = None
    cells: Table | None = None
    sheets: tuple[str, ...] = ()
    columns: tuple[Column, ...] = ()
    suits: str | None = None
    answers: dict[str, list[Remedy]] = field(default_factory=dict)

    @cached_property
    def stocks(self) -> tuple[str, ...]:
        if self.found is None:
            return ()
        # Daily counts have a total only for a season that is over.
        rows = self.found.totals if self.found.counts.empty else self.found.counts
        return tuple(rows["stock"].unique())

    @property
    def is_named_for_its_file(self) -> bool:
        """Whether there is one stock, whose name may change with that of the file."""
        return len(self.stocks) == 1 and all(column.role != "stock" for column in self.columns)

    @cached_property
    def facts(self) -> Facts:
        facts = Facts(self.stocks, self.columns)
        if self.found is None or self.found.counts.empty:
            return facts
        dates = self.found.counts["date"]
        return facts._replace(dates=(f"{dates.min():%Y-%m-%d}", f"{dates.max():%Y-%m-%d}"))


def inspected(task: Task, sources: Sources) -> Inspection:
    # Some of an update's options are for its yearly table.
    options = split_options(task.options)[0] if task.job == "inseason" else task.options
    return inspect_file(sources, options, KINDS[task.job])


def read(task: Task) -> Reading:
    kind, options, sources = KINDS[task.job], task.options, opened_once(task.files)
    plain = ReadOptions(options.encoding, options.decimal, options.sheet)
    cells = or_none(lambda: open_tables(sources, plain, kind)[0])
    opened = cells or or_none(lambda: open_grids(task.files[0], ReadOptions(), any)[0])
    sheets = opened.sheets if opened else ()
    try:
        found = inspected(task, sources)
    except Exception as error:  # no file may stop the page
        its_kind = or_none(lambda: inspect_file(sources, plain).kind)
        suits = next((job for job in JOBS if KINDS[job] == its_kind != kind), None)
        if (task.job, suits) == ("goal", "forecast"):  # the same table, short of a column
            suits = None
        return Reading(None, error, cells, sheets, tuple(_columns(cells, None)), suits)
    answers = _answers(task, sources, found)
    return Reading(found, None, cells, sheets, tuple(_columns(cells, found)), None, answers)


def or_none(look: Callable[[], _T]) -> _T | None:
    """For a look at a file that may fail, where the reading itself gives the cause."""
    with suppress(Exception):
        return look()
    return None


def in_words(error: BaseException, task: Task) -> str:
    """The message for the page: with no options, and none of the folders that hold its copies."""
    if not isinstance(error, SalmonfcError):
        return f"This could not be done ({type(error).__name__}). Check the file, or try another."
    return without_folders(reworded(_REMEDY_LINES.sub("", str(error))), task)


def without_folders(message: str, task: Task) -> str:
    if not task.files:
        return message
    return re.sub(re.escape(str(task.files[0].parents[1])) + r"[/\\][^/\\]+[/\\]", "", message)


def remedies_of(error: Exception) -> Sequence[Remedy]:
    if not isinstance(error, TableError):
        return ()
    return error.remedies or [Remedy((fix,), "") for fix in error.fixes[:MOST_SHOWN]]


def _columns(cells: Table | None, found: Inspection | None) -> Iterator[Column]:
    if not cells:
        return
    uses, top = {use.header: use for use in found.columns} if found else {}, cells.top()
    for at, header in enumerate(cells.header[:MOST_SHOWN]):
        texts = [text for text in map(text_of, top.codes(at)[1]) if text]
        if header == FILE or not texts:
            continue
        name, is_numeric, kinds = cells.label(at), cells.is_numeric(at), []
        if not is_numeric and len(texts) <= MOST_SHOWN:
            kinds = [text for text in map(text_of, cells.codes(at)[1]) if text]
        is_a_year = all(map(year_of, texts))
        column = Column(
            name,
            shorten(", ".join(texts[:3]), 36, placeholder=" …"),
            is_numeric and not is_a_year,
            tuple(dict.fromkeys(kinds)) if 1 < len(kinds) <= MOST_SHOWN else (),
        )
        use = uses.get(header or name)
        yield column._replace(role=use.role, reason=use.reason) if use else column


def _answers(task: Task, sources: Sources, found: Inspection) -> dict[str, list[Remedy]]:
    """Each is tried, so that its button works and can say what it gives."""
    answers: dict[str, list[Remedy]] = {}
    is_small = sum(file.stat().st_size for file in task.files) < _BYTES_FOR_TRIALS
    offers = [(check, fixes) for check in found.checks for fixes in _offers(check)]
    for check, fixes in list(dict.fromkeys(offers))[: _MOST_TRIALS if is_small else 1]:
        with suppress(SalmonfcError, TypeError):  # an option may not be one for reading
            tried = inspected(replace(task, fixes=with_remedy(task.fixes, fixes)), sources)
            if tried.options != found.options:
                gives = "" if tried.totals.equals(found.totals) else glimpse(tried)
                answers.setdefault(check.message, []).append(Remedy(fixes, gives))
    return answers


def _offers(check: DataCheck) -> list[Fixes]:
    if check.is_old:
        return []
    return offered_in(check.message) or ([check.fixes] if check.fixes else [])
