"""Turn someone else's point forecast into a distribution, from how its earlier ones fared."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import LogNormal
from salmonfc.estimation.drift import weigh_drift
from salmonfc.estimation.predictive import LogT
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster

__all__ = [
    "Conformal",
    "DriftingBias",
    "PlugInLogNormal",
    "StudentT",
    "fit_ratios",
    "predict_ratio",
]


def fit_ratios(log_ratios: ArrayLike, *, correct_bias: bool = True) -> LogNormal:
    """The lognormal distribution of observed / forecast (Satterthwaite and Shelton, 2023).

    Without ``correct_bias`` its median is held at 1, and any bias swells the spread instead.
    Both versions divide by n − 1, as the paper's equation 6 does.
    """
    logs = np.asarray(log_ratios, dtype=float)
    centre = float(logs.mean()) if correct_bias else 0.0
    return LogNormal(centre, float(np.sqrt(((logs - centre) ** 2).sum() / (len(logs) - 1))))


def predict_ratio(log_ratios: ArrayLike, forecast: float = 1.0) -> LogT:
    """The next observed / forecast (times ``forecast``), allowing for a short record.

    The bias and spread are only estimates, which widens the lognormal into a Student-t.
    """
    ratio, years = fit_ratios(log_ratios), np.size(log_ratios)
    scale = ratio.sigma * np.sqrt(1 + 1 / years)
    return LogT(np.log(forecast) + ratio.mu, scale, years - 1, ratio.sigma**2)


def past_log_ratios(history: History) -> tuple[np.ndarray, Floats]:
    """The years that have both a forecast and an outcome, and their log(observed / forecast)."""
    if "totals" not in history or "forecasts" not in history:
        return np.empty(0, dtype=int), np.empty(0)
    years = history["totals"].years
    logs = np.log(history["totals"].column() / history["forecasts"].at(years))
    return years[np.isfinite(logs)], logs[np.isfinite(logs)]


def track_record(history: History, min_years: int) -> tuple[float, np.ndarray, Floats]:
    """The forecast issued for ``history.year``, then the earlier years and their log ratios."""
    forecast = float(history["forecasts"].at([history.year])[0])
    if np.isnan(forecast):
        raise CannotForecastError("no forecast was issued")
    years, logs = past_log_ratios(history)
    needed = max(min_years, 2)
    if len(logs) < needed:
        raise CannotForecastError(f"needs {needed} earlier years with outcomes")
    return forecast, years, logs


@dataclass(frozen=True)
class PlugInLogNormal(StockForecaster):
    r"""The issued forecast times a lognormal ratio, whose fitted parameters are taken as true.

    * **lognormal**: :math:`\log(o/f) \sim \text{Normal}(\bar r, s)`
    * **lognormal, assumed unbiased**: :math:`\log(o/f) \sim \text{Normal}(0, s_0)`, where
      :math:`s_0` is the spread about zero.

    Args:
        correct_bias: Whether to estimate the bias.
        min_years: The fewest earlier outcomes that a stock must have.

    :Result: A lognormal distribution.
    :Needs: Past forecasts and their outcomes
    :Source: :cite:t:`satterthwaite2023`
    :Chapter: :doc:`/chapters/02_buffers`
    """

    correct_bias: bool = True
    min_years: int = 10

    @property
    def name(self) -> str:
        return "lognormal" if self.correct_bias else "lognormal, assumed unbiased"

    def forecast(self, history: History) -> Forecast:
        issued, _, logs = track_record(history, self.min_years)
        ratio = fit_ratios(logs, correct_bias=self.correct_bias)
        return Forecast(LogNormal(np.log(issued) + ratio.mu, ratio.sigma))


@dataclass(frozen=True)
class StudentT(StockForecaster):
    r"""Exact for independent lognormal errors, however short the record.

    * **student-t**: :math:`\log(o/f) \sim \bar r + s \sqrt{1 + 1/n}\; t_{n-1}`

    Args:
        min_years: The fewest earlier outcomes that a stock must have.

    :Result: A log Student-t distribution.
    :Needs: Past forecasts and their outcomes
    :Source: The usual prediction interval for a normal sample
    :Chapter: :doc:`/chapters/11_calibration`
    """

    min_years: int = 10

    name = "student-t"

    def forecast(self, history: History) -> Forecast:
        issued, _, logs = track_record(history, self.min_years)
        return Forecast(predict_ratio(logs, issued))


@dataclass(frozen=True)
class DriftingBias(StockForecaster):
    r"""A bias that drifts, so that recent errors count for more than old ones.

    * **drift**: :math:`\log(o_y/f_y) = b_y + \varepsilon_y`, where :math:`b_y` is a random walk
      whose steps have *q* times the variance of :math:`\varepsilon`. This *q* is the
      signal-to-noise ratio.

    Each value of *q* is weighted by its posterior probability, from equal priors on those values
    and flat ones on the first bias and on log σ.

    Args:
        min_years: The fewest earlier outcomes that a stock must have.
        rates: The values of *q* to weigh. With 0 alone this is the Student-t predictive; at 1 the
            latest year gets about 60% of the weight.

    :Result: The mixture, summarised as one log Student-t. Its details give ``drift``, the
        posterior mean of *q*.
    :Needs: Past forecasts and their outcomes
    :Source: Our own, with the local level of :cite:t:`muth1960`
    :Chapter: :doc:`/chapters/11_calibration`
    """

    min_years: int = 10
    rates: tuple[float, ...] = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0)

    name = "drift"

    def forecast(self, history: History) -> Forecast:
        issued, years, logs = track_record(history, self.min_years)
        rates, years = np.array(self.rates), np.append(years, history.year)
        total, belief = weigh_drift(np.empty((len(years), 0)), np.log(issued) + logs, years, rates)
        return Forecast(total, details={"drift": float(belief @ rates)})


@dataclass(frozen=True)
class Conformal(StockForecaster):
    r"""The past ratios themselves, with no assumed shape.

    * **conformal**: :math:`P(\log(o/f) < r_{(k)}) = k / (n + 1)`, where :math:`r_{(k)}` is the
      *k*-th smallest earlier log ratio.

    That holds if the order of the years tells nothing, since the next ratio is then equally likely
    to take any rank. Levels in between are interpolated. Those beyond 1 / (n + 1) and n / (n + 1)
    cannot be attained, and get the smallest or largest ratio on record.

    Args:
        min_years: The fewest earlier outcomes that a stock must have.

    :Result: The issued forecast times each earlier ratio.
    :Needs: Past forecasts and their outcomes
    :Source: :cite:t:`vovk2005`
    :Chapter: :doc:`/chapters/11_calibration`
    """

    min_years: int = 10

    name = "conformal"

    @staticmethod
    def years_needed(level: float) -> int:
        """The shortest record from which ``level`` can be attained."""
        return int(np.ceil(round(1 / min(level, 1 - level), 9))) - 1

    def forecast(self, history: History) -> Forecast:
        issued, _, logs = track_record(history, self.min_years)
        return Forecast(_Ranked(np.log(issued) + logs))


@dataclass(frozen=True, eq=False)
class _Ranked:
    logs: Floats

    @property
    def mean(self) -> float:
        return float(np.exp(self.logs).mean())

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    def quantile(self, levels: ArrayLike) -> Floats:
        return np.exp(np.quantile(self.logs, np.asarray(levels, dtype=float), method="weibull"))
