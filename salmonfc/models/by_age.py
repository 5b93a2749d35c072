"""Models that forecast each age class on its own, and add the classes up."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import compress

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.broods import brood_table, mean_shares
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Distribution, Point
from salmonfc.estimation.predictive import independent_sum
from salmonfc.estimation.zeros import log_class_counts
from salmonfc.history import AgeClass, History, YearTable, once_per_history
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.fits import ModelFit
from salmonfc.models.naive import Window

__all__ = ["AgeClassForecaster", "AgeMean", "commonest_age"]

_FIVE_YEAR_MEAN = Window(count=5)


@once_per_history
def commonest_age(history: History) -> int:
    """The total age that makes up the most of an average year's return."""
    returns = history["returns"]
    ages = [age_class.age for age_class in returns.columns]
    return int(np.argmax(np.bincount(ages, mean_shares(returns.values))))


@once_per_history
def years_through(history: History) -> np.ndarray:
    """Every year from the first with a return or total to the one that is being forecast."""
    first = min(history[kind].first_year for kind in ("totals", "returns") if kind in history)
    return np.arange(first, history.year + 1)


@once_per_history
def class_counts(history: History, age_class: AgeClass, years_before: int = 0) -> Floats:
    """One class's return in each of :func:`years_through`, or so many years before each."""
    return table_of(history, age_class).at(years_through(history) - years_before, age_class)


def table_of(history: History, age_class: AgeClass) -> YearTable:
    """The table that would hold a class: fish too young to be forecast are kept apart."""
    is_young = "young" in history and age_class in history["young"].columns
    return history["young" if is_young else "returns"]


@once_per_history
def class_logs(history: History, age_class: AgeClass, years_before: int = 0) -> Floats:
    return log_class_counts(class_counts(history, age_class, years_before))


def usable_rows(series: Sequence[Floats], needed: int) -> np.ndarray:
    """The years to learn from: those in every series, before the last, which is the forecast's."""
    rows = np.isfinite(sum(series[1:], series[0])[:-1]).nonzero()[0]
    if len(rows) < needed:
        raise CannotForecastError(f"needs {needed} years of data")
    return rows


class AgeClassForecaster(StockForecaster):
    """Rare classes, and those that the model cannot forecast, get their five-year mean.

    If the model can forecast no class at all, there is no forecast.
    """

    @property
    def _window(self) -> Window:
        return _FIVE_YEAR_MEAN

    @abstractmethod
    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution | None:
        """Forecast one class, or raise :class:`CannotForecastError`.

        None means that the model could be fitted, but prefers the fallback.
        """

    def fall_back(self, history: History, age_class: AgeClass) -> Distribution:
        """The forecast of a common class that :meth:`forecast_class` has declined."""
        return _average(history, age_class, self._window)

    def forecast(self, history: History) -> Forecast:
        if "returns" not in history:
            raise CannotForecastError("needs returns by age")
        classes, modelled, reason = _common_classes(history), {}, ""
        for age_class in classes:
            try:
                modelled[age_class] = self.forecast_class(history, age_class)
            except CannotForecastError as error:
                reason = str(error)
        if not modelled:
            raise CannotForecastError(reason)
        parts = {name: modelled.get(c) or self.fall_back(history, c) for c, name in classes.items()}
        total = independent_sum([*parts.values(), _rare_classes(history, self._window)])
        return Forecast(total, parts, self._details(total, filter(None, modelled.values())))

    def _fits(self, history: History) -> list[ModelFit]:
        fits = []
        for age_class in _common_classes(history) if "returns" in history else ():
            with suppress(CannotForecastError):
                fits.append(self._fit_class(history, age_class))
        return fits

    def _fit_class(self, history: History, age_class: AgeClass) -> ModelFit:
        raise CannotForecastError("it has no equation to show")

    def _details(self, total: Distribution, modelled: Iterable[Distribution]) -> dict[str, float]:
        return {}


@dataclass(frozen=True)
class AgeMean(AgeClassForecaster):
    r"""Each age class will equal its recent mean.

    * **5-year mean by age**: :math:`N_{a,y} = (N_{a,y-1} + \dots + N_{a,y-5}) / 5`

    Args:
        years: How many years to average.

    :Result: A forecast for each age class, and their sum.
    :Needs: Returns by age
    :Source: ForecastR's naive model, :cite:t:`velezespino2019`
    :Chapter: :doc:`/chapters/10_own_stock`
    """

    years: int = 5

    @property
    def name(self) -> str:
        return f"{self.years}-year mean by age"

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        return _average(history, age_class, Window(count=self.years))


@once_per_history
def _average(history: History, age_class: AgeClass, window: Window) -> Point:
    returns = history["returns"]
    mean = window.averages(returns.column(age_class), [history.year - returns.first_year])[0]
    if np.isnan(mean):
        raise CannotForecastError(f"no recent count of {age_class}")
    return Point(float(mean))


@once_per_history
def _common_classes(history: History) -> dict[AgeClass, str]:
    """With their names."""
    return {c: str(c) for c in compress(history["returns"].columns, brood_table(history).common)}


@once_per_history
def _rare_classes(history: History, window: Window) -> Point:
    returns = history["returns"]
    rare = np.nansum(returns.values[:, ~brood_table(history).common], axis=1)
    return Point(float(np.nansum(window.averages(rare, [history.year - returns.first_year]))))
