"""How the file was read, or why it was refused, with the menus that correct it."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from textwrap import shorten
from typing import NamedTuple, TypeVar, get_args

import numpy as np
import pandas as pd
from htmltools import Tag, TagList, tags

from salmonfc.app.layout import JOBS
from salmonfc.app.task import Task, in_words
from salmonfc.inputs.checks import folded
from salmonfc.inputs.options import (
    MEASURES,
    AgeNotation,
    CountKind,
    DateOrder,
    LayoutName,
    ReadOptions,
)
from salmonfc.inspection import KINDS, ROLES, SUMMABLE, Inspection, inspect_file, open_tables
from salmonfc.tables.cells import text_of
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import ALL, DecimalMark, Fix, Remedy, TableError
from salmonfc.tables.sources import open_grids
from salmonfc.tables.table import Table

_T = TypeVar("_T")

_MENUS = {
    "abundance": {
        "measure": ("What is counted", MEASURES),
        "layout": ("Layout", get_args(LayoutName)),
        "ages": ("Ages are written as", get_args(AgeNotation)),
        "covariate-lag": ("Covariates act in", ("run-0", "run-1", "run-2", "brood+1", "brood+2")),
        "return-age": ("Age of all recruits", tuple("2345")),
    },
    "daily": {
        "measure": ("What is counted", MEASURES),
        "dates": ("Dates are", get_args(DateOrder)),
        "counts": ("Counts are", get_args(CountKind)),
    },
    "records": {},
}
_ANY_TABLE = {
    "decimal": ("Decimal mark", get_args(DecimalMark)),
    "encoding": ("Text encoding", ("utf-8", "cp1252", "mac-roman", "cp1251", "shift-jis")),
}
_REPEATABLE = ("column", "where", "covariate", "missing")
_MOST_SHOWN = 60  # columns, stocks, notes or a menu's values


class Reading(NamedTuple):
    """What was ``found`` or the ``refusal``, and the file's ``cells`` if it could be opened.

    ``suits`` is another job that would take a file that this one refuses.
    """

    found: Inspection | None = None
    refusal: Exception | None = None
    cells: Table | None = None
    sheets: tuple[str, ...] = ()
    suits: str | None = None


def read(task: Task) -> Reading:
    kind, options = KINDS[task.job], task.options
    plain = ReadOptions(options.encoding, options.decimal, options.sheet)
    cells = _or_none(lambda: open_tables(task.file, plain, kind)[0])
    opened = cells or _or_none(lambda: open_grids(task.file, ReadOptions(), any)[0])
    sheets = opened.sheets if opened else ()
    try:
        return Reading(inspect_file(task.file, options, kind), None, cells, sheets)
    except Exception as error:  # no file may stop the page
        its_kind = _or_none(lambda: inspect_file(task.file, plain).kind)
        suits = next((job for job in JOBS if KINDS[job] == its_kind != kind), None)
        return Reading(None, error, cells, sheets, suits)


def _or_none(look: Callable[[], _T]) -> _T | None:
    """For a look at a file that may fail, where the reading itself gives the cause."""
    with suppress(Exception):
        return look()
    return None


def with_choice(fixes: Sequence[Fix], option: str, value: str, column: str = "") -> tuple[Fix, ...]:
    """The options after a menu is set to ``value``. An empty one leaves it to the reader."""
    if option == "role":
        return _with_role(fixes, column, value)
    prefix = f"{column}=" if column else ""
    kept = [fix for fix in fixes if not (fix.option == option and fix.value.startswith(prefix))]
    return (*kept, Fix(option, prefix + value)) if value else tuple(kept)


def with_offer(fixes: Sequence[Fix], offer: Fix) -> tuple[Fix, ...]:
    """The options after a refusal's remedy is taken."""
    name, _, value = offer.value.partition("=")
    if offer.option == "column":
        return with_choice(fixes, offer.option, value, name)
    return (*fixes, offer) if offer.option in _REPEATABLE else with_choice(fixes, *offer)


def _with_role(fixes: Sequence[Fix], header: str, role: str) -> tuple[Fix, ...]:
    """Two columns given a role that is a count are added together."""
    roles = {name: each for name, each in _roles(fixes).items() if name != header}
    if role not in (*SUMMABLE, "covariate"):
        roles = {name: each for name, each in roles.items() if each != role}
    headers: dict[str, list[str]] = {}
    for name, each in (roles | ({header: role} if role else {})).items():
        headers.setdefault(each, []).append(name)
    return (
        *(fix for fix in fixes if fix.option not in ("column", "covariate")),
        *(Fix("covariate", name) for name in headers.pop("covariate", [])),
        *(Fix("column", f"{each}={'+'.join(names)}") for each, names in headers.items()),
    )


def _roles(fixes: Sequence[Fix]) -> dict[str, str]:
    """The role that the user has given to each header."""
    roles = {fix.value: "covariate" for fix in fixes if fix.option == "covariate"}
    for role, _, names in (fix.value.partition("=") for fix in fixes if fix.option == "column"):
        roles |= dict.fromkeys(names.split("+") if role in SUMMABLE else [names], role)
    return roles


def panel(task: Task, reading: Reading) -> TagList:
    found, refusal, cells, _, suits = reading
    if suits == "inseason":  # days taken for years give faults that are not there
        refusal = None
    chips = [
        tags.button(
            f"{fix} ✕", class_="chip", aria_label=f"Remove {fix}", data_undo=json.dumps(fix)
        )
        for fix in task.fixes
    ]
    return TagList(
        _findings(task, found) if found else None,
        tags.p(f"This file suits another job. Try “{JOBS[suits][0]}” above.", class_="notice")
        if suits
        else None,
        refusal_box(refusal, task) if refusal else None,
        _excerpt(cells, refusal) if cells and isinstance(refusal, TableError) else None,
        tags.div(tags.span("Your corrections:", class_="quiet"), chips, class_="buttons")
        if chips
        else None,
        tags.details(
            tags.summary("Correct the reading"),
            _menus(task, reading),
            _columns(task, found, cells) if cells else None,
            id="corrections",
            open=not found and (len(reading.sheets) > 1 or not _offers(refusal)),
        ),
    )


