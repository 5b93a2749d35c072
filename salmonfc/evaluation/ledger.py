"""The ledger: a row for each printed number, beside the one that we compute."""

import math
from collections.abc import Iterable
from decimal import Decimal
from typing import NamedTuple

import pandas as pd

__all__ = ["DIFFERS", "MATCH", "NO_DATA", "Entry", "compare", "printed_tolerance", "to_ledger"]

MATCH, DIFFERS, NO_DATA = "match", "differs", "no data"
UNEXPLAINED = "cause not established"


class Entry(NamedTuple):
    """One printed number. ``tolerance`` is absolute, in the number's own unit."""

    table: str
    row: str
    column: str
    published: float
    computed: float
    tolerance: float
    status: str
    reason: str


def compare(
    table: str,
    row: str,
    column: str,
    published: float,
    computed: float,
    *,
    tolerance: float = 0.0,
    relative: float = 0.0,
    reason: str = "",
    no_data: bool = False,
) -> Entry:
    """Judge one number. Its status follows from the values, and cannot be asserted.

    Args:
        tolerance: The absolute difference allowed.
        relative: The difference allowed as a fraction of ``published``; the wider one applies.
        reason: Why the number would differ or lack data. It is dropped from a match.
        no_data: The paper's inputs are unavailable, so ``computed`` is at best a stand-in.
            A NaN for ``computed`` implies it.
    """
    published, computed = float(published), float(computed)
    allowed = max(tolerance, relative * abs(published))
    if no_data or math.isnan(computed):
        status = NO_DATA
    else:
        # The slack keeps a value that lies exactly on a rounding boundary from failing in binary.
        status = MATCH if abs(computed - published) <= allowed * (1 + 1e-9) else DIFFERS
    reason = "" if status == MATCH else reason or UNEXPLAINED
    return Entry(table, row, column, published, computed, allowed, status, reason)


def printed_tolerance(printed: str) -> float:
    """Half a unit in the last printed digit: 0.005 for "0.50"."""
    return 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)


def to_ledger(source: str, entries: Iterable[Entry]) -> pd.DataFrame:
    """One paper's entries as a frame, with ``source`` in front."""
    ledger = pd.DataFrame(list(entries), columns=list(Entry._fields))
    ledger.insert(0, "source", source)
    return ledger


def count_statuses(ledger: pd.DataFrame, by: str) -> pd.DataFrame:
    """The number of rows with each status, for each value of the column ``by``."""
    counts = pd.crosstab(ledger[by], ledger["status"]).rename_axis(columns=None)
    return counts.reindex(ledger[by].unique(), columns=[MATCH, DIFFERS, NO_DATA], fill_value=0)
