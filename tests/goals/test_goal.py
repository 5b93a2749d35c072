"""``salmonfc goal``: the tables that it takes, its warnings, and what it hands on."""

import io

import numpy as np
import pandas as pd
import pytest
from fixtures.pages import cells, shown, written

import salmonfc
from salmonfc import InputError, ReadOptions

YEARS = np.arange(1981, 2021)


def broods(seed=0, beta=1e-4, contrast=0.6, ln_alpha=1.5, centre=8000):
    rng = np.random.default_rng(seed)
    spawners = rng.lognormal(np.log(centre), contrast, len(YEARS)).round()
    recruits = spawners * np.exp(ln_alpha - beta * spawners + rng.normal(0, 0.3, len(YEARS)))
    return pd.DataFrame({"BroodYear": YEARS, "Spawners": spawners, "Recruits": recruits.round()})


def by_age():
    table = broods()
    fours = (table["Recruits"] * np.random.default_rng(1).uniform(0.3, 0.7, len(table))).round()
    return table.assign(Age4=fours, Age5=table["Recruits"] - fours).drop(columns="Recruits")


def by_return_year():
    table = by_age().set_index("BroodYear").reindex(range(1981, 2026))
    table = table.assign(Age4=table["Age4"].shift(4), Age5=table["Age5"].shift(5))
    return table.rename_axis("ReturnYear").reset_index()


def of_one_age():
    table = broods().set_index("BroodYear").reindex(range(1981, 2024))
    runs = table.assign(Run=table["Recruits"].shift(3)).drop(columns="Recruits")
    return runs.rename_axis("ReturnYear").reset_index()


def named(*headers):
    return broods().set_axis(headers, axis=1)


def topics(table):
    return {check.topic for check in salmonfc.goal(table).checks if check.is_warning}


LAYOUTS = {
    "a bare year": (named("year", "spawn", "recruits"), {}),
    "short names": (named("Year", "S", "R"), {}),
    "returns by brood": (named("Brood Year", "Escapement", "Total Return"), {}),
    "beside the year's own run": (named("Year", "Escapement", "Recruits").assign(Run=9e4), {}),
    "named by the user": (named("Year", "A", "B"), {"columns": {"spawners": "A", "recruits": "B"}}),
    "a brood's return": (named("Year", "Escapement", "Brood Return").assign(Run=9e4), {}),
    "a return year's": (of_one_age(), {"return_age": 3, "columns": {"recruits": "Run"}}),
    "a layout": (named("Year", "Escapement", "Return"), {"layout": "spawner-recruit"}),
    "a brood table": (by_age(), {}),
    "a return table": (by_return_year(), {}),
    "one age": (of_one_age(), {"return_age": 3}),
    "upside down": (broods().iloc[::-1], {}),
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_every_layout_gives_the_same_broods(name):
    table, options = LAYOUTS[name]
    result = salmonfc.goal(table, options=ReadOptions(**options))
    assert result.broods[["year", "spawners", "recruits"]].to_numpy().tolist() == (
        broods().to_numpy().tolist()
    )


def test_a_brood_whose_older_fish_are_still_at_sea_is_left_out():
    table = by_age()
    table.loc[table.index[-1], "Age5"] = np.nan
    result = salmonfc.goal(table)
    assert result.broods["year"].max() == 2019
    assert any("the broods of 2020" in check.message for check in result.checks)


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (broods().head(4), "needs 5 complete broods with spawners, and there are 4"),
        (broods().assign(Spawners=500), "the same in every brood"),
        (broods().drop(columns="Spawners"), "clearly the spawners"),
        (broods().drop(columns="Recruits"), "clearly the recruits"),
        (named("BroodYear", "Spawners (thousands)", "Recruits"), "different units"),
        (of_one_age(), "--return-age N"),
    ],
)
def test_a_table_that_cannot_give_a_curve_is_refused(table, cause):
    with pytest.raises(InputError, match=cause):
        salmonfc.goal(table)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"layout": "spawner-recruit"}, "that year's run, and not the recruits"),
        ({"columns": {"recruits": "Catch+Spawners"}}, "that year's run, and not the recruits"),
        ({"columns": {"recruits": "Run"}, "return_age": 3}, "since there is a --return-age"),
    ],
)
def test_a_years_run_is_not_paired_with_its_own_spawners(options, cause):
    table = named("Year", "Spawners", "Catch")
    with pytest.raises(InputError, match=cause):
        salmonfc.goal(table.eval("Run = Spawners + Catch"), options=ReadOptions(**options))


def test_escapement_is_not_taken_for_recruits():
    with pytest.raises(InputError, match="must include the catch"):
        salmonfc.goal(by_return_year(), options=ReadOptions(measure="escapement"))


