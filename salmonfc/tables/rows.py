"""Tell a table's data from the comments, summaries and footnotes that people put among them."""

import re
from bisect import bisect
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from itertools import pairwise
from operator import itemgetter

import numpy as np

from salmonfc.tables.cells import Uncalculated, is_missing, key, text_of, year_of
from salmonfc.tables.grid import Grid, HeaderTest, Row, filled, is_blank
from salmonfc.tables.headers import YEAR_HEADER, Heading, years_across
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import TableError
from salmonfc.wording import listed

SECTION = "Section"

_COMMENT = re.compile(r"#|//|\*|(notes?|sources?)\s*:", re.IGNORECASE)
_SUMMARY = re.compile(
    r"(^|\W)((sub)?totals?|sum|(geo)?mean|averages?|avg|median|min(imum)?|max(imum)?|sd|cv|goal"
    r"|st\.? ?dev|percent)(\W|$)",
    re.IGNORECASE,
)
_PERIOD = re.compile(r"(\d{4}) ?(?:[-–]|to) ?(\d\d|\d{4})(?![\d/-])")


def data_rows(
    cells: Grid, heading: Heading, names: list[str], knows: Callable[[str], bool]
) -> tuple[Grid, list[str]]:
    """The rows of data below a heading, and their columns' names. The other rows get a note.

    If lines of text head blocks whose years repeat, they become a last column, ``SECTION``.
    """
    if _has_row_names(cells.rows[heading.rows.stop : heading.rows.stop + 20], names):
        names = ["", *names]
    keys = [key(name) for name in names]
    year_columns = [at for at, name in enumerate(keys) if YEAR_HEADER.fullmatch(name)]
    # Under a header of years, "Total run" is a series, and 1950 is a count.
    if years_across(names):
        year_columns, is_plainly_data = [], partial(_is_series, knows)
    else:
        is_plainly_data = partial(_is_dated, year_columns)
    left_out, labels = _other_rows(cells, heading, keys, year_columns, is_plainly_data)
    keep = np.delete(np.arange(len(cells.rows)), [*range(heading.rows.stop), *left_out]).tolist()

    sections = _sections(cells, heading, keep, labels, year_columns)
    if sections:
        keep = [*sections]
    if left_out:
        rows = listed([cells.numbers[at] for at in left_out], "row")
        cells.notes.append(f"Left out as notes, summaries or repeated headers: {rows}.")
    if cells.delimiter:
        _check_lengths(cells, keep, len(names))
    body = replace(
        cells, rows=[cells.rows[at] for at in keep], numbers=[cells.numbers[at] for at in keep]
    )
    if not sections:
        return body, names
    padded = ([*row, *[""] * len(names)][: len(names)] for row in body.rows)
    labelled: list[Row] = [[*row, sections[at]] for at, row in zip(keep, padded, strict=True)]
    return replace(body, rows=labelled), [*names, SECTION]


def _has_row_names(rows: list[Row], names: list[str]) -> bool:
    """R's write.table gives row names no header, so the years stand one place to the right."""
    dated = [at for at, name in enumerate(names) if YEAR_HEADER.fullmatch(key(name))][:1]
    return bool(dated and rows) and all(
        len(row) == len(names) + 1 and year_of(row[dated[0] + 1]) and not year_of(row[dated[0]])
        for row in rows
    )


def _other_rows(
    cells: Grid, heading: Heading, keys: list[str], year_columns: list[int], is_data: HeaderTest
) -> tuple[list[int], list[int]]:
    """The positions of the rows that are not data, and of the lone labels among the data."""
    headers = [[*filter(None, map(key, cells.rows[at]))] for at in heading.rows]
    first, last = heading.rows.stop, len(cells.rows) - 1
    left_out, labels = [], []
    for at in reversed(_in_doubt(cells.rows, first, year_columns)):
        row = cells.rows[at]
        if not _is_comment(row) and is_data(row):
            continue
        is_text = _is_comment(row) or [*filter(None, map(key, row))] in headers
        if is_text or not _is_data(row, keys, year_columns, at_edge=at in (first, last)):
            left_out.append(at)
            last -= at == last
        elif _is_label(row):
            labels.append(at)
    return left_out[::-1], labels[::-1]


