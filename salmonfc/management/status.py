"""A stock's status under the Council's plan, from its last three escapements."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.management.control_rule import ControlRule

__all__ = ["STATUSES", "stock_status", "three_year_mean"]

OK, OVERFISHED, REBUILDING, REBUILT = STATUSES = ("OK", "overfished", "rebuilding", "rebuilt")


def three_year_mean(escapement: ArrayLike) -> Floats:
    """Running geometric means along the last axis, which gets two years shorter."""
    windows = sliding_window_view(np.asarray(escapement, dtype=float), 3, axis=-1)
    return np.cbrt(windows[..., 0] * windows[..., 1] * windows[..., 2])


def stock_status(escapement: ArrayLike, rule: ControlRule) -> list[str]:
    """The status in each year from the third, for a stock that starts in good standing.

    It is overfished while the three-year mean is below MSST, and then rebuilding until that mean
    reaches the escapement goal.
    """
    status, statuses = OK, []
    for mean in three_year_mean(escapement):
        if mean < rule.msst:
            status = OVERFISHED
        elif status in (OVERFISHED, REBUILDING):
            status = REBUILT if mean >= rule.s_msy else REBUILDING
        statuses.append(status)
    return statuses
