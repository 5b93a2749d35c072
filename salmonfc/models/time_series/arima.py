"""ARIMA and exponential smoothing of the log total, as offered by ForecastR.

A backtest refits these hundreds of times, so each tries a whole grid of parameters in one pass
over the years. The tests compare the results with statsmodels, and the benchmark the times.
"""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import LogNormal
from salmonfc.estimation.zeros import log_counts
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster

__all__ = ["Arima", "ExponentialSmoothing"]

_STEPS = np.arange(-19, 20) / 20
_AR, _MA = (grid.ravel() for grid in np.meshgrid(_STEPS, _STEPS))
_ALPHAS = np.arange(101) / 100
_KPSS_FIVE_PERCENT = 0.463
_LEAST_VARIANCE = 1e-12  # keeps the likelihood of a constant series finite


@dataclass(frozen=True)
class Arima(StockForecaster):
    """ARIMA(p, d, q) with each order 0 or 1: d by the KPSS test, then p and q by AICc."""

    @property
    def name(self) -> str:
        return "ARIMA"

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

    @property
    def name(self) -> str:
        return "Exponential smoothing"

    def forecast(self, history: History) -> Forecast:
        logs = _log_totals(history, needed=5)
        logs = logs[np.isfinite(logs)]
        # Errors are linear in the starting level, which therefore has a closed form for each α.
        levels = np.zeros((len(logs) + 1, len(_ALPHAS)))
        for year, value in enumerate(logs):
            levels[year + 1] = levels[year] + _ALPHAS * (value - levels[year])
        memory = (1 - _ALPHAS) ** np.arange(len(logs) + 1)[:, None]
        errors = logs[:, None] - levels[:-1]
        start = (memory[:-1] * errors).sum(axis=0) / (memory[:-1] ** 2).sum(axis=0)
        squares = ((errors - memory[:-1] * start) ** 2).sum(axis=0)
        best = int(np.argmin(squares))
        centre = levels[-1, best] + memory[-1, best] * start[best]
        spread = np.sqrt(squares[best] / (len(logs) - 2))
        return Forecast(LogNormal(float(centre), float(spread)), details={"alpha": _ALPHAS[best]})


@dataclass(frozen=True, eq=False)
class ArmaFit:
    """``predictions`` are one step ahead, for each value and for the one after the last."""

    ar: float
    ma: float
    sd: float
    predictions: Floats


def fit_arma(values: Floats, *, with_mean: bool) -> ArmaFit:
    """The ARMA model of order at most (1, 1) with the lowest AICc, by exact likelihood.

    ``values`` may hold NaN. The Kalman filter runs on a constant too, which gives the mean.
    """
    known = np.isfinite(values)
    shock = _AR + _MA
    variance = shock**2 / (1 - _AR**2)
    states = np.zeros((len(values) + 1, 2, len(_AR)))
    spreads = np.ones((len(values), len(_AR)))
    series = np.column_stack([values, np.ones(len(values))])[:, :, None]
    for year in range(len(values)):
        states[year + 1] = _AR * states[year]
        carried, spreads[year] = _AR * variance, variance + 1
        variance = _AR * carried + shock**2
        if known[year]:
            gain = (carried + shock) / spreads[year]
            states[year + 1] += gain * (series[year] - states[year])
            variance -= gain**2 * spreads[year]
    surprises = (series - states[:-1])[known] / np.sqrt(spreads[known])[:, None]
    data, constant = surprises[:, 0], surprises[:, 1]
    mean = (data * constant).sum(axis=0) / (constant**2).sum(axis=0) * with_mean
    n = int(known.sum())
    noise = np.maximum(((data - mean * constant) ** 2).mean(axis=0), _LEAST_VARIANCE)
    k = 1 + with_mean + (_AR != 0) + (_MA != 0).astype(int)
    aicc = n * np.log(noise) + np.log(spreads[known]).sum(axis=0) + 2 * k * n / (n - k - 1)
    best = int(np.argmin(aicc))
    predictions = states[:, 0, best] + mean[best] * (1 - states[:, 1, best])
    sd = np.sqrt(noise[best] * (variance[best] + 1))
    return ArmaFit(float(_AR[best]), float(_MA[best]), float(sd), predictions)


def kpss_statistic(values: Floats) -> float:
    """The KPSS statistic, which is large if a series wanders from its mean. NaN is left out."""
    deviations = values[np.isfinite(values)] - np.nanmean(values)
    n = len(deviations)
    lags = int(3 * np.sqrt(n) / 13)
    long_run = deviations @ deviations + 2 * sum(
        (1 - lag / (lags + 1)) * (deviations[lag:] @ deviations[:-lag])
        for lag in range(1, lags + 1)
    )
    return float(np.sum(np.cumsum(deviations) ** 2) / (n * max(float(long_run), _LEAST_VARIANCE)))


def _log_totals(history: History, needed: int) -> Floats:
    totals = history["totals"]
    logs = log_counts(totals.at(np.arange(totals.first_year, history.year)))
    if np.isfinite(logs).sum() < needed:
        raise CannotForecastError(f"needs {needed} years of totals")
    return logs
