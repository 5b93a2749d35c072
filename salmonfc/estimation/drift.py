r"""Regression whose intercept is a random walk, for relationships that change.

.. math:: z_y = a_y + x_y \cdot b + \varepsilon_y, \qquad a_y = a_{y-1} + w_y

Given the ratio λ of the variance of *w* to that of ε, this is generalised least squares with
covariance I + λK. Rotating by the eigenvectors of K makes that diagonal for every λ at once, so
it gives the Kalman filter's answers with no loop over the years. ``_regress`` does that. The
functions differ in what they do about λ, and about the first intercept.

Years rise, and may have gaps.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.kalman import Filter, Process
from salmonfc.estimation.predictive import LogT
from salmonfc.estimation.regression import (
    NO_VARIATION,
    Fit,
    Prediction,
    as_columns,
    fit_line,
    grid_minimum,
    least_squares,
    require_rows,
)

__all__ = ["averaged_drift", "kalman_regression", "smoothed_drift"]

# From no drift at all to steps as large as the noise, each equally likely beforehand.
_PLAUSIBLE_RATIOS = np.array([0, 0.01, 0.03, 0.1, 0.3, 1])
_ALL_RATIOS = np.append(0, np.logspace(-4, 5, 270))
_LOG_RATIO_RANGE = (-10.0, 6.0)
_FEWEST_YEARS = 5
_LEAST_SHRINKAGE = 1e-9  # gives a predictor that does not vary a slope of zero


@dataclass(frozen=True, eq=False)
class KalmanFit(Fit):
    """``coefficients`` holds the slopes alone.

    ``variance`` is the observations', and ``ratio`` times that is a yearly step's.
    """

    ratio: float
    rows: Floats  # the predictors, then the response
    times: Integers

    @property
    def intercepts(self) -> Floats:
        """The filtered intercept at each observation."""
        first, *later = self.rows[:, -1] - self.rows[:, :-1] @ self.coefficients
        known, levels = Filter.starting(1, np.ones(1)), [0.0]
        for value, gap in zip(later, np.diff(self.times), strict=True):
            known = known.after(None, Process(keep=1.0, step=gap * self.ratio, noise=1.0))
            known = known.after(value - first, Process(keep=1.0, step=0.0, noise=1.0))
            levels.append(known.state.item())
        return first + np.array(levels)

    def predict(self, predictors: ArrayLike, times: ArrayLike = ()) -> Prediction:
        new = as_columns(predictors)
        columns = _columns(np.vstack([self.rows[:, :-1], new]), self.rows[:, -1])
        (root,), _ = _regress(columns, np.append(self.times, times), np.array([self.ratio]))
        changes, shape = _last_coefficients(root, len(new))
        return Prediction(self.rows[0, -1] + changes, shape, self.variance, self.df)


def kalman_regression(predictors: ArrayLike, response: ArrayLike, times: ArrayLike) -> KalmanFit:
    """The likeliest λ and slopes, with nothing known of the first intercept."""
    rows, times = np.column_stack([as_columns(predictors), response]), np.asarray(times)
    require_rows(len(rows), rows.shape[1] + 1)
    df = least_squares(rows[:, :-1], rows[:, -1]).df  # and refuses collinear predictors
    columns = _columns(rows[:, :-1], rows[:, -1])

    def misfit(log_ratios: Floats) -> Floats:
        roots, log_size = _regress(columns, times, np.exp(log_ratios))
        return log_size / 2 + np.log(roots[:, 0, 0]) + (len(rows) - 1) * np.log(roots[:, -1, -1])

    ratio = math.exp(grid_minimum(misfit, *_LOG_RATIO_RANGE))
    (root,), _ = _regress(columns, times, np.array([ratio]))
    slopes, unscaled = _last_coefficients(root, rows.shape[1] - 1)
    return KalmanFit(slopes, unscaled, float(root[-1, -1] ** 2 / df), df, ratio, rows, times)


def averaged_drift(
    predictors: Floats,
    response: Floats,
    years: Integers,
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
    needed = max(_FEWEST_YEARS, predictors.shape[1] + 3)
    if len(response) < needed:
        raise CannotForecastError(f"needs {needed} years of data")
    return weigh_drift(predictors, response, years, ratios, shrinkage)[0]


def weigh_drift(
    predictors: Floats, response: Floats, years: Integers, ratios: Floats, shrinkage: float = 0.0
) -> tuple[LogT, Floats]:
    """:func:`averaged_drift` from however few years, and each ratio's posterior probability."""
    slopes = predictors.shape[1]
    penalties = (0.0, *[max(shrinkage, _LEAST_SHRINKAGE)] * slopes)
    roots, log_size = _regress(_columns(predictors, response), years, ratios, penalties)
    df = len(response) - 1 - (0 if shrinkage else slopes)
    # The likelihood with the coefficients and the variance integrated out.
    diagonal = roots.diagonal(axis1=1, axis2=2)
    evidence = -log_size / 2 - np.log(diagonal) @ np.array([1.0] * (slopes + 2) + [df])
    belief = np.exp(evidence - evidence.max())
    belief /= belief.sum()
    changes, variances = roots[:, -1, -2] / diagonal[:, -2], diagonal[:, -1] ** 2 / df
    change = belief @ changes
    scale = math.sqrt(belief @ (variances / diagonal[:, -2] ** 2 + (changes - change) ** 2))
    return LogT(float(response[0] + change), scale, df, float(belief @ variances)), belief


