"""The call, on the awkward seasons that users have."""

import subprocess
import sys

import pandas as pd
import pytest

from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.errors import InputError
from salmonfc.inseason import inseason
from salmonfc.inseason.seasons import season_totals

COUNTS = simulate_counts(["Example Creek"], range(2010, 2021))
DATE, YEAR = COUNTS["date"], COUNTS["date"].dt.year
TODAY = "2020-07-12"
TOTALS = COUNTS.groupby(YEAR.rename("year"))["fish"].sum()


def answer(counts=COUNTS, date=TODAY, **arguments):
    result = inseason(counts, date, **arguments)
    return result.forecasts.iloc[0], " ".join(map(str, result.checks))


CLEAN = answer()[0]


def test_the_default_date_is_the_last_count():
    row, _ = answer(COUNTS[DATE <= TODAY], None)
    assert row.equals(CLEAN)
    assert row["to_date"] == COUNTS[DATE.between("2020", TODAY)]["fish"].sum()


def test_the_replay_and_the_record_equal_separate_calls():
    result = inseason(COUNTS, TODAY)
    for table, date in ((result.replay, "2020-07-03"), (result.track_record, "2018-07-12")):
        row = table[(table["date"] == date) & (table["method"] == "combined")].iloc[0]
        assert row["median"] == pytest.approx(answer(date=date)[0]["median"])
    observed = result.track_record.groupby("year")["observed"].first()
    assert observed.to_dict() == TOTALS.loc[2015:2019].to_dict()


def test_a_gap_is_estimated_and_reported():
    gap = DATE.between("2020-07-05", "2020-07-08")
    row, notes = answer(COUNTS[~gap])
    missing = COUNTS[gap]["fish"].sum()
    assert row["estimated"] == pytest.approx(missing, rel=0.4)
    assert row["to_date"] == pytest.approx(CLEAN["to_date"] - missing + row["estimated"])
    assert "5 July to 8 July" in notes


def test_days_after_the_last_count_are_not_zeros():
    row, notes = answer(COUNTS[DATE <= TODAY], "2020-10-01")
    assert row["median"] == CLEAN["median"]
    assert "last count is of 12 July" in notes


def test_zeros_that_pad_this_season_are_not_counts():
    row, notes = answer(COUNTS.assign(fish=COUNTS["fish"].mask(DATE > TODAY, 0)), None)
    assert row.equals(CLEAN)
    assert "days still to come" in notes


def test_an_unfinished_earlier_season_is_left_out():
    row, notes = answer(COUNTS[~DATE.between("2019-07-05", "2020")])
    assert "too little of the season was counted: 2019" in notes
    assert row["median"] == pytest.approx(answer(COUNTS[YEAR != 2019])[0]["median"])


def test_an_unfinished_season_has_no_total():
    totals = season_totals(COUNTS[DATE <= "2020-07-25"]).set_index("year")["fish"]
    assert totals.to_dict() == TOTALS.loc[:2019].to_dict()
    assert len(season_totals(COUNTS)) == len(TOTALS)


def test_a_small_run_listed_only_on_days_with_fish_gains_none():
    few = COUNTS.assign(fish=(COUNTS["fish"] / 1000).round() * (COUNTS.index % 5 > 0))
    row, _ = answer(few[few["fish"] > 0])
    assert row["to_date"] == few[DATE.between("2020", TODAY)]["fish"].sum() > 0


def test_weekly_counts_give_much_the_same_and_use_no_later_week():
    weekly = COUNTS.groupby(["stock", pd.Grouper(key="date", freq="W-SUN")]).sum().reset_index()
    row, _ = answer(weekly)
    assert row["to_date"] == pytest.approx(CLEAN["to_date"])
    assert row["median"] == pytest.approx(CLEAN["median"], rel=0.25)
    assert answer(weekly, "2020-07-16")[0]["median"] == row["median"]


@pytest.mark.parametrize("season", [None, "11-01:02-28"])
def test_a_run_across_new_year_is_one_season(season):
    starts = pd.to_datetime(YEAR.astype(str) + "-06-01")
    winter = COUNTS.assign(date=pd.to_datetime(YEAR.astype(str) + "-11-25") + (DATE - starts))
    row, notes = answer(winter, "2021-01-05", season=season)
    numbers = ["to_date", "median", "q90"]
    assert row[numbers].tolist() == pytest.approx(CLEAN[numbers].tolist())
    assert "crosses New Year" in notes


