"""A season against its goal, its catch so far, and its timing."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

import salmonfc
from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.inseason.summary import summarise

DAYS = np.arange(80)


def bell_counts(middles, sizes):
    """Each season's run is a normal curve with an SD of 8 days, from 1 June."""
    return pd.concat(
        pd.DataFrame(
            {
                "date": pd.date_range(f"{year}-06-01", periods=len(DAYS)),
                "count": np.diff(norm.cdf(DAYS, middle, 8) * size, prepend=0).round(),
            }
        )
        for year, (middle, size) in enumerate(zip(middles, sizes, strict=True), 2011)
    )


def update(measure, date="2020-07-11", **advice):
    """On that date, half of a run of 100,000 is in, like every earlier run."""
    counts = bell_counts([40] * 10, [80_000, 120_000] * 4 + [90_000, 100_000])
    return salmonfc.inseason(counts, date, options=salmonfc.ReadOptions(measure=measure), **advice)


def words(result):
    return summarise(result).stocks["Stock"].paragraph


def warned(result):
    return " ".join(c.message for c in summarise(result).checks if c.topic == "catch so far")


def test_a_goal_that_is_met_is_said_to_be_with_its_date():
    result = update("escapement", goal=15_000)  # 15.9% are in one SD before the middle
    assert "goal of 15,000 is met already: the count passed it on 3 July" in words(result)
    assert result.forecasts.at[0, "p_short"] == 0
    assert "over the top of the range too" in words(result.advised((15_000, 40_000)))


def test_a_loss_raises_the_count_that_the_goal_needs():
    result = update("escapement", goal=42_000, loss=0.5)
    assert "not met yet: it needs 34,00" in words(result)
    assert result.goal_dates.at["Stock", "date"] == pd.Timestamp("2020-07-19")  # 84.1% are in


def test_a_goal_that_is_out_of_reach_gets_no_date():
    assert "will be about" not in words(update("escapement", goal=5e6))
    assert "was missed, by 50,00" in words(update("escapement", "2020-08-19", goal=150_000))


def test_a_run_that_has_passed_its_goal_is_not_said_to_have_met_it():
    said = words(update("run", goal=15_000, p_star=0.25))
    assert "any catch is still to come out of it" in said
    assert "met already" not in said


def test_the_date_is_close_and_its_interval_holds_on_simulated_seasons():
    """An interval of whole days, with both ends in it, holds more often than its 80%."""
    held, errors = [], []
    for stock in "ABCDEFGHIJKL":
        counts = simulate_counts([stock], range(2000, 2021))
        for year in range(2016, 2021):
            season = counts[counts["date"].dt.year == year].set_index("date")["fish"].cumsum()
            options = salmonfc.ReadOptions(measure="escapement")
            result = salmonfc.inseason(counts, f"{year}-07-05", options=options)
            goal = 0.7 * result.forecasts.at[0, "median"]
            dates = result.advised(goal).goal_dates.loc[stock]
            if season.iloc[-1] >= goal and not dates["has_passed"]:
                passed = (season >= goal).idxmax()
                held.append(dates["earliest"] <= passed <= dates["latest"])
                errors.append((dates["date"] - passed).days)
    assert len(held) > 40
    assert np.mean(held) > 0.8
    assert abs(np.median(errors)) <= 1
    assert np.median(np.abs(errors)) <= 3


def test_early_on_time_and_late_expand_the_count_by_the_moved_curve():
    counts = bell_counts([39, 41] * 5, [100_000] * 10)
    cases = salmonfc.inseason(counts, "2020-07-11").by_timing
    so_far = 100_000 * norm.cdf(40, 41, 8)
    assert cases["days_early"].tolist() == [1, 0, -1]
    assert cases["run"].tolist() == pytest.approx(so_far / norm.cdf([41, 40, 39], 40, 8), rel=0.02)
    assert salmonfc.inseason(counts, "2020-06-10").by_timing.empty


def test_the_catch_so_far_leaves_the_rest():
    result = update("run", goal=60_000, p_star=0.25, caught=10_000)
    row = result.forecasts.iloc[0]
    assert row["catch_left"] == pytest.approx(row["buffered"] - 70_000)
    assert warned(result) == ""
    spent = result.advised(60_000, 0.25, caught=49_000)
    assert "leaves no more catch" in words(spent)
    assert "Nothing is left to catch" in warned(spent)
    rule = pd.DataFrame({"run": [0], "rate": [0.05]})
    assert "more are caught already" in words(result.advised(60_000, rule=rule, caught=10_000))
    assert "season is over" in warned(update("run", "2020-08-19", goal=60_000, p_star=0.25))
    assert "more than the 49,99" in warned(result.advised(20_000, 0.25, caught=60_000))
    assert "still to come" in warned(result.advised(20_000, 0.25, caught=0))


def test_an_index_gets_no_advice_in_fish():
    rule = pd.DataFrame({"run": [0, 9], "rate": [0, 0.5]})
    result = update("index", goal=15_000, p_star=0.25, caught=5, rule=rule)
    assert result.forecasts[["rate", "catch", "catch_left", "rule_rate"]].isna().all(axis=None)
    assert result.goal_dates.empty
    assert "not used" in warned(result)
