import io
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

from salmonfc.datasets.examples import FORECASTR_SAMPLES
from salmonfc.datasets.practice import layouts
from salmonfc.datasets.registry import fetch
from salmonfc.wording import rounded_count

NAMES = ["=1+1", "<script>alert(1)</script> & $x^$"]


@pytest.fixture
def runs(tmp_path):
    rng = np.random.default_rng(1)
    table = pd.DataFrame({"stock": np.repeat(NAMES, 14), "year": [*range(2010, 2024)] * 2}).assign(
        total=rng.lognormal(8, 0.4, 28).round()
    )
    table.to_csv(tmp_path / "runs.csv", index=False)
    return tmp_path / "runs.csv"


def test_csv_has_the_promised_columns_and_keeps_names_as_text(cli, runs):
    done = cli("forecast", runs, "--csv", "--p-star", 0.1)
    table = pd.read_csv(io.StringIO(done.stdout))
    assert list(table)[:7] == ["stock", "year", "model", "mean", "median", "q10", "q90"]
    ensemble = table[table["model"] == "ensemble"]
    assert ensemble["stock"].tolist() == ["'=1+1", NAMES[1]]
    assert (ensemble["year"] == 2024).all()
    assert ensemble["buffered"].equals(ensemble["q10"])
    assert "a table of totals" in done.stderr
    assert "with ages" in done.stderr


def test_one_stock_shows_its_ranking_and_a_past_year_its_outcome(cli, runs):
    done = cli("forecast", runs, "--stock", NAMES[0], "--year", 2022)
    assert done.returncode == 0
    for words in ("forecast for 2022", "observed", "ensemble", "best single model"):
        assert words in done.stdout


def test_the_report_stands_alone_and_escapes_names(cli, runs):
    report = runs.with_name("report.html")
    assert cli("forecast", runs, "--report", report, "--p-star", 0.4).returncode == 0
    page = BeautifulSoup(report.read_text(encoding="utf-8"), "html.parser")
    assert not page.find_all("script")
    assert [h.text for h in page.find_all("h2")][:4] == [*NAMES, "Data checks", "Methods"]
    links = [tag.get("src") or tag["href"] for tag in page.select("[src], [href]")]
    assert all(link.startswith(("data:", "#")) for link in links)
    fits = len(page.find_all("h4"))
    assert [bool(image["alt"]) for image in page.find_all("img")] == [True] * (5 + fits)
    assert "40% chance of being too high" in page.text
    assert str(runs.parent) not in page.text
    assert sorted(path.name for path in runs.parent.iterdir()) == ["report.html", "runs.csv"]


def test_a_single_year_still_gets_a_report(cli, tmp_path):
    (tmp_path / "new.csv").write_text("year,total\n2023,500\n")
    done = cli(
        "forecast", tmp_path / "new.csv", "--report", tmp_path / "new.html", "--no-calibration"
    )
    assert "too few years" in done.stdout
    assert "too short" in (tmp_path / "new.html").read_text(encoding="utf-8")


def test_the_report_never_replaces_data(cli, runs):
    disguised, before = runs.with_suffix(".html"), runs.read_bytes()
    disguised.write_bytes(before)
    for source, target in ((runs, runs), (disguised, disguised), (disguised, runs)):
        assert cli("forecast", source, "--report", target).returncode == 2
        assert target.read_bytes() == before


def test_bad_input_leaves_an_earlier_report_alone(cli, tmp_path):
    (tmp_path / "bad.csv").write_text("year,total\n2020,5\n2021,-5\n")
    (tmp_path / "old.html").write_text("old")
    done = cli("forecast", tmp_path / "bad.csv", "--report", tmp_path / "old.html")
    assert (done.returncode, done.stdout) == (2, "")
    assert (tmp_path / "old.html").read_text() == "old"


@pytest.mark.real_data
def test_a_forecastr_file_runs_unchanged_without_the_slow_imports():
    arguments = ["-X", "importtime", "-m", "salmonfc", "forecast", "--csv"]
    done = subprocess.run(
        [sys.executable, *arguments, fetch(FORECASTR_SAMPLES["Nehalem"])],
        capture_output=True,
        encoding="utf-8",
        check=True,
    )
    assert "Nehalem,2016,ensemble" in done.stdout
    assert "statsmodels" not in done.stderr
    assert "matplotlib" not in done.stderr


def test_the_answer_comes_first_and_matches_the_csv(cli, tmp_path):
    layouts.long_table().query("ReturnYear > 2008").to_csv(tmp_path / "chum.csv", index=False)
    arguments = ["forecast", tmp_path / "chum.csv", "--goal", "100,000", "--p-star", 0.6]
    row = pd.read_csv(io.StringIO(cli(*arguments, "--csv").stdout)).iloc[0]
    done = cli(*arguments)
    heading, *lines = done.stdout.splitlines()
    assert heading == "Cedar Slough: Run forecast for 2025"
    shown = {line[:16].strip(): line[16:] for line in lines[:11]}
    assert list(shown)[-3:] == ["age 3", "age 4", "age 5"]
    fish = row[["median", "q10", "q90", "buffered", "catch"]].map(rounded_count)
    assert shown["median"] == fish["median"]
    assert shown["80% interval"].startswith(f"{fish['q10']} to {fish['q90']} ")
    assert shown["buffered"].startswith(f"{fish['buffered']} (60% ")
    assert shown["goal"].startswith(f"100,000 ({row['p_short']:.0%} ")
    assert shown["catch"].startswith(f"{fish['catch']} at most")
    assert shown["harvest rate"].startswith(f"{row['rate']:.0%} at most")
    assert list(shown).index("harvest rate") < list(shown).index("catch")
    assert "taken as zero" in done.stdout


def test_skipped_models_take_one_line_unless_verbose(cli, runs):
    brief, full = (cli("forecast", runs, *flags) for flags in ([], ["--verbose"]))
    assert (brief.stderr.count("Skipped"), "Ricker" in brief.stderr) == (1, False)
    assert "Ricker" in full.stderr
    assert ("Four years ago" in brief.stdout, full.stdout.count("Four years ago") >= 2) == (
        False,
        True,
    )


def test_printed_ranks_have_no_holes_when_the_best_models_have_no_forecast(cli, tmp_path):
    table = layouts.totals()
    table.loc[table.index[-1], ["Jacks", "Smolts"]] = np.nan
    table.to_csv(tmp_path / "coho.csv", index=False)
    done = cli("forecast", tmp_path / "coho.csv")
    rows = re.findall(r"^ *(\d+) +(.*)", done.stdout, re.MULTILINE)
    ranks = [int(rank) for rank, _ in rows]
    assert ranks == pd.Series(ranks).rank(method="min").tolist()
    assert sum("no forecast" not in words for _, words in rows) == 5 < len(rows)
    assert "probably too narrow" in done.stderr


def test_escapement_is_named_as_such(cli, tmp_path):
    (tmp_path / "weir.csv").write_text("Year,Escapement\n2021,500\n2022,700\n2023,650\n")
    assert "Escapement forecast for 2024" in cli("forecast", tmp_path / "weir.csv").stdout
    assert "leaves out the harvest" in cli("forecast", tmp_path / "weir.csv", "--csv").stderr


@pytest.mark.slow
def test_the_number_of_jobs_changes_nothing(cli, runs):
    serial, parallel = (cli("forecast", runs, "--csv", "--jobs", jobs) for jobs in (1, 2))
    assert (parallel.returncode, parallel.stdout) == (0, serial.stdout)
    assert cli("forecast", runs, "--jobs", 0).returncode == 2
