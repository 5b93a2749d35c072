"""Least squares on every subset of some candidate terms, all at once.

The candidates' cross-products are formed once. Each subset then needs only a few steps of
Gaussian elimination on its own small block of them, and each step is taken for thousands of
subsets together.
"""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations
from math import comb

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.splines import NEGLIGIBLE, smooth_by_gcv

MAX_SUBSETS = 5_000_000
_ROUNDING = 1e-14  # of a sum of squares
_BATCH = 2048  # small enough to stay in the processor's cache

Positions = NDArray[np.intp]


@dataclass(frozen=True, eq=False)
class SubsetFits:
    """One fit for each row of ``subsets``, which holds positions among the candidates.

    Attributes:
        rows: The number of observations, n.
        rss: Residual sums of squares.
        freedom: Residual degrees of freedom, which smooth terms make fractional.
        predictions: A row for each subset, and a column for each row that was to be predicted.
    """

    subsets: Positions
    rows: int
    rss: Floats
    freedom: Floats
    predictions: Floats

    @property
    def variance(self) -> Floats:
        return self.rss / self.freedom

    @cached_property
    def aicc(self) -> Floats:
        """−2 log L + 2kn / (n − k − 1), where k counts the coefficients and the variance."""
        n, k = self.rows, self.rows - self.freedom + 1
        deviance = n * (np.log(2 * np.pi * self.rss / n) + 1)
        with np.errstate(divide="ignore"):
            return deviance + 2 * k * n / np.maximum(n - k - 1, 0)

    @property
    def best(self) -> int:
        return int(np.argmin(self.aicc))

    @cached_property
    def weights(self) -> Floats:
        """Akaike weights: exp(−AICc / 2), scaled to sum to one."""
        support = np.exp((self.aicc.min() - self.aicc) / 2)
        return support / support.sum()

    def importance(self, candidates: int) -> Floats:
        """For each candidate, the summed weight of the subsets that hold it."""
        weights = np.repeat(self.weights, self.subsets.shape[1])
        return np.bincount(self.subsets.ravel(), weights, candidates).astype(float)


def fit_subsets(
    base: Floats, terms: Floats, response: Floats, size: int, bends: Floats | None = None
) -> SubsetFits:
    """Regress ``response`` on all the columns of ``base`` and each ``size`` columns of ``terms``.

    Rows beyond the length of ``response`` are predicted. Collinear subsets are left out.

    Args:
        bends: Each term's :func:`~salmonfc.estimation.splines.spline_bend`, which makes it a
            penalised spline. A column of zeros keeps its term straight.
    """
    rows, candidates = len(response), terms.shape[1]
    needed = base.shape[1] + size + max(3, 0 if bends is None else size + 1)
    if rows < needed:
        raise CannotForecastError(f"needs {needed} years of data, and has {rows}")
    subsets = _subsets(candidates, size)
    columns = terms if bends is None else np.column_stack([terms, bends])
    cross, baseline = _cross_products(base, columns, response)
    freedom = rows - base.shape[1] - size
    batches = [
        _fit_batch(cross, subsets[first : first + _BATCH], freedom, smooth=bends is not None)
        for first in range(0, len(subsets), _BATCH)
    ]
    kept, rss, freedoms, residuals = (np.concatenate(part) for part in zip(*batches, strict=True))
    if not len(kept):
        raise CannotForecastError("the predictors are collinear")
    if rss.min() <= _ROUNDING * (response @ response):
        raise CannotForecastError("the predictors fit the data exactly")
    fits = SubsetFits(kept, rows, rss, freedoms, baseline - residuals)
    if np.isinf(fits.aicc).all():
        raise CannotForecastError(f"{rows} years of data are too few for these smooth terms")
    return fits


@lru_cache(maxsize=16)
def _subsets(candidates: int, size: int) -> Positions:
    count = comb(candidates, size)
    if not count:
        raise CannotForecastError(f"needs {size} candidate variables, and has {candidates}")
    if count > MAX_SUBSETS:
        raise CannotForecastError(
            f"{count:,} subsets are too many to search: offer fewer variables"
        )
    return np.array(list(combinations(range(candidates), size)), dtype=np.intp)


def _cross_products(base: Floats, columns: Floats, response: Floats) -> tuple[Floats, Floats]:
    """Fit ``base`` alone, and give what is left with that fit's predictions.

    What is left is the cross-products of the residual columns and response, stacked on the
    residuals of the rows to predict.
    """
    rows = len(response)
    table = np.column_stack([columns, np.pad(response, (0, len(base) - rows))])
    coefficients, _, rank, _ = np.linalg.lstsq(base[:rows], table[:rows])
    if rank < base.shape[1]:
        raise CannotForecastError("the predictors are collinear")
    left = table - base @ coefficients
    baseline, left[rows:, -1] = -left[rows:, -1], 0
    lengths = np.linalg.norm(left[:rows, :-1], axis=0)
    varies = lengths > NEGLIGIBLE * np.linalg.norm(columns[:rows], axis=0)
    left[:, :-1] /= np.where(varies, lengths, np.inf)
    return np.vstack([left[:rows].T @ left[:rows], left[rows:]]), baseline


def _fit_batch(
    cross: Floats, subsets: Positions, freedom: int, *, smooth: bool
) -> tuple[Positions, Floats, Floats, Floats]:
    """The subsets of full rank, with their RSS, freedom and the residuals of a zero response."""
    (count, size), response = subsets.shape, cross.shape[1] - 1
    own = [subsets.T, subsets.T + response // 2] if smooth else [subsets.T]
    shared = np.arange(response, len(cross))[:, None].repeat(count, axis=1)
    down = np.vstack([*own, shared])
    across = down[: len(own) * size + 1]
    blocks = cross.take(down[:, None] * cross.shape[1] + across)
    full_rank = np.ones(count, dtype=bool)
    for _ in range(size):
        full_rank &= blocks[0, 0] > NEGLIGIBLE
        slopes = blocks[0, 1:] / np.where(full_rank, blocks[0, 0], np.inf)
        blocks = blocks[1:, 1:] - blocks[1:, :1] * slopes
    blocks, subsets = blocks[..., full_rank], subsets[full_rank]
    if not smooth:
        return subsets, blocks[0, 0], np.full(len(subsets), float(freedom)), blocks[1:, 0].T
    fitted = smooth_by_gcv(blocks, freedom)
    return subsets, fitted.rss, fitted.freedom, fitted.cross[1:, 0].T
