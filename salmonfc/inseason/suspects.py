"""A day or a season that is far outside the record, and the update without it."""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from salmonfc.errors import CannotForecastError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.outliers import SUSPECT, beside_the_rest, far_outside
from salmonfc.inseason.tracker import Tracker
from salmonfc.inseason.update import COMBINED
from salmonfc.wording import in_full, interval, rounded_count, spans

_TIMES_ANY_OTHER = 3
_RECENT_SEASONS = 20  # an older one has about an eighth of the latest one's weight, or less


def check_suspects(
    stock: str, tracker: Tracker, counts: pd.DataFrame, without: Callable[[pd.Series], Tracker]
) -> Iterator[DataCheck]:
    """``without`` gives the tracker that lacks some rows of the ``counts``."""
    past, now = tracker.past, tracker.now
    years = tracker.seasons.calendar.locate(counts["date"].to_numpy("datetime64[D]"))[0]
    found = []
    at = far_outside(past.count.outcomes)
    if at is not None:
        total, beside = in_full(past.count.outcomes[at]), beside_the_rest(past.count.outcomes, at)
        found.append(
            (f"The total for {past.years[at]}, {total}, is {beside}.", years == past.years[at])
        )

    by_day = np.diff(past.cumulative, prepend=0)
    late = [
        y for y, days in zip(past.years, by_day, strict=True) if past.filler.starts_abruptly(days)
    ]
    if late:
        message = f"The counts of {spans(late)} are zero until mid-run. If nobody counted, leave "
        found.append((f"{message}those days blank.", np.isin(years, late)))

    # A day is measured against this season's others, and against the same time in earlier ones.
    daily = (counts["fish"] / counts["days"]).where(years == past.year).dropna().nlargest(2)
    if len(daily) == 2:
        date = counts["date"][daily.index[0]]
        day = tracker.seasons.calendar.place(date)[1]
        earlier = by_day[:, max(day - 7, 0) : day + 8]
        is_much = daily.iloc[0] > 0.05 * past.count.forecast
        if is_much and daily.iloc[0] > _TIMES_ANY_OTHER * max(
            daily.iloc[1], earlier.max(initial=0)
        ):
            count = in_full(counts["fish"][daily.index[0]])
            message = f"The count of {date.day} {date:%B}, {count}, is far outside the record."
            found.append((message, counts["date"] == date))
    for message, rows in found:
        if years[rows].max() >= past.year - _RECENT_SEASONS:
            yield DataCheck(SUSPECT, f"{message} {_update_without(without, rows)}", stock)
        else:
            yield DataCheck(SUSPECT, message, stock, is_warning=False)
    if now.to_date > _TIMES_ANY_OTHER * past.count.outcomes.max() and not found:
        yield DataCheck(
            SUSPECT,
            f"The count to date is far outside the record, in which no whole season had over "
            f"{in_full(past.count.outcomes.max())}. Check that {past.year} is in the same unit, "
            "and is not a running total.",
            stock,
        )


def _update_without(without: Callable[[pd.Series], Tracker], rows: pd.Series) -> str:
    try:
        run = without(rows).today.runs[COMBINED]
    except CannotForecastError:
        return "Without it there is no forecast."
    limits = dict(zip(("q10", "q90"), run.quantile([0.1, 0.9]), strict=True))
    median = rounded_count(run.median)
    return f"Without it, the forecast is {median} (80% interval {interval(limits)})."
