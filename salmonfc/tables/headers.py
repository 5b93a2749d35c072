"""Find a grid's heading, which may take several rows, and give each column one name."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise
from typing import NamedTuple

from salmonfc.tables.cells import is_missing, key, text_of, year_of
from salmonfc.tables.grid import Grid, HeaderTest, Row, filled, find_header, likeliest_header
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import TableOptions

_REMARK = re.compile(r"\([^()]*\)|\[[^][]*\]")
YEAR_HEADER = re.compile(r"\D*(year|yr)\D*|[br]y|brood")
_MOST_EXTRA_ROWS = 2


class Vocabulary(NamedTuple):
    """What a reader looks for.

    Attributes:
        is_usual_header: A stricter test. A row or a sheet that passes it is preferred.
        knows: Whether a column's name is understood, which guides the joining of a heading's rows.
        is_summary: Whether a label heads a total, an average or the like.
        asked: The keys of the names that the user gave.
    """

    is_header: HeaderTest
    is_usual_header: HeaderTest
    knows: Callable[[str], bool]
    is_summary: Callable[[str], bool]
    asked: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Heading:
    """The positions of a heading's rows in its grid, and of the ``main`` one among them."""

    rows: range
    main: int
    is_recognised: bool = True


def header_keys(row: Row) -> set[str]:
    """Each cell's key, with and without a remark in brackets, as in ``Forecast (fish)``."""
    return {name for cell in row for name in (key(cell), key(_REMARK.sub("", text_of(cell))))}


def scale_of(header: str) -> int:
    """The unit that a header names, as in ``Forecast (thousands)``."""
    if re.search(r"million|1,?000,?000", header, re.IGNORECASE):
        return 1_000_000
    return 1000 if re.search(r"thousand|(?<!\d)1?000(?!\d)|\(k\)", header, re.IGNORECASE) else 1


def years_across(row: Row) -> dict[int, int]:
    """The year that heads each column, if a row holds a series of them."""
    years = {at: year for at, year in enumerate(map(year_of, row)) if year}
    steps = [abs(second - first) for first, second in pairwise(years.values())]
    return (
        years if len(steps) >= 4 and sum(step in (1, 2) for step in steps) > len(steps) / 2 else {}
    )


def keys_and_roles(row: Row, options: TableOptions) -> set[str]:
    """A row's keys, and the roles that the user gave to any of its cells."""
    # A column that is chosen by its number must not make a header of the first row of data.
    numbered = [] if all(map(is_number, filled(row))) else range(1, len(row) + 1)
    keys = header_keys(row) | {f"column{at}" for at in numbered}
    return keys | {
        key(role)
        for role, name in options.columns.items()
        if key(name) in keys or key(name.partition("+")[0]) in keys
    }


def find_heading(cells: Grid, vocabulary: Vocabulary) -> Heading:
    """The header row, with the rows above and below it that may belong to it."""
    for test in (vocabulary.is_usual_header, vocabulary.is_header):
        main = find_header(cells.rows, test)
        if main is not None:
            return _around(cells, main)
    # Neither row of "Brood year, Returns" above ", 1.2, 1.3" need be a header by itself.
    for at, row in enumerate(cells.rows[:30]):
        heading = _around(cells, at)
        is_wordy = len(heading.rows) > 1 and not any(map(year_of, row))
        if is_wordy and vocabulary.is_header(column_names(cells, heading, vocabulary)):
            return heading
    main = likeliest_header(cells.rows)
    return Heading(range(main, main + 1), main, is_recognised=False)


def _around(cells: Grid, main: int) -> Heading:
    first = last = main
    if years_across(cells.rows[main]):
        return Heading(range(main, main + 1), main)
    while 0 < first > main - _MOST_EXTRA_ROWS and _stands_above(cells, first - 1):
        first -= 1
    while last < min(main + _MOST_EXTRA_ROWS, len(cells.rows) - 2):
        if not _continues(cells.rows[main], cells.rows[last + 1]):
            break
        last += 1
    return Heading(range(first, last + 1), main)


