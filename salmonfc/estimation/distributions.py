"""Predictive distributions, in fish. Each states both its mean and its median."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from salmonfc.arrays import Floats

__all__ = ["Distribution", "Draws", "LogNormal", "Normal", "Point"]


class Distribution(Protocol):
    """What the backtest needs from a prediction."""

    @property
    def mean(self) -> float: ...

    @property
    def median(self) -> float: ...

    def quantile(self, levels: ArrayLike) -> Floats: ...


@dataclass(frozen=True)
class Point:
    """A forecast that says nothing of its own uncertainty, so its quantiles are NaN.

    Args:
        value: The forecast, which is both the ``mean`` and the ``median``.

    Examples:
        >>> import salmonfc
        >>> run = salmonfc.Point(1000.0)
        >>> run.median, run.quantile([0.1, 0.9]).tolist()
        (1000.0, [nan, nan])
    """

    value: float

    @property
    def mean(self) -> float:
        return self.value

    @property
    def median(self) -> float:
        return self.value

    def quantile(self, levels: ArrayLike) -> Floats:
        return np.full(np.shape(levels), np.nan)


@dataclass(frozen=True)
class Normal:
    """Additive error. Low quantiles can be negative."""

    mean: float
    sd: float

    @property
    def median(self) -> float:
        return self.mean

    def quantile(self, levels: ArrayLike) -> Floats:
        return self.mean + self.sd * ndtri(levels)


@dataclass(frozen=True)
class LogNormal:
    """Multiplicative error: the median is exp(mu) and the mean is exp(mu + sigma²/2).

    Args:
        mu: The mean of the log of the run.
        sigma: The standard deviation of that log.

    Examples:
        >>> import math, salmonfc
        >>> run = salmonfc.LogNormal(math.log(1000), 0.5)
        >>> round(run.median), round(run.mean), run.quantile([0.1, 0.9]).round().tolist()
        (1000, 1133, [527.0, 1898.0])
    """

    mu: float
    sigma: float

    @property
    def mean(self) -> float:
        return float(np.exp(self.mu + self.sigma**2 / 2))

    @property
    def median(self) -> float:
        return float(np.exp(self.mu))

    def quantile(self, levels: ArrayLike) -> Floats:
        return np.exp(self.mu + self.sigma * ndtri(levels))


@dataclass(frozen=True, eq=False)
class LogNormalMixture:
    """Equally likely lognormals."""

    mu: Floats
    sigma: Floats

    @property
    def mean(self) -> float:
        return float(np.exp(self.mu + self.sigma**2 / 2).mean())

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    def quantile(self, levels: ArrayLike) -> Floats:
        spread = np.sqrt(self.mu.var() + (self.sigma**2).mean())
        logs = self.mu.mean() + spread * np.sinh(np.linspace(-3, 3, 61))
        below = ndtr((logs[:, None] - self.mu) / self.sigma).mean(axis=1)
        return np.exp(np.interp(ndtri(levels), ndtri(below.clip(1e-15, 1 - 1e-15)), logs))


@dataclass(frozen=True, eq=False)
class Draws:
    """A distribution given by equally likely samples."""

    values: Floats

    @property
    def mean(self) -> float:
        return float(np.mean(self.values))

    @property
    def median(self) -> float:
        return float(np.median(self.values))

    def quantile(self, levels: ArrayLike) -> Floats:
        return np.asarray(np.quantile(self.values, np.asarray(levels, dtype=float)))