def _in_doubt(rows: list[Row], first: int, year_columns: list[int]) -> Sequence[int]:
    """All rows but those with a year and no comment mark. Each distinct cell is tested once."""
    dated = [at for row in rows[first : first + 1] for at, cell in enumerate(row) if year_of(cell)]
    if not (year_columns or dated) or years_across(rows[first - 1]):
        return range(first, len(rows))
    column = ([at for at in year_columns if at in dated] or year_columns or dated)[0]
    dates = [row[column] if column < len(row) else "" for row in rows]
    years = {cell for cell in set(dates) if year_of(cell)}
    marked = {cell for cell in set(map(itemgetter(0), rows)) if _COMMENT.match(text_of(cell))}
    return [at for at in range(first, len(rows)) if dates[at] not in years or rows[at][0] in marked]


def _is_dated(year_columns: list[int], row: Row) -> bool:
    return any(year_of(row[at]) for at in year_columns or range(len(row)) if at < len(row))


def _is_series(knows: Callable[[str], bool], row: Row) -> bool:
    return knows(filled(row)[0]) and any(map(is_number, row))


def _is_comment(row: Row) -> bool:
    """A row of data has at least two numbers, so a stock may still be called "#2 Creek"."""
    first = row[0]
    return (
        isinstance(first, str)
        and _COMMENT.match(first.lstrip()) is not None
        and not is_missing(first)
        and sum(map(is_number, row)) < 2
    )


def _is_data(row: Row, keys: list[str], year_columns: list[int], *, at_edge: bool) -> bool:
    """Whether a row without a year is nonetheless data, whose fault must be reported.

    Words alone are units or a footnote at the table's edge, but a mystery in its middle.
    """
    if all(map(is_missing, row)) or any(
        _is_period(row[at]) for at in year_columns if at < len(row)
    ):
        return False
    if any(_SUMMARY.search(text_of(cell)) for cell in row[:3]) and not _is_label(row):
        # "Total" may be the age of a row whose year is left blank or mistyped.
        label = next(at for at, cell in enumerate(row) if _SUMMARY.search(text_of(cell)))
        return label < len(keys) and "age" in keys[label] and not at_edge
    has_numbers = any(is_number(cell) or isinstance(cell, Uncalculated) for cell in row)
    return has_numbers or not at_edge


def _is_period(cell: object) -> bool:
    """Such as 1971-75, which heads an average. A season, such as 2019-20, is no period."""
    found = _PERIOD.match(text_of(cell))
    return found is not None and (int(found[2]) - int(found[1])) % 100 > 1


def _is_label(row: Row) -> bool:
    texts = filled(row)
    return len(texts) == 1 and texts[0][0].isalpha() and not _SUMMARY.match(texts[0])


def _sections(
    cells: Grid, heading: Heading, keep: list[int], labels: list[int], year_columns: list[int]
) -> dict[int, str]:
    """The label above each row of data, if the labels part a table's blocks."""
    if not labels or not year_columns:
        return {}
    rows = sorted(set(keep).difference(labels))
    above = [at for at in range(rows[0]) if at != heading.main and _is_label(cells.rows[at])]
    starts = sorted({*above[-1:], *labels})
    years = [year_of(cell) for at in rows for cell in cells.rows[at][year_columns[0] :][:1]]
    if not above or len(set(years)) == len(years):
        return {}
    return {at: filled(cells.rows[starts[bisect(starts, at) - 1]])[0] for at in rows}


def _check_lengths(cells: Grid, keep: list[int], width: int) -> None:
    """A delimiter too many or too few moves values into their neighbours' columns."""
    uneven = [at for at in keep if len(cells.rows[at]) != width]
    # A delimiter at the end of every row is only a habit.
    habit = len(uneven) == len(keep) and len({len(cells.rows[at]) for at in uneven}) == 1
    for at in uneven:
        row = cells.rows[at]
        if len(row) > width and (
            not is_blank(row[width:]) or (not habit and cells.delimiter == "," and _is_split(row))
        ):
            raise TableError(
                f"{cells.source}, row {cells.numbers[at]}: there are {len(row)} cells, but the "
                f"header has {width}. Name every column, and put quotation marks around any "
                f"number or name that contains {cells.delimiter!r}.",
                cells.numbers[at],
            )
    short = [cells.numbers[at] for at in uneven if len(cells.rows[at]) < width]
    if short:
        cells.notes.append(
            f"There are fewer cells than columns in {listed(short, 'row')}; "
            "the last columns were taken to be empty."
        )


def _is_split(row: Row) -> bool:
    """Whether two cells could be the halves of a number such as 1,234."""
    return any(re.fullmatch(r"-?\d{1,3},\d+(\.\d+)?", f"{a},{b}") for a, b in pairwise(row))
