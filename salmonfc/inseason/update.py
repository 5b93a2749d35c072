"""One day's update: combine the methods, turn an index into fish, and judge the timing."""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.estimation.distributions import Distribution, Draws, Point
from salmonfc.estimation.predictive import independent_sum
from salmonfc.inseason.methods import LEVELS, expansion, regression, size_and_timing
from salmonfc.inseason.seasons import Past, SoFar

__all__ = ["METHODS", "Update", "update"]

PRESEASON, EXPANSION, COMBINED = "preseason", "expansion", "combined"
_MODELS = {"regression": regression, "size and timing": size_and_timing}
METHODS = (PRESEASON, EXPANSION, *_MODELS, COMBINED)

# Shares of a run: the first fish say little, and a fit to them extrapolates wildly.
_HANDOVER, _UNMISTAKABLE = 0.05, 0.3


@dataclass(frozen=True, eq=False)
class Update:
    """What the season so far says.

    Attributes:
        runs: Each method's forecast of the final run. ``"combined"`` is the one to use.
        share_in: The share of the season's count that is probably in.
        days_early: The 10%, 50% and 90% points of how many days ahead of usual the run is.
            They are NaN until there are enough fish to say.
    """

    runs: dict[str, Distribution]
    share_in: float
    days_early: tuple[float, float, float]


def update(past: Past, now: SoFar) -> Update:
    """Forecast the final run by every method."""
    before = past.run.forecast * past.run.error().quantile(LEVELS)
    trust = _trust(past, now)
    if now.day >= past.last_day:
        counts = dict.fromkeys(_MODELS, np.full(len(LEVELS), now.to_date))
    elif trust:
        counts = {name: model(past, now) for name, model in _MODELS.items()}
    else:
        counts = dict.fromkeys(_MODELS, np.full(len(LEVELS), past.count.forecast))
    counts[COMBINED] = np.mean(list(counts.values()), axis=0)

    ratio = past.fish_per_count
    counts_are_fish = ratio is None or ratio.outcomes.min() >= 1
    floor = max(now.to_date, 0) if counts_are_fish else 0
    expanded = expansion(past, now) if now.day >= 0 else np.nan
    runs: dict[str, Distribution] = {
        PRESEASON: Draws(before),
        EXPANSION: Point(expanded * (ratio.forecast if ratio else 1)),
    }
    for name, count in counts.items():
        run = _in_fish(past, count) if ratio and trust else count
        runs[name] = Draws(np.maximum(_between(before, run, trust), floor))

    totals = _between(
        past.count.forecast, np.interp([0.9, 0.5, 0.1], LEVELS, counts[COMBINED]), trust
    )
    if now.to_date <= 0:
        return Update(runs, 0.0, (np.nan, np.nan, np.nan))
    low, middle, high = (
        _days_early(past, now, total) if trust == 1 else np.nan for total in totals
    )
    return Update(runs, min(now.to_date / totals[1], 1), (low, middle, high))


def _trust(past: Past, now: SoFar) -> float:
    """How far to go from the preseason forecast to the models, from 0 to 1."""
    if now.day < 0:
        return 0.0
    arrived, due = max(now.to_date, 0) / past.count.forecast, max(past.usual_share[now.day], 0)
    under_way = np.sqrt(arrived * due) / _HANDOVER
    overdue = due / _HANDOVER - 1  # by then, having no fish says something too
    return float(min(max(under_way, overdue, arrived / _UNMISTAKABLE), 1))


def _between(start: Floats | float, end: Floats, part: float) -> Floats:
    return start ** (1 - part) * np.maximum(end, 0) ** part


def _in_fish(past: Past, index: Floats) -> Floats:
    """The run, given the season's total index.

    Even a whole season's index is a noisy measure of the run, so it is weighed against the
    preseason forecast, each by its precision.
    """
    assert past.fish_per_count is not None
    noise, prior = past.fish_per_count.error(imagined_years=0), past.run.error()
    weight = prior.scale**2 / (prior.scale**2 + noise.scale**2)
    signal = weight * np.log(np.maximum(index / past.count.forecast, 1e-6))
    doubt = np.sqrt(weight) * np.log(noise.quantile(LEVELS))
    return past.run.forecast * np.exp(
        independent_sum([Draws(signal), Draws(doubt)]).quantile(LEVELS)
    )


def _days_early(past: Past, now: SoFar, total: float) -> float:
    """How much sooner than usual the run reached today's share, or half if it is past that."""
    share = min(now.to_date / total, 0.5)
    usual = past.weights @ _reached(past.shares, share) / past.weights.sum()
    return float(usual - _reached(now.cumulative[None] / total, share)[0])


def _reached(shares: Floats, share: float) -> Floats:
    """When each row first reached a share, in days and parts of a day."""
    padded = np.pad(shares, ((0, 0), (1, 0)))
    rows, day = np.arange(len(shares)), np.argmax(shares >= share * (1 - 1e-9), axis=1)
    return day + (share - padded[rows, day]) / (shares[rows, day] - padded[rows, day])