def _findings(task: Task, found: Inspection) -> TagList:
    checks, old = ([tags.li(str(c)) for c in own[:_MOST_SHOWN]] for own in folded(found.checks))
    fold = tags.summary("More notes, about years long past")
    return TagList(
        tags.p(tags.b(task.file.name), f" was read as {found.layout}.", id="layout"),
        _frame(found.stocks().head(_MOST_SHOWN)),
        tags.ul(checks, class_="quiet") if checks else None,
        tags.details(fold, tags.ul(old), class_="quiet") if old else None,
    )


def refusal_box(error: Exception, task: Task) -> Tag:
    """The message, and a button for each option that would overcome it."""
    offers = [
        tags.button(
            f"Use {each}", class_="btn btn-primary btn-sm", data_offer=json.dumps(each.fixes)
        )
        for each in _offers(error)[:_MOST_SHOWN]
    ]
    buttons = tags.div(offers, class_="buttons") if offers else None
    return tags.div(tags.p(in_words(error, task)), buttons, class_="refusal", role="alert")


def _offers(error: Exception | None) -> Sequence[Remedy]:
    if not isinstance(error, TableError):
        return ()
    return error.remedies or [Remedy((fix,), "") for fix in error.fixes]


def _excerpt(cells: Table, fault: TableError) -> Tag:
    """The rows about the fault, or the first few, with the offending cells marked."""
    first = max(int(np.searchsorted(cells.row_numbers, fault.row or 0)) - 3, 0)
    header = cells.header[:_MOST_SHOWN]

    def cell(number: int, name: str, text: str) -> Tag:
        is_at = fault.row in (None, number) and fault.column in (None, name)
        return tags.td(text, class_="offending" if is_at and (fault.row or fault.column) else None)

    rows = [
        tags.tr(
            tags.th(str(number)),
            [cell(number, *pair) for pair in zip(header, map(text_of, row), strict=False)],
        )
        for number, row in zip(
            cells.row_numbers[first:], cells.rows[first : first + 6], strict=False
        )
    ]
    return _table(["Row", *header], rows)


def _menus(task: Task, reading: Reading) -> Tag:
    menus = {**_MENUS[KINDS[task.job]], **_ANY_TABLE}
    if len(reading.sheets) > 1:
        menus = {"sheet": ("Sheet", (*reading.sheets, ALL))} | menus
    chosen = dict(task.fixes)
    fields = [
        tags.div(
            tags.label(label, for_=f"menu-{option}"),
            _select(
                values, chosen.get(option), "Work it out", id=f"menu-{option}", data_option=option
            ),
            class_="form-group",
        )
        for option, (label, values) in menus.items()
    ]
    return tags.div(fields, class_="fields mt-2")


def _columns(task: Task, found: Inspection | None, cells: Table) -> Tag:
    """A row for each column: what it was read as, a menu of roles, and one of rows to keep."""
    kind, roles = KINDS[task.job], _roles(task.fixes)
    choices = [*ROLES[kind], "covariate"] if kind == "abundance" else ROLES[kind]
    uses = (
        {use.header: use.role or f"not used: {use.reason}" for use in found.columns}
        if found
        else {}
    )
    kept = dict(fix.value.partition("=")[::2] for fix in task.fixes if fix.option == "where")
    rows = []
    for at, header in enumerate(cells.header[:_MOST_SHOWN]):
        name = header if header and cells.header.count(header) == 1 else f"column {at + 1}"
        texts = dict.fromkeys(text_of(row[at]) for row in cells.top().rows if at < len(row))
        values = [text for text in texts if text]
        is_category = 1 < len(values) <= _MOST_SHOWN and not all(map(is_number, values))
        role = _select(choices, roles.get(name), "Work it out", **_marks("role", at, name))
        keep = _select(values, kept.get(name), "All", **_marks("where", at, name))
        row: list[Tag | str] = [
            shorten(", ".join(values[:3]), 36, placeholder=" …"),
            uses.get(header, ""),
            role,
            keep if is_category else "",
        ]
        rows.append(tags.tr(tags.th(name, scope="row"), [tags.td(each) for each in row]))
    return _table(["Column", "Begins", "Read as", "Role", "Rows to keep"], rows)


def _marks(option: str, at: int, name: str) -> dict[str, str]:
    label = f"{'Role of' if option == 'role' else 'Rows to keep by'} {name}"
    return {"id": f"{option}-{at}", "aria_label": label, "data_option": option, "data_column": name}


def _select(values: Sequence[str], chosen: str | None, blank: str, **attributes: str) -> Tag:
    listed = dict.fromkeys([*values, *filter(None, [chosen])])
    options = [tags.option(value, value=value, selected=value == chosen) for value in listed]
    return tags.select(tags.option(blank, value=""), options, {**attributes}, class_="form-select")


def _frame(frame: pd.DataFrame) -> Tag:
    rows = [tags.tr([tags.td(str(cell)) for cell in row]) for row in frame.to_numpy()]
    return _table([str(name).capitalize() for name in frame], rows)


def _table(header: Sequence[str], rows: Sequence[Tag]) -> Tag:
    head = tags.thead(tags.tr([tags.th(name, scope="col") for name in header]))
    return tags.div(tags.table(head, tags.tbody(rows)), class_="scroll", tabindex="0")
