"""Two ways to plan a season's fishing, and what each risks when the run is not yet known.

A plan is a number of fish ``c``, or a share ``h`` of the run ``N``. The fleet takes ``e`` times
what was planned, where ``e = (1 + bias) * exp(spread * Z)`` and ``Z`` is standard normal. So

    a fixed catch leaves   N - c * e,
    a harvest rate leaves  N * (1 - h * e),

and neither leaves less than nothing. A forecast of ``N`` is a Series of quantiles, by level.
"""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import InputError

_SHOCKS = np.array([NormalDist().inv_cdf((step + 0.5) / 400) for step in range(400)])
_RUN_LEVELS = (np.arange(200) + 0.5) / 200
_MOST_BIAS, _MOST_SPREAD = 3, 2


@dataclass(frozen=True)
class CatchError:
    """How catches depart from their plans.

    Attributes:
        bias: The typical overshoot, as a fraction: 0.1 if catches run 10% over the plan.
        spread: The standard deviation of log(catch / plan).
    """

    bias: float = 0.0
    spread: float = 0.0

    def __post_init__(self) -> None:
        if not -1 < self.bias <= _MOST_BIAS:
            raise InputError(
                f"The catch bias is a fraction above -1 and up to {_MOST_BIAS}, such as 0.1 for "
                f"catches 10% over their plans, not {self.bias:g}."
            )
        if not 0 <= self.spread <= _MOST_SPREAD:
            raise InputError(
                f"The catch spread is a fraction from 0 to {_MOST_SPREAD}, such as 0.2, "
                f"not {self.spread:g}."
            )

    @property
    def ratios(self) -> Floats:
        """Equally likely values of catch / plan."""
        return (1 + self.bias) * np.exp(self.spread * (_SHOCKS if self.spread else np.zeros(1)))


@dataclass(frozen=True)
class FixedCatch:
    """Take ``size`` fish, on top of any that are ``caught`` already."""

    size: float
    caught: float = 0.0

    def catch(self, run: Floats | float, ratios: Floats | float) -> Floats:
        return np.minimum(self.caught + self.size * ratios, run)

    def run_that_leaves(self, fish: float, ratios: Floats) -> Floats:
        return fish + self.caught + self.size * ratios


@dataclass(frozen=True)
class HarvestRate:
    """Take the share ``size`` of the whole run, counting any that are ``caught`` already."""

    size: float
    caught: float = 0.0

    def catch(self, run: Floats | float, ratios: Floats | float) -> Floats:
        return np.minimum(np.maximum(self.size * ratios * run, self.caught), run)

    def run_that_leaves(self, fish: float, ratios: Floats) -> Floats:
        spared = 1 - self.size * ratios
        run = np.divide(fish, spared, out=np.full_like(spared, np.inf), where=spared > 0)
        return np.maximum(run, fish + self.caught)


Plan = FixedCatch | HarvestRate


def quantile(run: pd.Series, level: float) -> float:
    return float(np.interp(level, run.index.to_numpy(float), run.to_numpy()))


def chance_below(quantiles: pd.Series, fish: ArrayLike) -> Floats:
    """The chance of a run under ``fish``, from its ``quantiles`` indexed by level."""
    runs = quantiles.to_numpy(float)
    if np.isnan(runs).any():
        return np.full(np.shape(fish), np.nan)
    just_under = np.asarray(fish) * (1 - 1e-12)  # a run that equals the goal meets it
    return np.interp(just_under, runs, quantiles.index.to_numpy(float), left=0, right=1)


def chance_of_leaving_under(fish: float, plan: Plan, run: pd.Series, error: CatchError) -> float:
    """The chance that fewer than ``fish`` escape. With 0, it is the chance that none do."""
    return float(chance_below(run, plan.run_that_leaves(fish, error.ratios)).mean())


def likely_catches(plan: Plan, run: pd.Series, error: CatchError) -> Floats:
    """The 10%, 50% and 90% points of the catch."""
    runs = np.interp(_RUN_LEVELS, run.index.to_numpy(float), run.to_numpy())
    catches = plan.catch(runs[:, None], error.ratios)
    return np.quantile(catches, [0.1, 0.5, 0.9], method="hazen")


def largest_catch(
    run: pd.Series, needed: float, p_star: float, error: CatchError, caught: float = 0.0
) -> float:
    """The largest fixed catch whose chance of leaving under ``needed`` is at most ``p_star``."""

    def is_safe(fish: float) -> bool:
        return chance_of_leaving_under(needed, FixedCatch(fish, caught), run, error) <= p_star

    return _largest(quantile(run, p_star) - needed - caught, is_safe, error)


def largest_rate(
    run: pd.Series, needed: float, p_star: float, error: CatchError, caught: float = 0.0
) -> float:
    """The same for a harvest rate. It is zero if the fish ``caught`` leave none to spare."""

    def is_safe(rate: float) -> bool:
        return chance_of_leaving_under(needed, HarvestRate(rate, caught), run, error) <= p_star

    planned_for = quantile(run, p_star)
    if planned_for <= needed + caught:
        return 0.0
    return float(np.minimum(_largest(1 - needed / planned_for, is_safe, error), 1))


def _largest(if_exact: float, is_safe: Callable[[float], bool], error: CatchError) -> float:
    """The answer lies between the plans that suit the greatest overshoot and the least."""
    if not if_exact > 0:
        return float(np.maximum(if_exact, 0))
    low, high = if_exact / error.ratios[[-1, 0]]
    while high > low * (1 + 1e-10):
        middle = np.sqrt(low) * np.sqrt(high)
        if is_safe(middle):
            low = middle
        else:
            high = middle
    return float(low)
