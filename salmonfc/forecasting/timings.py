"""Set a stock's indicators against the years of the runs that they may foretell."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.estimation.discounting import earlier_mean
from salmonfc.history import AgeClass, Dataset
from salmonfc.models.indicators import CovariateLag, years_at_sea
from salmonfc.wording import plural

NO_TIMING = "unknown"

_COUNTS, _BY_YEAR_OBSERVED = ("smolts", "predictors"), ("smolts", "covariates")
_KINDS = (*_COUNTS, "covariates", "lagged_covariates")
_SEA_ENTRY = (1, 2)  # years after the brood year, where the ages do not say
_MAIN_SHARE = 0.1  # of the run, for an age to be tried alone
_LEAST_COVER = 0.5  # of the run, for a mean over the ages that have a value


class Version(NamedTuple):
    """An indicator at one ``timing``, with a value for each year forecast and known before it.

    Attributes:
        is_offered: Whether it was worth trying, by what was known before each of those years.
    """

    name: str
    timing: str
    values: Floats
    is_offered: NDArray[np.bool_]
    is_count: bool = False


_Timings = dict[str, tuple[Floats, NDArray[np.bool_]]]  # values, and when they are offered


def has_indicators(data: Dataset) -> bool:
    """Whether the one stock in ``data`` has any."""
    return not data.year_tables[data.stocks[0]].keys().isdisjoint(_KINDS)


def versions_of(data: Dataset, years: Integers, lag: CovariateLag | None) -> list[Version]:
    """Each indicator of the one stock in ``data``, at the user's lag or else at each likely one."""
    stock, versions = _Stock(data, years), []
    for kind in (kind for kind in _KINDS if kind in stock.tables):
        columns = stock.tables[kind].columns
        if kind in _BY_YEAR_OBSERVED:
            own_lag = lag if kind == "covariates" else None
            timings = {name: stock.lagged(kind, name, own_lag) for name in columns}
        else:
            timings = {name: stock.by_age(kind, name) for name in dict(columns)}
        for column, found in timings.items():
            name = "smolts" if kind == "smolts" else str(column)
            found = found or {NO_TIMING: (stock.unknown, stock.always)}
            versions += [Version(name, timing, *found[timing], kind in _COUNTS) for timing in found]
    return versions


class _Stock:
    """One stock's tables, looked at from each of the ``years`` that are forecast."""

    def __init__(self, data: Dataset, years: Integers) -> None:
        self.tables, self.lags, self.years = data.year_tables[data.stocks[0]], data.lags, years
        self.unknown, self.always = np.full(len(years), np.nan), np.ones(len(years), dtype=bool)
        self.classes: tuple[AgeClass, ...] = ()
        if "returns" in self.tables:
            returns, every_year = self.tables["returns"], np.append(years[0] - 1, years)
            self.classes, runs = returns.columns, self.tables["totals"].at(every_year)
            fish = np.column_stack([returns.at(every_year, each) for each in self.classes])
            shares = fish / np.where(runs > 0, runs, np.nan)[:, None]
            # Classes by years: each one's mean share of the earlier runs.
            self.shares = np.nan_to_num(earlier_mean(shares, 1)[1:].T)

    def by_age(self, kind: str, name: str) -> _Timings:
        """A series that is set against the return year already, for all ages or for each."""
        if (name, 0) in self.tables[kind].columns:
            return {"": (self._at(kind, (name, 0), 0), self.always)}
        values = [self._at(kind, (name, each.age), 0) for each in self.classes]
        labels = [f"for age {each.age}" for each in self.classes]
        return self._over_ages(values, "over all ages", labels)

    def lagged(self, kind: str, name: str, lag: CovariateLag | None) -> _Timings:
        """A series by the year observed."""

        def by_brood(timing: str, years_before: Callable[[AgeClass], int]) -> _Timings:
            lags = [years_before(each) for each in self.classes]
            values = [self._at(kind, name, years) for years in lags]
            return self._over_ages(values, timing, [_before_the_run(years) for years in lags])

        def after_the_brood(years: int) -> _Timings:
            timing = f"{years} {plural('year', years)} after the brood year"
            return by_brood(timing if years else "in the brood year", partial(_years_left, years))

        if lag and lag.from_brood:
            return after_the_brood(lag.years)
        if not lag and self.classes and all(each.ocean is not None for each in self.classes):
            return by_brood("in the year of ocean entry", lambda each: each.ocean or 0)
        found: _Timings = {}
        for years in () if lag else _SEA_ENTRY:
            found |= after_the_brood(years)
        for years in [lag.years] if lag else years_at_sea(None):
            found[_before_the_run(years)] = self._at(kind, name, years), self.always
        return found

    def _at(self, kind: str, column: object, years_before: int) -> Floats:
        """NaN if the value would not yet have been known."""
        table = self.tables[kind]
        if column not in table.columns or years_before < self.lags.get(kind, 1):
            return self.unknown
        return table.at(self.years - years_before, column)

    def _over_ages(self, values: list[Floats], timing: str, labels: list[str]) -> _Timings:
        """The classes' values averaged by their usual shares, and those of each main age alone.

        An indicator may matter only for the youngest fish, which have no siblings to go on.
        """
        if not np.isfinite(values).any():
            return {}
        weights = self.shares * np.isfinite(values)
        covered = weights.sum(axis=0)
        covered[covered <= _LEAST_COVER * self.shares.sum(axis=0)] = np.nan
        found = {timing: (np.nansum(weights * values, axis=0) / covered, self.always)}
        for label in dict.fromkeys(labels):
            is_main = self.shares[np.array(labels) == label].sum(axis=0) >= _MAIN_SHARE
            if is_main.any():
                found[label] = values[labels.index(label)], is_main
        return found


def _years_left(after_the_brood: int, age_class: AgeClass) -> int:
    return age_class.age - after_the_brood


def _before_the_run(years: int) -> str:
    return f"{years} {plural('year', years)} before the run" if years else ""
