"""Intervals from a forecast's own earlier errors, as log ratios.

A total's errors are those of the sum of its ages, so any correlation between ages is in them.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import beta, stdtrit

from salmonfc.arrays import Floats

__all__ = ["DISCOUNT", "Spread", "past_spread"]

# Each year further back counts this much as the one after it, in weights and in intervals.
DISCOUNT = 0.9
FEWEST_ERRORS = 3
_LEAST_DF = 2.5  # a t distribution needs more than 2 to have a variance


class Spread(NamedTuple):
    """For each forecast, log(observed / forecast) as a Student-t centred on zero.

    Attributes:
        size: The distribution's mean absolute value.
    """

    size: Floats
    df: Floats

    def factors(self, levels: Sequence[float]) -> Floats:
        """What to multiply a forecast by to get its quantiles, which go on a new last axis."""
        # The t quantile is slow to compute, and most forecasts share their degrees of freedom.
        distinct, which = np.unique(self.df, return_inverse=True)
        df = distinct[:, None]
        mean_absolute = 2 * np.sqrt(df) / ((df - 1) * beta(df / 2, 0.5))
        standard = stdtrit(df, np.asarray(levels)) / mean_absolute
        return np.exp(self.size[..., None] * standard[which.reshape(self.df.shape)])

    @property
    def mean_factor(self) -> Floats:
        """Mean over median. A log-t has no mean, so this is a lognormal's of the same ``size``."""
        return np.exp(np.pi * np.nan_to_num(self.size) ** 2 / 4)


def past_spread(errors: Floats, discount: float = DISCOUNT) -> Spread:
    """The spread that was in view before each year. ``errors`` has a row for each year.

    The size is the discounted mean absolute error, so bias widens the interval and one freak year
    does not rule it. The degrees of freedom are the effective number of errors, so a short record
    has longer tails. Both are NaN until there are three errors.
    """
    known = np.isfinite(errors)
    ago = np.subtract.outer(np.arange(len(errors)), np.arange(len(errors)))
    weights = np.where(ago > 0, discount ** np.maximum(ago, 0), 0.0)
    total = np.where((ago > 0).astype(int) @ known >= FEWEST_ERRORS, weights @ known, np.nan)
    size = weights @ np.where(known, np.abs(errors), 0.0) / total
    return Spread(size, np.maximum(total**2 / (weights**2 @ known), _LEAST_DF))
