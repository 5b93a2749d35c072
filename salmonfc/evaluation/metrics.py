"""Scores of point forecasts. Error is forecast minus observed, and percentages are in per cent.

Each metric takes ``(forecast, observed)`` and reduces the last axis.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.evaluation.columns import require_columns

__all__ = [
    "METRICS",
    "error",
    "log_ratio",
    "mae",
    "mape",
    "mase",
    "me",
    "mlar",
    "mpe",
    "msa",
    "percent_error",
    "rmse",
    "score",
]


def error(forecast: ArrayLike, observed: ArrayLike) -> Floats:
    """f − o: positive for an over-forecast."""
    return np.asarray(forecast, dtype=float) - np.asarray(observed, dtype=float)


def percent_error(forecast: ArrayLike, observed: ArrayLike) -> Floats:
    """100 (f − o) / o."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return 100 * error(forecast, observed) / np.asarray(observed, dtype=float)


def log_ratio(forecast: ArrayLike, observed: ArrayLike) -> Floats:
    """log(f / o). A forecast at or below zero is infinitely far too low."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(np.maximum(forecast, 0.0) / np.asarray(observed, dtype=float))


def me(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Mean error, which some papers call mean raw error (MRE)."""
    return error(forecast, observed).mean(axis=-1)


def mae(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Mean absolute error."""
    return np.abs(error(forecast, observed)).mean(axis=-1)


def rmse(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Root mean squared error."""
    return np.sqrt((error(forecast, observed) ** 2).mean(axis=-1))


def mpe(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Mean percent error."""
    return percent_error(forecast, observed).mean(axis=-1)


def mape(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Mean absolute percent error."""
    return np.abs(percent_error(forecast, observed)).mean(axis=-1)


def mlar(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Median log accuracy ratio, median log(f / o)."""
    return np.median(log_ratio(forecast, observed), axis=-1)


def msa(forecast: ArrayLike, observed: ArrayLike) -> Any:
    """Median symmetric accuracy, 100 (exp(median |log(f / o)|) − 1)."""
    return 100 * np.expm1(np.median(np.abs(log_ratio(forecast, observed)), axis=-1))


def mase(forecast: ArrayLike, observed: ArrayLike, scale: ArrayLike) -> Any:
    """Mean absolute scaled error: each error is divided by a naive forecast's typical error."""
    return (np.abs(error(forecast, observed)) / np.asarray(scale, dtype=float)).mean(axis=-1)


METRICS: dict[str, Callable[[ArrayLike, ArrayLike], Any]] = {
    metric.__name__: metric for metric in (me, mae, rmse, mpe, mape, mlar, msa)
}


def score(
    forecasts: pd.DataFrame,
    by: str | Sequence[str] = "model",
    metrics: Sequence[str] = tuple(METRICS),
    *,
    point: str = "median",
) -> pd.DataFrame:
    """Score the column ``point`` against ``observed``, for each group.

    Rows that lack either value are left out, and ``n`` counts the rest. Groups can therefore
    cover different years: filter first for a like-for-like comparison.

    Args:
        forecasts: Rows with ``observed``, such as those of :func:`salmonfc.backtest`.
        by: The columns that make the groups.
        metrics: Any of "me", "mae", "rmse", "mpe", "mape", "mlar" and "msa". The book's page on
            notation defines them.
        point: The column to score.

    Returns:
        A row for each group, with ``n`` and a column for each metric.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> rows = pd.DataFrame({"model": "Mine", "median": [120, 50], "observed": 100})
        >>> salmonfc.score(rows, metrics=["me", "mape"])
          model  n    me  mape
        0  Mine  2 -15.0  35.0
    """
    metrics = [metrics] if isinstance(metrics, str) else metrics
    unknown = [name for name in metrics if name not in METRICS]
    if unknown:
        raise InputError(f"No metric named {unknown[0]!r}. Choose from {list(METRICS)}.")
    keys = [by] if isinstance(by, str) else list(by)
    require_columns(forecasts, [*keys, point, "observed"], "forecasts")
    scored = forecasts.dropna(subset=[point, "observed"])
    forecast, observed = scored[point].to_numpy(float), scored["observed"].to_numpy(float)
    groups = sorted(scored.groupby(keys).indices.values(), key=lambda rows: rows[0])
    table = scored[keys].iloc[[rows[0] for rows in groups]].reset_index(drop=True)
    table["n"] = [len(rows) for rows in groups]
    for name in metrics:
        table[name] = [METRICS[name](forecast[rows], observed[rows]) for rows in groups]
    return table
