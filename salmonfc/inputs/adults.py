"""Set apart the ages that are too young to be forecast. They still predict their older siblings."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import DataCheck, for_years
from salmonfc.inputs.counts import ALL_AGES, CLASS, UNKNOWN
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

_YEAR = ["stock", "year"]
_FEWEST_YEARS, _MOST_YEARS = 3, 0.8
# A total leaves out the young if it is this near to the adults, as shares of each.
_NEAR_ADULTS, _NEAR_YOUNG = 0.01, 0.25


class Adults(NamedTuple):
    """``cells`` whose totals are of adults alone, and the classes that are ``young``.

    Attributes:
        labels: What is forecast for each stock that has young classes, as "ages 4 and up".
    """

    cells: pd.DataFrame
    young: pd.MultiIndex
    labels: dict[str, str]
    checks: list[DataCheck]

    def is_young(self, rows: pd.DataFrame) -> np.ndarray:
        if self.young.empty:
            return np.zeros(len(rows), dtype=bool)
        return pd.MultiIndex.from_frame(rows[CLASS]).isin(self.young)


def find_adults(
    table: Table,
    cells: pd.DataFrame,
    min_age: int | None,
    as_of: int | None,
    jacks: pd.DataFrame | None,
) -> Adults:
    """The adults are the fish of ``min_age`` and up, or else those that a stated total counts.

    ``jacks`` are those in a column of their own, if there is one.
    """
    is_aged = cells["age"] != ALL_AGES
    known = cells if as_of is None else cells[cells["year"] < as_of]
    is_unstated, labels = pd.Series(False, cells.index), dict[str, str]()
    for name, ages_of in (("ages", _total_ages), ("ocean ages", _ocean_ages)):
        youngest = _youngest_in_total(known, ages_of(known))
        youngest = {stock: age for stock, age in youngest.items() if stock not in labels}
        if youngest:
            is_unstated |= ages_of(cells) < cells["stock"].astype(str).map(youngest)
            labels |= {stock: f"{name} {age} and up" for stock, age in youngest.items()}
    after = ", which only predict" if min_age is None else ""
    checks = [
        DataCheck(
            "assumption",
            f"The stated total is the sum of {label}. It leaves out the younger fish{after}.",
            stock,
        )
        for stock, label in labels.items()
    ]

    is_young = is_unstated
    if min_age is not None:
        _refuse_no_adults(table, cells, min_age)
        is_young = is_aged & (cells["age"] < min_age)
        labels = dict.fromkeys(cells["stock"].unique(), f"ages {min_age} and up")
        moved, lost = _with_totals_moved(cells, is_unstated.astype(int) - is_young.astype(int))
        cells = moved.assign(
            fish=_summed_where_ages_explain(cells, is_young, jacks).fillna(moved["fish"])
        )
        message = "The total in {years} is not used: without ages, its adults are not known."
        last = cells.dropna(subset="fish").groupby("stock", observed=True)["year"].max()
        for check in for_years("ignored", message, lost):
            checks.append(replace(check, is_warning=bool(max(check.years) > last[check.stock])))
    young = pd.MultiIndex.from_frame(cells.loc[is_young, CLASS].drop_duplicates())
    return Adults(cells, young, labels, checks)


def _total_ages(cells: pd.DataFrame) -> pd.Series:
    return cells["age"].where(cells["age"] != ALL_AGES)


def _ocean_ages(cells: pd.DataFrame) -> pd.Series:
    """Sockeye jacks, such as 1.1 and 2.1, share no total age."""
    return (cells["age"] - cells["freshwater_age"] - 1).where(cells["freshwater_age"] != UNKNOWN)


def _youngest_in_total(cells: pd.DataFrame, ages: pd.Series) -> dict[str, int]:
    """For each stock whose stated totals leave out its youngest fish, the first age they hold."""
    stated = cells[cells["age"] == ALL_AGES].dropna(subset="fish")
    if stated.empty or ages.isna().all():
        return {}
    by_age = cells["fish"].groupby([cells["stock"], cells["year"], ages], observed=True).sum()
    by_age = by_age.unstack(fill_value=0)
    totals = stated.set_index(_YEAR)["fish"].reindex(by_age.index)
    youngest: dict[str, int] = {}
    for age in by_age.columns[1:]:
        young, adults = by_age.loc[:, : age - 1].sum(axis=1), by_age.loc[:, age:].sum(axis=1)
        is_near = (totals - adults).abs() <= np.minimum(_NEAR_ADULTS * adults, _NEAR_YOUNG * young)
        can_tell = (young > 0) & (adults > 0) & (totals > 0)
        years = is_near[can_tell].groupby("stock", observed=True).agg(["sum", "mean"])
        for stock in years.index[(years["sum"] >= _FEWEST_YEARS) & (years["mean"] >= _MOST_YEARS)]:
            youngest.setdefault(stock, int(age))
    return youngest


def _with_totals_moved(cells: pd.DataFrame, signs: pd.Series) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Add to each stated total the cells whose sign is 1, and take away those whose sign is −1.

    Where any of them is not known, the total is not either. Also gives the rows of those totals
    that have no ages to stand in for them.
    """
    counted = cells.assign(change=signs * cells["fish"]).dropna(subset="fish")
    moved = counted[signs[counted.index] != 0]
    classes = moved.drop_duplicates(CLASS).groupby("stock", observed=False).size()
    changes = moved.groupby(_YEAR, observed=True)["change"].agg(["sum", "size"])

    totals = counted[counted["age"] == ALL_AGES]
    years = pd.MultiIndex.from_frame(totals[_YEAR])
    changes = changes.reindex(years, fill_value=0).set_axis(totals.index)
    fish = totals["fish"] + changes["sum"]
    fish = fish.where((changes["size"] == classes[totals["stock"]].to_numpy()) & (fish >= 0))
    has_ages = years.isin(pd.MultiIndex.from_frame(counted.loc[counted["age"] != ALL_AGES, _YEAR]))
    cells = cells.copy()
    cells.loc[totals.index, "fish"] = fish
    return cells, totals[fish.isna() & ~has_ages]


