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
    r"""A time series model of the log total, with the orders *p*, *d* and *q* each 0 or 1.

    * **ARIMA**: :math:`x_y = \phi\, x_{y-1} + \theta\, \varepsilon_{y-1} + \varepsilon_y`

    If the KPSS test finds no trend, :math:`x_y` is :math:`\log N_y` less its mean. Otherwise it is
    the yearly change in :math:`\log N_y`. AICc decides whether :math:`\phi` and :math:`\theta` are
    0.

    :Result: A lognormal distribution. Its details give the ``order``, ``phi`` and ``theta``.
    :Needs: Totals, for 8 years
    :Source: Our own version of a model in ForecastR, :cite:t:`velezespino2019`
    :Chapter: :doc:`/chapters/10_own_stock`
    """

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
        details: dict[str, float | str] = {"order": order, "phi": fit.ar, "theta": fit.ma}
        return Forecast(LogNormal(float(centre), fit.sd), details=details)


@dataclass(frozen=True)
class ExponentialSmoothing(StockForecaster):
    r"""A level that moves a share :math:`\alpha` of the way to each new log total.

    * **Exponential smoothing**: :math:`\ell_y = \ell_{y-1} + \alpha\,(\log N_y - \ell_{y-1})`

    The forecast of :math:`\log N_y` is :math:`\ell_{y-1}`, and :math:`\alpha` minimises past
    errors.

    :Result: A lognormal distribution. Its details give ``alpha``.
    :Needs: Totals, for 5 years
    :Source: :cite:t:`brown1959`
    :Chapter: :doc:`/chapters/primer_c_drift`
    """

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
