"""Learn the calibration's vintages, each from the errors of the years before it.

No coefficient uses a later year, but the signals and constants were chosen with every year in view.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.stats import t as student

from salmonfc.arrays import Floats
from salmonfc.forecasting.calibration import Calibration, Vintage
from salmonfc.forecasting.intervals import mean_absolute_t
from salmonfc.forecasting.signals import Signals

# What each year further back counts for. The coast's luck turns faster than the models' merits.
_DISCOUNT, _SHAPE_DISCOUNT = 0.95, 0.85
# A stock is seen three times, through different data, so this is 100 of its forecasts.
_PENALTY = 300
_ITERATIONS = 8
_LARGEST_RATIO = 8  # of an error to its expected size, so that one collapse cannot set the scale
_DF_RANGE = (3, 30)
_DIGITS = 3


class _Examples(NamedTuple):
    """A row for each forecast that is learnt from."""

    year: Floats
    surprise: Floats
    spread: Floats
    for_centre: Floats
    for_size: Floats


def learn(stocks: Sequence[Signals], years: Iterable[int]) -> Calibration:
    """A vintage for each of ``years``. Forecasts to which it would not be applied are left out."""
    ran = (name for s in stocks for name in np.array(s.models)[np.isfinite(s.forecasts).any(0)])
    models = tuple(sorted(set(map(str, ran))))
    parts = []
    for s in stocks:
        usable = np.isfinite(s.surprise) & ~np.any(list(s.unlike_the_coast.values()), axis=0)
        columns = s.years, s.surprise, s.spread, s.for_centre(models), s.for_size()
        parts.append([column[usable] for column in columns])
    examples = _Examples(*map(np.concatenate, zip(*parts, strict=True)))
    return Calibration(models, {year: _vintage(examples, year) for year in years})


def _vintage(examples: _Examples, year: int) -> Vintage:
    past = _Examples(*(column[examples.year < year] for column in examples))
    ago = year - 1 - past.year
    weights, recent = _DISCOUNT**ago, _SHAPE_DISCOUNT**ago
    centre = robust_ridge(past.for_centre, past.surprise, weights, past.spread, _PENALTY)
    left = past.surprise - past.for_centre @ centre
    size = gamma_regression(past.for_size, np.abs(left), weights)
    z = left / np.exp(past.for_size @ size)

    middle = np.quantile(z, 0.5, weights=recent, method="inverted_cdf")
    shape = [float(middle)]
    for side in (z < middle, z > middle):
        distance = np.abs(z[side] - middle)
        shape += [np.average(distance, weights=recent[side]), tail_df(distance, weights[side])]
    return Vintage(*(np.round(part, _DIGITS) + 0.0 for part in (centre, size, shape)))


def robust_ridge(x: Floats, y: Floats, weights: Floats, spread: Floats, penalty: float) -> Floats:
    """Ridge regression in which an error beyond its row's ``spread`` counts only linearly.

    This is Huber's loss. The first column, the constant, is not penalised.
    """
    ridge = np.diag(np.append(0, np.full(x.shape[1] - 1, penalty)))
    residuals: Floats = np.zeros(len(y))
    for _ in range(_ITERATIONS):
        weighted = x.T * (weights / np.maximum(np.abs(residuals), spread))
        coefficients = np.linalg.solve(weighted @ x + ridge, weighted @ y)
        residuals = y - x @ coefficients
    return coefficients.astype(float)


def gamma_regression(x: Floats, y: Floats, weights: Floats) -> Floats:
    """Coefficients for which the mean of ``y`` is ``exp(x @ coefficients)``, by Fisher scoring."""
    step = np.linalg.pinv(x.T * weights @ x) @ (x.T * weights)
    coefficients = step @ np.full(len(y), np.log(y.mean()))
    for _ in range(_ITERATIONS):
        coefficients += step @ (np.minimum(y / np.exp(x @ coefficients), _LARGEST_RATIO) - 1)
    return coefficients


def tail_df(distances: Floats, weights: Floats) -> float:
    """The likeliest degrees of freedom of a Student-t with these distances from its middle."""
    size = np.average(distances, weights=weights)

    def misfit(df: float) -> float:
        return float(-weights @ student.logpdf(distances, df, scale=size / mean_absolute_t(df)))

    return float(minimize_scalar(misfit, bounds=_DF_RANGE, options={"xatol": 1e-3}).x)
