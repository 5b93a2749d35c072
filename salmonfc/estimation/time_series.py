"""ARMA, exponential smoothing and the KPSS test, for short series that are refitted every year.

Each fit tries a whole grid of parameters at once. The tests compare the results with statsmodels,
and ``benchmarks/estimation.py`` the times.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.estimation.kalman import Filter, Process

_STEPS = np.arange(-19, 20) / 20
_AR, _MA = (grid.ravel() for grid in np.meshgrid(_STEPS, _STEPS))
_TERMS = np.count_nonzero([_AR, _MA], axis=0)
# One shock of unit variance is both this year's noise and, times AR + MA, the state's next step.
_ARMA = Process(_AR, step=(_AR + _MA) ** 2, noise=1.0, covariance=_AR + _MA)
_STATIONARY = Filter.starting(2, _ARMA.step / (1 - _AR**2))
_ALPHAS = np.arange(101) / 100
_LEAST_VARIANCE = 1e-12  # keeps the likelihood of a constant series finite


class ArmaFit(NamedTuple):
    """``predictions`` are one step ahead, for each value and for the one after the last."""

    ar: float
    ma: float
    sd: float
    predictions: Floats


def fit_arma(values: Floats, *, with_mean: bool) -> ArmaFit:
    """The ARMA model of order at most (1, 1) with the lowest AICc, by exact likelihood.

    ``values`` may hold NaN.
    """
    known = values[np.isfinite(values)]
    origin = known[0] * with_mean  # sums of squares are more exact near zero
    filters = [_STATIONARY]
    for value in (values - origin).tolist():
        filters.append(_arma_step(filters[-1], None if math.isnan(value) else value))
    last, n, k = filters[-1], len(known), 1 + with_mean + _TERMS
    (squares, shared), (_, constant) = last.products
    mean = shared / constant * with_mean
    noise = np.maximum((squares - mean * shared) / n, _LEAST_VARIANCE)
    best = np.argmin(n * np.log(noise) + last.log_variances + 2 * k * n / (n - k - 1))
    of_values, of_constant = np.array([each.state[:, best] for each in filters]).T
    predictions = origin + of_values + mean[best] * (1 - of_constant)
    sd = math.sqrt(noise[best] * (last.variance[best] + 1))
    return ArmaFit(float(_AR[best]), float(_MA[best]), sd, predictions)


# Next year's series is this year's and one more value, so only its last step is new.
@lru_cache(maxsize=256)
def _arma_step(before: Filter, value: float | None) -> Filter:
    """The filter follows a constant too, which gives the mean."""
    return before.after(None if value is None else np.array([[value], [1.0]]), _ARMA)


class Filtered(NamedTuple):
    """The series' log likelihood, and the mean and variance of the state that follows it."""

    log_likelihood: Floats
    mean: Floats
    variance: Floats


def filter_noisy_arma(
    values: Floats,
    keep: Floats,
    gain: Floats,
    shock_sd: Floats,
    noise_sd: Floats,
    prior: tuple[float, float],
    stationary: bool,
) -> Filtered:
    """Filter x = m + s + e, seen through noise, where the next s is keep × s + gain × e.

    The mean m has a normal ``prior``, and is integrated out. Unless the process is ``stationary``,
    the first x is a separate draw from that prior.
    """
    (prior_mean, prior_sd), zero = prior, np.zeros_like(shock_sd)

    def with_shock(variance: Floats | float) -> Process:
        return Process(keep, gain**2 * variance, variance + noise_sd**2, gain * variance)

    process = usual = with_shock(shock_sd**2)
    if stationary:
        known, bearing = Filter.starting(2, usual.step / (1 - keep**2)), zero + 1
    else:  # the first shock takes x from m to its own draw, and then fades
        known, bearing, process = Filter.starting(2, zero), zero, with_shock(prior_sd**2)
    # The filter follows the series, and the bearing that m has on each of its values.
    for time, value in enumerate(values - prior_mean):
        observed = np.array([zero + value, bearing]) if np.isfinite(value) else None
        known, process = known.after(observed, process), usual
        bearing = 1 - (keep if time else gain) * (1 - bearing)

    (squares, shared), (_, information) = known.products
    precision = information + prior_sd**-2
    level, unexplained = shared / precision, bearing - known.state[1]
    deviance = known.log_variances + np.log(precision * prior_sd**2) + squares - level * shared
    return Filtered(
        -(deviance + np.isfinite(values).sum() * np.log(2 * np.pi)) / 2,
        prior_mean + known.state[0] + level * unexplained,
        known.variance + shock_sd**2 + unexplained**2 / precision,
    )


def fit_smoothing(values: Floats) -> tuple[float, float, float]:
    """Simple exponential smoothing: the best α, the last level, and the SD of its errors."""
    changes, n = values - values[0], len(values)
    memory = np.vander(1 - _ALPHAS, n + 1, increasing=True).T
    earlier = np.tril(changes[np.subtract.outer(np.arange(-1, n), np.arange(n))], -1)
    levels = _ALPHAS * (earlier @ memory[:-1])
    # Errors are linear in the starting level, which therefore has a closed form for each α.
    errors = changes[:, None] - levels[:-1]
    start = (memory[:-1] * errors).sum(axis=0) / (memory[:-1] ** 2).sum(axis=0)
    squares = ((errors - memory[:-1] * start) ** 2).sum(axis=0)
    best = np.argmin(squares)
    level = values[0] + levels[-1, best] + memory[-1, best] * start[best]
    return float(_ALPHAS[best]), float(level), math.sqrt(squares[best] / (n - 2))


def kpss_statistic(values: Floats) -> float:
    """The KPSS statistic, which is large if a series wanders from its mean. NaN is left out."""
    known = values[np.isfinite(values)]
    deviations, n = known - known.mean(), len(known)
    lags = int(3 * math.sqrt(n) / 13)
    long_run = deviations @ deviations + 2 * sum(
        (1 - lag / (lags + 1)) * (deviations[lag:] @ deviations[:-lag])
        for lag in range(1, lags + 1)
    )
    sums = deviations.cumsum()
    return float(sums @ sums / (n * max(long_run, _LEAST_VARIANCE)))
