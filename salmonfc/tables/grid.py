"""The raw cells of a file or sheet, the limits on their size, and where their header is."""

from collections.abc import Callable, Sequence
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field
from itertools import islice

from salmonfc.errors import InputError
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.numerals import is_number

__all__: list[str] = []

MAX_BYTES = 50 * 1024**2
MAX_ROWS = 1_000_000
MAX_COLUMNS = 16_384
HEADER_SEARCH_ROWS = 100

Row = Sequence[object]
HeaderTest = Callable[[Row], bool]
KeysTest = Callable[[AbstractSet[str]], bool]


@dataclass(frozen=True)
class Grid:
    """Rows of cells, each with the number that an editor shows beside it. Blank is ``""``."""

    source: str
    rows: list[Row]
    numbers: list[int]
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)


def too_large(source: str, what: str) -> InputError:
    return InputError(
        f"{source}: {what}. The limits are {MAX_BYTES // 1024**2} MB (a workbook is measured "
        f"unpacked), {MAX_ROWS:,} rows and {MAX_COLUMNS:,} columns. "
        "Keep only the stocks and columns that you need, or split the file."
    )


def is_blank(row: Row) -> bool:
    return not any(map(text_of, row))


def find_header(rows: Sequence[Row], is_header: HeaderTest) -> int | None:
    """The position of the first row that passes the test, below any titles and comments."""
    passing = [at for at, row in enumerate(islice(rows, HEADER_SEARCH_ROWS)) if is_header(row)]
    uncommented = [at for at in passing if not text_of(rows[at][0]).startswith("# ")]
    return next(iter(uncommented or passing), None)


def likeliest_header(rows: Sequence[Row]) -> int:
    """The row with most words in it, for saying which columns a table has and lacks."""
    words = [
        sum(bool(key(cell)) and not is_number(cell) for cell in row)
        for row in islice(rows, HEADER_SEARCH_ROWS)
    ]
    return words.index(max(words))
