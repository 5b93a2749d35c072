"""From predictions of log abundance to distributions in fish, and their sums over ages.

A sum has no closed form, so it is evaluated on a fixed, even lattice of points: no seed, and
the same answer every time.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import chdtri, ndtri, stdtrit

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Distribution, LogNormal, Point
from salmonfc.estimation.regression import Line, Prediction

__all__ = ["LogT", "independent_sum", "joint_sum", "log_t_parts"]

_POINTS, _GENERATOR = 2039, 1487
_LEVELS = (np.arange(_POINTS) + 0.5) / _POINTS
_DIMENSIONS = 128  # more than the age classes that can each hold 1% of a return
_LOG_MOST_FISH = math.log(1e12)  # a thousand times all the salmon in the Pacific
_LOG_LARGEST = 300.0  # keeps the far tail of a short series finite


@dataclass(frozen=True)
class LogT:
    """Log abundance is Student-t, as it is when a regression's parameters are estimated.

    Such a distribution has no finite mean, so ``mean`` is the customary back-transformation,
    exp(location + variance / 2), in which ``variance`` is that of the residuals.
    """

    location: float
    scale: float
    df: int
    variance: float = 0.0

    def __post_init__(self) -> None:
        if not self.location + self.variance / 2 < _LOG_MOST_FISH:
            raise CannotForecastError("the fit extrapolates to an impossible number of fish")

    @property
    def mean(self) -> float:
        return math.exp(self.location + self.variance / 2)

    @property
    def median(self) -> float:
        return math.exp(self.location)

    def quantile(self, levels: ArrayLike) -> Floats:
        standard = _t_quantiles(self.df, tuple(np.ravel(levels).tolist()))
        return _exp(self.location + self.scale * standard).reshape(np.shape(levels))


@dataclass(frozen=True, eq=False)
class _Sum:
    mean: float
    points: Floats

    @property
    def median(self) -> float:
        return _middle(self.points)

    def quantile(self, levels: ArrayLike) -> Floats:
        return np.asarray(np.interp(np.asarray(levels, dtype=float), _LEVELS, np.sort(self.points)))


def log_t_parts(prediction: Prediction) -> list[LogT]:
    """Each of the predicted log abundances, in fish."""
    pairs = zip(prediction.location.tolist(), prediction.scale.tolist(), strict=True)
    return [LogT(location, scale, prediction.df, prediction.variance) for location, scale in pairs]


def log_t_at(line: Line, x: float) -> LogT:
    """The log abundance that a line predicts, in fish."""
    return LogT(float(line.at(x)), line.error_at(x), line.points - 2, line.variance)


def joint_sum(prediction: Prediction) -> Distribution:
    """The total of abundances that were predicted together, and so share their errors."""
    parts = log_t_parts(prediction)
    if len(parts) == 1:
        return parts[0]
    root = math.sqrt(prediction.variance) * np.linalg.cholesky(prediction.shape)
    errors = root @ _normal_points()[1 : len(parts) + 1] * _t_stretch(prediction.df)
    totals = _exp(prediction.location[:, None] + errors).sum(axis=0)
    return _Sum(sum(part.mean for part in parts), totals)


def independent_sum(parts: Sequence[Distribution]) -> Distribution:
    """The total of parts whose errors are independent. A :class:`Point` adds no spread.

    A naive part, whose mean is its median, adds just that value to the total's median too.
    """
    if len(parts) == 1:
        return parts[0]
    mean = sum(part.mean for part in parts)
    if all(isinstance(part, Point) for part in parts):
        return Point(mean)
    points = [_on_lattice(part, number % _DIMENSIONS) for number, part in enumerate(parts)]
    totals = np.asarray(sum(points))
    naive = [isinstance(part, LogT) and not part.variance for part in parts]
    if any(naive):
        anchored = (p.median if n else own for p, n, own in zip(parts, naive, points, strict=True))
        totals *= _middle(sum(anchored) + np.zeros(_POINTS)) / _middle(totals)
    return _Sum(mean, totals)


def _on_lattice(part: Distribution, dimension: int) -> Floats | float:
    if isinstance(part, Point):
        return part.value
    if isinstance(part, LogT):
        return _exp(part.location + part.scale * _t_points(part.df)[_orders()[dimension]])
    if isinstance(part, LogNormal):
        return _exp(part.mu + part.sigma * _normal_points()[dimension])
    return part.quantile(_LEVELS)[_orders()[dimension]]


def _middle(points: Floats) -> float:
    return float(np.partition(points, _POINTS // 2)[_POINTS // 2])


def _exp(logs: Floats) -> Floats:
    return np.exp(np.minimum(logs, _LOG_LARGEST))


@cache
def _orders() -> Integers:
    """A Korobov lattice, as positions in ``_LEVELS``: each row visits every level once."""
    strides = np.array([pow(_GENERATOR, power, _POINTS) for power in range(_DIMENSIONS)])
    # Centred, so that no point is extreme in every dimension at once.
    return (np.outer(strides, np.arange(_POINTS)) + _POINTS // 2) % _POINTS


@cache
def _normal_points() -> Floats:
    return ndtri(_LEVELS)[_orders()]


@cache
def _t_stretch(df: int) -> Floats:
    """What turns normal points into Student-t ones."""
    return np.sqrt(df / chdtri(df, _LEVELS))[_orders()[0]]


@cache
def _t_points(df: int) -> Floats:
    lower = stdtrit(df, _LEVELS[: _POINTS // 2])  # slow, and the upper half is its mirror
    return np.concatenate([lower, [0], -lower[::-1]])


@lru_cache(maxsize=1024)
def _t_quantiles(df: int, levels: tuple[float, ...]) -> Floats:
    return stdtrit(df, np.array(levels))
