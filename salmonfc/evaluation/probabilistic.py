"""Scores of forecasts that come as quantiles: pinball loss, CRPS, coverage and PIT."""

import re

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats

__all__ = ["PERCENTILES", "covered", "crps", "pinball", "pit", "quantile_matrix"]

# Levels close enough together to stand for a whole distribution.
PERCENTILES = tuple(round(percent / 100, 2) for percent in range(1, 100))


def quantile_matrix(forecasts: pd.DataFrame) -> tuple[Floats, Floats]:
    """A backtest's levels in order, and its quantiles with a column for each, median included."""
    columns = {0.5: "median"} | {
        float(f"0.{name[1:]}"): name for name in forecasts if re.fullmatch(r"q\d+", name)
    }
    levels = sorted(columns)
    return np.array(levels), forecasts[[columns[level] for level in levels]].to_numpy(float)


def pinball(quantile: ArrayLike, observed: ArrayLike, level: ArrayLike) -> Floats:
    """Each quantile's loss: a unit too high costs 1 − level, and a unit too low costs level."""
    excess = np.asarray(quantile, dtype=float) - np.asarray(observed, dtype=float)
    return excess * ((excess > 0) - np.asarray(level, dtype=float))


def crps(quantiles: ArrayLike, observed: ArrayLike, levels: ArrayLike) -> Floats:
    """Each forecast's continuous ranked probability score, in the units of ``observed``.

    It is twice the pinball loss integrated over levels, each standing for the probabilities
    nearest to it. ``quantiles`` has the levels on its last axis; use a few dozen at least.
    """
    levels = np.asarray(levels, dtype=float)
    widths = np.diff(np.concatenate([[0], (levels[1:] + levels[:-1]) / 2, [1]]))
    return 2 * pinball(quantiles, np.asarray(observed, dtype=float)[..., None], levels) @ widths


def exceeds(value: ArrayLike, other: ArrayLike) -> Floats:
    """1 where ``value`` is the larger by more than rounding, 0 if not, NaN if either is missing."""
    value, other = np.asarray(value, dtype=float), np.asarray(other, dtype=float)
    larger = (value > other) & ~np.isclose(value, other, rtol=1e-9, atol=0)
    return np.where(np.isnan(value) | np.isnan(other), np.nan, larger)


def covered(low: ArrayLike, high: ArrayLike, observed: ArrayLike) -> Floats:
    """1 where the interval holds the outcome, 0 where it does not, and NaN if either is missing."""
    return (1 - exceeds(low, observed)) * (1 - exceeds(observed, high))


def pit(quantiles: ArrayLike, observed: ArrayLike, levels: ArrayLike) -> Floats:
    """The probability integral transform: the forecast's chance of an outcome this low or lower.

    An outcome beyond the outermost quantile is put halfway between that level and 0 or 1.
    """
    levels = np.asarray(levels, dtype=float)
    below, above = levels[0] / 2, (1 + levels[-1]) / 2
    return np.array(
        [
            np.nan if np.isnan(row).any() else np.interp(outcome, row, levels, below, above)
            for row, outcome in zip(np.atleast_2d(quantiles), np.atleast_1d(observed), strict=True)
        ]
    )
