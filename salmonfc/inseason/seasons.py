"""One stock's counts cut into seasons, and the views of them that were known on a date."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.history import Dataset, History
from salmonfc.inseason.calendar import Calendar
from salmonfc.inseason.gaps import GapFiller
from salmonfc.inseason.preseason import Outlook, smoothed, year_weights
from salmonfc.wording import spans

__all__ = ["Past"]

FEWEST_SEASONS = 5
# An older season would have about 1% of the latest one's weight.
MOST_SEASONS = 40
_SAME_AS_COUNTED = 0.01
_SURELY_DUE = 0.05


@dataclass(frozen=True, eq=False)
class Past:
    """All that was known before the season of ``year``.

    Attributes:
        years: The whole earlier seasons, oldest first.
        cumulative: Their counts to the end of each day, a row a season, with gaps estimated.
        count: The outlook for the season's total count.
        run: The outlook for the run. It is ``count`` unless the counts are only an index.
        fish_per_count: For an index, the outlook for the run's ratio to the total count.
        left_out: The earlier seasons that were not whole.
        patched: The earlier seasons in which over 1% of the total is estimated.
    """

    year: int
    years: Integers
    cumulative: Floats
    count: Outlook
    run: Outlook
    fish_per_count: Outlook | None
    filler: GapFiller
    left_out: tuple[int, ...]
    patched: tuple[int, ...]

    @cached_property
    def weights(self) -> Floats:
        return year_weights(len(self.years))

    @cached_property
    def shares(self) -> Floats:
        """``cumulative`` as shares of each season's total."""
        return self.cumulative / self.cumulative[:, -1:]

    @cached_property
    def usual_share(self) -> Floats:
        """The share usually in by the end of each day."""
        return self.weights @ self.shares / self.weights.sum()

    @cached_property
    def last_day(self) -> int:
        """The latest day on which any earlier season had fish."""
        return int(np.flatnonzero(np.diff(self.cumulative, prepend=0).any(axis=0))[-1])

    def chance_of_no_more(self, day: int) -> float:
        """The weighted share of the earlier seasons in which no fish were added after this day."""
        has_ended = self.shares[:, day] >= 1 - 1e-9
        return float(self.weights @ has_ended / self.weights.sum())

    def day_of(self, share: float) -> int:
        """The day by which this share is usually in."""
        return int(np.argmax(self.usual_share >= share - 1e-9))


@dataclass(frozen=True, eq=False)
class SoFar:
    """A season up to its latest count.

    Attributes:
        cumulative: The count to the end of each day, with gaps estimated.
        estimates: The fish estimated for each day without a count.
        period: The days that the latest count covers: 7 if counts are weekly.
        is_mostly_guessed: Whether the estimates outweigh the counts, so that no update is sound.
        has_only_zeros: Whether its counts were set aside, for being all zeros when fish were due.
    """

    cumulative: Floats
    estimates: Floats
    period: int = 1
    is_mostly_guessed: bool = False
    has_only_zeros: bool = False

    @property
    def day(self) -> int:
        return len(self.cumulative) - 1

    @property
    def to_date(self) -> float:
        return float(self.cumulative[-1]) if len(self.cumulative) else 0.0


