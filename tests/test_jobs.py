"""The settings file: it repeats a job, yields to what is typed, and never guesses."""

import io
import shlex
import tomllib
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from typer.testing import CliRunner

import salmonfc
from salmonfc import InputError, ReadOptions
from salmonfc.cli.main import app
from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.settings_file import read_settings, write_settings

VERSION_1 = Path(__file__).with_name("fixtures") / "settings_v1.toml"
FISH = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150, 1020]
TABLE = pd.DataFrame(
    [
        (river, 2014 + at, origin, times * fish, 100 + at)
        for river, times in (("Mill", 1), ("Elk", 3))
        for origin in ("Wild", "Hatchery")
        for at, fish in enumerate(FISH)
    ],
    columns=["River", "Year", "Origin", "Weir", "Sport"],
)
FLAGS = (
    "--column fish=Weir+Sport --where Origin=Wild --measure run --missing -99 --weighting equal "
    "--no-calibration --goal Mill=600 --goal Elk=2000 --p-star 0.25 --catch-bias 0.1"
)


@pytest.fixture(autouse=True)
def _in_a_folder_with_the_table(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    TABLE.to_csv("now.csv", index=False)
    TABLE[TABLE["Year"] < 2024].to_csv("before.csv", index=False)


def run(command):
    result = CliRunner().invoke(app, shlex.split(command), catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result


def answer(command):
    rows = pd.read_csv(io.StringIO(run(f"{command} --csv --jobs 1").stdout))
    return rows[rows["model"] == "ensemble"].set_index("stock")


def test_last_year_s_settings_do_this_year_s_job():
    run(f"forecast before.csv {FLAGS} --year 2023 --save-settings job.toml")
    assert "2023" not in Path("job.toml").read_text(encoding="utf-8")
    found = answer("forecast now.csv --settings job.toml")
    pd.testing.assert_frame_equal(found, answer(f"forecast now.csv {FLAGS}"))
    assert set(found["year"]) == {2025}


def test_a_file_of_version_1_still_opens_whole():
    found = salmonfc.forecast("now.csv", settings=VERSION_1)
    typed = answer(f"forecast now.csv {FLAGS}")
    assert found.ensemble["catch"].tolist() == pytest.approx(typed["catch"].tolist())
    assert (found.heading(), found.weighting) == ("Run forecast for 2025 (Origin: Wild)", "equal")
    assert found.options.missing == ("-99",)


def test_what_is_typed_overrides_what_was_saved():
    flags = "--weighting blend --calibration --catch-bias 0 --stock elk --where origin=Hatchery"
    found = answer(f'forecast now.csv --settings "{VERSION_1.as_posix()}" {flags}')
    plain = "--column fish=Weir+Sport --where Origin=Hatchery --stock Elk --goal 2000 --p-star 0.25"
    pd.testing.assert_frame_equal(found, answer(f"forecast now.csv {plain}"))
    goals = salmonfc.forecast("now.csv", settings=VERSION_1, goal={"mill": 700}).advice.goals
    assert goals == {"Mill": 700, "Elk": 2000}


def test_a_saved_measure_or_goal_does_not_pass_to_other_fish():
    options = ReadOptions(columns={"fish": "Weir"}, where={"Origin": "Wild"}, measure="escapement")
    salmonfc.forecast("now.csv", stocks="Mill", goal=600, options=options, save_settings="a.toml")
    assert salmonfc.forecast("now.csv", stocks="Elk", settings="a.toml").advice is None
    run_instead = ReadOptions(columns={"fish": "Weir+Sport"})
    assert salmonfc.forecast("now.csv", options=run_instead, settings="a.toml").counted == "run"


@pytest.mark.parametrize("gone", ["Sport", "Origin", "Year", "River"])
def test_a_column_that_has_gone_is_named_and_not_guessed(gone):
    TABLE.rename(columns={gone: {"Year": "Run year", "River": "Stock"}.get(gone, "Run")}).to_csv(
        "b.csv"
    )
    with pytest.raises(InputError, match=f"(?s)no column '{gone}'.*settings_v1.toml"):
        salmonfc.forecast("b.csv", settings=VERSION_1)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("p_star", "p-star", r"no setting 'p-star' under \[advice\]. The nearest is 'p_star'"),
        ("[fitting]", "[fiting]", "The nearest is 'fitting'"),
        ("calibrate", "p_star", r"under \[fitting\]. The nearest is 'p_star', under \[advice\]"),
        ("fish =", "fsh =", "The nearest is 'fish'"),
        ("calibrate", "year", "year is not kept"),
        ("calibrate = false", 'season = "03-01:06-15"', "forecast has no setting 'season'"),
        ("0.25", '"0.25"', "p_star must be a number"),
        ("600", "true", "Mill must be a number"),
        ("2000", "2,000", r"has a slip: .*line \d+"),
        ('"run"', '"runs"', "measure cannot be 'runs'"),
        ("version = 1", "version = 2", "format version 2"),
        ("version = 1", 'version = "1"', "such as version = 1"),
        ("version = 1", "", "not a settings file"),
        ('"forecast"', '"inseason"', "is for salmonfc inseason"),
    ],
)
def test_a_slip_in_editing_is_named(old, new, message):
    text = VERSION_1.read_text(encoding="utf-8")
    Path("edited.toml").write_text(
        text.replace(f"\n{old}", f"\n{new}").replace(f"= {old}", f"= {new}")
    )
    with pytest.raises(InputError, match=message):
        salmonfc.forecast("now.csv", settings="edited.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_it_may_be_saved_by_notepad(encoding):
    text = VERSION_1.read_text(encoding="utf-8").replace("Wild", "Indigène")
    Path("edited.toml").write_text(text, encoding=encoding, newline="\r\n")
    assert read_settings(Path("edited.toml"))[1]["reading"]["where"] == {"Origin": ["Indigène"]}


@settings(max_examples=40)
@given(st.text(st.characters(codec="utf-8"), min_size=1) | st.just('"]\n[advice]\np_star = 1'))
def test_a_user_s_text_stays_text(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("settings") / "text.toml"
    sections = {"reading": {"where": {text: [text]}}, "fitting": {"total": text}, "advice": {}}
    write_settings(path, "forecast", sections, [text])
    assert read_settings(path) == ("forecast", sections)


def test_nothing_is_written_over_a_table_or_after_a_refusal():
    with pytest.raises(InputError, match=r"ends in \.toml"):
        salmonfc.forecast("now.csv", save_settings="now.csv")
    with pytest.raises(InputError, match="no column for 'fish'"):
        salmonfc.forecast("now.csv", save_settings="job.toml")
    assert not Path("job.toml").exists()


def test_in_season_the_runs_are_found_and_a_preseason_forecast_is_for_its_own_year():
    counts = simulate_counts(["Mill"], range(2012, 2021))
    totals = counts.groupby(counts["date"].dt.year.rename("year"))["fish"].sum()
    totals.rename("run").to_csv("runs.csv")
    Path("jobs").mkdir()
    kept = {"runs": "runs.csv", "preseason": 30_000, "season": "06-01:08-30", "goal": 9000}
    first = salmonfc.inseason(counts, "2019-07-12", **kept, save_settings="jobs/mill.toml")
    saved = tomllib.loads(Path("jobs/mill.toml").read_text(encoding="utf-8"))["fitting"]
    assert saved == {"season": "06-01:08-30", "runs": "../runs.csv", "preseason": {"2019": 30_000}}
    again = salmonfc.inseason(counts, "2019-07-12", settings="jobs/mill.toml")
    pd.testing.assert_frame_equal(again.forecasts, first.forecasts)
    later = salmonfc.inseason(counts, "2020-07-12", settings="jobs/mill.toml")
    assert later.forecasts["preseason"][0] != 30_000
    assert any("not for 2020" in check.message and check.is_warning for check in later.checks)


def test_a_buffer_is_repeated_with_its_risk_and_method():
    records = pd.DataFrame({"Year": range(2014, 2025), "Ours": 1000, "Came": [*FISH[:-1], None]})
    records.to_csv("past.csv", index=False)
    flags = "--column forecast=Ours --column observed=Came --method conformal --p-star 0.4"
    first = run(f"buffer past.csv {flags} --save-settings job.toml").stdout
    assert run("buffer past.csv --settings job.toml").stdout == first
    assert run("bias past.csv --settings job.toml").stdout
