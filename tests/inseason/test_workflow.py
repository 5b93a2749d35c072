"""The call, on the awkward seasons that users have."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.errors import InputError
from salmonfc.inseason import inseason
from salmonfc.inseason.seasons import season_totals
from salmonfc.inseason.summary import summarise
from salmonfc.reports.write import write_report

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
        ({"p_star": 40}, "0.001 to 0.999"),
        ({"catch_bias": 0.1}, "--goal"),
        ({"stocks": ["Other"]}, "No stock named 'Other'"),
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


def test_an_earlier_season_that_stops_in_zeros_is_left_out():
    stopped = DATE.between("2019-07-08", "2019-12-31")
    row, notes = answer(COUNTS.assign(fish=COUNTS["fish"].mask(stopped, 0)))
    assert row["median"] == pytest.approx(answer(COUNTS[YEAR != 2019])[0]["median"], rel=0.01)
    assert "too little of the season was counted: 2019" in notes


def test_a_season_that_ends_in_one_lump_is_whole():
    late = DATE.between("2019-07-22", "2019-12-31")
    fish = COUNTS["fish"].mask(late, 0).mask(DATE == "2019-07-22", COUNTS["fish"][late].sum())
    totals = season_totals(COUNTS.assign(fish=fish))
    assert totals["fish"].tolist() == TOTALS.tolist()


@pytest.mark.parametrize("share", [0.1, 0.5, 0.85])
def test_padding_is_found_after_a_lull_and_late_in_the_run(share):
    now = COUNTS[YEAR == 2020]
    last = now["date"][now["fish"].cumsum() > share * TOTALS[2020]].iloc[0]
    lull = DATE.between(last - pd.Timedelta(days=2), last)
    fish = COUNTS["fish"].mask(last < DATE, 0).mask(lull, now["fish"].max() // 8)
    assert answer(COUNTS.assign(fish=fish), None)[0]["date"] == last


def test_zeros_amid_the_run_are_counts_but_are_pointed_out():
    zeros = DATE.between("2020-07-07", "2020-07-09")
    row, notes = answer(COUNTS.assign(fish=COUNTS["fish"].mask(zeros, 0)))
    assert row["to_date"] == CLEAN["to_date"] - COUNTS["fish"][zeros].sum()
    assert "zero amid the run: 7 July to 9 July" in notes
    assert "zero amid" not in answer()[1]


def test_a_weir_that_is_never_counted_at_weekends():
    totals = season_totals(COUNTS[DATE.dt.day_of_week < 5])
    assert totals["fish"].tolist() == pytest.approx(TOTALS.tolist(), rel=0.15)


def test_a_small_run_that_lists_only_the_days_with_fish():
    small = COUNTS.assign(
        fish=np.random.default_rng(1).poisson(COUNTS["fish"] / TOTALS.mean() * 25)
    )
    listed, full = (answer(counts)[0] for counts in (small[small["fish"] > 0], small))
    assert listed["to_date"] == full["to_date"]
    assert listed["preseason"] == pytest.approx(full["preseason"], rel=0.05)


def test_a_finished_season_has_no_chance_of_being_too_high(tmp_path):
    assert "too high" in summarise(inseason(COUNTS, TODAY, p_star=0.25)).memo
    write_report(inseason(COUNTS, "2020-12-01", p_star=0.25), tmp_path / "a.html")
    page = (tmp_path / "a.html").read_text(encoding="utf-8")
    assert ">the season is over" in page
    assert "too high" not in page


def test_the_memo_on_several_stocks_carries_their_advice():
    both = pd.concat([COUNTS, COUNTS.assign(stock="Other")])
    assert "goal of 5,000" in summarise(inseason(both, TODAY, goal={"Other": 5000})).memo
