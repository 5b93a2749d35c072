"""Linear regression with independent or AR(1) errors.

A backtest refits each model thousands of times, so these routines are lean: the coefficients
have a closed form, and the one remaining parameter is tried on a whole grid at once. The tests
hold them to statsmodels, and ``benchmarks/estimation.py`` measures the gain.

``predictors`` has a row for each observation and no column of ones. Nothing may be NaN, and
``times`` are rising whole numbers, with gaps allowed.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError

__all__ = ["Fit", "Prediction", "ar1_regression", "least_squares"]


MAX_PHI = 0.99
NO_VARIATION = "a predictor does not vary, or repeats another"
_LEAST_SINGULAR = 1e-8
_GRID = np.linspace(0, 1, 25)
_PHI_GRID = np.linspace(-MAX_PHI, MAX_PHI, 199)


class Prediction(NamedTuple):
    """New observations' joint Student-t distribution: its scale matrix is variance × shape."""

    location: Floats
    shape: Floats
    variance: float
    df: int

    @property
    def scale(self) -> Floats:
        """Each one's standard error of prediction."""
        return np.sqrt(self.variance * self.shape.diagonal())


@dataclass(frozen=True, eq=False)
class Fit:
    """A least-squares fit, which is also the exact posterior under the prior 1/σ².

    Attributes:
        coefficients: The intercept, if there is one, and then the slopes.
        unscaled: The coefficients' covariance divided by ``variance``.
        variance: The residual sum of squares over ``df``.
    """

    coefficients: Floats
    unscaled: Floats
    variance: float
    df: int

    def predict(self, predictors: ArrayLike, times: ArrayLike = ()) -> Prediction:
        """Predict new rows. Fits with memory need ``times``, which must follow their own."""
        design = self._design(predictors)
        return self._prediction(design, 0.0, np.eye(len(design)))

    def _design(self, predictors: ArrayLike) -> Floats:
        columns = as_columns(predictors)
        return _with_ones(columns) if columns.shape[1] < len(self.coefficients) else columns

    def _prediction(self, design: Floats, carried: Floats | float, noise: Floats) -> Prediction:
        shape = noise + design @ self.unscaled @ design.T
        return Prediction(design @ self.coefficients + carried, shape, self.variance, self.df)


@dataclass(frozen=True, eq=False)
class Ar1Fit(Fit):
    """Errors follow ε(t) = φ ε(t − 1) + v(t), and ``variance`` is that of v."""

    phi: float
    last_time: int
    last_row: Floats  # the design, then the response

    def predict(self, predictors: ArrayLike, times: ArrayLike = ()) -> Prediction:
        ahead = np.asarray(times) - self.last_time
        carried = np.outer(self.phi**ahead, self.last_row)
        noise = self.phi ** np.abs(np.subtract.outer(ahead, ahead))
        noise *= (1 - self.phi ** (2 * np.minimum.outer(ahead, ahead))) / (1 - self.phi**2)
        return self._prediction(self._design(predictors) - carried[:, :-1], carried[:, -1], noise)


class Line(NamedTuple):
    """A straight line through the means of ``points`` points, with the residual ``variance``."""

    mean_x: float
    mean_z: float
    slope: float
    squares_x: float
    variance: float
    points: int

    def at(self, x: float) -> float:
        return self.mean_z + self.slope * (x - self.mean_x)

    def error_at(self, x: float) -> float:
        """The standard error of prediction."""
        leverage = 1 / self.points + (x - self.mean_x) ** 2 / self.squares_x
        return math.sqrt(self.variance * (1 + leverage))


def fit_line(x: Floats, z: Floats) -> Line:
    """:func:`least_squares` on one predictor, for the sibling models' thousands of refits."""
    require_rows(len(x), 2)
    mean_x, mean_z = float(x.sum()) / len(x), float(z.sum()) / len(x)
    x, z = x - mean_x, z - mean_z
    squares = float(x @ x)
    if squares <= len(x) * (_LEAST_SINGULAR * mean_x) ** 2:
        raise CannotForecastError(NO_VARIATION)
    slope = float(x @ z) / squares
    residuals = z - slope * x
    return Line(mean_x, mean_z, slope, squares, float(residuals @ residuals) / (len(x) - 2), len(x))


def least_squares(predictors: ArrayLike, response: ArrayLike, *, intercept: bool = True) -> Fit:
    """Ordinary least squares. Too few rows, or collinear ones, raise CannotForecastError."""
    columns = as_columns(predictors)
    design = _with_ones(columns) if intercept else columns
    return Fit(*_solve(design, np.asarray(response, dtype=float)))


def ar1_regression(predictors: ArrayLike, response: ArrayLike, times: ArrayLike) -> Ar1Fit:
    """Regression with stationary AR(1) errors, by exact maximum likelihood."""
    rows = np.column_stack([_with_ones(as_columns(predictors)), np.asarray(response)])
    times = np.asarray(times)
    require_rows(len(rows), rows.shape[1])
    gaps = np.diff(times)
    phi = grid_minimum(lambda phi: _deviance(*whiten_ar1(rows, gaps, phi)), -MAX_PHI, MAX_PHI)
    white = whiten_ar1(rows, gaps, np.array([phi]))[0][0]
    return Ar1Fit(*_solve(white[:, :-1], white[:, -1]), phi, int(times[-1]), rows[-1])


