r"""The Kalman filter for one state, run for a whole grid of parameters at once.

.. math:: z_t = s_t + u_t, \qquad s_{t+1} = \text{keep} \cdot s_t + w_t

The filter is linear, so it can follow predictors beside the response. That leaves a mean, or any
other coefficient, to least squares on their surprises.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats


class Process(NamedTuple):
    """``keep``; the variances of the ``step`` w and the ``noise`` u; and their covariance."""

    keep: Floats | float
    step: Floats | float
    noise: Floats | float
    covariance: Floats | float = 0.0


@dataclass(frozen=True, eq=False)
class Filter:
    """What is known before the next observation. The grid is on each array's last axis.

    Attributes:
        state: Its prediction, with a row for each of the series that are followed.
        variance: The variance of the error in that prediction.
        products: The cross-products of the series' standardised surprises so far.
        log_variances: The sum of the logs of those surprises' variances.
    """

    state: Floats
    variance: Floats
    products: Floats
    log_variances: Floats

    @classmethod
    def starting(cls, series: int, variance: Floats) -> "Filter":
        """A state of zero, give or take ``variance``."""
        nothing = np.zeros((series, series, len(variance)))
        return cls(nothing[0], variance, nothing, nothing[0, 0])

    def after(self, observed: Floats | None, process: Process) -> "Filter":
        """Move on one step. ``observed`` has a row for each series, or is None in a gap."""
        keep, step, noise, covariance = process
        state, variance = keep * self.state, keep**2 * self.variance + step
        if observed is None:
            return Filter(state, variance, self.products, self.log_variances)
        surprise, spread = observed - self.state, self.variance + noise
        gain = (keep * self.variance + covariance) / spread
        return Filter(
            state + gain * surprise,
            variance - gain**2 * spread,
            self.products + surprise[:, None] * (surprise / spread),
            self.log_variances + np.log(spread),
        )
