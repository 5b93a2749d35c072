"""The methods against closed forms, and against simulations whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from salmonfc.datasets.practice.daily import simulate_counts, simulate_index
from salmonfc.inseason.preseason import smoothed
from salmonfc.inseason.result import skill
from salmonfc.inseason.seasons import Seasons
from salmonfc.inseason.tracker import Tracker


def smooth_seasons(sizes, peaks):
    return pd.concat(
        pd.DataFrame(
            {
                "date": pd.date_range(f"{2000 + at}-05-01", periods=120),
                "fish": size * np.diff(expit((np.arange(121) - peak) / 5)),
            }
        )
        for at, (size, peak) in enumerate(zip(sizes, peaks, strict=True))
    )


def halfway(seasons, year):
    past = seasons.known_before(year)
    return Tracker(seasons, past, seasons.calendar.date(year, past.day_of(0.5)))


def backtest(seasons, truth):
    rows = [row for year in truth.index[12:] for row in halfway(seasons, year).rows()]
    return skill(pd.DataFrame(rows).join(truth.rename("observed"), on="year"), ["method"])


def test_when_timing_never_varies_the_count_gives_the_size():
    sizes = np.random.default_rng(1).lognormal(10, 0.6, 16)
    today = halfway(Seasons(smooth_seasons(sizes, [60] * 16)), 2015).today
    assert today.runs["expansion"].median == pytest.approx(sizes[-1], rel=1e-4)
    for method in ("regression", "size and timing"):
        assert today.runs[method].median == pytest.approx(sizes[-1], rel=0.05)


@pytest.mark.parametrize("days_early", [6, -6])
def test_when_size_never_varies_the_count_gives_the_timing(days_early):
    peaks = 60 + np.tile([-6, 4, 0, 6, -4], 3)
    today = halfway(Seasons(smooth_seasons([1e4] * 16, [*peaks, 60 - days_early])), 2015).today
    assert today.runs["combined"].median == pytest.approx(1e4, rel=0.08)
    assert today.days_early[1] == pytest.approx(days_early, abs=1)
    assert abs(np.log(today.runs["expansion"].median / 1e4)) > 0.35


@pytest.mark.slow
def test_intervals_hold_and_errors_shrink_on_a_simulated_river():
    counts = simulate_counts(["A"], range(1850, 2020))
    scores = backtest(Seasons(counts), counts.groupby(counts["date"].dt.year)["fish"].sum())
    # Three standard errors of a share of 0.8 in 158 years.
    assert scores["held"].dropna().between(0.70, 0.90).all()
    assert scores.at["combined", "error"] < 0.8 * scores["error"][["preseason", "expansion"]].min()


@pytest.mark.slow
def test_an_index_stays_uncertain_and_its_intervals_hold():
    index, runs = simulate_index("B", range(1880, 2020))
    seasons = Seasons(index, runs=runs)
    scores = backtest(seasons, runs.set_index("year")["fish"])
    assert 0.70 < scores.at["combined", "held"] < 0.90
    assert scores.at["combined", "error"] < scores.at["preseason", "error"]
    over = halfway(seasons, 2019).on(300).today.runs["combined"]
    assert over.quantile(0.9) > 1.3 * over.quantile(0.1)


def test_the_preseason_forecast_keeps_odd_and_even_pink_runs_apart():
    years = np.arange(2000, 2013)
    assert smoothed(years, np.where(years % 2, 1e6, 1e3), 2013).forecast == pytest.approx(1e6)
