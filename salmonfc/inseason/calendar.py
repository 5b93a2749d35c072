"""Where a season starts and ends, and which of its days a date is."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import InputError

Dates = NDArray[np.datetime64]

YEAR = 365
_LEAP_DAY = 59
_SEASON = re.compile(r"\s*(\d\d?)[-/](\d\d?)\s*:\s*(\d\d?)[-/](\d\d?)\s*")


@dataclass(frozen=True)
class Calendar:
    """A season of ``length`` days that starts ``start`` days after 1 January.

    It is named for the year in which it starts. 29 February shares 28 February's place, so a
    date has the same place in every year.
    """

    start: int = 0
    length: int = YEAR

    @classmethod
    def parse(cls, season: str) -> Calendar:
        """From the first and last day, as in ``03-01:06-15``."""
        found = _SEASON.fullmatch(season)
        try:
            ends = [f"2000-{found[at]:0>2}-{found[at + 1]:0>2}" for at in (1, 3) if found]
            first, last = _year_and_day(np.array(ends, dtype="datetime64[D]"))[1].tolist()
        except ValueError:
            raise InputError(
                f"The season is its first and last day, month first, as in 03-01:06-15, "
                f"not {season!r}."
            ) from None
        return cls(first, (last - first) % YEAR + 1)

    @classmethod
    def around(cls, dates: Dates, fish: Floats) -> Calendar:
        """The calendar year or, if fish pass at New Year, a year from the quietest time."""
        by_day = np.bincount(_year_and_day(dates)[1], np.abs(fish), YEAR)
        if min(by_day[:21].sum(), by_day[-21:].sum()) <= 0.0005 * by_day.sum():
            return cls()
        months = np.arange("2001-01", "2002-01", dtype="datetime64[M]").astype("datetime64[D]")
        starts = _year_and_day(months)[1]
        apart = np.abs((np.arange(YEAR) - starts[:, None] + YEAR // 2) % YEAR - YEAR // 2)
        nearby = np.exp(-apart / 10) @ by_day
        # A trickle all winter is no reason to rename a summer's run.
        return cls() if nearby[0] <= 3 * nearby.min() else cls(int(starts[nearby.argmin()]))

    @property
    def crosses_new_year(self) -> bool:
        return self.start + self.length > YEAR

    def locate(self, dates: Dates) -> tuple[Integers, Integers]:
        """Each date's season and day. A day before the season is negative."""
        years, days = _year_and_day(dates)
        if not self.crosses_new_year:
            return years, days - self.start
        # A date between two seasons goes with the nearer.
        lead = (YEAR - self.length) // 2
        earlier, days = np.divmod(days - self.start + lead, YEAR)
        return years + earlier, days - lead

    def place(self, date: pd.Timestamp) -> tuple[int, int]:
        """One date's season and day."""
        years, days = self.locate(np.array([date.to_datetime64()], dtype="datetime64[D]"))
        return int(years[0]), int(days[0])

    def date(self, year: int, day: int) -> pd.Timestamp:
        later, day = divmod(self.start + day, YEAR)
        first = pd.Timestamp(year + later, 1, 1)
        return first + pd.Timedelta(days=day + (first.is_leap_year and day >= _LEAP_DAY))


def _year_and_day(dates: Dates) -> tuple[Integers, Integers]:
    new_years = dates.astype("datetime64[Y]")
    years = new_years.astype(np.int64) + 1970
    days = (dates - new_years).astype(np.int64)
    is_leap = (years % 4 == 0) & ((years % 100 != 0) | (years % 400 == 0))
    return years, days - (is_leap & (days >= _LEAP_DAY))
