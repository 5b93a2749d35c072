"""Intervals from a forecast's own earlier errors, as log ratios.

A total's errors are those of the sum of its ages, so any correlation between ages is in them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import beta, ndtr, ndtri, stdtrit

from salmonfc.arrays import Floats, Integers
from salmonfc.estimation.discounting import earlier_sums

__all__ = ["DISCOUNT", "Ensemble", "Spread", "past_spread"]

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
        standard = stdtrit(df, np.asarray(levels)) / mean_absolute_t(df)
        return np.exp(self.size[..., None] * standard[which.reshape(self.df.shape)])

    @property
    def mean_factor(self) -> Floats:
        """Mean over median. A log-t has no mean, so this is a lognormal's of the same ``size``."""
        return np.exp(np.pi * np.nan_to_num(self.size) ** 2 / 4)


@dataclass(frozen=True, eq=False)
class Ensemble:
    """The combined forecast of one stock in each of ``years``, as a whole distribution.

    Attributes:
        centre: The median, before any forecast is set to zero.
        below, above: The spread on each side of it. Only calibration makes them differ.
        zero_below: A number under this stands for no fish.
        vintage: The vintage of the calibration that each year used, or 0 for none.
        fallback: Why the last year is not calibrated although that was asked for, or nothing.
    """

    years: Integers
    centre: Floats
    below: Spread
    above: Spread
    zero_below: Floats
    vintage: Integers
    fallback: str = ""

    @property
    def median(self) -> Floats:
        return np.where(self.centre < self.zero_below, 0.0, self.centre)

    @property
    def mean(self) -> Floats:
        mean = self.centre * self.mean_factor
        return np.where(mean < self.zero_below, 0.0, mean)

    @property
    def sd(self) -> Floats:
        """The SD of the normal log errors that would give an 80% interval as wide."""
        low, high = np.log(self.factors((0.1, 0.9))).T
        return (high - low) / (2 * ndtri(0.9))

    def moved(self, shift: Floats, stretch: Floats) -> "Ensemble":
        """With ``shift`` added to each log forecast, and its errors ``stretch`` times as large."""
        below, above = (
            side._replace(size=side.size * stretch) for side in (self.below, self.above)
        )
        return replace(self, centre=self.centre * np.exp(shift), below=below, above=above)

    def quantiles(self, levels: Sequence[float]) -> Floats:
        """Years by levels, each level between 0 and 1. NaN where there is no interval."""
        quantiles = self.centre[:, None] * self.factors(levels)
        return np.where(quantiles < self.zero_below[:, None], 0.0, quantiles)

    def factors(self, levels: Sequence[float]) -> Floats:
        """Each quantile over the centre, as years by levels."""
        at = np.asarray(levels, dtype=float)
        factors = np.empty((len(self.years), len(at)))
        for spread, side in ((self.below, at < 0.5), (self.above, at >= 0.5)):
            factors[:, side] = spread.factors(at[side].tolist())
        return factors

    @property
    def mean_factor(self) -> Floats:
        """Mean over centre. A log-t has no mean, so each side is taken as half of a lognormal."""
        down, up = (np.sqrt(np.pi / 2) * np.nan_to_num(s.size) for s in (self.below, self.above))
        return np.exp(down**2 / 2) * ndtr(-down) + np.exp(up**2 / 2) * ndtr(up)


def mean_absolute_t(df: Floats | float) -> Floats:
    """The mean absolute value of a standard Student-t."""
    return 2 * np.sqrt(df) / ((df - 1) * beta(df / 2, 0.5))


def past_spread(errors: Floats, discount: float = DISCOUNT) -> Spread:
    """The spread that was in view before each year. ``errors`` has a row for each year.

    The size is the discounted mean absolute error, so bias widens the interval and one freak year
    does not rule it. The degrees of freedom are the effective number of errors, so a short record
    has longer tails. Both are NaN until there are three errors.
    """
    sizes, weight = earlier_sums(np.abs(errors), discount)
    weight[earlier_sums(errors, 1)[1] < FEWEST_ERRORS] = np.nan
    effective_count = weight**2 / earlier_sums(errors, discount**2)[1]
    return Spread(sizes / weight, np.maximum(effective_count, _LEAST_DF))
