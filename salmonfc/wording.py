"""Short lists and quotations for messages."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(items: Sequence[object] | NDArray[Any], noun: str = "", *, most: int = 6) -> str:
    """Such as "rows 3, 4 and 9", or "a, b and 12 more"."""
    words = [str(item) for item in items[:most]]
    if len(items) > most:
        words.append(f"{len(items) - most:,} more")
    joined = " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))
    return f"{noun}{'s' * (len(items) > 1)} {joined}" if noun else joined


def spans(years: Iterable[int]) -> str:
    """Such as "1990-1993 and 2001"."""
    ordered = sorted(set(years))
    runs = np.split(ordered, np.flatnonzero(np.diff(ordered) > 1) + 1)
    return listed([f"{run[0]}-{run[-1]}" if len(run) > 1 else run[0] for run in runs])


def as_spelt(name: str, names: Sequence[str]) -> str:
    """The one of ``names`` that differs from ``name`` in case alone, or else ``name`` itself."""
    alike = [each for each in names if str(each).casefold() == str(name).strip().casefold()]
    return alike[0] if len(alike) == 1 else name
