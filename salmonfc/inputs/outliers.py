"""Find a count that is so far outside its record that it may be a slip, such as an extra zero."""

from collections.abc import Iterator, Mapping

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
_STRAY = 6  # times the distance from the median that holds three quarters of the values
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


def check_indicators(tables: Mapping[str, pd.DataFrame], as_of: int | None) -> Iterator[DataCheck]:
    """One stray value, such as −999 or a 0 for no count, can hide all that an indicator knows."""
    for kind in ("smolts", "predictors", "covariates", "lagged_covariates"):
        if kind not in tables:
            continue
        rows = tables[kind]
        rows = rows if as_of is None else rows[rows["year"] < as_of]
        is_count = kind in ("smolts", "predictors")
        if kind == "smolts":
            rows = rows.assign(name="Smolts", value=rows["fish"])
        years, values, said = rows["year"].to_numpy(), rows["value"].to_numpy(), set()
        series = rows.groupby(["stock", "name"], observed=True, sort=False).indices
        for (stock, column), at in series.items():
            name = column[0] if isinstance(column, tuple) else column  # with its age
            strays = at[_are_stray(values[at], is_count)]
            if len(strays) and (stock, name) not in said:
                said.add((stock, name))
                message = (
                    f"{name} is {values[strays[0]]:g} in {years[strays[0]]}, far from its other "
                    "values, which may hide what it foretells. If that is no measurement, empty it."
                )
                yield DataCheck("indicator", message, stock)


def _are_stray(values: Floats, is_count: bool) -> np.ndarray:
    """Which lie very far from the median, in logs too if they all have one."""
    if len(values) < _FEWEST_OF_AN_AGE:
        return np.zeros(len(values), dtype=bool)
    if is_count and 0 < 4 * np.count_nonzero(values == 0) < len(values):
        return np.asarray(values == 0)
    scales = [values, np.log(values)] if values.min() > 0 else [values]
    distances = np.abs([each - np.median(each) for each in scales])
    usual = np.quantile(distances, 0.75, axis=1, keepdims=True)
    return np.asarray(((distances > _STRAY * usual) & (usual > 0)).all(axis=0))
