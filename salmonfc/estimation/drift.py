r"""Two regressions whose intercept is a random walk, for sibling relationships that change.

.. math:: z_y = a_y + x_y \cdot b + \varepsilon_y, \qquad a_y = a_{y-1} + w_y

Given the ratio λ of the variance of *w* to that of ε, this is generalised least squares with
covariance I + λK. Rotating by the eigenvectors of K makes that diagonal for every λ at once.
In both, ``years`` rise and may have gaps.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.predictive import LogT
from salmonfc.estimation.regression import least_squares

__all__ = ["averaged_drift", "kalman_regression", "smoothed_drift"]

# From no drift at all to steps as large as the noise, each equally likely beforehand.
_PLAUSIBLE_RATIOS = np.array([0, 0.01, 0.03, 0.1, 0.3, 1])
_ALL_RATIOS = np.append(0, np.logspace(-4, 5, 270))
_FEWEST_YEARS = 5
_TINY = 1e-12


def averaged_drift(
    predictors: Floats,
    response: Floats,
    years: NDArray[np.int64],
    *,
    shrinkage: float = 0.0,
    ratios: Floats = _PLAUSIBLE_RATIOS,
) -> LogT:
    """Predict a log count, averaging over ``ratios`` by how well each explains the data.

    A few dozen years cannot pin the drift down, so averaging is steadier than choosing.

    Args:
        predictors: One more row than ``response``; the last is to be predicted. So too ``years``.
        shrinkage: A ridge penalty that draws the slopes towards zero.
    """
    n, slopes = len(response), predictors.shape[1]
    if n < max(_FEWEST_YEARS, slopes + 3):
        raise CannotForecastError(f"needs {max(_FEWEST_YEARS, slopes + 3)} years of data")
    elapsed = years - years[0]
    spectrum, rotation = _random_walk(tuple(elapsed[:-1].tolist()))
    design = np.column_stack([np.ones(n + 1), predictors - predictors[:-1].mean(axis=0)])
    x, z, shared = rotation @ design[:-1], rotation @ response, rotation @ elapsed[:-1]

    precision = 1 / (1 + ratios[:, None] * spectrum)
    penalty = np.diag([0.0] + [max(shrinkage, 1e-9)] * slopes)
    information = (precision[:, None, :] * x.T) @ x + penalty
    inverse, score = np.linalg.inv(information), (precision * z) @ x
    coefficients = (inverse @ score[..., None])[..., 0]
    squares = np.maximum(precision @ z**2 - (coefficients * score).sum(axis=1), _TINY)
    df = n - 1 - (0 if shrinkage else slopes)
    evidence = np.log(precision).sum(axis=1) - np.linalg.slogdet(information)[1]
    evidence = (evidence - df * np.log(squares)) / 2
    belief = np.exp(evidence - evidence.max())
    belief /= belief.sum()

    pull = ratios[:, None] * precision * shared  # each past residual's bearing on the new year
    row = design[-1] - pull @ x
    centres = pull @ z + (row * coefficients).sum(axis=1)
    spread = 1 + ratios * elapsed[-1] - ratios * (pull @ shared)
    spread += np.einsum("gi,gij,gj->g", row, inverse, row)
    centre = belief @ centres
    variance = belief @ (spread * squares / df + (centres - centre) ** 2)
    return LogT(float(centre), float(np.sqrt(variance)), df, float(belief @ squares / df))


def smoothed_drift(
    predictor: Floats, response: Floats, years: NDArray[np.int64], ratios: Floats = _ALL_RATIOS
) -> tuple[Floats, float]:
    """The smoothed intercept in each year, and the slope, as ForecastR's Kalman model has them.

    The walk starts from the least-squares intercept, the first year stays out of the likelihood,
    and λ is the likeliest of ``ratios``. Where the likelihood has two peaks this finds the higher,
    which ForecastR does not always do.
    """
    if len(response) < _FEWEST_YEARS:
        raise CannotForecastError(f"needs {_FEWEST_YEARS} years of data")
    start = least_squares(predictor, response).coefficients[0]
    spectrum, rotation = _random_walk(tuple((years[1:] - years[0]).tolist()))
    x, z = rotation @ predictor[1:], rotation @ (response[1:] - start)
    if not x.any():
        raise CannotForecastError("a predictor does not vary, or repeats another")
    precision = 1 / (1 + ratios[:, None] * spectrum)
    slopes = (precision @ (x * z)) / (precision @ x**2)
    residuals = z - slopes[:, None] * x
    squares = np.maximum((precision * residuals**2).sum(axis=1), _TINY)
    best = np.argmin(len(z) * np.log(squares) - np.log(precision).sum(axis=1))
    walk = rotation.T @ ((1 - precision[best]) * residuals[best])
    return start + np.append(0, walk), float(slopes[best])


@lru_cache(maxsize=512)
def _random_walk(elapsed: tuple[int, ...]) -> tuple[Floats, Floats]:
    """The eigenvalues of a random walk's covariance at these times, and the rotation to them."""
    spectrum, vectors = np.linalg.eigh(np.minimum.outer(elapsed, elapsed))
    return spectrum, vectors.T


from salmonfc.estimation.regression import kalman_regression as kalman_regression  # noqa: E402
