"""ARIMA and exponential smoothing of the log total, as offered by ForecastR."""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import LogNormal
from salmonfc.estimation.time_series import fit_arma, fit_smoothing, kpss_statistic
from salmonfc.estimation.zeros import log_counts
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster

__all__ = ["Arima", "ExponentialSmoothing"]

_KPSS_FIVE_PERCENT = 0.463


@dataclass(frozen=True)
class Arima(StockForecaster):
    """ARIMA(p, d, q) with each order 0 or 1: d by the KPSS test, then p and q by AICc."""

    name = "ARIMA"

    def forecast(self, history: History) -> Forecast:
        logs = _log_totals(history, needed=8)
        steps = np.diff(logs)
        if kpss_statistic(logs) < _KPSS_FIVE_PERCENT or np.isfinite(steps).sum() < 7:
            fit = fit_arma(logs, with_mean=True)
            centre, differences = fit.predictions[-1], 0
        else:
            fit = fit_arma(steps, with_mean=False)
            latest = np.flatnonzero(np.isfinite(logs))[-1]
            centre, differences = logs[latest] + fit.predictions[latest:].sum(), 1
        order = f"({int(fit.ar != 0)}, {differences}, {int(fit.ma != 0)})"
        return Forecast(LogNormal(float(centre), fit.sd), details={"order": order})


@dataclass(frozen=True)
class ExponentialSmoothing(StockForecaster):
    """A level that moves a share α of the way to each new value; α minimises past errors."""

    name = "Exponential smoothing"

    def forecast(self, history: History) -> Forecast:
        logs = _log_totals(history, needed=5)
        alpha, level, sd = fit_smoothing(logs[np.isfinite(logs)])
        return Forecast(LogNormal(level, sd), details={"alpha": alpha})


def _log_totals(history: History, needed: int) -> Floats:
    totals = history["totals"]
    logs = log_counts(totals.at(np.arange(totals.first_year, history.year)))
    if np.isfinite(logs).sum() < needed:
        raise CannotForecastError(f"needs {needed} years of totals")
    return logs
