"""The harvest control rule: the exploitation rate allowed at a forecast abundance."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import InputError

__all__ = ["SACRAMENTO_RULE", "ControlRule"]


@dataclass(frozen=True)
class ControlRule:
    """The Pacific Fishery Management Council's rule, for any stock's reference points.

    The rule leaves ``s_msy`` spawners where it can, up to ``max_rate``. At lower abundance it
    allows small (de minimis) fisheries, stepping down from ``upper_de_minimis`` to
    ``lower_de_minimis`` at ``msst``, and from there to zero below half of ``msst``.

    Attributes:
        s_msy: The escapement goal, in fish.
        msst: The minimum stock size threshold, in fish.
    """

    s_msy: float
    msst: float
    max_rate: float = 0.70
    upper_de_minimis: float = 0.25
    lower_de_minimis: float = 0.10

    def __post_init__(self) -> None:
        if not 0 < self.msst < self.s_msy:
            raise InputError("A control rule needs 0 < msst < s_msy.")
        if not 0 <= self.lower_de_minimis <= self.upper_de_minimis <= self.max_rate < 1:
            raise InputError(
                "A control rule needs 0 <= lower_de_minimis <= upper_de_minimis <= max_rate < 1."
            )

    def allowed_rate(self, abundance: ArrayLike) -> Floats:
        """The largest exploitation rate allowed. A forecast at or below zero allows none."""
        fish = np.asarray(abundance, dtype=float)
        de_minimis = np.interp(
            fish,
            [0, self.msst / 2, self.msst, (self.msst + self.s_msy) / 2],
            [0, self.lower_de_minimis, self.lower_de_minimis, self.upper_de_minimis],
        )
        surplus = 1 - self.s_msy / np.maximum(fish, self.s_msy)
        return np.minimum(np.maximum(de_minimis, surplus), self.max_rate)


@dataclass(frozen=True, eq=False)
class RuleTable:
    """A rule given as points: straight lines join them, and it is flat beyond both ends.

    Attributes:
        runs: Rising. A run that is given twice makes a step, and then takes the second rate.
        rates: The rate allowed at each.
    """

    runs: Floats
    rates: Floats

    def allowed_rate(self, abundance: ArrayLike) -> Floats:
        return np.interp(np.asarray(abundance, dtype=float), self.runs, self.rates)


SACRAMENTO_RULE = ControlRule(s_msy=122_000, msst=91_500)