def _summed_where_ages_explain(
    cells: pd.DataFrame, is_young: pd.Series, jacks: pd.DataFrame | None
) -> pd.Series:
    """The sum of the adults, for each stated total that is that sum with or without the young.

    A table's totals may hold the jacks in some decades and not in others.
    """
    is_total = cells["age"] == ALL_AGES
    stated, years = (
        cells.loc[is_total, "fish"],
        pd.MultiIndex.from_frame(cells.loc[is_total, _YEAR]),
    )

    def sums(rows: pd.DataFrame) -> np.ndarray:
        return rows.groupby(_YEAR, observed=True)["fish"].sum().reindex(years).to_numpy()

    adults = sums(cells[~is_total & ~is_young])
    besides = [0, sums(cells[is_young]), *([] if jacks is None else [sums(jacks)])]
    is_near = [np.isclose(stated - young, adults, rtol=_NEAR_ADULTS, atol=0) for young in besides]
    return pd.Series(adults, stated.index).where(np.any(is_near, axis=0)).reindex(cells.index)


def _refuse_no_adults(table: Table, cells: pd.DataFrame, min_age: int) -> None:
    oldest = cells[cells["fish"] > 0].groupby("stock", observed=True)["age"].max()
    lacking = [quoted(stock) for stock in oldest.index[oldest < min_age]]
    if not lacking:
        return
    whose = f" for {listed(lacking)}" if len(oldest) > 1 else ""
    remedy = "Lower --min-age, or leave it out."
    if len(lacking) < len(oldest):
        remedy += " To keep only the other stocks, use --where."
    elif oldest.max() == ALL_AGES:
        remedy = (
            "No ages were read: salmonfc inspect, without --min-age, says why. If the adults have "
            "a column of their own, use --column fish=HEADER instead."
        )
    raise table.error(f"no fish are known to be of age {min_age} or more{whose}", remedy)
