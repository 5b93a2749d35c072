"""Tell a table's data from the comments, summaries and footnotes that people put among them."""

import re
from bisect import bisect
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from operator import itemgetter

import numpy as np

from salmonfc.tables.cells import Uncalculated, is_missing, key, text_of, year_of, years_spanned
from salmonfc.tables.grid import Grid, Row, filled, is_blank
from salmonfc.tables.headers import YEAR_HEADER, Heading, Vocabulary, years_across
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import TableError
from salmonfc.wording import listed

SECTION = "Section"

_FOUR_DIGITS = re.compile(r"(?<![\d.])\d{4}(?!\d)")
_COMMENT = re.compile(r"#|//|\*|(notes?|sources?)\s*:", re.IGNORECASE)


def data_rows(
    cells: Grid, heading: Heading, names: list[str], vocabulary: Vocabulary
) -> tuple[Grid, list[str]]:
    """The rows of data below a heading, and their columns' names. The other rows get a note.

    If lines of text head blocks whose years repeat, they become a last column, ``SECTION``.
    If each block has a year in its title, and none in its columns, that becomes a column "Year".
    """
    if _has_row_names(cells.rows[heading.rows.stop : heading.rows.stop + 20], names):
        names = ["", *names]
    year_columns = [at for at, name in enumerate(names) if YEAR_HEADER.fullmatch(key(name))]
    if years_across(names):
        year_columns = []
    left_out, labels = _other_rows(cells, heading, names, year_columns, vocabulary)
    titles = {} if year_columns else _yearly_titles(cells, heading)
    left_out = sorted({*left_out, *list(titles)[1:]})
    keep = np.delete(np.arange(len(cells.rows)), [*range(heading.rows.stop), *left_out]).tolist()

    sections = _sections(cells, heading, keep, labels, year_columns, vocabulary)
    if titles:
        starts = list(titles)
        sections = {at: titles[starts[bisect(starts, at) - 1]] for at in keep}
    if sections:
        keep = [*sections]
    if left_out:
        rows = listed([cells.numbers[at] for at in left_out], "row")
        cells = cells.noted(f"Left out as notes, summaries or repeated headers: {rows}.")
    if cells.delimiter:
        cells = _check_lengths(cells, keep, len(names))
    body = replace(
        cells, rows=[cells.rows[at] for at in keep], numbers=[cells.numbers[at] for at in keep]
    )
    if not sections:
        return body, names
    padded = ([*row, *[""] * len(names)][: len(names)] for row in body.rows)
    labelled: list[Row] = [[*row, sections[at]] for at, row in zip(keep, padded, strict=True)]
    return replace(body, rows=labelled), [*names, "Year" if titles else SECTION]


def _yearly_titles(cells: Grid, heading: Heading) -> dict[int, str]:
    """The row above each repeat of the header and its year, if each names a year of its own."""
    rows, top = cells.rows, heading.rows.start
    starts = [at for at in range(top, len(rows) if top else 0) if rows[at][0] == rows[top][0]]
    starts = [at for at in starts if filled(rows[at]) == filled(rows[top])]
    found = {at - 1: _FOUR_DIGITS.findall(" ".join(filled(rows[at - 1]))) for at in starts}
    years = {at: own[0] for at, own in found.items() if len(own) == 1 and year_of(own[0])}
    return years if 1 < len(starts) == len(set(years.values())) else {}


def _has_row_names(rows: list[Row], names: list[str]) -> bool:
    """R's write.table gives row names no header, so the years stand one place to the right."""
    dated = [at for at, name in enumerate(names) if YEAR_HEADER.fullmatch(key(name))][:1]
    return bool(dated and rows) and all(
        len(row) == len(names) + 1 and year_of(row[dated[0] + 1]) and not year_of(row[dated[0]])
        for row in rows
    )


