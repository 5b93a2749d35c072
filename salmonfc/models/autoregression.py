"""Linear regression with first-order autoregressive errors, by exact maximum likelihood.

    y(t) = x(t)·β + ε(t),    ε(t) = ρ ε(t − 1) + v(t),    v(t) ~ Normal(0, σ²)

The first observation comes from the stationary distribution, as in R's ``arima``. Years may have
gaps. Given ρ, both β and σ² have closed forms, so the search is in one dimension.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.optimize import minimize_scalar

from salmonfc.errors import CannotForecastError
from salmonfc.history import Floats

__all__ = ["AutoregressiveFit", "fit_autoregressive"]

# The likelihood of a short series can have two peaks, so a grid first finds the higher.
_RHO_GRID = np.tanh(np.linspace(-5, 5, 81))


@dataclass(frozen=True, eq=False)
class AutoregressiveFit:
    """A fitted regression. ``variance`` is the innovations' σ², and ``residuals`` are ε."""

    coefficients: Floats
    rho: float
    variance: float
    log_likelihood: float
    years: NDArray[np.int64]
    residuals: Floats

    def predict(self, row: ArrayLike, year: int) -> tuple[float, float]:
        """The mean and variance of y in ``year``, given the latest residual before it.

        The variance treats the parameters as known.
        """
        mean = float(np.asarray(row, dtype=float) @ self.coefficients)
        stationary = self.variance / (1 - self.rho**2)
        latest = int(np.searchsorted(self.years, year)) - 1
        if latest < 0:
            return mean, stationary
        carried = self.rho ** int(year - self.years[latest])
        return mean + carried * float(self.residuals[latest]), stationary * (1 - carried**2)


def fit_autoregressive(
    design: ArrayLike, response: ArrayLike, years: ArrayLike
) -> AutoregressiveFit:
    """Fit ``response`` to the columns of ``design``, which must include any intercept.

    The values must be finite, and ``years`` must increase.
    """
    table = np.column_stack([design, response]).astype(float)
    times = np.asarray(years, dtype=np.int64)
    rows, columns = table.shape
    if rows < columns + 2:
        raise CannotForecastError(f"needs {columns + 2} years of data, and has {rows}")
    if np.linalg.matrix_rank(table) < columns:
        raise CannotForecastError("the predictors are collinear, or they fit the data exactly")
    steps = np.diff(times)

    def deviance(rho: ArrayLike) -> Floats:
        triangle, log_spread = _whitened(table, steps, np.asarray(rho))
        return rows * np.log(triangle[..., -1, -1] ** 2 / rows) + 2 * log_spread

    best = int(np.argmin(deviance(_RHO_GRID)))
    bracket = _RHO_GRID[max(best - 1, 0)], _RHO_GRID[min(best + 1, len(_RHO_GRID) - 1)]
    found = minimize_scalar(deviance, bounds=bracket, method="bounded", options={"xatol": 1e-7})
    triangle, _ = _whitened(table, steps, np.asarray(found.x))
    coefficients = np.linalg.solve(triangle[:-1, :-1], triangle[:-1, -1]).astype(float)
    return AutoregressiveFit(
        coefficients=coefficients,
        rho=float(found.x),
        variance=float(triangle[-1, -1] ** 2 / rows),
        log_likelihood=float(-(found.fun + rows * (1 + np.log(2 * np.pi))) / 2),
        years=times,
        residuals=table[:, -1] - table[:, :-1] @ coefficients,
    )


def _whitened(table: Floats, steps: NDArray[np.int64], rho: Floats) -> tuple[Floats, Floats]:
    """For each ρ, the QR triangle of the decorrelated table, and the log of the scaling used."""
    carried = np.zeros((*rho.shape, len(table)))
    carried[..., 1:] = rho[..., None] ** steps
    spread = np.sqrt((1 - carried**2) / (1 - rho[..., None] ** 2))
    previous = np.concatenate([table[:1], table[:-1]])
    innovations = (table - carried[..., None] * previous) / spread[..., None]
    return np.asarray(np.linalg.qr(innovations, mode="r")), np.log(spread).sum(axis=-1)
