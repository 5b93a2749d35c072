"""Returns by the year that they came back, and by the brood that they came from.

A fish of total age *a* that returns in year *y* belongs to brood *y − a*. Its European age
*f.o* counts winters in fresh water and at sea, so that *a = f + o + 1*.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.history import AgeClass, History, YearTable, once_per_history

__all__ = ["BroodTable", "age_table", "brood_table", "to_broods", "to_returns", "total_returns"]

# A class below this share of the returns is too rare to hold up a brood, or to be modelled.
RARE_SHARE = 0.01


def to_broods(returns: pd.DataFrame) -> pd.DataFrame:
    """Tidy returns by age, with ``brood_year`` in place of ``year``."""
    shifted = returns.assign(year=returns["year"] - returns["age"])
    return shifted.rename(columns={"year": "brood_year"})


def to_returns(broods: pd.DataFrame) -> pd.DataFrame:
    """Tidy broods by age, with the return ``year`` in place of ``brood_year``."""
    shifted = broods.assign(brood_year=broods["brood_year"] + broods["age"])
    return shifted.rename(columns={"brood_year": "year"})


def age_table(tidy: pd.DataFrame) -> pd.DataFrame:
    """One stock's tidy returns or broods as biologists keep them: a column for each age class."""
    year = "brood_year" if "brood_year" in tidy else "year"
    ages = tidy.reindex(columns=["age", "freshwater_age"]).itertuples(index=False)
    classes = [AgeClass(int(age), None if pd.isna(f) else int(f)) for age, f in ages]
    labelled = tidy.assign(label=[str(age_class) for age_class in classes])
    order = [str(c) for c in sorted(set(classes), key=lambda c: (c.age, c.freshwater or 0))]
    return labelled.pivot(index=year, columns="label", values="fish")[order].rename_axis(
        columns=None
    )


@dataclass(frozen=True, eq=False)
class BroodTable:
    """One stock's broods, each known only as far as it has returned.

    Attributes:
        fish: A row for each brood year and a column for each age class; NaN if not observed.
        common: Whether each class makes up at least 1% of the return in an average year.
    """

    fish: YearTable
    common: NDArray[np.bool_]

    @classmethod
    def from_returns(cls, returns: YearTable) -> BroodTable:
        ages = np.array([age_class.age for age_class in returns.columns])
        oldest, length = int(ages.max()), len(returns.values)
        values = np.full((length + oldest - ages.min(), len(ages)), np.nan)
        values[np.arange(length)[:, None] + oldest - ages, np.arange(len(ages))] = returns.values
        fish = YearTable(returns.first_year - oldest, returns.columns, values)
        return cls(fish, common_classes(returns.values))

    def to_returns(self) -> YearTable:
        """The same fish, by return year."""
        first = self.fish.first_year + int(self._ages.max())
        years = np.arange(first, self.fish.years[-1] + self._ages.min() + 1)
        columns = [self.fish.at(years - c.age, c) for c in self.fish.columns]
        return YearTable(first, self.fish.columns, np.column_stack(columns))

    @cached_property
    def _ages(self) -> Integers:
        return np.array([age_class.age for age_class in self.fish.columns])

    @cached_property
    def years(self) -> Integers:
        return self.fish.years

    @cached_property
    def recruits(self) -> Floats:
        """Each brood's total, or NaN until all of its common classes have been observed."""
        values = self.fish.values
        return np.where(np.isnan(values[:, self.common]).any(axis=1), np.nan, np.nansum(values, 1))

    @cached_property
    def ages(self) -> Integers:
        """The total ages at which the stock commonly returns."""
        return np.unique(self._ages[self.common])

    @cached_property
    def _shares(self) -> Floats:
        return mean_shares(self.fish.values[self.recruits > 0])

    def age_shares(self, brood_year: int = 0, cycle: int = 1) -> Floats:
        """The mean share of a complete brood that returns at each of ``ages``. They sum to 1.

        With a ``cycle`` of 4, only every fourth brood from ``brood_year`` counts.
        """
        shares = self._shares
        if cycle > 1:
            on_line = (self.years - brood_year) % cycle == 0
            shares = mean_shares(self.fish.values[on_line & (self.recruits > 0)])
        by_age = np.bincount(self._ages, shares)[self.ages]
        if not by_age.sum() > 0:
            raise CannotForecastError("no brood has returned in full")
        return by_age / by_age.sum()

    @cached_property
    def sea_entry(self) -> dict[int, float]:
        """The mean share of the recruits that went to sea so many years after their brood year."""
        shares: dict[int, float] = {}
        for age_class, share in zip(self.fish.columns, self._shares, strict=True):
            if age_class.freshwater is not None and share > 0:
                delay = age_class.freshwater + 1
                shares[delay] = shares.get(delay, 0.0) + share
        if not shares:
            raise CannotForecastError("the year of ocean entry needs freshwater ages")
        return shares


def mean_shares(fish: ArrayLike) -> Floats:
    """Each column's share of its row, averaged over the rows that hold any fish."""
    counts = np.where(np.isnan(fish), 0.0, fish)
    totals = counts.sum(axis=1)
    some = totals > 0
    return (1 / totals[some]) @ counts[some] / max(int(some.sum()), 1)


def common_classes(fish: Floats) -> NDArray[np.bool_]:
    """Which columns of a return table make up at least 1% of an average year."""
    sums = np.nansum(fish, axis=0)
    large = (sums > 0) & (sums >= RARE_SHARE * sums.sum())
    # A series made from a brood table opens with years that hold only the youngest classes.
    full = ~np.isnan(fish[:, large]).any(axis=1)
    return large | (mean_shares(fish[full]) >= RARE_SHARE)


def return_shares(returns: YearTable, year: int, cycle: int = 1) -> dict[int, float]:
    """Each total age's mean share of the fully aged returns on ``year``'s cycle line."""
    full = ~np.isnan(returns.values[:, common_classes(returns.values)]).any(axis=1)
    on_line = (year - returns.years) % cycle == 0
    ages = [age_class.age for age_class in returns.columns]
    shares = np.bincount(ages, mean_shares(returns.values[full & on_line]))
    return {age: float(shares[age]) for age in sorted(set(ages))} if shares.any() else {}


def total_returns(returns: pd.DataFrame) -> pd.DataFrame:
    """Sum tidy returns over ages, in the years for which every common class was observed."""
    classes = [name for name in ("age", "freshwater_age") if name in returns]
    totals = {}
    for stock, rows in returns.groupby("stock", sort=False):
        wide = rows.pivot(index="year", columns=classes, values="fish")
        full = wide.loc[:, common_classes(wide.to_numpy(float))].notna().all(axis=1)
        totals[stock] = wide[full].sum(axis=1)
    return pd.concat(totals, names=["stock"]).rename("fish").reset_index()


@once_per_history
def brood_table(history: History) -> BroodTable:
    """The broods as they stood when ``history.year`` was forecast."""
    table = BroodTable.from_returns(history["returns"])
    if not table.common.any():
        raise CannotForecastError("no fish of known age have returned")
    return table
