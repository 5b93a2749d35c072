"""The sum of several stocks' forecasts, allowing for errors that move together.

Each stock keeps its own distribution. They are joined by a Gaussian copula, whose correlations
come from where the runs of earlier years fell within their forecasts.
"""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from salmonfc.arrays import Floats
from salmonfc.management.plans import chance_below

__all__ = ["total_quantiles"]

FEWEST_SHARED_YEARS = 5
_POOLING_YEARS = 20  # the mean correlation of all pairs counts as this many years of one pair's
_DRAWS = 20_000
_MOST_SURPRISE = 0.01  # so that one wild year cannot make a correlation alone


def total_quantiles(
    quantiles: pd.DataFrame, observed: pd.Series, correlation: float | None = None
) -> pd.DataFrame:
    """Quantiles of the sum of all stocks, in each year for which every stock has an interval.

    Args:
        quantiles: Forecasts indexed by stock and year, with a column for each level.
        observed: The runs, with the same index. A year's correlations use only earlier years.
        correlation: One to assume instead: 0 is independence, and 1 adds the stocks' bounds.
    """
    stocks = sorted(quantiles.index.unique(0))
    known = quantiles.dropna()
    levels = quantiles.columns.to_numpy(float)
    scores = _normal_scores(known, observed).reindex(columns=stocks)
    noise = np.random.default_rng(0).standard_normal((_DRAWS // 2, len(stocks)))
    noise = np.vstack([noise, -noise])
    sums = {}
    for year, rows in known.groupby(level=1):
        if len(rows) < len(stocks):
            continue
        runs = rows.droplevel(1).loc[stocks].to_numpy()
        if correlation is None:
            matrix = error_correlations(scores[scores.index < year])
        else:
            matrix = np.where(np.eye(len(stocks), dtype=bool), 1.0, correlation)
        if (matrix == 1).all():
            sums[year] = runs.sum(axis=0)
            continue
        chances = ndtr(noise @ _root(matrix)).T
        draws = sum(np.interp(u, levels, run) for u, run in zip(chances, runs, strict=True))
        sums[year] = np.quantile(draws, levels)
    frame = pd.DataFrame.from_dict(sums, orient="index", columns=quantiles.columns)
    return frame.rename_axis("year")


def error_correlations(scores: pd.DataFrame) -> Floats:
    """Each pair's correlation, drawn towards the mean of all pairs.

    Errors are taken about zero, since a bias that stocks share also hits their sum. With too few
    years to tell, the stocks are taken to move as one, which gives the widest interval.
    """
    present, values = scores.notna().to_numpy(float), scores.fillna(0).to_numpy(float)
    shared = present.T @ present
    squares = (values**2).T @ present
    scale = np.sqrt(squares * squares.T)
    usable = (shared >= FEWEST_SHARED_YEARS) & (scale > 0) & ~np.eye(len(shared), dtype=bool)
    if not usable.any():
        return np.ones_like(shared)
    own = np.divide(values.T @ values, scale, out=np.zeros_like(scale), where=usable)
    years = shared * usable
    common = max(np.average(own, weights=years), 0)
    matrix = (years * own + _POOLING_YEARS * common) / (years + _POOLING_YEARS)
    np.fill_diagonal(matrix, 1)
    return matrix


def _normal_scores(quantiles: pd.DataFrame, observed: pd.Series) -> pd.DataFrame:
    """Years by stocks: how high each run fell within its forecast, as a standard normal."""
    runs = observed.reindex(quantiles.index)
    chances = [float(chance_below(row, runs[key])) for key, row in quantiles.iterrows()]
    scores = ndtri(np.clip(chances, _MOST_SURPRISE, 1 - _MOST_SURPRISE))
    return pd.Series(scores, quantiles.index).unstack(0)


def _root(matrix: Floats) -> Floats:
    """A square root with unit columns. Pairs from different years can disagree a little."""
    values, vectors = np.linalg.eigh(matrix)
    root = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    return root / np.linalg.norm(root, axis=0)
