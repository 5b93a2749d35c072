"""Tell a table's data from the comments, summaries and footnotes that people put among them."""

import re
from itertools import pairwise, zip_longest

from salmonfc.errors import InputError
from salmonfc.tables.cells import Uncalculated, is_missing, key, text_of, year_of
from salmonfc.tables.grid import HEADER_SEARCH_ROWS, Grid, HeaderTest, Row, is_blank
from salmonfc.tables.numerals import is_number
from salmonfc.wording import listed

__all__: list[str] = []

_COMMENT = re.compile(r"#|//|\*|(notes?|sources?)\s*:", re.IGNORECASE)
_YEAR_HEADER = re.compile(r"\D*(year|yr)\D*|[br]y")
_SUMMARY = re.compile(
    r"(^|\W)((sub)?totals?|sum|mean|average|avg|median|min(imum)?|max(imum)?|sd|cv)(\W|$)",
    re.IGNORECASE,
)


def data_rows(cells: Grid, top: int) -> list[int]:
    """The positions of the data rows below the header at ``top``. The others get a note."""
    header = cells.rows[top]
    names = [key(cell) for cell in header]
    year_columns = [at for at, name in enumerate(names) if _YEAR_HEADER.fullmatch(name)]
    years: set[object] = set()

    def is_dated(row: Row) -> bool:
        for at in year_columns or range(len(row)):
            if at < len(row) and (row[at] in years or year_of(row[at])):
                years.add(row[at])
                return True
        return False

    keep: list[int] = []
    left_out = []
    for at in range(len(cells.rows) - 1, top, -1):
        row = cells.rows[at]
        at_edge = not keep or at == top + 1
        if _is_comment(row) or not (is_dated(row) or _is_data(row, names, at_edge=at_edge)):
            left_out.append(cells.numbers[at])
        else:
            keep.append(at)
    keep.reverse()
    if left_out:
        cells.notes.append(
            f"Left out as notes, summaries or repeated headers: {listed(left_out[::-1], 'row')}."
        )
    if cells.delimiter:
        _check_lengths(cells, keep, len(header))
    return keep


def join_header_rows(cells: Grid, is_header: HeaderTest) -> None:
    """Make one header of two rows, where numbered labels stand under a heading that spans them."""
    for at, (upper, lower) in enumerate(pairwise(cells.rows[:HEADER_SEARCH_ROWS])):
        if any(map(year_of, lower)):
            continue
        pairs = list(zip_longest(upper, lower, fillvalue=""))
        above_labels = [above for above, below in pairs if re.search(r"\d", text_of(below))]
        joined = [below if text_of(below) else above for above, below in pairs]
        if len(above_labels) > 1 and is_blank(above_labels[1:]) and is_header(joined):
            cells.rows[at : at + 2] = [joined]
            del cells.numbers[at]
            return
        if is_header(upper):
            return


def _is_comment(row: Row) -> bool:
    """A row of data has at least two numbers, so a stock may still be called "#2 Creek"."""
    first = row[0]
    return (
        isinstance(first, str)
        and _COMMENT.match(first.lstrip()) is not None
        and not is_missing(first)
        and sum(map(is_number, row)) < 2
    )


def _is_data(row: Row, names: list[str], *, at_edge: bool) -> bool:
    """Whether a row without a year is nonetheless data, whose fault must be reported.

    Words alone are units or a footnote at the table's edge, but a mystery in its middle.
    """
    if all(map(is_missing, row)) or list(filter(None, map(key, row))) == list(filter(None, names)):
        return False
    if any(_SUMMARY.search(text_of(cell)) for cell in row[:3]):
        # "Total" may be the age of a row whose year is left blank or mistyped.
        label = next(at for at, cell in enumerate(row) if _SUMMARY.search(text_of(cell)))
        return label < len(names) and "age" in names[label] and not at_edge
    has_numbers = any(is_number(cell) or isinstance(cell, Uncalculated) for cell in row)
    return has_numbers or not at_edge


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
            raise InputError(
                f"{cells.source}, row {cells.numbers[at]}: there are {len(row)} cells, but the "
                f"header has {width}. Name every column, and put quotation marks around any "
                f"number or name that contains {cells.delimiter!r}."
            )
    if short := [cells.numbers[at] for at in uneven if len(cells.rows[at]) < width]:
        cells.notes.append(
            f"There are fewer cells than columns in {listed(short, 'row')}; "
            "the last columns were taken to be empty."
        )


def _is_split(row: Row) -> bool:
    """Whether two cells could be the halves of a number such as 1,234."""
    return any(re.fullmatch(r"-?\d{1,3},\d+(\.\d+)?", f"{a},{b}") for a, b in pairwise(row))
