"""What a stock's own past says about how its next forecast will err.

Every signal is a log ratio or a share, so none depends on the unit of the counts. Each array has
a row for each year forecast, and a row uses only the outcomes of the rows above it.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.estimation.discounting import earlier_mean, earlier_sums
from salmonfc.forecasting.intervals import DISCOUNT, FEWEST_ERRORS

# The mean size of a log error, and of a year's change in the log run, on the coast at large.
USUAL_ERROR, _USUAL_CHANGE = 0.6, 0.7
_SLOW_DISCOUNT = 0.97
_LARGEST_SIGNAL = 2.0
# A run spread evenly over this many ages, or more, is more like a Chinook's than any other's.
_FEW_AGES, _MANY_AGES = 2.2, 2.6
# About one forecast in a thousand on the coast has a spread outside these.
_LEAST_SPREAD, _MOST_SPREAD = 0.15, 2.5
# Two lines of pinks in one series can change far less over two years than over one.
_ALTERNATION, _TOTALS_TO_TELL = 0.25, 8
_NO_ERROR = 0.02
_YEARS_AFTER_ZERO = 10

CONTEXTS = 4
# The condition that each of the first predictors in ``for_centre`` stands for.
PREDICTOR_WORDS = (
    "on average",
    *["after errors like this stock's recent ones"] * 2,
    *["when, as here, that mean stood this high or low beside the past runs"] * 2,
    "after survival like this stock's latest",
    "when they had this many ages, as Chinook do",
)


@dataclass(frozen=True, eq=False)
class Signals:
    """One stock's backtest, on the log scale.

    Attributes:
        totals: The runs, from the year before the first forecast, and not in logs.
        by_age: The same by total age, without that first year.
        centre: The ensemble's log forecast.
        surprise: The log of the run over that forecast, which is what calibration predicts.
        forecasts: The log forecasts of each of ``models``.
        weights: Their weights in the ensemble.
    """

    years: Integers
    totals: Floats
    by_age: Floats
    centre: Floats
    surprise: Floats
    models: Sequence[str]
    forecasts: Floats
    weights: Floats

    @cached_property
    def spread(self) -> Floats:
        """The mean size of the earlier errors, drawn towards the coast's while they are few."""
        return earlier_mean(np.abs(self.surprise), _SLOW_DISCOUNT, USUAL_ERROR, worth=1.5)

    @cached_property
    def record_length(self) -> Integers:
        return np.cumsum(np.isfinite(self.totals))[:-1]

    @property
    def trend(self) -> Floats:
        """The log of the last few runs over the stock's long-run level."""
        return self._level(0.7) - self._level(1)

    def for_centre(self, models: Sequence[str]) -> Floats:
        """The predictors of the surprise, given the models that have coefficients.

        Each comes four times: alone, for stocks with ages, for a year that follows one with no
        total (as for pinks), and in proportion to how hard the stock has been to forecast.
        """
        gaps = dict(zip(self.models, self.forecasts.T - self.centre, strict=True))
        absent = np.full(len(self.years), np.nan)
        predictors = [
            np.ones(len(self.years)),
            _latest(self.surprise),
            earlier_mean(_bounded(self.surprise), DISCOUNT, 0, worth=2),
            self._level(1) - self.centre,
            self._level(DISCOUNT) - self.centre,
            # How far survival has been from its long-run average.
            _latest(self.surprise - gaps.get("Ricker", absent)),
            np.interp(self._effective_ages, (_FEW_AGES, _MANY_AGES), (0, 1)),
            *(gaps.get(model, absent) for model in models),
        ]
        plain = np.nan_to_num(_bounded(np.column_stack(predictors)))
        contexts = (self._has_ages, self._follows_gap, np.log(self.spread / USUAL_ERROR))
        return np.hstack([plain, *(plain * context[:, None] for context in contexts)])

    def for_size(self) -> Floats:
        """The predictors of the log of the size of the error that is left."""
        changes = np.abs(self._log_totals - _latest(self._log_totals))
        return np.column_stack(
            [
                np.ones(len(self.years)),
                np.log(self.spread),
                np.log(earlier_mean(changes, DISCOUNT, _USUAL_CHANGE, worth=1)[1:]),
                np.log(self._disagreement + 0.1),
                self._follows_gap,
                self._has_ages,
                1 / np.sqrt(self.record_length),
            ]
        )

    def weight_of(self, models: Sequence[str]) -> Floats:
        """The share of each year's ensemble that comes from these models."""
        return self.weights @ np.isin(self.models, models)

    @property
    def unlike_the_coast(self) -> dict[str, NDArray[np.bool_]]:
        """Each way in which a stock can be unlike those learnt from, and the years when it was."""
        sizes, count = earlier_sums(np.abs(self.surprise), 1)
        faultless = (count >= FEWEST_ERRORS - 1) & (sizes < _NO_ERROR * count)
        alternating = self._change(2) < _ALTERNATION * self._change(1)
        last_zero = np.fmax.accumulate(np.where(self.totals[:-1] == 0, self.years - 1, np.nan))
        return {
            "recent runs of zero": self.years - last_zero <= _YEARS_AFTER_ZERO,
            "errors this small": faultless | (self.spread < _LEAST_SPREAD),
            "odd and even years this unlike": alternating & (self.record_length >= _TOTALS_TO_TELL),
            "errors this large": self.spread > _MOST_SPREAD,
        }

    @cached_property
    def _log_totals(self) -> Floats:
        return np.log(np.where(self.totals > 0, self.totals, np.nan))

    def _level(self, discount: float) -> Floats:
        return earlier_mean(self._log_totals, discount)[1:]

    def _change(self, years: int) -> Floats:
        """The mean size of the earlier changes in the log run over so many years."""
        before = np.append(np.full(years, np.nan), self._log_totals)[:-years]
        return earlier_mean(np.abs(self._log_totals - before), DISCOUNT, _USUAL_CHANGE, 1)[1:]

    @property
    def _follows_gap(self) -> NDArray[np.bool_]:
        return np.isnan(self.totals[:-1])

    @cached_property
    def _effective_ages(self) -> Floats:
        """The number of equal age classes that would be as diverse as the usual run, or NaN."""
        fish = np.nan_to_num(self.by_age)
        counted = fish.sum(axis=1)
        counted[(counted == 0) | np.isnan(self.totals[1:])] = np.nan
        squares = np.sum(earlier_mean(fish / counted[:, None], 1) ** 2, axis=1)
        return 1 / np.where(squares > 0, squares, np.nan)

    @property
    def _has_ages(self) -> NDArray[np.bool_]:
        return self._effective_ages > 1.1

    @property
    def _disagreement(self) -> Floats:
        """The models' mean distance from their own average."""
        count = np.maximum(np.isfinite(self.forecasts).sum(axis=1), 1)
        average = np.nansum(self.forecasts, axis=1) / count
        return np.nansum(np.abs(self.forecasts - average[:, None]), axis=1) / count


def _bounded(values: Floats) -> Floats:
    return np.clip(values, -_LARGEST_SIGNAL, _LARGEST_SIGNAL)


def _latest(values: Floats) -> Floats:
    """The last known value in the rows above."""
    earlier = np.append(np.nan, values[:-1])
    return earlier[np.maximum.accumulate(np.isfinite(earlier) * np.arange(len(earlier)))]
