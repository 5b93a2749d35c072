"""When a count will reach a goal, and what the final run is if the fish are early or late."""

from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.inseason.methods import LEVELS
from salmonfc.inseason.seasons import Past, SoFar
from salmonfc.inseason.update import COMBINED, Update, reached

# With less than this in, even if the run is on time, an expansion is mostly noise.
_LEAST_SHARE, _MOST_SHARE = 0.05, 0.995
_ONE_IN_TEN = 1.28  # standard deviations


class TimingCase(NamedTuple):
    """The ``share_in`` by today, and so the final ``run``, if it is so many ``days_early``."""

    days_early: int
    share_in: float
    run: float


def timing_cases(past: Past, now: SoFar) -> list[TimingCase]:
    """The count so far, expanded by the usual curve moved earlier, left alone, and moved later.

    About one season in ten is earlier than the first case, judged by the day when half of the run
    is in, and as many are later than the last. There are none at the very start or end of a season.
    """
    if now.to_date <= 0 or not _LEAST_SHARE <= past.usual_share[now.day] <= _MOST_SHARE:
        return []
    middles = reached(past.shares, 0.5)
    days = max(1, round(_ONE_IN_TEN * float(np.sqrt(np.cov(middles, aweights=past.weights)))))
    fish = now.to_date * (past.fish_per_count.forecast if past.fish_per_count else 1)
    cases = []
    for early in (days, 0, -days):
        share = min(
            float(past.usual_share[np.clip(now.day + early, 0, len(past.usual_share) - 1)]), 1
        )
        cases.append(TimingCase(early, share, fish / share if share > 0 else np.nan))
    return cases


def day_passed(now: SoFar, fish: float) -> int | None:
    """The day since which the count has been at least ``fish``. Some may have fallen back."""
    if now.to_date < fish * (1 - 1e-12):
        return None
    days_below = np.flatnonzero(now.cumulative < fish * (1 - 1e-12))
    return int(days_below[-1]) + 1 if len(days_below) else 0


def days_to_pass(past: Past, now: SoFar, today: Update, fish: float) -> list[int]:
    """The 10%, 50% and 90% points of the day on which the count reaches ``fish``, if it does.

    Each possible total that is large enough is paired with each earlier season, and the fish still
    to come are spread over the days as they were in the rest of that season.
    """
    totals = today.runs[COMBINED].quantile(LEVELS)
    totals = totals[totals >= fish]
    so_far = past.cumulative[:, now.day] if now.day >= 0 else np.zeros(len(past.years))
    to_come = past.cumulative[:, now.day + 1 :] - so_far[:, None]
    has_more = past.cumulative[:, -1] > so_far
    if not len(totals) or not has_more.any():
        return []
    shares_to_come = np.maximum.accumulate(to_come[has_more] / to_come[has_more, -1:], axis=1)
    shares_needed = (fish - now.to_date) / (totals - now.to_date)
    chances: Floats = np.average(
        (shares_to_come[:, :, None] >= shares_needed).mean(axis=2),
        axis=0,
        weights=past.weights[has_more],
    )
    return [now.day + 1 + int(days) for days in np.searchsorted(chances, [0.1, 0.5, 0.9])]
