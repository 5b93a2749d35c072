"""The two scales on which the index is regressed on jacks.

Each turns a sample into an ordinary, equal-variance regression, and turns fits back into fish.
"""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.estimation.distributions import LogNormal, Normal
from salmonfc.estimation.regression import least_squares
from salmonfc.estimation.subsets import SubsetFits
from salmonfc.models.jack_index.sample import Sample


@dataclass(frozen=True)
class RatioScale:
    """N = β₁ J(y − 1) + ..., with variance σ² J(y − 1). Every row is divided by √J(y − 1)."""

    sample: Sample

    @property
    def _root(self) -> Floats:
        return np.sqrt(self.sample.jacks[:, :1])

    @property
    def design(self) -> Floats:
        return self.sample.jacks / self._root

    @property
    def response(self) -> Floats:
        return self.sample.index / self._root[:-1, 0]

    def effect(self, values: Floats) -> Floats:
        """Columns that add to the ratio of the index to last year's jacks."""
        return values * self._root

    def distribution(self, means: Floats, variances: Floats, weights: Floats) -> Normal:
        """The normal with the mean and variance of the weighted fits together."""
        mean = weights @ means
        spread = np.sqrt(weights @ (variances + (means - mean) ** 2))
        return Normal(float(mean * self._root[-1, 0]), float(spread * self._root[-1, 0]))


@dataclass(frozen=True)
class LogScale:
    """log N = β₀ + β₁ log J(y − 1) + ..., with variance σ²."""

    sample: Sample

    @property
    def design(self) -> Floats:
        return self.sample.log_design

    @property
    def response(self) -> Floats:
        return self.sample.log_index

    def effect(self, values: Floats) -> Floats:
        """Columns that add to the log of the index."""
        return values

    def distribution(self, means: Floats, variances: Floats, weights: Floats) -> LogNormal:
        """The lognormal whose log median and mean are the weighted averages of the fits'."""
        log_median = weights @ means
        log_means = means + variances / 2
        top = log_means[weights > 0].max()
        log_mean = top + np.log(weights @ np.exp(np.minimum(log_means - top, 0)))
        return LogNormal(float(log_median), float(np.sqrt(2 * max(log_mean - log_median, 0))))


Scale = RatioScale | LogScale


def one_fit(scale: Scale, fits: SubsetFits, position: int = 0) -> Normal | LogNormal:
    """The forecast of one of ``fits``."""
    chosen = [position]
    return scale.distribution(fits.predictions[chosen, 0], fits.variance[chosen], np.ones(1))


def plain_fit(scale: Scale) -> Normal | LogNormal:
    """The forecast from the scale's own design, with no further terms."""
    design = scale.design
    fit = least_squares(design[:-1], scale.response, intercept=False)
    mean = design[-1:] @ fit.coefficients
    return scale.distribution(mean, np.array([fit.variance]), np.ones(1))