def _stands_above(cells: Grid, at: int) -> bool:
    """Whether a row may be the top of the heading below it, and not a title or a comment."""
    row, texts = cells.rows[at], filled(cells.rows[at])
    if cells.numbers[at] + 1 != cells.numbers[at + 1] or any(map(is_number, row)):
        return False
    is_title = len(texts) == 1 and text_of(row[0]) != "" and not texts[0].isalpha()
    return not is_title and not texts[0].startswith("# ") and not texts[0].endswith(":")


def _continues(header: Row, row: Row) -> bool:
    """Whether a row holds more words of the heading, or numbered labels under a spanning one."""
    texts = ["" if is_missing(cell) else text_of(cell) for cell in row]
    above = [*map(text_of, header), *[""] * (len(row) + 1)]
    if any(map(year_of, row)) or not any(texts[1:]) or texts[0].startswith("#"):
        return False
    numbered = [at for at, text in enumerate(texts) if re.search(r"\d", text)]
    numbered = [at for at in numbered if scale_of(texts[at]) == 1 or is_number(texts[at])]
    repeated = {text for text, count in Counter(above).items() if count > 1}
    spanned = [at for at in numbered if above[at] in repeated or not above[at + 1]]
    if numbered:
        has_others = any(text and at not in numbered for at, text in enumerate(above))
        return spanned == numbered and len(numbered) > 1 and has_others
    return len(filled(texts)) > 1 or any(
        a and b for a, b in zip(above[1:], texts[1:], strict=False)
    )


def column_names(cells: Grid, heading: Heading, vocabulary: Vocabulary) -> list[str]:
    """For each column, the fullest wording that is understood, or else the main row's.

    Columns that would then share a name take the words of the heading that spans them.
    """
    width = max(len(cells.rows[at]) for at in heading.rows)
    rows = [[*map(text_of, cells.rows[at]), *[""] * width][:width] for at in heading.rows]
    main = heading.main - heading.rows.start
    if len(rows) == 1:
        return rows[0]
    lowest = [next(filter(None, parts[::-1]), "") for parts in zip(*rows[main:], strict=True)]
    numbered = [re.search(r"\d", text) is not None and scale_of(text) == 1 for text in lowest]
    spread = [_spread(row, lowest, numbered) for row in rows[:-1]] + rows[-1:]
    names = []
    for at in range(width):
        parts = [row[at] for row in (spread if numbered[at] else rows)]
        # A lone word above an empty header is a title.
        if not lowest[at] and all(len(filled(row)) == 1 for row in rows if row[at]):
            parts = []
        usual = lowest[at] if numbered[at] else rows[main][at] or _joined(parts)
        wordings = [_joined(parts), _joined(filled(parts)[-2:]), usual]
        asked = [name for name in wordings if key(name) in vocabulary.asked]
        names.append(next(iter(asked or filter(vocabulary.knows, wordings)), usual))

    counts = Counter(name.casefold() for name in names if name)
    clashes = [counts[name.casefold()] > 1 for name in names]
    labels_clash = any(map(all, zip(clashes, numbered, strict=True)))
    return [
        _joined([row[at] for row in spread]) if clash or (labels_clash and numbered[at]) else name
        for at, (name, clash) in enumerate(zip(names, clashes, strict=True))
    ]


def _spread(row: list[str], lowest: list[str], numbered: list[bool]) -> list[str]:
    """Carry each cell to the right, over blank ones, for as long as the labels below are alike."""
    carried = list(row)
    for at in range(1, len(row)):
        if not row[at] and lowest[at] and lowest[at - 1] and numbered[at] == numbered[at - 1]:
            carried[at] = carried[at - 1]
    return carried


def _joined(parts: Sequence[str]) -> str:
    # A cell merged downwards repeats its text.
    return " ".join(text for text, _ in groupby(filter(None, parts)))
