"""What must hold of every update, on rivers of many shapes."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmonfc.datasets.practice.daily import simulate_counts, simulate_index
from salmonfc.inseason.methods import LEVELS
from salmonfc.inseason.seasons import Seasons
from salmonfc.inseason.tracker import Tracker
from salmonfc.inseason.update import COMBINED

YEAR = 2020
rivers = st.tuples(st.sampled_from(["Summer Chinook", "Sockeye", "A", "B"]), st.integers(6, 14))
positions = st.floats(0, 1)
preseasons = st.sampled_from([None, 2e3, 2e5, 2e7])


@cache
def river(name, seasons):
    """Counts with a season after the one that is forecast."""
    return simulate_counts([name], range(YEAR - seasons, YEAR + 2))


def with_fallbacks(counts):
    return counts.assign(fish=counts["fish"].mask(counts.index % 37 == 5, -3))


def this_season(counts):
    return counts[counts["date"].dt.year == YEAR]


def date_at(counts, position):
    dates = this_season(counts)["date"]
    return dates.iloc[round(position * (len(dates) - 1))]


def track(counts, date, preseason=None, runs=None):
    seasons = Seasons(counts, runs=runs)
    return Tracker(seasons, seasons.known_before(YEAR, preseason), date)


def quantiles(tracker):
    return tracker.today.runs[COMBINED].quantile(LEVELS)


@given(rivers, positions, preseasons)
def test_never_below_the_fish_counted(which, position, preseason):
    counts = with_fallbacks(river(*which))
    date = date_at(counts, position)
    found = quantiles(track(counts, date, preseason))
    assert found[0] >= this_season(counts[counts["date"] <= date])["fish"].sum() * (1 - 1e-12)
    assert np.isfinite(found).all()
    assert (np.diff(found) >= -1e-9 * found[1:]).all()


@given(st.integers(6, 14), st.floats(1e3, 1e7), st.integers(-40, 10))
def test_meets_the_preseason_forecast_before_the_first_fish(seasons, preseason, day):
    counts = river("Sockeye", seasons)
    date = date_at(counts, 0) + pd.Timedelta(days=day)
    counts = counts.assign(fish=counts["fish"].mask(counts["date"].between(f"{YEAR}", date), 0))
    run = track(counts, date, preseason).today.runs[COMBINED]
    assert run.median == pytest.approx(preseason)
    assert run.quantile(0.1) < run.median < run.quantile(0.9)


@given(rivers, preseasons, st.integers(0, 30))
def test_closes_on_the_total(which, preseason, days_after):
    counts = with_fallbacks(river(*which))
    tracker = track(counts, date_at(counts, 1) + pd.Timedelta(days=days_after), preseason)
    assert quantiles(tracker) == pytest.approx(this_season(counts)["fish"].sum())


@settings(max_examples=8)
@given(rivers)
def test_moves_steadily_from_the_preseason_forecast_to_the_total(which):
    counts = river(*which)
    end = track(counts, date_at(counts, 1))
    medians = [day.today.runs[COMBINED].median for day in [*end.earlier_days, end]]
    steps = np.abs(np.diff(np.log([end.past.run.forecast, *medians])))
    assert steps.max() < np.log(1.6)
    assert steps.mean() < 0.06
    assert steps[-3:].max() < 0.03


@given(rivers, positions, st.booleans())
def test_nothing_after_the_date_matters(which, position, is_index):
    counts, runs = simulate_index(which[0], range(YEAR - which[1], YEAR + 2))
    counts = counts[counts.index % 11 != 4]  # filling a gap must not look ahead either
    date = date_at(counts, position)
    with_future = quantiles(track(counts, date, runs=runs if is_index else None))
    known_runs = runs[runs["year"] < YEAR] if is_index else None
    without = quantiles(track(counts[counts["date"] <= date], date, runs=known_runs))
    assert with_future == pytest.approx(without)


@given(rivers, positions, st.sampled_from([1e-3, 0.37, 1e3]))
def test_the_unit_does_not_matter(which, position, unit):
    counts = with_fallbacks(river(*which))
    counts = counts[counts.index % 11 != 4]
    date, scaled = date_at(counts, position), counts.assign(fish=counts["fish"] * unit)
    expected = unit * quantiles(track(counts, date, 1e5))
    assert quantiles(track(scaled, date, 1e5 * unit)) == pytest.approx(expected, rel=1e-6)


@settings(max_examples=8)
@given(positions, st.sampled_from([1e-2, 1e6]))
def test_an_index_may_be_on_any_scale(position, unit):
    index, runs = simulate_index("A", range(2008, YEAR + 1))
    date, scaled = date_at(index, position), index.assign(fish=index["fish"] * unit)
    expected = quantiles(track(index, date, runs=runs))
    assert quantiles(track(scaled, date, runs=runs)) == pytest.approx(expected, rel=1e-6)
