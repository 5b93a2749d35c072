"""The one interface that every model has."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TypeVar

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Distribution
from salmonfc.history import History
from salmonfc.models.fits import ModelFit

__all__ = ["Forecast", "Forecaster", "StockForecaster"]


@dataclass(frozen=True)
class Forecast:
    """One stock's forecast for one year.

    Args:
        total: The predictive distribution of the ``totals`` table's value.
        parts: Further distributions. Those named as an age class (``str(AgeClass)``: "age 4",
            "age 1.2") are scored against the ``returns`` table.
        details: Facts about the fit, which become columns of the backtest.

    Examples:
        >>> import salmonfc
        >>> salmonfc.Forecast(salmonfc.Point(1000.0), details={"years used": 5}).total.median
        1000.0
    """

    total: Distribution
    parts: Mapping[str, Distribution] = field(default_factory=dict)
    details: Mapping[str, float | str] = field(default_factory=dict)


Outcomes = Mapping[str, Forecast | CannotForecastError]
_Result = TypeVar("_Result")


class Forecaster(ABC):
    """A model: a frozen dataclass of settings that keeps nothing from one forecast to the next.

    Subclass this directly when stocks are fitted together, and :class:`StockForecaster` otherwise.
    """

    @property
    @abstractmethod
    def name(self) -> str:
        """The model's label in tables and figures."""

    @abstractmethod
    def forecast_stocks(self, histories: Mapping[str, History]) -> Outcomes:
        """Give each stock a forecast, or the reason that it has none.

        Raising :class:`CannotForecastError` gives that reason to all of them.
        """


class StockForecaster(Forecaster):
    """The base of a model that treats each stock alone. Give it a ``name`` and a ``forecast``.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> class Smallest(salmonfc.StockForecaster):
        ...     name = "Smallest run"
        ...
        ...     def forecast(self, history):
        ...         return salmonfc.Forecast(salmonfc.Point(history["totals"].column().min()))
        >>> runs = pd.DataFrame({"stock": "Example", "year": [2023, 2024], "fish": [700, 900]})
        >>> rows = salmonfc.backtest([Smallest()], salmonfc.Dataset({"totals": runs}), [2025])
        >>> rows["median"].tolist()
        [700.0]
    """

    @abstractmethod
    def forecast(self, history: History) -> Forecast:
        """Forecast one stock in ``history.year``.

        Args:
            history: All that was known before that year.

        Returns:
            The distribution of the stock's total.

        Raises:
            CannotForecastError: To say why there is no forecast.
        """

    def _fits(self, history: History) -> list[ModelFit]:
        """The equations behind :meth:`forecast`, if the model has any to show."""
        return []

    def forecast_stocks(self, histories: Mapping[str, History]) -> Outcomes:
        return {stock: attempt(self.forecast, history) for stock, history in histories.items()}


def attempt(work: Callable[..., _Result], *arguments: object) -> _Result | CannotForecastError:
    """The result of some work for one stock, or the reason that it has none."""
    try:
        return work(*arguments)
    except CannotForecastError as reason:
        return reason.with_traceback(None)  # which would keep all the work's arrays alive
