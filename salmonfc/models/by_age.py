"""Models that forecast each age class on its own, and add the classes up."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.broods import brood_table, mean_shares
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Distribution, Point
from salmonfc.estimation.predictive import independent_sum
from salmonfc.history import AgeClass, History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.naive import Window

__all__ = ["AgeClassForecaster", "AgeMean", "commonest_age"]

_FIVE_YEAR_MEAN = Window(count=5)


def commonest_age(history: History) -> int:
    """The total age that makes up the most of an average year's return."""
    returns = history["returns"]
    ages = [age_class.age for age_class in returns.columns]
    return int(np.argmax(np.bincount(ages, mean_shares(returns.values))))


def years_through(history: History) -> np.ndarray:
    """Every year from the first with a return or total to the one that is being forecast."""
    first = min(history[kind].first_year for kind in ("totals", "returns") if kind in history)
    return np.arange(first, history.year + 1)


def usable_rows(columns: Floats, needed: int) -> np.ndarray:
    """The rows to learn from: complete ones, before the last, which is the forecast year's."""
    rows = np.flatnonzero(np.isfinite(columns[:-1]).all(axis=1))
    if len(rows) < needed:
        raise CannotForecastError(f"needs {needed} years of data")
    return rows


class AgeClassForecaster(StockForecaster):
    """Rare classes, and those that the model cannot forecast, get their five-year mean.

    If the model can forecast no class at all, there is no forecast.
    """

    @abstractmethod
    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        """Forecast one class, or raise :class:`CannotForecastError`."""

    def fall_back(self, history: History, age_class: AgeClass) -> Distribution:
        """The forecast of a common class that :meth:`forecast_class` has declined."""
        return _average(history, age_class, _FIVE_YEAR_MEAN)

    def forecast(self, history: History) -> Forecast:
        if "returns" not in history:
            raise CannotForecastError("needs returns by age")
        returns, common = history["returns"], brood_table(history).common
        classes = [c for c, is_common in zip(returns.columns, common, strict=True) if is_common]
        modelled, reasons = {}, []
        for age_class in classes:
            try:
                modelled[age_class] = self.forecast_class(history, age_class)
            except CannotForecastError as reason:
                reasons.append(reason)
        if not modelled:
            raise reasons[-1]
        parts = {str(c): modelled.get(c) or self.fall_back(history, c) for c in classes}
        rare = np.nansum(returns.values[:, ~common], axis=1)
        extra = np.nansum(_FIVE_YEAR_MEAN.averages(rare, [history.year - returns.first_year]))
        return Forecast(independent_sum([*parts.values(), Point(float(extra))]), parts)


@dataclass(frozen=True)
class AgeMean(AgeClassForecaster):
    """Each class will equal its mean over the last ``years``: ForecastR's naive model."""

    years: int = 5

    @property
    def name(self) -> str:
        return f"{self.years}-year mean by age"

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        return _average(history, age_class, Window(count=self.years))


def _average(history: History, age_class: AgeClass, window: Window) -> Point:
    returns = history["returns"]
    mean = window.averages(returns.column(age_class), [history.year - returns.first_year])[0]
    if np.isnan(mean):
        raise CannotForecastError(f"no recent count of {age_class}")
    return Point(float(mean))