def test_of_several_series_of_recruits_each_remedy_works(cli, tmp_path):
    table = named("year", "spawn", "recruit50").assign(recruit75=broods()["Recruits"] + 50)
    table.to_csv(tmp_path / "river.csv", index=False)
    asked = cli("goal", tmp_path / "river.csv")
    remedies = [line.split()[:2] for line in asked.stderr.splitlines() if line.startswith("  --")]
    assert (asked.returncode, len(remedies)) == (2, 2)
    assert [cli("goal", tmp_path / "river.csv", *each).returncode for each in remedies] == [0, 0]


def shifted():
    table = broods()
    table.loc[table["BroodYear"] >= 2003, "Recruits"] /= 2.5
    return table


def with_value(column, row, factor):
    table = broods()
    table.loc[row, column] *= factor
    return table


def test_a_good_record_has_no_warning():
    assert topics(broods()) == set()


@pytest.mark.parametrize(
    ("table", "topic"),
    [
        (broods().head(12), "few broods"),
        (broods(contrast=0.2), "little contrast"),
        (broods(centre=25_000, contrast=0.35), "beyond the data"),
        (broods(beta=0), "no density dependence"),
        (broods(ln_alpha=-0.3), "no surplus"),
        (shifted(), "productivity shift"),
        (with_value("Recruits", 5, 0), "zeros"),
        (with_value("Recruits", 39, 0.1), "suspect count"),
        (with_value("Spawners", 9, 100), "suspect count"),
        (broods(ln_alpha=8), "unit"),
        (named("BroodYear", "Effective female spawners", "Recruits"), "what is counted"),
    ],
)
def test_a_doubt_is_a_warning(table, topic):
    assert topic in topics(table)


def test_the_halves_are_those_years_fitted_alone():
    halves = salmonfc.goal(shifted()).halves.set_index(["half", "quantity"])
    later = salmonfc.goal(shifted().tail(20)).estimates.set_index("quantity")
    assert halves.loc["later", "median"].equals(later["median"])
    assert halves.loc[("later", "s_msy"), ["first", "last"]].tolist() == [2001, 2020]


@pytest.fixture
def file(tmp_path):
    stocks = {"=Clear": broods(), "Flat": broods(beta=0), "Short": broods().head(3)}
    table = pd.concat(stocks, names=["Stock"]).reset_index("Stock")
    table.to_csv(tmp_path / "broods.csv", index=False)
    return tmp_path / "broods.csv"


def test_the_csv_has_no_s_msy_without_density_dependence_and_one_bad_stock_stops_no_other(
    cli, file
):
    done = cli("goal", file, "--csv")
    rows = pd.read_csv(io.StringIO(done.stdout))
    assert list(rows) == ["stock", "quantity", "median", "q05", "q95"]
    s_msy = rows.query("quantity == 's_msy'").set_index("stock")["median"]
    assert s_msy.isna().to_dict() == {"'=Clear": False, "Flat": True}
    assert "Warning: Short: No reference points" in done.stderr
    assert "not a goal" in done.stderr


def test_the_report_and_the_workbook_hold_the_results_numbers(file, tmp_path):
    result = salmonfc.goal(file)
    page = written(lambda path: salmonfc.write_report(result, path), tmp_path / "goal.html")
    clear, flat = page.select(".stock")
    assert (len(clear.select("figure")), len(flat.select("figure"))) == (3, 2)
    estimates = pd.concat([result.estimates, result.halves]).query("quantity == 's_msy'")
    expected = estimates.query("stock == '=Clear'")[["median", "q05", "q95"]].to_numpy()
    assert [cells(row)[:3] for row in clear.select("tbody tr")] == [shown(*row) for row in expected]
    assert "no clear sign of density dependence" in flat.select_one(".warning").text

    salmonfc.write_workbook(result, tmp_path / "goal.xlsx")
    sheets = pd.read_excel(tmp_path / "goal.xlsx", sheet_name=None, engine="openpyxl")
    assert np.allclose(sheets["Answer"]["median"], result.estimates["median"], equal_nan=True)


def test_saved_settings_repeat_the_reading(cli, tmp_path):
    named("Year", "A", "B").to_csv(tmp_path / "river.csv", index=False)
    columns = ["--column", "spawners=A", "--column", "recruits=B"]
    first = cli("goal", tmp_path / "river.csv", *columns, "--save-settings", tmp_path / "s.toml")
    again = cli("goal", tmp_path / "river.csv", "--settings", tmp_path / "s.toml")
    assert again.stdout == first.stdout != ""