def drift_coefficients(
    predictors: Floats, response: Floats, years: Integers, shrinkage: float = 0.0
) -> tuple[Floats, Floats]:
    """What :func:`averaged_drift` estimated: the level in each year, and the slopes.

    The arguments are its own. Its prediction is the last level plus the slopes times the last row.
    """
    belief = weigh_drift(predictors, response, years, _PLAUSIBLE_RATIOS, shrinkage)[1]
    design = np.column_stack([np.ones(len(response)), predictors[:-1] - predictors[0]])
    penalty = np.diag([0.0, *[max(shrinkage, _LEAST_SHRINKAGE)] * predictors.shape[1]])
    rotation, precisions, _ = _errors(years[:-1], _PLAUSIBLE_RATIOS)
    x, z = rotation @ design, rotation @ response
    levels, slopes = np.zeros(len(response)), np.zeros(predictors.shape[1])
    for chance, precision in zip(belief, precisions, strict=True):
        fit = np.linalg.solve(x.T * precision @ x + penalty, x.T * precision @ z)
        walk = ((1 - precision) * (z - x @ fit)) @ rotation
        levels += chance * (fit[0] - fit[1:] @ predictors[0] + walk)
        slopes += chance * fit[1:]
    return levels, slopes


def smoothed_drift(
    predictor: Floats, response: Floats, years: Integers, ratios: Floats = _ALL_RATIOS
) -> tuple[Floats, float]:
    """The smoothed intercept in each year, and the slope, as ForecastR's Kalman model has them.

    The walk starts from the least-squares intercept, the first year stays out of the likelihood,
    and λ is the likeliest of ``ratios``. Where the likelihood has two peaks this finds the higher,
    which ForecastR does not always do.
    """
    if len(response) < _FEWEST_YEARS:
        raise CannotForecastError(f"needs {_FEWEST_YEARS} years of data")
    start = fit_line(predictor, response).at(0.0)
    columns = np.column_stack([predictor, response - start])
    columns[0] = 0
    if not columns[:, 0].any():
        raise CannotForecastError(NO_VARIATION)
    roots, log_size = _regress(columns, years, ratios)
    best = np.argmin(log_size / 2 + (len(years) - 1) * np.log(roots[:, 1, 1]))
    slope = float(roots[best, 1, 0] / roots[best, 0, 0])
    rotation, precision, _ = _errors(years, ratios)
    residuals = rotation @ (columns[:, 1] - slope * columns[:, 0])
    return start + ((1 - precision[best]) * residuals) @ rotation, slope


def _regress(
    columns: Floats, times: Integers, ratios: Floats, penalties: tuple[float, ...] = ()
) -> tuple[Floats, Floats]:
    """Regress the last column on the others, with ridge ``penalties`` on the leading ones.

    For each λ, gives the Cholesky root of the columns' generalised cross-products, and
    log|I + λK|. A root's last entry is the square root of the residual sum of squares.
    """
    rotation, precision, log_size = _errors(times, ratios)
    rotated, width = rotation @ columns, columns.shape[1]
    products = precision @ (rotated[:, :, None] * rotated[:, None]).reshape(-1, width**2)
    diagonal = products[:, :: width + 1]
    # A trace more on the diagonal lets an exact fit have a root despite rounding.
    diagonal += 1e-13 * diagonal + (*penalties, *[1e-200] * (width - len(penalties)))
    return np.asarray(np.linalg.cholesky(products.reshape(-1, width, width)), float), log_size


def _columns(predictors: Floats, response: Floats) -> Floats:
    """Ones, the predictors, a column for each row to predict, and the response, less its first.

    A row to predict has a response of 0 and a −1 in its own column. It then has no say in the
    rest of the fit, and that column's coefficient is its prediction.
    """
    (count, slopes), known = predictors.shape, len(response)
    columns = np.zeros((count, slopes + count - known + 2))
    columns[:, 0], columns[:, 1 : slopes + 1] = 1, predictors - predictors[0]
    np.fill_diagonal(columns[known:, slopes + 1 :], -1)
    columns[:known, -1] = response - response[0]
    return columns


def _last_coefficients(root: Floats, count: int) -> tuple[Floats, Floats]:
    """The last few coefficients, and their covariance in units of the residual variance."""
    last = slice(-1 - count, -1)
    inverse = np.linalg.inv(root[last, last])
    return root[-1, last] @ inverse, inverse.T @ inverse


def _errors(times: Integers, ratios: Floats) -> tuple[Floats, Floats, Floats]:
    """The rotation that makes errors independent; for each λ their precisions, and log|I + λK|."""
    return _shared_errors(tuple((times - times[0]).tolist()), ratios.astype(float).tobytes())


# Most fits have the same pattern of years, and the same ratios.
@lru_cache(maxsize=512)
def _shared_errors(elapsed: tuple[int, ...], ratios: bytes) -> tuple[Floats, Floats, Floats]:
    spectrum, vectors = _eigenvectors(elapsed)
    variances = 1 + np.outer(np.frombuffer(ratios), spectrum)
    return vectors.T, 1 / variances, np.log(variances).sum(axis=1)


@lru_cache(maxsize=512)
def _eigenvectors(elapsed: tuple[int, ...]) -> tuple[Floats, Floats]:
    return np.linalg.eigh(np.minimum.outer(elapsed, elapsed))