def _other_rows(
    cells: Grid, heading: Heading, names: list[str], year_columns: list[int], vocabulary: Vocabulary
) -> tuple[list[int], list[int]]:
    """The positions of the rows that are not data, and of the lone labels among the data."""
    headers = [[*filter(None, map(key, cells.rows[at]))] for at in heading.rows]
    first, last = heading.rows.stop, len(cells.rows) - 1
    # Where there are dates, a count such as 2011 beside "Totals" is no year.
    top = cells.rows[first] if first <= last else []
    dates = [at for at, cell in enumerate(top) if year_of(cell) and not is_number(cell)]
    is_across = bool(years_across(names))
    left_out, labels, header_at = [], [], None
    for at in reversed(_in_doubt(cells.rows, first, year_columns)):
        row = cells.rows[at]
        # Under a header of years, "Total run" is a series, and 1950 is a count.
        is_plain = (
            _is_series(vocabulary, row) if is_across else _is_dated(year_columns or dates, row)
        )
        is_summed = not (is_across or year_columns or dates) and vocabulary.is_summary(str(row[0]))
        if is_plain and not (is_summed or _is_comment(row)):
            continue
        if [*filter(None, map(key, row))] in headers:
            header_at = at
        is_title = header_at == at + 1 and len(str(row[0]).split()) > 3 and len(filled(row)) > 1
        is_text = header_at == at or is_title or _is_comment(row)
        if is_text or not _is_data(row, names, year_columns, vocabulary, at in (first, last)):
            left_out.append(at)
            last -= at == last
        elif _is_label(row, vocabulary):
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


def _is_series(vocabulary: Vocabulary, row: Row) -> bool:
    label = filled(row)[0]
    is_statistic = vocabulary.is_summary(re.sub("(?i)total", "", label))
    return vocabulary.knows(label) and not is_statistic and any(map(is_number, row))


def _is_comment(row: Row) -> bool:
    """A row of data has at least two numbers, so a stock may still be called "#2 Creek"."""
    first = row[0]
    return (
        isinstance(first, str)
        and _COMMENT.match(first.lstrip()) is not None
        and not is_missing(first)
        and sum(map(is_number, row)) < 2
    )


def _is_data(
    row: Row, names: list[str], year_columns: list[int], vocabulary: Vocabulary, at_edge: bool
) -> bool:
    """Whether a row without a year is nonetheless data, whose fault must be reported.

    Words alone are units or a footnote at the table's edge, but a mystery in its middle.
    """
    # A period such as 1971-75 heads an average. A season, such as 2019-20, is no period.
    is_period = any(len(years_spanned(row[at])) > 2 for at in year_columns if at < len(row))
    if is_period or all(map(is_missing, row)):
        return False
    summaries = [at for at, cell in enumerate(row[:3]) if vocabulary.is_summary(text_of(cell))]
    if summaries and not _is_label(row, vocabulary):
        # "Total" may be the age of a row whose year is left blank or mistyped.
        return summaries[0] < len(names) and "age" in key(names[summaries[0]]) and not at_edge
    has_numbers = any(is_number(cell) or isinstance(cell, Uncalculated) for cell in row)
    return has_numbers or not at_edge


def _is_label(row: Row, vocabulary: Vocabulary) -> bool:
    texts = filled(row)
    if len(texts) != 1 or not texts[0][0].isalpha():
        return False
    return not (vocabulary.is_summary(texts[0]) and vocabulary.is_summary(texts[0].split()[0]))


def _sections(
    cells: Grid,
    heading: Heading,
    keep: list[int],
    labels: list[int],
    year_columns: list[int],
    vocabulary: Vocabulary,
) -> dict[int, str]:
    """The label above each row of data, if the labels part a table's blocks."""
    if not labels or not year_columns:
        return {}
    rows = sorted(set(keep).difference(labels))
    above = [
        at for at in range(rows[0]) if at != heading.main and _is_label(cells.rows[at], vocabulary)
    ]
    starts = sorted({*above[-1:], *labels})
    years = [year_of(cell) for at in rows for cell in cells.rows[at][year_columns[0] :][:1]]
    if not above or len(set(years)) == len(years):
        return {}
    return {at: filled(cells.rows[starts[bisect(starts, at) - 1]])[0] for at in rows}


def _check_lengths(cells: Grid, keep: list[int], width: int) -> Grid:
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
        return cells.noted(
            f"There are fewer cells than columns in {listed(short, 'row')}; "
            "the last columns were taken to be empty."
        )
    return cells


def _is_split(row: Row) -> bool:
    """Whether two cells could be the halves of a number such as 1,234."""
    return any(re.fullmatch(r"-?\d{1,3},\d+(\.\d+)?", f"{a},{b}") for a, b in pairwise(row))
