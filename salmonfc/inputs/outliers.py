"""Find a count that is so far outside its record that it may be a slip, such as an extra zero."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs.checks import DataCheck, in_alternate_years
from salmonfc.wording import in_full

SUSPECT = "suspect count"
_FEWEST_OTHERS = 5
# A slip is this many times beyond all the others, and this many of their SDs from their mean.
_ABOVE, _BELOW, _DEVIATIONS = 2, 5, 3
_ALWAYS_ABOVE = 10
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
    ages = returns.groupby(["stock", "age", "year"], observed=True)["fish"].sum().reset_index()
    is_last = ages["year"] == ages.groupby("stock", observed=True)["year"].transform("max")
    earlier = ages["fish"].where(~is_last & (ages["fish"] > 0))
    by_age = earlier.groupby([ages["stock"], ages["age"]], observed=True)
    is_far = ages["fish"] > _BELOW * by_age.transform("max")
    is_far &= ages["fish"] > _NEGLIGIBLE * ages.groupby(["stock", "year"], observed=True)[
        "fish"
    ].transform("sum")
    is_far &= is_last & (by_age.transform("count") >= 2 * _FEWEST_OTHERS)
    for stock, age, year, count in ages[is_far].itertuples(index=False):
        if (stock, year) not in found:
            message = f"Age {age} in {year}, {in_full(count)}, is far outside that age's record."
            yield DataCheck(SUSPECT, message, stock, years=(year,))
