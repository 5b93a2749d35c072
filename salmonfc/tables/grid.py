"""The raw cells of a file or sheet, the limits on their size, and where their header is."""

from collections.abc import Callable, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice

from salmonfc.tables.cells import is_missing, text_of
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import TableError

MAX_BYTES = 50 * 1024**2
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
HEADER_SEARCH_ROWS = 100
DAY_ZERO = date(1899, 12, 30)  # from which most workbooks count their dates

Row = Sequence[object]
HeaderTest = Callable[[Row], bool]


@dataclass(frozen=True)
class Grid:
    """Rows of cells, each with the number that an editor shows beside it. Blank is ``""``.

    ``sheet`` is the name of a workbook's sheet, and ``sheets`` are the names of all that it shows.
    ``hidden`` are the numbers of the rows that the sheet does not show.
    """

    source: str
    rows: list[Row]
    numbers: list[int]
    delimiter: str | None = None
    notes: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    day_zero: date = DAY_ZERO
    hidden: AbstractSet[int] = frozenset()

    def noted(self, note: str) -> "Grid":
        return replace(self, notes=(*self.notes, note))


def too_large(source: str, what: str) -> TableError:
    return TableError(
        f"{source}: {what}. The limits are {MAX_BYTES // 1024**2} MB (a workbook is measured "
        f"unpacked), {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns. "
        "Keep only the stocks and columns that you need, or split the file."
    )


def is_blank(row: Row) -> bool:
    return not any(map(text_of, row))


def filled(row: Row) -> list[str]:
    """The texts of the cells that are not blank."""
    return list(filter(None, map(text_of, row)))


def find_header(rows: Sequence[Row], is_header: HeaderTest) -> int | None:
    """The position of the row that passes the test, below any titles and comments.

    A title may pass too, so this is the fullest such row before the first numbers.
    """
    passing: list[int] = []
    commented: list[int] = []
    for at, row in enumerate(islice(rows, HEADER_SEARCH_ROWS)):
        if is_header(row):
            (commented if text_of(row[0]).startswith("# ") else passing).append(at)
        elif passing and any(map(is_number, row)):
            break
    return max(passing or commented[:1], key=lambda at: len(filled(rows[at])), default=None)


def likeliest_header(rows: Sequence[Row]) -> int:
    """The row with most words in it, for saying which columns a table has and lacks."""
    words = [
        sum(-1 if is_number(cell) else not is_missing(cell) for cell in row)
        for row in islice(rows, HEADER_SEARCH_ROWS)
    ]
    return words.index(max(words))
