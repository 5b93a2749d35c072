"""What a reader of an update should know about the counts behind it."""

from collections.abc import Iterator

import numpy as np

from salmonfc.arrays import Integers
from salmonfc.errors import CannotForecastError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inseason.seasons import Past
from salmonfc.inseason.tracker import Tracker
from salmonfc.wording import day_and_month, in_full, listed, rounded_count, spans

_FEW_SEASONS = 10
_IMPLAUSIBLE_FACTOR = 10
_FISH_DUE = 0.1


def check_season(stock: str, tracker: Tracker) -> Iterator[DataCheck]:
    for message in _gaps(tracker):
        yield DataCheck("gaps", message, stock, is_warning=True)
    for message in _earlier_gaps(tracker.past):
        yield DataCheck("gaps", message, stock, is_warning=False)
    for message in _doubts(tracker.past):
        yield DataCheck("assumption", message, stock, is_warning=True)
    for message in _assumptions(tracker):
        yield DataCheck("assumption", message, stock, is_warning=False)


def refuse_too_little(tracker: Tracker) -> None:
    now = tracker.now
    if now.is_mostly_guessed:
        guessed = now.estimates.sum()
        raise CannotForecastError(
            f"too little of {tracker.past.year} was counted: {in_full(now.to_date - guessed)} "
            "fish, and the estimate for the gaps would outweigh that. Each count must be the fish "
            "that passed since the last, and not a survey of those present. Write 0 for a day "
            "with none"
        )


def _gaps(tracker: Tracker) -> Iterator[str]:
    past, now, calendar = tracker.past, tracker.now, tracker.seasons.calendar

    def named(day: int) -> str:
        return day_and_month(calendar.date(past.year, day))

    def when(days: Integers) -> str:
        stretches = np.split(days, np.flatnonzero(np.diff(days) > 1) + 1)
        return listed([" to ".join(map(named, sorted({int(s[0]), int(s[-1])}))) for s in stretches])

    days = np.flatnonzero(now.estimates)
    if len(days):
        fish = now.estimates.sum()
        yield (
            f"There is a gap in the counts: {when(days)}. The count to date includes an estimate "
            f"of {rounded_count(fish)} for it ({fish / max(now.to_date, fish):.0%}), "
            "which the interval treats as exact."
        )
    days = past.filler.doubtful_zeros(np.diff(now.cumulative, prepend=0))
    if len(days):
        yield (
            f"The count is zero amid the run: {when(days)}. That was taken to mean no fish. "
            "If nobody counted, leave those days blank."
        )
    uncounted = past.filler.shape[now.day + 1 : max(tracker.day + 1, 0)].sum()
    due = past.usual_share[: max(tracker.day + 1, 0)].max(initial=0)
    overdue = (
        f"No fish have been counted, though {due:.0%} of the run is usually in by now. Leave blank "
        "the days when nobody counted."
    )
    if now.has_only_zeros:
        yield (
            f"{overdue} The zeros were not used, so this is the preseason forecast. If they are "
            "true counts, the run is far smaller."
        )
    elif now.to_date == 0 and now.day >= 0 and due > _FISH_DUE:
        yield overdue
    elif uncounted > 0.001:
        yield (
            f"The last count is of {named(now.day)}, so the forecast is as of that day."
            if now.day >= 0
            else f"There is no count for {past.year}, so this is the preseason forecast."
        )
    if now.day > past.last_day and now.to_date > now.cumulative[past.last_day]:
        yield "Fish have come later than in any earlier season, so none more are forecast."


def _earlier_gaps(past: Past) -> Iterator[str]:
    if past.patched:
        yield f"Gaps were estimated in the counts of {spans(past.patched)}."
    if past.left_out:
        yield f"Left out, as too little of the season was counted: {spans(past.left_out)}."


def _assumptions(tracker: Tracker) -> Iterator[str]:
    past, calendar = tracker.past, tracker.seasons.calendar
    if calendar.crosses_new_year:
        start = calendar.date(past.year, 0)
        yield (
            f"The run crosses New Year. A season is named for the year it starts in: {past.year} "
            f"starts on {start.day} {start:%B %Y}. --season changes that day."
        )
    if past.fish_per_count:
        yield (
            "The final runs differ from the seasons' counts, so the counts are taken as an index: "
            f"lately about {rounded_count(past.fish_per_count.forecast)} fish for each one counted."
        )
    if not past.run.is_given:
        yield (
            "The preseason forecast was made from earlier runs. Give your own with --preseason, "
            "or a yearly table with --annual."
        )


def _doubts(past: Past) -> Iterator[str]:
    if len(past.years) < _FEW_SEASONS:
        yield f"There are only {len(past.years)} earlier seasons, so the interval is itself unsure."
    if past.fish_per_count and _ratio_spread(past, 1) < 0.6 * _ratio_spread(past, 0):
        yield (
            "The final runs match the counts much better one year earlier. If they are named for "
            "the year in which a season ends, write them as 2023-24."
        )
    runs, preseason = past.run.outcomes, past.run.forecast
    if not runs.min() / _IMPLAUSIBLE_FACTOR < preseason < runs.max() * _IMPLAUSIBLE_FACTOR:
        yield (
            f"The preseason forecast is far outside the earlier runs ({runs.min():,.0f} to "
            f"{runs.max():,.0f}). Check its unit. If the counts are an index, give --runs too."
        )


def _ratio_spread(past: Past, years_later: int) -> float:
    """How much the ratio of run to count varies, if each run is taken from a later year's row."""
    _, counts, runs = np.intersect1d(past.years + years_later, past.run.years, return_indices=True)
    ratios = past.run.outcomes[runs] / past.count.outcomes[counts]
    return float(np.log(ratios).std()) if len(ratios) > 3 else np.inf
