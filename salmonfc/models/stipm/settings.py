"""How long to sample, and the standard that a forecast must meet."""

from dataclasses import dataclass

import pandas as pd

from salmonfc.errors import InputError

__all__ = ["FEWEST_EFFECTIVE_DRAWS", "HIGHEST_RHAT", "Sampling", "has_converged"]

HIGHEST_RHAT = 1.01
FEWEST_EFFECTIVE_DRAWS = 400


def has_converged(diagnostics: pd.DataFrame) -> pd.Series:
    """Whether each row's ``rhat`` and ``ess`` meet the standard. NaN does not."""
    return (diagnostics["rhat"] <= HIGHEST_RHAT) & (diagnostics["ess"] >= FEWEST_EFFECTIVE_DRAWS)


@dataclass(frozen=True)
class Sampling:
    """Settings of the sampler. Counts are for each chain.

    Attributes:
        draws: The least number of draws. More follow until every forecast has converged.
        most_draws: The point at which to give up. Draws dropped at a restart do not count.
        acceptance: The acceptance rate to aim for. A higher one is slower, and diverges less.
    """

    chains: int = 4
    warmup: int = 200
    draws: int = 1000
    most_draws: int = 6000
    acceptance: float = 0.82
    seed: int = 0

    def __post_init__(self) -> None:
        least = {"chains": 2, "warmup": 20, "draws": 10, "most_draws": self.draws, "seed": 0}
        for name, limit in least.items():
            if getattr(self, name) < limit:
                raise InputError(f"{name} must be at least {limit}, not {getattr(self, name)}.")
        if not 0.5 <= self.acceptance < 1:
            raise InputError(f"acceptance must be from 0.5 to below 1, not {self.acceptance}.")
