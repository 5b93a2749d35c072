"""From one stock's dated numbers to counts of fish: running totals, and weekly counts."""

import numpy as np
import pandas as pd

# A longer silence separates two seasons.
_BREAK_DAYS = 60
_LONGEST_PERIOD = 16


def season_numbers(series: pd.Series) -> pd.Series:
    """A number for each stretch of counts, by rising date."""
    return (_days_since_last(series) > _BREAK_DAYS).cumsum()


def as_counts(series: pd.Series, is_running: pd.Series) -> pd.DataFrame:
    """``date, fish, days`` from values by rising date. Each covers ``days`` up to its date."""
    parts = [_as_counts(own, bool(running)) for running, own in series.groupby(is_running)]
    return pd.concat(parts).sort_values("date")


def _as_counts(series: pd.Series, cumulative: bool) -> pd.DataFrame:
    if cumulative:
        series = series[~_dropouts(series)]
    since = _days_since_last(series)
    period = _usual_period(since)
    days = since.where(since <= 1.5 * period, period)
    fish = series
    if cumulative:
        before = series.shift()
        new_year = series.index.year.to_series().diff().to_numpy() != 0
        restarts = (series < before / 2) | ((since > _BREAK_DAYS) & (new_year | (series < before)))
        restarts |= before.isna()
        fish = series.where(restarts, series - before)
        # A running total bridges a gap: the fish in it are known, if not their days.
        days = since.where(~restarts, days)
    return pd.DataFrame({"fish": fish, "days": days.astype("int64")}).reset_index(names="date")


def _days_since_last(series: pd.Series) -> pd.Series:
    return series.index.to_series().diff().dt.days.fillna(np.inf)


def _usual_period(since: pd.Series) -> pd.Series:
    """The usual days between counts in each count's year, or else in the whole record."""
    steps = since.where(since <= _LONGEST_PERIOD)
    by_year = steps.groupby(steps.index.year)
    # Uneven steps are no schedule: the days without fish were left out.
    usual = by_year.transform("median")
    is_even = (steps - usual).abs().le(usual / 3).groupby(steps.index.year).transform("mean") > 0.5
    own = usual.where(is_even & (by_year.transform("count") >= 3))
    return np.floor(own.fillna(steps.quantile(0.3) if steps.count() else 1))


def _dropouts(series: pd.Series) -> pd.Series:
    """Running totals that fall away and come straight back, as when 0 stands for "no count"."""
    known = pd.DataFrame({"value": series, "date": series.index}).where(series > 0)
    before, after = known.shift().ffill(), known.shift(-1).bfill()
    comes_back = (after["value"] >= before["value"]) & (
        (after["date"] - before["date"]).dt.days <= _BREAK_DAYS
    )
    return (series < before["value"] / 2) & comes_back
