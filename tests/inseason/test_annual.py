"""An update that starts from a yearly table."""

import numpy as np
import pandas as pd
import pytest

import salmonfc
from salmonfc import InputError
from salmonfc.datasets.practice.daily import simulate_counts, simulate_jacks

pytestmark = pytest.mark.filterwarnings("error")

DATE = "2020-06-25"
COUNTS = simulate_counts(["Example Creek"], range(1998, 2022))
RUNS = COUNTS.groupby(COUNTS["date"].dt.year.rename("year"))["fish"].sum()
ANNUAL = pd.DataFrame({"run": RUNS, "jacks": simulate_jacks(RUNS)}).reset_index()


def update(annual=ANNUAL, **keywords):
    return salmonfc.inseason(COUNTS, DATE, annual=annual, **keywords)


@pytest.fixture(scope="module")
def result():
    return update()


def test_each_season_starts_from_the_forecast_that_was_possible_before_it(result):
    starts = pd.concat([result.track_record, result.methods]).query("method == 'preseason'")
    for year in (2012, 2020):
        then = salmonfc.forecast(ANNUAL[ANNUAL["year"] < year]).ensemble["median"].item()
        assert starts.set_index("year").at[year, "median"] == pytest.approx(then)


def test_a_start_with_a_better_record_is_trusted_more(result):
    def width(found):
        row = found.methods.set_index("method").loc["preseason"]
        return np.log(row["q90"] / row["q10"])

    assert width(result) < 0.8 * width(salmonfc.inseason(COUNTS, DATE))


def test_this_year_and_later_ones_in_the_table_change_nothing(result):
    changed = ANNUAL.copy()
    changed.loc[changed["year"] >= 2020, ["run", "jacks"]] = 3
    pd.testing.assert_frame_equal(update(changed).forecasts, result.forecasts)


def test_totals_that_are_not_the_counts_make_the_counts_an_index():
    found = update(ANNUAL.assign(run=2 * ANNUAL["run"] * np.linspace(0.95, 1.05, len(ANNUAL))))
    assert any("taken as an index" in check.message for check in found.checks)
    with pytest.raises(InputError, match="not the final runs"):
        update(runs=ANNUAL[["year", "run"]].assign(run=2 * ANNUAL["run"]))


def test_the_options_for_ages_reach_the_table_and_are_saved(cli, tmp_path):
    ages = ANNUAL.set_axis(["Return year", "Age4", "Age3"], axis=1)
    ages.to_csv(tmp_path / "ages.csv", index=False)
    COUNTS.to_csv(tmp_path / "daily.csv", index=False)
    command = ["inseason", tmp_path / "daily.csv", "--date", DATE, "--csv"]
    first = cli(
        *command,
        "--annual",
        tmp_path / "ages.csv",
        "--min-age",
        4,
        "--save-settings",
        tmp_path / "job.toml",
    )
    assert (
        str(salmonfc.forecast(ages, 2020, min_age=4).ensemble["median"].item())[:9] in first.stdout
    )
    assert cli(*command, "--settings", tmp_path / "job.toml").stdout == first.stdout
    assert "Add --annual" in cli(*command, "--min-age", 4).stderr


def test_a_forecasts_settings_choose_the_models(tmp_path):
    salmonfc.forecast(ANNUAL, model="Last year", goal=5, save_settings=tmp_path / "annual.toml")
    found = update(annual_settings=tmp_path / "annual.toml")
    assert (found.forecasts["preseason"].item(), found.advice) == (pytest.approx(RUNS[2019]), None)


@pytest.mark.parametrize(
    ("annual", "message"),
    [
        (ANNUAL.assign(stock="Elsewhere"), "annual table has no rows for 'Example Creek'"),
        (ANNUAL[ANNUAL["year"] < 2010], "In the annual table: .* too old"),
        (ANNUAL.rename(columns={"run": "Sport"}), "--annual-settings"),
    ],
)
def test_a_table_that_cannot_serve_says_why(annual, message):
    with pytest.raises(InputError, match=message):
        update(annual)


def test_runs_that_are_split_by_origin_name_that_column():
    runs = pd.concat([ANNUAL[["year", "run"]].assign(Origin=kind) for kind in ("Wild", "Hatchery")])
    with pytest.raises(InputError, match="differ in column 'Origin'"):
        salmonfc.inseason(COUNTS, DATE, runs=runs)
