"""Turn someone else's point forecast into a distribution, from how its earlier ones fared."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.errors import CannotForecastError
from salmonfc.history import Floats, History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.distributions import LogNormal

__all__ = ["PlugInLogNormal", "fit_ratios"]


def fit_ratios(log_ratios: ArrayLike, *, correct_bias: bool = True) -> LogNormal:
    """The lognormal distribution of observed / forecast (Satterthwaite and Shelton, 2023).

    Without ``correct_bias`` its median is held at 1, and any bias swells the spread instead.
    Both versions divide by n − 1, as the paper's equation 6 does.
    """
    logs = np.asarray(log_ratios, dtype=float)
    centre = float(logs.mean()) if correct_bias else 0.0
    return LogNormal(centre, float(np.sqrt(((logs - centre) ** 2).sum() / (len(logs) - 1))))


def past_log_ratios(history: History) -> tuple[np.ndarray, Floats]:
    """The years that have both a forecast and an outcome, and their log(observed / forecast)."""
    if "totals" not in history or "forecasts" not in history:
        return np.empty(0, dtype=int), np.empty(0)
    years = history["totals"].years
    logs = np.log(history["totals"].column() / history["forecasts"].at(years))
    return years[np.isfinite(logs)], logs[np.isfinite(logs)]


def issued_forecast(history: History) -> float:
    """The point forecast for ``history.year``, from the ``forecasts`` table."""
    forecast = float(history["forecasts"].at([history.year])[0])
    if np.isnan(forecast):
        raise CannotForecastError("no forecast was issued")
    return forecast


@dataclass(frozen=True)
class PlugInLogNormal(StockForecaster):
    """The issued forecast times a lognormal ratio, whose fitted parameters are taken as true."""

    correct_bias: bool = True
    min_years: int = 10

    @property
    def name(self) -> str:
        return "lognormal" if self.correct_bias else "lognormal, assumed unbiased"

    def forecast(self, history: History) -> Forecast:
        issued = issued_forecast(history)
        _, logs = past_log_ratios(history)
        if len(logs) < (needed := max(self.min_years, 2)):
            raise CannotForecastError(f"needs {needed} earlier years with outcomes")
        ratio = fit_ratios(logs, correct_bias=self.correct_bias)
        return Forecast(LogNormal(np.log(issued) + ratio.mu, ratio.sigma))
