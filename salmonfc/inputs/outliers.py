"""Find a count that is so far outside its record that it may be a slip, such as an extra zero."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs.checks import DataCheck, in_alternate_years
from salmonfc.inputs.counts import CLASS
from salmonfc.wording import in_full

SUSPECT = "suspect count"
_FEWEST_OTHERS = 5
# A slip is this many times beyond all the others, and this many of their SDs from their mean.
_ABOVE, _BELOW, _DEVIATIONS = 2, 5, 3
_ALWAYS_ABOVE = 10
_AGE_ABOVE, _FEWEST_OF_AN_AGE = 5, 10
_NEGLIGIBLE = 0.01  # of a run


def far_outside(values: Floats) -> int | None:
    """The position of a value that stands alone, far above or below the rest. A lone zero does."""
    order = np.argsort(values)
    if np.count_nonzero(values > 0) <= _FEWEST_OTHERS:
        return None
    if values[order[0]] == 0 < values[order[1]]:
        return int(order[0])
    logs = np.log(values[order][values[order] > 0])
    if logs[-1] - logs[-2] > np.log(_ALWAYS_ABOVE) or _stands_out(logs, _ABOVE):
        return int(order[-1])
    return int(order[0]) if values[order[0]] > 0 and _stands_out(-logs[::-1], _BELOW) else None


def _stands_out(rising: Floats, factor: float) -> bool:
    last, others = rising[-1], rising[:-1]
    is_apart = last - others[-1] > np.log(factor)
    return bool(is_apart and last - others.mean() > _DEVIATIONS * others.std(ddof=1))


def beside_the_rest(values: Floats, at: int) -> str:
    """Such as "far outside the record (6,000 to 21,000)"."""
    others = np.delete(values, at)
    return f"far outside the record ({in_full(others.min())} to {in_full(others.max())})"


def check_outliers(totals: pd.DataFrame, returns: pd.DataFrame) -> Iterator[DataCheck]:
    """A suspect total in any year, or a suspect age in the last, from which its siblings follow."""
    all_years, all_fish = totals["year"].to_numpy(), totals["fish"].to_numpy()
    found = set()
    for stock, rows in totals.groupby("stock", sort=False, observed=True).indices.items():
        years, fish = all_years[rows], all_fish[rows]
        if (fish == 0).any() and in_alternate_years(years[fish > 0].tolist()):
            years, fish = years[fish > 0], fish[fish > 0]
        at = far_outside(fish)
        if at is not None:
            found.add((stock, years[at]))
            message = (
                f"The total for {years[at]}, {in_full(fish[at])}, is {beside_the_rest(fish, at)}."
            )
            yield DataCheck(SUSPECT, message, stock, years=(int(years[at]),))
    is_last = returns["year"] == returns.groupby("stock", observed=True)["year"].transform("max")
    earlier = returns[~is_last & (returns["fish"] > 0)].groupby(CLASS, observed=True)["fish"]
    last = returns[is_last].join(earlier.agg(most="max", years="size"), on=CLASS)
    runs = last.groupby("stock", observed=True)["fish"].transform("sum")
    is_far = (last["fish"] > _AGE_ABOVE * last["most"]) & (last["years"] >= _FEWEST_OF_AN_AGE)
    for row in last[is_far & (last["fish"] > _NEGLIGIBLE * runs)].itertuples():
        if (row.stock, row.year) not in found:
            found.add((row.stock, row.year))
            message = (
                f"Age {row.age} in {row.year}, {in_full(row.fish)}, is far outside its record."
            )
            yield DataCheck(SUSPECT, message, row.stock, years=(row.year,))