def test_a_trickle_all_year_leaves_the_calendar_alone():
    dates = pd.date_range("2010-01-01", TODAY)
    fish = COUNTS.set_index("date")["fish"].reindex(dates, fill_value=0) + 3 - (dates.month == 11)
    assert (
        "New Year" not in answer(fish.reset_index(name="fish").rename(columns={"index": "date"}))[1]
    )


def test_runs_named_a_year_late_get_a_warning():
    runs = TOTALS.reset_index(name="run")
    assert "one year earlier" in answer(runs=runs.assign(year=runs["year"] + 1))[1]
    assert "one year earlier" not in answer(runs=runs.assign(run=runs["run"] + 900))[1]


def test_a_season_cuts_one_run_out_of_the_year():
    spring = simulate_counts(["Summer Chinook"], range(2010, 2021)).assign(stock="Example Creek")
    both = pd.concat([spring.assign(date=spring["date"] - pd.Timedelta(days=120)), COUNTS])
    assert answer(both, season="06-01:08-31")[0]["median"] == pytest.approx(CLEAN["median"])
    in_spring = both[both["date"].between("2020-03-01", "2020-04-30")]["fish"].sum()
    assert answer(both, season="03-01:04-30")[0]["q90"] == pytest.approx(in_spring)


def test_the_leap_day_is_known_only_when_it_has_passed():
    dates = pd.date_range("2010-01-01", "2020-03-31")
    steady = pd.DataFrame({"date": dates, "fish": 10.0})
    counted = [answer(steady, day, season="02-01:03-31")[0]["to_date"] for day in dates[-33:-30]]
    assert counted == [280, 290, 300]


def test_runs_that_equal_the_totals_change_nothing_and_their_forecasts_are_used():
    runs = TOTALS.reset_index(name="run")
    assert answer(runs=runs)[0].equals(CLEAN)
    runs = runs.assign(preseason=50_000)
    assert answer(date="2020-03-01", runs=runs)[0]["median"] == pytest.approx(50_000)
    assert answer(date="2020-03-01", runs=runs, preseason=7e4)[0]["median"] == pytest.approx(7e4)


def test_a_stock_with_too_few_seasons_does_not_stop_the_others():
    row, notes = answer(pd.concat([COUNTS, COUNTS[YEAR > 2016].assign(stock="New Creek")]))
    assert row.equals(CLEAN)
    assert "New Creek: No forecast" in notes


def test_advice_follows_the_quantiles():
    result = inseason(COUNTS, TODAY, goal=float(CLEAN["q10"]), p_star=0.25)
    row = result.forecasts.iloc[0]
    assert row["p_short"] == pytest.approx(0.1)
    assert row["catch"] == pytest.approx(row["q25"] - row["q10"])
    assert row["buffered"] == row["q25"]
    assert result.advised(1e3, 0.5).forecasts.at[0, "catch"] == pytest.approx(row["median"] - 1e3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"date": "2013-07-01"}, "at least 5 whole earlier seasons, and there are 3"),
        ({"date": "1999-07-01"}, "at least 5 whole earlier seasons, and there are 0"),
        ({"date": "7/12/2020"}, "YYYY-MM-DD"),
        ({"season": "June"}, "03-01:06-15"),
        ({"season": "02-30:06-15"}, "03-01:06-15"),
        ({"season": "01-01:02-01", "date": None}, "no counts within the season"),
        ({"preseason": 0}, "above zero"),
        ({"preseason": float("nan")}, "above zero"),
        ({"p_star": 40}, "between 0 and 1"),
        ({"catch_bias": 0.1}, "--goal"),
        ({"stocks": ["Other"]}, "no stock named 'Other'"),
        ({"runs": pd.DataFrame({"year": [2018, 2019], "run": [5, 6]})}, "needs 5 earlier seasons"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        answer(**arguments)


def test_the_package_is_also_the_call():
    code = (
        "import salmonfc.inseason.methods, salmonfc, sys;"
        "from salmonfc.datasets.practice.daily import long_example;"
        "print(salmonfc.inseason(long_example()), 'matplotlib' in sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "Example Creek" in printed
    assert printed.endswith("False\n")
