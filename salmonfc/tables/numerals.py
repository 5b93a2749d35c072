"""Numbers as people write them, and the evidence for a table's decimal mark."""

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable
from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats
from salmonfc.tables.cells import Merged, is_missing, plain, text_of
from salmonfc.tables.options import DecimalMark


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{grouping} '])\d{{3}}(?:\1\d{{3}})*"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
# Three decimals could be a thousands group.
_PLAIN = re.compile(r"\d+(?:\.(?:\d\d?|\d{4,}))?", re.ASCII)
_POINT_TO_PYTHON = str.maketrans("", "", ", '")
_COMMA_TO_PYTHON = str.maketrans(",", ".", ". '")


def readings(cell: object) -> tuple[float, float]:
    """A cell's value if the decimal mark is a point, and if it is a comma.

    A missing value is NaN, and what cannot be read as a number is infinity.
    """
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        number = float(cell) if abs(cell) < 1e300 else math.inf
        return number, number
    if isinstance(cell, Merged):
        return readings(cell.value)
    text = plain(cell).removeprefix("'")
    point = float(text.translate(_POINT_TO_PYTHON)) if _WITH_POINT.fullmatch(text) else math.inf
    comma = float(text.translate(_COMMA_TO_PYTHON)) if _WITH_COMMA.fullmatch(text) else math.inf
    if point == comma == math.inf and is_missing(cell):
        return math.nan, math.nan
    return point, comma


def all_readings(cells: NDArray[np.object_]) -> Floats:
    """The :func:`readings` of many cells, as two rows. Most are like 12 or 12.5, and go in bulk."""
    is_plain = np.zeros(len(cells), dtype=bool)
    with suppress(TypeError):  # A workbook's cells need not be text.
        is_plain = np.fromiter(map(bool, map(_PLAIN.fullmatch, cells)), bool, len(cells))
    found = np.empty((len(cells), 2))
    is_whole = np.fromiter(map(str.isdigit, cells[is_plain]), bool)
    found[is_plain, 0] = cells[is_plain].astype(float)
    found[is_plain, 1] = np.where(is_whole, found[is_plain, 0], np.inf)
    found[~is_plain] = np.reshape([readings(cell) for cell in cells[~is_plain]], (-1, 2))
    return found.T


def is_number(cell: object) -> bool:
    return any(map(math.isfinite, readings(cell)))


def comparable(value: object) -> object:
    """A cell as it is matched with one that the user typed: 1 is 1.0, and "Wild" is "wild"."""
    number = readings(text_of(value))[0]
    return number if math.isfinite(number) else text_of(value).casefold().replace(" ", "")


def marks_shown(cells: Iterable[object]) -> Counter[DecimalMark]:
    """The decimal marks proved by cells that can be read in one way only, such as ``1,5``."""
    return Counter(
        "point" if math.isfinite(point) else "comma"
        for point, comma in map(readings, cells)
        if math.isfinite(point) != math.isfinite(comma)
    )


def decimal_mark(
    point: Floats,
    comma: Floats,
    customary: DecimalMark,
    elsewhere: Callable[[], Counter[DecimalMark]],
) -> tuple[DecimalMark | None, str]:
    """The mark that a column's two readings prove or that custom makes safe, with any note.

    ``elsewhere`` gives the marks shown by the table's other columns.
    """
    proofs: dict[DecimalMark, int] = {
        "point": int(np.isinf(comma).sum()),
        "comma": int(np.isinf(point).sum()),
    }
    mark = max(proofs, key=proofs.__getitem__)
    ambiguous = is_ambiguous(point, comma)
    if proofs[mark] or not ambiguous.any():
        # One slip, such as 12,34, must not turn a column of thousands into fractions.
        return mark if mark == customary or proofs[mark] >= ambiguous.sum() else None, ""
    shown = elsewhere()
    if len(shown) == 1:
        ((mark, cells),) = shown.items()
        return mark if mark == customary or cells >= min(ambiguous.sum(), 3) else None, ""
    if customary == "point":
        if (np.abs(point) > np.abs(comma))[ambiguous].any():
            return "point", "Commas in numbers were read as thousands separators (see --decimal)."
        # 607 beside 3.926 suggests that the point separates thousands.
        if not ((point == comma) & (point >= 100) & (point < 1000)).any():
            return "point", "Points in numbers were read as decimal marks (see --decimal)."
    return None, ""


def is_ambiguous(point: Floats, comma: Floats) -> NDArray[np.bool_]:
    return np.asarray(np.isfinite(point) & np.isfinite(comma) & (point != comma))
