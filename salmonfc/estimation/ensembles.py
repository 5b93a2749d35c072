"""Combine forecasts, with weights learnt from earlier years only.

Arrays have a row for each year, oldest first, and a column for each model. NaN marks a forecast
or an outcome that is missing. Nothing here assumes a scale: pass logarithms to judge models by
their ratios, and to average them geometrically.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import InputError

__all__ = [
    "WEIGHTINGS",
    "best_weights",
    "blended_weights",
    "combine",
    "equal_weights",
    "inverse_error_weights",
    "lagged_weights",
    "stacking_weights",
]

# The names of our forecast from all the models, of an agency's own, and of half of each.
ENSEMBLE, RECORD, COMBINED = "ensemble", "record", "combined"
# Takes past errors (years by models, none missing) and gives weights that sum to 1.
Weighting = Callable[[Floats], Floats]


def equal_weights(errors: Floats) -> Floats:
    """The same weight for every model, whatever its record."""
    return np.full(errors.shape[1], 1 / errors.shape[1])


def inverse_error_weights(errors: Floats, power: float = 2) -> Floats:
    """Weights in proportion to 1 / RMSE ** ``power``. Faultless models share all the weight."""
    rmse = np.sqrt(np.mean(errors**2, axis=0))
    merit = (rmse.min() / rmse) ** power if rmse.min() > 0 else (rmse == 0).astype(float)
    return merit / merit.sum()


def best_weights(errors: Floats) -> Floats:
    """All the weight on the model with the lowest RMSE so far: selection, not combination."""
    squares = np.sum(errors**2, axis=0)
    # Of models that tie but for rounding, take the first, so that every machine agrees.
    return np.eye(len(squares))[np.argmax(squares <= squares.min() * (1 + 1e-9))]


def stacking_weights(errors: Floats) -> Floats:
    """The weights, none negative and summing to 1, that would have had the least squared error."""
    from scipy.optimize import nnls  # slow to import, and the other weightings do without it

    # Minimising |E v|² + (sum(v) − 1)² over v ≥ 0 gives a multiple of the constrained optimum.
    scaled = errors / (np.sqrt(np.mean(errors**2) * len(errors)) or 1.0)
    # With fewer years than models many sets of weights tie. A faint ridge picks the most even.
    models = errors.shape[1]
    design = np.vstack([scaled, 1e-4 * np.eye(models), np.ones(models)])
    solution = nnls(design, np.append(np.zeros(len(design) - 1), 1.0), maxiter=100 * models)[0]
    return solution / solution.sum()


def blended_weights(errors: Floats) -> Floats:
    """Halfway between stacking, which is sharp but erratic, and the steadier inverse error."""
    return (stacking_weights(errors) + inverse_error_weights(errors)) / 2


WEIGHTINGS: dict[str, Weighting] = {
    "blend": blended_weights,
    "equal": equal_weights,
    "inverse-error": inverse_error_weights,
    "stacking": stacking_weights,
    "best": best_weights,
}


def lagged_weights(
    forecasts: ArrayLike,
    observed: ArrayLike,
    weighting: str | Weighting = "inverse-error",
    *,
    window: int | None = None,
    discount: float = 1.0,
    min_years: int = 3,
    lag: int = 1,
) -> Floats:
    """Each year's weights, from the errors that were known when that year was forecast.

    A model takes part once it has a forecast for the year and ``min_years`` earlier errors.
    Until any has, those with a forecast share the weight equally. Where a model missed an earlier
    year, it is charged that year's largest error, so that absence earns nothing.

    Args:
        forecasts: Years by models.
        observed: The outcome of each year.
        weighting: A key of ``WEIGHTINGS``, or a function from past errors to weights.
        window: Use only this many of the latest years.
        discount: Each year further back multiplies the weight of a squared error by this.
        min_years: The shortest record that earns a weight.
        lag: The newest outcome known is this many rows back.

    Returns:
        Years by models. A row sums to 1, or to 0 in a year that no model forecast.
    """
    if isinstance(weighting, str):
        if weighting not in WEIGHTINGS:
            raise InputError(f"No weighting named {weighting!r}. Choose from {list(WEIGHTINGS)}.")
        weighting = WEIGHTINGS[weighting]
    if lag < 1:
        raise InputError("The lag must be at least 1: a year's outcome cannot weight its forecast.")
    forecasts = np.asarray(forecasts, dtype=float)
    errors = forecasts - np.asarray(observed, dtype=float)[:, None]
    # Weighting by ratios would magnify rounding, as on a constant series.
    errors[np.abs(errors) <= 1e-12 * np.abs(forecasts)] = 0.0
    weights = np.zeros(forecasts.shape)
    for row, available in enumerate(np.isfinite(forecasts)):
        end = max(row - lag + 1, 0)
        past = errors[max(end - window, 0) if window else 0 : end]
        proven = available & (np.isfinite(past).sum(axis=0) >= max(min_years, 1))
        if proven.any():
            fading = np.sqrt(discount) ** np.arange(len(past))[::-1, None]
            weights[row, proven] = weighting(_fill_gaps(past[:, proven] * fading))
        elif available.any():
            weights[row, available] = 1 / available.sum()
    return weights


def _fill_gaps(errors: Floats) -> Floats:
    known = np.isfinite(errors)
    errors, known = errors[known.any(axis=1)], known[known.any(axis=1)]
    worst = np.argmax(np.where(known, np.abs(errors), -1), axis=1)[:, None]
    return np.where(known, errors, np.take_along_axis(errors, worst, axis=1))


def combine(forecasts: ArrayLike, weights: ArrayLike) -> Floats:
    """The weighted mean over the last axis, or NaN where no model has any weight."""
    forecasts, weights = np.asarray(forecasts, dtype=float), np.asarray(weights, dtype=float)
    blend = np.sum(np.where(weights > 0, forecasts, 0.0) * weights, axis=-1)
    return np.where(weights.sum(axis=-1) > 0, blend, np.nan)
