"""``salmonfc inseason``, on the example files."""

import io
from urllib.parse import unquote

import pandas as pd
import pytest

from salmonfc.datasets.example_files import write_examples
from salmonfc.inseason import inseason


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("examples")
    write_examples(folder)
    return folder


def test_csv_has_the_calls_numbers(cli, folder):
    file = folder / "daily_counts.csv"
    options = ("--date", "2025-07-05", "--preseason", "15,000", "--p-star", 0.3, "--goal", 9000)
    done = cli("inseason", file, *options, "--catch-bias", 0.1, "--csv")
    assert done.stdout.startswith("stock,date,to_date,median,q10,q90,")
    printed = pd.read_csv(io.StringIO(done.stdout))
    called = inseason(file, "2025-07-05", preseason=15e3, p_star=0.3, goal=9000, catch_bias=0.1)
    numbers = ["to_date", "median", "q10", "q90", "buffered", "p_short", "catch"]
    assert printed[numbers].to_numpy() == pytest.approx(called.forecasts[numbers].to_numpy())
    assert printed["date"].tolist() == ["2025-07-05"]
    assert "Simulated data" in done.stderr


def test_an_index_is_forecast_in_fish(cli, folder):
    done = cli("inseason", folder / "daily_counts_wide.csv", "--runs", folder / "daily_runs.csv")
    assert "the index stood at" in done.stdout
    assert "The preseason forecast was 7,800." in done.stdout
    assert "days early" in done.stdout


def test_too_few_seasons_exit_with_the_number_needed(cli, folder):
    done = cli("inseason", folder / "daily_counts.csv", "--date", "2008-07-01")
    assert (done.returncode, done.stdout) == (2, "")
    assert "at least 5 whole earlier seasons" in done.stderr


@pytest.mark.slow
def test_report_and_workbook_keep_a_name_as_text(cli, folder, tmp_path):
    name = "=1+<b>Creek</b>"
    text = (folder / "daily_counts.csv").read_text().replace("Example Creek", name)
    (tmp_path / "in.csv").write_text(text)
    outputs = ("--report", tmp_path / "r.html", "--xlsx", tmp_path / "r.xlsx")
    done = cli("inseason", tmp_path / "in.csv", "--goal", 9000, "--p-star", 0.3, *outputs)
    assert done.returncode == 0
    page = unquote((tmp_path / "r.html").read_text(encoding="utf-8"))
    assert "<b>Creek" not in page
    for words in ("Simulated", "Fish to date", "Its 80% interval", "Update on this date", "Advice"):
        assert words in page
    answer = pd.read_excel(tmp_path / "r.xlsx", sheet_name="Answer", engine="openpyxl")
    assert answer.at[0, "stock"] == name
    assert answer.at[0, "median"] == pytest.approx(
        inseason(tmp_path / "in.csv").forecasts.at[0, "median"]
    )


@pytest.mark.slow
@pytest.mark.parametrize("date", ["2011-01-15", "2011-12-15"])
def test_report_outside_the_season_and_with_no_record(cli, folder, tmp_path, date):
    done = cli(
        "inseason", folder / "daily_counts.csv", "--date", date, "--report", tmp_path / "r.html"
    )
    assert done.returncode == 0
    assert "too few earlier seasons to test" in (tmp_path / "r.html").read_text(encoding="utf-8")
