"""One day's update: combine the methods, turn an index into fish, and judge the timing.

The *count* is what is counted each day, and the *run* is the fish that come in the whole season.
The season's count is the run, unless the counts are only an index, as a test fishery's are.
``past.count.forecast`` and ``past.run.forecast`` are this season's preseason forecasts of the two.
A distribution is carried as its quantiles, at the probabilities ``LEVELS``.
"""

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

# The first fish say little, so the models take over from the preseason forecast by degrees.
_FULL_TRUST_ON_TIME = 0.05  # the share of a run that is on time at which they have taken over
_FULL_TRUST_ANY_DAY = 0.3  # the share that is enough for that, however early it comes


@dataclass(frozen=True, eq=False)
class Update:
    """What the season so far says.

    Attributes:
        runs: Each method's forecast of the final run. ``"combined"`` is the one to use: the mean
            of the two models, without the expansion. Early in the season, it and the two models
            are drawn towards the preseason forecast.
        share_in: The share of the season's count that is probably in.
        days_early: The 10%, 50% and 90% points of how many days ahead of usual the run is.
            They are NaN until some fish have come and the models have fully taken over.
    """

    runs: dict[str, Distribution]
    share_in: float
    days_early: tuple[float, float, float]


def update(past: Past, now: SoFar) -> Update:
    """Forecast the final run by every method."""
    preseason = past.run.forecast * past.run.error().quantile(LEVELS)
    trust = _trust(past, now)
    if now.day >= past.last_day:
        counts = dict.fromkeys(_MODELS, np.full(len(LEVELS), now.to_date))
    elif trust > 0:
        counts = {name: model(past, now) for name, model in _MODELS.items()}
    else:
        counts = dict.fromkeys(_MODELS, np.full(len(LEVELS), past.count.forecast))
    counts[COMBINED] = np.mean(list(counts.values()), axis=0)
    if trust == 1:
        # The models work in logs, and so always expect some more fish. Often none are counted.
        is_over = past.chance_of_no_more(now.day) >= LEVELS
        counts = {name: np.where(is_over, now.to_date, count) for name, count in counts.items()}

    ratio = past.fish_per_count
    count_is_lower_bound = ratio is None or ratio.outcomes.min() >= 1
    floor = max(now.to_date, 0) if count_is_lower_bound else 0
    if now.to_date == 0 and ratio is None:  # a run is never a fraction of one fish
        floor = past.filler.one_fish
    expanded = expansion(past, now) if now.day >= 0 else np.nan
    runs: dict[str, Distribution] = {
        PRESEASON: Draws(preseason),
        EXPANSION: Point(expanded * (ratio.forecast if ratio else 1)),
    }
    for name, count in counts.items():
        run = _in_fish(past, count) if ratio is not None and trust > 0 else count
        runs[name] = Draws(np.maximum(_geometric_blend(preseason, run, trust), floor))

    # The larger the total, the later the run must be, so the largest is the least early.
    totals = _geometric_blend(
        past.count.forecast, np.interp([0.9, 0.5, 0.1], LEVELS, counts[COMBINED]), trust
    )
    if now.to_date <= 0:
        return Update(runs, 0.0, (np.nan, np.nan, np.nan))
    low, middle, high = (
        _days_early(past, now, total) if trust == 1 else np.nan for total in totals
    )
    return Update(runs, min(now.to_date / totals[1], 1), (low, middle, high))


def _trust(past: Past, now: SoFar) -> float:
    """The weight on the models, from 0 to 1. The rest stays on the preseason forecast."""
    if now.day < 0:  # the season has not begun
        return 0.0
    share_arrived = max(now.to_date, 0) / past.count.forecast
    share_due = max(past.usual_share[now.day], 0)
    # There are three ways to gain weight. First, fish have come and they were due.
    under_way = np.sqrt(share_arrived * share_due) / _FULL_TRUST_ON_TIME
    # Second, even a lack of fish says something, as the share due grows from 5% to 10%.
    overdue = share_due / _FULL_TRUST_ON_TIME - 1
    # Third, so many have come that the date does not matter.
    plentiful = share_arrived / _FULL_TRUST_ANY_DAY
    return float(min(max(under_way, overdue, plentiful), 1))


def _geometric_blend(start: Floats | float, end: Floats, part: float) -> Floats:
    return start ** (1 - part) * np.maximum(end, 0) ** part


def _in_fish(past: Past, index: Floats) -> Floats:
    """The run, given the season's total index.

    Even a whole season's index is a noisy measure of the run, so it is weighed against the
    preseason forecast, each by its precision. With a weight *w* on the index::

        log(run / preseason run) = w log(index / expected index) + sqrt(w) * the index's error

    The expected index is the preseason run over the usual fish per count, so that is where the
    units change. The last term has the posterior's variance, *w* times that of the index's error.
    """
    # The index's error is its own record's alone: the usual prior is for preseason errors.
    assert past.fish_per_count is not None
    noise, prior = past.fish_per_count.error(imagined_years=0), past.run.error()
    weight = prior.scale**2 / (prior.scale**2 + noise.scale**2)
    signal = weight * np.log(np.maximum(index / past.count.forecast, 1e-6))
    doubt = np.sqrt(weight) * np.log(noise.quantile(LEVELS))
    return past.run.forecast * np.exp(
        independent_sum([Draws(signal), Draws(doubt)]).quantile(LEVELS)
    )


def _days_early(past: Past, now: SoFar, total: float) -> float:
    """How many days sooner than usual the run reached the share of ``total`` that is now in.

    Once over half is in, the days on which half had come are compared.
    """
    share = min(now.to_date / total, 0.5)
    usual = past.weights @ reached(past.shares, share) / past.weights.sum()
    return float(usual - reached(now.cumulative[None] / total, share)[0])


def reached(shares: Floats, share: float) -> Floats:
    """When each row first reached a share, in days and parts of a day."""
    padded = np.pad(shares, ((0, 0), (1, 0)))
    rows, day = np.arange(len(shares)), np.argmax(shares >= share * (1 - 1e-9), axis=1)
    return day + (share - padded[rows, day]) / (shares[rows, day] - padded[rows, day])
