"""Logarithms of counts that may be zero. Floors scale with the data, so units do not matter."""

from statistics import median

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError

__all__ = ["log_class_counts", "log_counts"]

ZERO_SHARE = 0.1
_SCARCE_SHARE, _RECENT_YEARS = 0.05, 12


def log_counts(counts: Floats) -> Floats:
    """Logs, with a zero counted as a tenth of the smallest positive value. NaN stays NaN."""
    return np.log(np.maximum(counts, _positive(counts).min() * ZERO_SHARE))


def log_class_counts(counts: Floats) -> Floats:
    """Logs of one age class, held at or above 5% of its median (overall or lately, if lower).

    A scarce class is estimated from a few scales, so its lowest values are mostly noise.
    """
    positive = _positive(counts).tolist()
    usual = min(median(positive), median(positive[-_RECENT_YEARS:]))
    return np.log(np.maximum(counts, _SCARCE_SHARE * usual))


def _positive(counts: Floats) -> Floats:
    positive = counts[counts > 0]
    if not len(positive):
        raise CannotForecastError("no fish have been counted")
    return positive
