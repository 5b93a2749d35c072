"""Penalised cubic regression splines with three knots, as mgcv's ``s(x, bs="cr", k=3)``.

Such a spline is a straight line plus some multiple of one curve, its *bend*. Only the bend has
curvature, so the usual penalty λ∫f″² is a ridge penalty on that multiple, and the term has
between one and two degrees of freedom. Each λ minimises the generalised cross-validation score

    GCV = n RSS / (n − degrees of freedom)²

With the other penalties held, that minimum has a closed form, so thousands of models are
smoothed at once by cycling through their terms.
"""

from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats

# A column of unit length with less than this left to explain adds nothing to a model.
NEGLIGIBLE = 1e-10
_MAX_CYCLES, _SCORE_TOLERANCE = 200, 1e-9


def spline_bend(values: Floats, training: Floats) -> Floats:
    """The natural cubic spline through 0, 1, 0 at the knots, which goes on straight beyond them.

    The knots are the least, middle and greatest of the distinct ``training`` values. With fewer
    than three of those there is no bend.
    """
    distinct = np.unique(training)
    if len(distinct) < 3:
        return np.zeros(np.shape(values))
    low, high = distinct[0], distinct[-1]
    middle = (distinct[len(distinct) // 2] + distinct[(len(distinct) - 1) // 2]) / 2
    left = values < middle
    width = np.where(left, middle - low, high - middle)
    inward = np.where(left, values - low, high - values) / width
    curvature = width**2 / (2 * (middle - low) * (high - middle))
    return inward + curvature * (inward - np.maximum(inward, 0) ** 3)


class Smoother(NamedTuple):
    """A batch of models, along the last axis, with some bends fitted and the rest to come.

    With A the hat matrix so far and Z the remaining bends followed by the response, ``cross`` is
    Zᵀ(I − A)Z stacked on the residuals of the rows to predict, ``squares`` is Zᵀ(I − A)²Z, and
    ``freedom`` is n − trace(A).
    """

    cross: Floats
    squares: Floats
    freedom: Floats

    @property
    def rss(self) -> Floats:
        return self.squares[-1, -1]

    @property
    def score(self) -> Floats:
        """GCV, but for the constant factor n."""
        return self.rss / self.freedom**2

    def absorbing(self, penalties: Floats) -> "Smoother":
        """Fit the leading bends, one for each row of ``penalties``. Infinity leaves a bend out."""
        cross, squares, freedom = self
        for penalty in penalties:
            gain = 1 / (cross[0, 0] + penalty)
            slopes = gain * cross[0, 1:]
            overlap = slopes[:, None] * (squares[0, 1:] - slopes * squares[0, 0] / 2)
            freedom = freedom - gain * squares[0, 0]
            squares = squares[1:, 1:] - overlap - overlap.swapaxes(0, 1)
            cross = cross[1:, 1:] - cross[1:, :1] * slopes
        return Smoother(cross, squares, freedom)


def smooth_by_gcv(cross: Floats, freedom: float) -> Smoother:
    """Choose each model's penalties and fit its bends.

    Args:
        cross: As in :class:`Smoother`, once the unpenalised columns have been fitted.
        freedom: The residual degrees of freedom at that point.
    """
    bends, models = cross.shape[1] - 1, cross.shape[2]
    start = Smoother(cross, cross[: bends + 1], np.full(models, float(freedom)))
    straight = np.full((bends, models), np.inf)
    penalties = _descend(start, straight)
    if bends > 1:
        # GCV can have two minima, as when two bends help only together.
        other = _descend(start, np.full((bends, models), np.sqrt(NEGLIGIBLE)))
        better = start.absorbing(other).score < start.absorbing(penalties).score
        penalties = np.where(better, other, penalties)
    return start.absorbing(penalties)


def _descend(start: Smoother, penalties: Floats) -> Floats:
    """Improve one penalty at a time, until each model's score stops falling."""
    bends, models = penalties.shape
    scores, moving = np.full(models, np.inf), np.arange(models)
    for _ in range(_MAX_CYCLES):
        squares, freedom = start.squares[..., moving], start.freedom[moving]
        current, before = penalties[:, moving], scores[moving]
        for bend in range(bends):
            others = [other for other in range(bends) if other != bend]
            order = [*others, bend, bends]
            arranged = squares[np.ix_(order, order)]
            last = Smoother(arranged, arranged, freedom).absorbing(current[others])
            current[bend], scores[moving] = _best_penalty(last)
        penalties[:, moving] = current
        moving = moving[scores[moving] < before * (1 - _SCORE_TOLERANCE)]
        if bends < 2 or not len(moving):
            break
    return penalties


def _best_penalty(last: Smoother) -> tuple[Floats, Floats]:
    """The best penalty on the one bend that remains, and its score.

    If the bend takes u degrees of freedom, the score is (a − 2bu + cu²) / (m − u)². That has one
    turning point, so the minimum is there or at an end.
    """
    usable = last.squares[0, 0] > NEGLIGIBLE
    size, square = (np.where(usable, part[0, 0], 1.0) for part in (last.cross, last.squares))
    a, m = last.rss, last.freedom
    b, c = last.cross[0, 1] * last.squares[0, 1] / square, last.cross[0, 1] ** 2 / square
    most = usable * square / size
    with np.errstate(divide="ignore", invalid="ignore"):
        turning = np.fmin(np.fmax((b * m - a) / (c * m - b), 0), most)
        options = np.array([np.zeros_like(most), turning, most])
        scores = (a - 2 * b * options + c * options**2) / (m - options) ** 2
        taken = np.choose(scores.argmin(axis=0), options)
        return np.maximum(square / taken - size, 0), scores.min(axis=0)
