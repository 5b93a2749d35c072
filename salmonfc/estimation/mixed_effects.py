r"""A regression for many groups at once, which inform each other.

.. math:: z_{it} = \alpha + a_i + b_i S_{it} + (\gamma + g_i) X_{it} + \varepsilon_{it}

Each group's :math:`a_i` and :math:`g_i` are independent normal random effects, its :math:`b_i` is
its own, and its errors are AR(1) with a shared φ, which statsmodels' MixedLM does not offer.
Estimation is by restricted maximum likelihood (REML). Each group is reduced to a 4 × 4 matrix, so
the cost grows in step with their number.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.regression import MAX_PHI, Ar1Fit, whiten_ar1

__all__ = ["MixedFit", "mixed_regression"]

_RATIO_BOUNDS = (1e-8, 1e3)
_FORGETS = 100_000  # a gap after which no error is remembered: it parts one group from the next


@dataclass(frozen=True, eq=False)
class MixedFit:
    """The shared parameters, and a fit for each group that holds its own residual variance.

    Attributes:
        shared: The mean intercept and the mean slope on X.
        effect_variances: How much the groups' intercepts, and their slopes on X, vary.
        variance: The variance of the AR(1) innovations, which all groups share.
    """

    shared: Floats
    effect_variances: Floats
    phi: float
    variance: float
    stocks: list[Ar1Fit]


class _Stacked:
    """All groups' rows, end to end, as the columns 1, S, X and the response."""

    def __init__(self, stocks: Sequence[tuple[Floats, Floats, Integers]]) -> None:
        self.rows = np.vstack([np.column_stack([np.ones(len(y)), x, y]) for x, y, _ in stocks])
        self.counts = np.array([len(response) for _, response, _ in stocks])
        self.starts = np.cumsum(self.counts) - self.counts
        gaps = np.concatenate([np.diff(t, prepend=t[0] - _FORGETS) for _, _, t in stocks])
        self.gaps = gaps[1:]
        self.df = len(self.rows) - len(stocks) - 2
        self._whitened: dict[float, tuple[Floats, float]] = {}

    def grams(self, phi: float) -> tuple[Floats, float]:
        """Each group's cross-products once whitened, and the log determinant of all the errors."""
        if phi not in self._whitened:
            white, log_variances = whiten_ar1(self.rows, self.gaps, np.array([phi]))
            products = white[0, :, :, None] * white[0, :, None, :]
            self._whitened[phi] = np.add.reduceat(products, self.starts), log_variances.sum()
        return self._whitened[phi]

    def solve(self, parameters: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The REML deviance, the shared cross-products, and the groups' precisions and loadings."""
        phi, ratios = parameters[0], parameters[1:]
        grams, log_determinant = self.grams(phi)
        precisions = grams[:, :3, :3] + np.diag([1 / ratios[0], 0, 1 / ratios[1]])
        outer = grams[:, :, [0, 2, 3]]  # the two shared terms, and the response
        loadings = np.linalg.solve(precisions, outer[:, :3])
        pooled = (outer[:, [0, 2, 3]] - outer[:, :3].transpose(0, 2, 1) @ loadings).sum(axis=0)
        log_fixed = np.linalg.slogdet(pooled[:2, :2])[1]
        deviance = (
            self.df * (np.linalg.slogdet(pooled)[1] - log_fixed)
            + log_determinant
            + log_fixed
            + (np.linalg.slogdet(precisions)[1] + np.log(ratios).sum()).sum()
        )
        return float(deviance), pooled, precisions, np.asarray(loadings, dtype=float)


def mixed_regression(stocks: Sequence[tuple[Floats, Floats, Integers]]) -> MixedFit:
    """Fit the model to each group's predictors (S, then X), response and times."""
    from scipy.optimize import minimize  # slow to import

    stacked = _Stacked(stocks)
    # Searching on the ratios per unit of X's variance makes its unit irrelevant.
    units = np.array([1, 1, 1 / np.mean(stacked.rows[:, 2] ** 2)])
    with warnings.catch_warnings():
        # Older SciPy announces that it has clipped a step to the bounds, which does no harm.
        warnings.filterwarnings("ignore", "Values in x were outside bounds")
        found = minimize(
            lambda parameters: stacked.solve(parameters * units)[0] / len(stocks),
            x0=[0.2, 0.2, 0.02],
            method="SLSQP",
            bounds=[(-MAX_PHI, MAX_PHI), _RATIO_BOUNDS, _RATIO_BOUNDS],
            options={"ftol": 1e-10, "eps": 1e-7, "maxiter": 200},
        )
    if not found.success:
        raise CannotForecastError("the mixed model did not converge")
    parameters = found.x * units
    phi = float(parameters[0])
    _, pooled, precisions, loadings = stacked.solve(parameters)
    shared_unscaled = np.linalg.inv(pooled[:2, :2])
    shared = shared_unscaled @ pooled[:2, 2]
    # A group's coefficients are its own estimate, plus what it borrows from the shared ones.
    borrowed = np.eye(3)[:, [0, 2]] - loadings[:, :, :2]
    coefficients = loadings[:, :, 2] + borrowed @ shared
    unscaled = np.linalg.inv(precisions) + borrowed @ shared_unscaled @ borrowed.transpose(0, 2, 1)
    fits = []
    for index, gram in enumerate(stacked.grams(phi)[0]):
        contrast, df = np.append(-coefficients[index], 1), int(stacked.counts[index]) - 2
        fits.append(
            Ar1Fit(
                coefficients[index],
                unscaled[index],
                variance=max(float(contrast @ gram @ contrast), 0.0) / df,
                df=df,
                phi=phi,
                last_time=int(stocks[index][2][-1]),
                last_row=stacked.rows[stacked.starts[index] + stacked.counts[index] - 1],
            )
        )
    variance = float(pooled[2, 2] - pooled[:2, 2] @ shared) / stacked.df
    return MixedFit(shared, variance * parameters[1:], phi, variance, fits)
