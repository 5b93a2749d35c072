"""A buffer that the simulated managers estimate afresh before every season."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy.special import ndtri

from salmonfc.arrays import Floats
from salmonfc.buffers.bias import log_ratios
from salmonfc.buffers.scenarios import Scenario
from salmonfc.errors import InputError

__all__ = ["UpdatedBuffer"]


@dataclass(frozen=True)
class UpdatedBuffer:
    """A scenario's multiplier, refitted to the real record plus the years simulated so far.

    Attributes:
        past: The real log(observed / forecast), oldest first.
        window: Use only this many of the latest years. The default is all of them.
    """

    scenario: Scenario
    past: tuple[float, ...]
    window: int | None = None

    def __post_init__(self) -> None:
        if len(self.past) < 2 or (self.window is not None and self.window < 2):
            raise InputError("An updated buffer needs two or more years of outcomes to start from.")

    @classmethod
    def from_records(
        cls, scenario: Scenario, records: pd.DataFrame, window: int | None = None
    ) -> Self:
        """Start from one stock's forecast records."""
        if records["stock"].nunique() != 1:
            raise InputError("An updated buffer starts from the records of one stock.")
        return cls(scenario, tuple(log_ratios(records).sort_values("year")["log_ratio"]), window)

    def multiplier(self, simulated: Floats) -> Floats:
        """Each replicate's next multiplier, from its log ratios (years by replicates)."""
        past = np.broadcast_to(np.array(self.past)[:, None], (len(self.past), simulated.shape[1]))
        logs = np.vstack([past, simulated])[-(self.window or 0) :]
        centre = logs.mean(axis=0) if self.scenario.correct_bias else 0.0
        sigma = np.sqrt(((logs - centre) ** 2).sum(axis=0) / (len(logs) - 1))
        return np.exp(centre + sigma * ndtri(self.scenario.p_star))