def ar1_posterior(
    predictors: ArrayLike, response: ArrayLike, times: ArrayLike, draws: int, seed: int = 0
) -> tuple[Floats, Floats, Floats]:
    """Independent draws of the coefficients (a row a draw), of the innovations' SD, and of φ.

    The priors are flat in the coefficients, in log σ, and in φ within ±0.99. Given φ the model is
    a plain regression, so φ is drawn from a grid by its marginal likelihood, and the rest exactly.
    """
    rows = np.column_stack([_with_ones(as_columns(predictors)), np.asarray(response)])
    white, log_variances = whiten_ar1(rows, np.diff(np.asarray(times)), _PHI_GRID)
    fits = [Fit(*_solve(each[:, :-1], each[:, -1])) for each in white]
    centres = np.array([fit.coefficients for fit in fits])
    roots = np.linalg.cholesky([fit.unscaled for fit in fits])
    df = fits[0].df
    squares = np.maximum([fit.variance * df for fit in fits], np.finfo(float).tiny)
    log_widths = np.log(roots.diagonal(axis1=1, axis2=2)).sum(axis=1)
    log_weights = log_widths - (df * np.log(squares) + log_variances.sum(axis=1)) / 2
    weights = np.exp(log_weights - log_weights.max())

    rng = np.random.default_rng(seed)
    at = rng.choice(len(fits), draws, p=weights / weights.sum())
    sd = np.sqrt(squares[at] / rng.chisquare(df, draws))
    noise = roots[at] @ rng.standard_normal((draws, centres.shape[1], 1))
    return centres[at] + sd[:, None] * noise[:, :, 0], sd, _PHI_GRID[at]


def whiten_ar1(rows: Floats, gaps: ArrayLike, phi: Floats) -> tuple[Floats, Floats]:
    """For each φ, the rows as independent innovations, and the log of each one's variance."""
    gaps, phi = np.asarray(gaps), phi[:, None]
    memory = np.zeros((len(phi), len(rows)))
    memory[:, 1:] = phi
    np.power(phi, gaps, out=memory[:, 1:], where=gaps > 1)  # slow, so only where it is needed
    variances = (1 - memory**2) / (1 - phi**2)
    previous = np.concatenate([rows[:1], rows[:-1]])
    white = (rows.T - memory[:, None] * previous.T) / np.sqrt(variances)[:, None]
    return white.transpose(0, 2, 1), np.log(variances)


def _deviance(white: Floats, log_variances: Floats) -> Floats:
    """−2 log likelihood up to a constant, at the best coefficients and variance."""
    gram = white.transpose(0, 2, 1) @ white
    with np.errstate(invalid="ignore"):
        log_rss = np.linalg.slogdet(gram)[1] - np.linalg.slogdet(gram[:, :-1, :-1])[1]
    return white.shape[1] * log_rss + log_variances.sum(axis=1)


def grid_minimum(function: Callable[[Floats], Floats], low: float, high: float) -> float:
    """Search a grid, then a finer one around its best point, and end on a parabola's vertex."""
    for _ in range(2):
        grid = low + (high - low) * _GRID
        values = function(grid)
        best = int(np.argmin(values))
        low, high = grid[max(best - 1, 0)], grid[min(best + 1, len(grid) - 1)]
    if 0 < best < len(grid) - 1 and np.isfinite(values).all():
        left, middle, right = values[best - 1 : best + 2]
        curvature = left - 2 * middle + right
        if curvature > 0:
            return float(grid[best] + (high - low) * (left - right) / (4 * curvature))
    return float(grid[best])


def _solve(design: Floats, response: Floats) -> tuple[Floats, Floats, float, int]:
    count, width = design.shape
    require_rows(count, width)
    # Spawners come in millions and anomalies in tenths, so judge rank on unit columns.
    norms = np.sqrt((design * design).sum(axis=0))
    norms[norms == 0] = 1
    left, singular, right = np.linalg.svd(design / norms, full_matrices=False)
    if width and singular[-1] <= _LEAST_SINGULAR * singular[0]:
        raise CannotForecastError(NO_VARIATION)
    root = right.T / singular / norms[:, None]
    coefficients = root @ (response @ left)
    residuals = response - design @ coefficients
    df = count - width
    return coefficients, root @ root.T, float(residuals @ residuals) / df, df


def require_rows(count: int, parameters: int) -> None:
    if count <= parameters:
        raise CannotForecastError(f"needs more than {parameters} years of data")


def as_columns(predictors: ArrayLike) -> Floats:
    values = np.asarray(predictors, dtype=float)
    return values[:, None] if values.ndim == 1 else values


def _with_ones(columns: Floats) -> Floats:
    return np.concatenate([np.ones((len(columns), 1)), columns], axis=1)
