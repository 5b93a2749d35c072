"""Naive models: an average of past returns, or of past recruits per spawner.

They estimate nothing, so the average is both the ``mean`` and the ``median``. The spread is that
of the log errors that the same rule made in earlier years.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.broods import brood_table, return_shares
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Distribution, Point
from salmonfc.estimation.predictive import LogT, independent_sum
from salmonfc.history import History, once_per_history
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.covariates import SPAWNERS, Parents
from salmonfc.models.fits import ModelFit

__all__ = ["RecruitsPerSpawner", "ReturnAverage", "Window"]

_FEWEST_ERRORS = 3


@dataclass(frozen=True)
class Window:
    """Which past years to average: ``count`` of them, ``step`` apart, from ``first`` years ago.

    A ``count`` of None reaches back to the start. Years that were not observed are left out, and
    so are zeros from a geometric mean.

    Args:
        first: How many years back the latest of them is.
        count: How many years to average.
        step: The years between them: 4 for one line of a four-year cycle.
        geometric: Take the geometric mean, in place of the arithmetic one.
    """

    first: int = 1
    count: int | None = 1
    step: int = 1
    geometric: bool = False

    def __post_init__(self) -> None:
        if min(self.first, self.step, 1 if self.count is None else self.count) < 1:
            raise InputError("A window's first, count and step must each be at least 1.")

    def __str__(self) -> str:
        if self.count == 1:
            return f"yr-{self.first}"
        mean = "geometric mean" if self.geometric else "mean"
        start = f" from yr-{self.first}" if self.first > 1 else ""
        step = f" every {self.step} years" if self.step > 1 else ""
        return f"{self.count or 'all'}-year {mean}{start}{step}"

    def averages(self, series: Floats, positions: ArrayLike) -> Floats:
        """The average before each position in a yearly series, or NaN if it has no data."""
        positions = np.asarray(positions)
        count = self.count or max(int(positions.max()), 0) // self.step + 1
        rows = np.add.outer(positions + 1 - self.first, -self.step * np.arange(count))
        values = np.concatenate([[np.nan], series, [np.nan]]).take(rows, mode="clip")
        seen = values >= 0
        used = values > 0 if self.geometric else seen
        terms = np.log(np.where(used, values, 1)) if self.geometric else np.where(used, values, 0)
        means = terms.sum(axis=1) / np.maximum(used.sum(axis=1), 1)
        if self.geometric:
            means = np.exp(means) * used.any(axis=1)
        return np.where(seen.any(axis=1), means, np.nan)

    def predict(self, series: Floats, position: int, times: float = 1.0) -> Distribution:
        """Forecast ``times`` the series' value at a position, which may lie beyond its end."""
        averages = self.averages(series, [*range(len(series)), position])
        value, past = float(averages[-1]) * times, averages[:-1]
        if math.isnan(value):
            raise CannotForecastError(f"no data in the years that it averages ({self})")
        scored = (past > 0) & (series > 0)
        errors = np.log(past[scored] / series[scored])
        if value == 0 or len(errors) < _FEWEST_ERRORS:
            return Point(value)
        return LogT(math.log(value), math.sqrt(errors @ errors / len(errors)), len(errors))


_ALL_BROODS = Window(count=None, geometric=True)


@dataclass(frozen=True)
class ReturnAverage(StockForecaster):
    r"""The run will equal an average of past runs: by default, last year's.

    * **Last year**: :math:`N_y = N_{y-1}`
    * **Two years ago**, for stocks that return in alternate years: :math:`N_y = N_{y-2}`
    * **Four years ago**: :math:`N_y = N_{y-4}`
    * **4-year mean**: :math:`N_y = (N_{y-1} + \dots + N_{y-4}) / 4`

    Args:
        window: Which past years to average.
        split_cycle: If given, also split the forecast by total age, in the mean shares of the
            returns that many years apart (1 for every year).
        label: A name to print in place of the usual one.

    :Result: The average, with the spread of the same rule's earlier log errors.
    :Needs: Totals
    :Source: :cite:t:`haeseker2008`
    :Chapter: :doc:`/chapters/primer_a_first_forecast`
    """

    window: Window = Window()
    split_cycle: int | None = None
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or (f"R({self.window})" if self.window.count == 1 else str(self.window))

    def forecast(self, history: History) -> Forecast:
        totals = history["totals"]
        total = self.window.predict(totals.column(), history.year - totals.first_year)
        if self.split_cycle is None or "returns" not in history:
            return Forecast(total)
        shares = return_shares(history["returns"], history.year, self.split_cycle)
        parts = {f"age {age}": Point(total.median * share) for age, share in shares.items()}
        return Forecast(total, parts)


@dataclass(frozen=True)
class RecruitsPerSpawner(StockForecaster):
    r"""Each brood will be as productive as an average of earlier, complete broods.

    * **Recruits per spawner**: :math:`N_{a,y} = p_a\, S_{y-a}\, \overline{R/S}`, where the average
      is by default the geometric mean of all of them.

    Args:
        window: Which broods to average, counted back from each brood that is forecast.
        parents: Spawners, or smolts.
        share_cycle: Take age shares from broods this many years apart (1 for every brood).
        label: A name to print in place of the usual one.

    :Result: A forecast for each age class, and their sum.
    :Needs: Returns by age, and spawners
    :Source: :cite:t:`xu2024`
    :Chapter: :doc:`/chapters/07_fraser`
    """

    window: Window = _ALL_BROODS
    parents: Parents = SPAWNERS
    share_cycle: int = 1
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or f"Recruits per {self.parents.kind[:-1]}, {self.window}"

    def recruits(self, history: History, brood_year: int, share: float = 1.0) -> Distribution:
        """Forecast a share of one brood's recruits."""
        size = self.parents.required(history, np.array([brood_year]))[0]
        position = brood_year - brood_table(history).fish.first_year
        return self.window.predict(_productivity(history, self.parents), position, size * share)

    def forecast(self, history: History) -> Forecast:
        if self.parents.kind not in history:
            raise CannotForecastError(f"no data on {self.parents.kind}")
        broods, parts = brood_table(history), {}
        for position, age in enumerate(broods.ages.tolist()):
            share = broods.age_shares(history.year - age, self.share_cycle)[position]
            parts[f"age {age}"] = self.recruits(history, history.year - age, share)
        return Forecast(independent_sum(list(parts.values())), parts)

    def _fits(self, history: History) -> list[ModelFit]:
        if self.window != _ALL_BROODS:  # each brood then has an average of its own
            return []
        broods, kind = brood_table(history), self.parents.kind
        productivity = _productivity(history, self.parents)
        known = productivity > 0
        rate = float(np.exp(np.log(productivity[known]).mean()))
        years, recruits = broods.years[known], broods.recruits[known]
        x, due_x = (self.parents.values(history, at) for at in (years, history.year - broods.ages))
        fit = ModelFit(
            "recruits", "recruits", {kind: rate}, years, recruits, rate * x, rate * due_x
        )
        return [replace(fit, predictor=kind, x=x, due_x=due_x, by_brood=True)]


@once_per_history
def _productivity(history: History, parents: Parents) -> Floats:
    broods = brood_table(history)
    counts = parents.values(history, broods.years)
    return broods.recruits / np.where(counts > 0, counts, np.nan)