class Seasons:
    """One stock's daily counts.

    Args:
        counts: ``date, fish``, and ``days`` if a count may cover several days up to its date.
        season: The first and last day, as ``"03-01:06-15"``. By default it is the whole year.
        runs: ``year``, with the final runs as ``fish``, the forecasts as ``preseason``, or both.
    """

    def __init__(
        self, counts: pd.DataFrame, season: str | None = None, runs: pd.DataFrame | None = None
    ) -> None:
        periods = counts["days"].to_numpy(int) if "days" in counts else np.ones(len(counts), int)
        reported = np.repeat(counts["date"].to_numpy("datetime64[D]"), periods)
        # A count for several days is shared among them, but is not known until the last.
        back = np.repeat(periods.cumsum(), periods) - np.arange(periods.sum()) - 1
        dates = reported - back.astype("timedelta64[D]")
        fish = np.repeat(counts["fish"].to_numpy(float) / periods, periods)
        self.calendar = Calendar.parse(season) if season else Calendar.around(dates, fish)
        years, days = self.calendar.locate(dates)
        inside = (days >= 0) & (days < self.calendar.length)
        self._rows = {
            int(year): np.flatnonzero(inside & (years == year)) for year in np.unique(years[inside])
        }
        self._days, self._fish, self._reported = days, fish, reported
        self._periods = np.repeat(periods, periods)
        self._daily = {year: self._by_day(rows) for year, rows in self._rows.items()}
        self._runs = None if runs is None or runs.empty else _as_dataset(runs)

    @property
    def years(self) -> list[int]:
        """The seasons with any count."""
        return list(self._rows)

    def last_count(self) -> tuple[pd.Timestamp, bool]:
        """The latest count's date, and whether zeros that only pad the season were passed over."""
        if not self.years:
            raise CannotForecastError("there are no counts within the season")
        year = self.years[-1]
        rows = self._rows[year]
        earlier = self._with_fish(year)
        padding = self._filler(earlier).padding_starts(self._daily[year]) if earlier else None
        if padding is None:
            return pd.Timestamp(self._reported[rows].max()), False
        return self.calendar.date(year, max(padding - 1, self._days[rows].min())), True

    def known_before(self, year: int, preseason: float | None = None) -> Past:
        """The seasons before ``year``. ``preseason`` replaces any other forecast of its run."""
        with_fish = self._with_fish(year)
        if not with_fish:
            raise _too_few(0, year, ())
        filler = self._filler(with_fish)
        whole, patched = self._whole(with_fish, filler)
        left_out = tuple(y for y in self.years if with_fish[0] <= y < year and y not in whole)
        if len(whole) < FEWEST_SEASONS:
            raise _too_few(len(whole), year, left_out)
        years, cumulative = np.array(list(whole)), np.array(list(whole.values()))
        history = self._runs.known_before(year)[""] if self._runs else None
        count, run, ratio = _outlooks(years, cumulative[:, -1], year, history, preseason)
        return Past(year, years, cumulative, count, run, ratio, filler, left_out, patched)

    def so_far(self, past: Past, date: pd.Timestamp) -> SoFar:
        """The season that follows ``past``, as it was known at the end of ``date``."""
        rows = self._rows.get(past.year, np.array([], dtype=int))
        rows = rows[self._reported[rows] <= date.to_datetime64()]
        if not len(rows):
            return SoFar(np.zeros(0), np.zeros(0))
        latest = rows[np.argmax(self._days[rows])]
        daily = self._by_day(rows)[: self._days[latest] + 1]
        # No earlier season was so late, so it is likelier that nobody has counted.
        if not np.nansum(np.abs(daily)) and past.shares[:, len(daily) - 1].min() > _SURELY_DUE:
            return SoFar(np.zeros(0), np.zeros(0), has_only_zeros=True)
        estimates = past.filler.estimates(daily)
        period = min(int(self._periods[latest]), 7)
        is_guessed = past.filler.is_mostly_guessed(daily, estimates)
        return SoFar((np.nan_to_num(daily) + estimates).cumsum(), estimates, period, is_guessed)

    def totals(self) -> pd.Series:
        """The total count of each season that is whole, with gaps estimated."""
        years = [year for year, daily in self._daily.items() if np.nansum(daily) > 0]
        if len(years) < 2:
            return pd.Series(dtype=float)
        filler = self._filler(years[:-1])
        totals = {year: counts[-1] for year, counts in self._whole(years, filler)[0].items()}
        last_year, last_day = self.calendar.place(self.last_count()[0])
        if filler.shape[last_day + 1 :].sum() > 0.01:
            totals.pop(last_year, None)
        return pd.Series(totals, dtype=float)

    def _by_day(self, rows: Integers) -> Floats:
        days, length = self._days[rows], self.calendar.length
        fish = np.bincount(days, self._fish[rows], length)
        return np.where(np.bincount(days, minlength=length) > 0, fish, np.nan)

    def _with_fish(self, year: int) -> list[int]:
        return [y for y in self.years if y < year and np.nansum(self._daily[y]) > 0][-MOST_SEASONS:]

    def _filler(self, years: list[int]) -> GapFiller:
        return GapFiller.learn(np.array([self._daily[year] for year in years]))

    def _whole(
        self, years: list[int], filler: GapFiller
    ) -> tuple[dict[int, Floats], tuple[int, ...]]:
        whole, patched = {}, []
        for year in years:
            daily = self._daily[year]
            estimates = filler.estimates(daily)
            if filler.is_whole(daily, estimates):
                whole[year] = (np.nan_to_num(daily) + estimates).cumsum()
                if estimates.sum() > 0.01 * whole[year][-1]:
                    patched.append(year)
        return whole, tuple(patched)


