"""One stock on one date: the update, the days that led to it, and the same date in other years."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.errors import CannotForecastError
from salmonfc.inseason.seasons import Past, Seasons, SoFar
from salmonfc.inseason.update import Update, update

REPLAYED_YEARS = 20
# The shares of a usual run between which a season is worth showing.
_OPENS, _CLOSES = 0.002, 0.998


@dataclass(frozen=True, eq=False)
class Tracker:
    """The season that follows ``past``, as it was known at the end of ``date``."""

    seasons: Seasons
    past: Past
    date: pd.Timestamp

    @cached_property
    def now(self) -> SoFar:
        return self.seasons.so_far(self.past, self.date)

    @cached_property
    def today(self) -> Update:
        return update(self.past, self.now)

    @property
    def day(self) -> int:
        """The date's place in the season."""
        return self.seasons.calendar.place(self.date)[1]

    def on(self, day: int) -> "Tracker":
        """The same season on another of its days."""
        return Tracker(self.seasons, self.past, self.seasons.calendar.date(self.past.year, day))

    @cached_property
    def earlier_days(self) -> list["Tracker"]:
        """Each day from when the run usually starts, up to this one."""
        days = range(self.past.day_of(_OPENS) - 1, min(self.day, self.past.last_day + 1))
        return [self.on(day) for day in days]

    @cached_property
    def earlier_years(self) -> list["Tracker"]:
        """This date in the latest seasons that have a final run and enough seasons before them."""
        trackers = []
        for year in np.intersect1d(self.past.years, self.past.run.years)[-REPLAYED_YEARS:].tolist():
            try:
                past = self.seasons.known_before(year)
            except CannotForecastError:
                continue
            trackers.append(Tracker(self.seasons, past, self.seasons.calendar.date(year, self.day)))
        return trackers

    def final_run(self, earlier: "Tracker") -> float:
        """The run against which one of the ``earlier_years`` is scored.

        Its gaps so far keep the estimates that were made then, since nobody knows better.
        """
        past, now, year = self.past, earlier.now, earlier.past.year
        if past.fish_per_count or not now.estimates.any():
            return float(past.run.outcomes[past.run.years == year][0])
        counts = past.cumulative[past.years == year][0]
        return float(now.to_date + (counts[-1] - counts[now.day]))

    def rows(self) -> Iterator[dict[str, Any]]:
        """A row for each method, with its ``median``, ``q10`` and ``q90``."""
        shared = {"year": self.past.year, "date": self.date, "to_date": self.now.to_date}
        for method, run in self.today.runs.items():
            low, high = run.quantile([0.1, 0.9])
            yield shared | {"method": method, "median": run.median, "q10": low, "q90": high}

    def curves(self) -> pd.DataFrame:
        """Each ``year``'s ``cumulative`` count, with this season's ``date`` for each day."""
        past, calendar = self.past, self.seasons.calendar
        first = max(past.day_of(_OPENS) - 1, 0)
        days = range(first, max(past.day_of(_CLOSES), min(self.now.day, past.last_day)) + 1)
        seasons = [pd.Series(counts) for counts in (*past.cumulative, self.now.cumulative)]
        wide = pd.DataFrame(seasons, index=pd.Index([*past.years, past.year], name="year"))
        dates = pd.Index([calendar.date(past.year, day) for day in days], name="date")
        wide = wide.reindex(columns=days).set_axis(dates, axis=1)
        return wide.melt(value_name="cumulative", ignore_index=False).dropna().reset_index()
