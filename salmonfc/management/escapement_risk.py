"""One season's chance of missing the escapement goal, from forecast and implementation error."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.estimation.distributions import Distribution
from salmonfc.management.operating_model import Implementation

__all__ = ["miss_probability"]

_RATIO_LEVELS = (np.arange(2000) + 0.5) / 2000
_SHOCKS = ndtri((np.arange(200) + 0.5) / 200)


def miss_probability(
    forecast: ArrayLike,
    planned_rate: ArrayLike,
    goal: float,
    ratio: Distribution,
    implementation: Implementation,
) -> Floats:
    """The chance that escapement falls below ``goal``, if the two errors are independent.

    Args:
        forecast: The issued forecast, in fish. It is broadcast against ``planned_rate``.
        planned_rate: The exploitation rate that the regulations are expected to give.
        goal: The escapement to reach, in fish.
        ratio: The distribution of observed / forecast.
        implementation: How realised rates depart from plans.
    """
    fish, planned = np.asarray(forecast, dtype=float), np.asarray(planned_rate, dtype=float)
    if not ((fish > 0).all() and goal > 0):
        raise InputError("The forecast and the goal must be positive numbers of fish.")
    if not ((planned >= 0) & (planned < 1)).all():
        raise InputError("A planned rate is a fraction, such as 0.5, from 0 to below 1.")
    survivors = fish[..., None] * (1 - implementation.realised_rate(planned[..., None], _SHOCKS))
    needed = goal / np.maximum(survivors, np.finfo(np.float32).tiny)
    chances = np.interp(needed, ratio.quantile(_RATIO_LEVELS), _RATIO_LEVELS, left=0, right=1)
    return chances.mean(axis=-1)
