"""Numbers as people write them, and the evidence for a table's decimal mark."""

import math
import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from salmonfc.inputs.cells import is_missing, plain
from salmonfc.inputs.options import DecimalMark

__all__: list[str] = []


def _pattern(decimal: str, grouping: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}([{grouping} '])\d{{3}}(?:\1\d{{3}})*"
    digits = rf"(?:{grouped}|\d+)(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[-+]?(?:{digits})(?:[eE][-+]?\d+)?", re.ASCII)


_WITH_POINT, _WITH_COMMA = _pattern(".", ","), _pattern(",", ".")
_POINT_TO_PYTHON = str.maketrans("", "", ", '")
_COMMA_TO_PYTHON = str.maketrans(",", ".", ". '")


class Readings(NamedTuple):
    """A cell's value under each decimal mark: NaN if missing, infinity if it is no number."""

    point: float
    comma: float


def readings(cell: object) -> Readings:
    if isinstance(cell, str):
        if cell.isascii() and cell.isdigit():
            return Readings(float(cell), float(cell))
    elif isinstance(cell, int | float) and not isinstance(cell, bool):
        number = float(cell) if abs(cell) < 1e300 else math.inf
        return Readings(number, number)
    text = plain(cell).removeprefix("'")
    point = float(text.translate(_POINT_TO_PYTHON)) if _WITH_POINT.fullmatch(text) else math.inf
    comma = float(text.translate(_COMMA_TO_PYTHON)) if _WITH_COMMA.fullmatch(text) else math.inf
    if point == comma == math.inf and is_missing(cell):
        return Readings(math.nan, math.nan)
    return Readings(point, comma)


def is_number(cell: object) -> bool:
    return any(map(math.isfinite, readings(cell)))


def marks_shown(cells: Iterable[object]) -> Counter[DecimalMark]:
    """The decimal marks proved by cells that can be read in one way only, such as ``1,5``."""
    return Counter(
        "point" if math.isfinite(point) else "comma"
        for point, comma in map(readings, cells)
        if math.isfinite(point) != math.isfinite(comma)
    )