def season_totals(counts: pd.DataFrame, season: str | None = None) -> pd.DataFrame:
    """``stock, year, fish`` for each whole season in ``stock, date, fish``."""
    rows = [
        (stock, year, fish)
        for stock, own in counts.groupby("stock", sort=False)
        for year, fish in Seasons(own, season).totals().items()
    ]
    return pd.DataFrame(rows, columns=["stock", "year", "fish"])


def _as_dataset(runs: pd.DataFrame) -> Dataset:
    table = runs.reindex(columns=["year", "fish", "preseason"]).assign(stock="")
    tables = {"totals": table, "preseason": table.assign(fish=table["preseason"])}
    return Dataset(tables, lags={"preseason": 0})


def _outlooks(
    years: Integers, totals: Floats, year: int, history: History | None, preseason: float | None
) -> tuple[Outlook, Outlook, Outlook | None]:
    """The outlooks for the total count, for the run and, if they differ, for their ratio."""

    def known(kind: str, wanted: Integers) -> Floats:
        if history is None or kind not in history:
            return np.full(len(wanted), np.nan)
        return history[kind].at(wanted)

    def of_record(own: Outlook) -> Outlook:
        earlier = known("preseason", own.years)
        forecast = preseason or known("preseason", np.array([year]))[0]
        if np.isnan(forecast):
            return own
        earlier = np.where(np.isnan(earlier), own.earlier, earlier)
        return replace(own, forecast=float(forecast), earlier=earlier, is_given=True)

    ratios = known("totals", years) / totals
    paired = ~np.isnan(ratios)
    has_runs = history is not None and "totals" in history
    if not has_runs or (paired.any() and np.nanmedian(np.abs(ratios - 1)) < _SAME_AS_COUNTED):
        outlook = of_record(smoothed(years, totals, year))
        return outlook, outlook, None
    if paired.sum() < FEWEST_SEASONS:
        raise CannotForecastError(
            f"turning an index into fish needs {FEWEST_SEASONS} earlier seasons with both whole "
            f"counts and a final run, and there are {paired.sum()}"
        )
    run_years = np.arange(years[0] - MOST_SEASONS, year)
    run_years = run_years[~np.isnan(known("totals", run_years))]
    run = of_record(smoothed(run_years, known("totals", run_years), year))
    ratio = smoothed(years[paired], ratios[paired], year)
    # A season with no final run borrows the expectations of its neighbours.
    expected = np.interp(years, run_years, run.earlier) / np.interp(
        years, years[paired], ratio.earlier
    )
    return Outlook(run.forecast / ratio.forecast, years, expected, totals), run, ratio


def _too_few(whole: int, year: int, left_out: tuple[int, ...]) -> CannotForecastError:
    aside = f" (too little was counted in {spans(left_out)})" if left_out else ""
    return CannotForecastError(
        f"an update needs at least {FEWEST_SEASONS} whole earlier seasons, and there "
        f"{'is' if whole == 1 else 'are'} {whole} before {year}{aside}"
    )
