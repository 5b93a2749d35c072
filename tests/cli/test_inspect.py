"""``salmonfc inspect``, and the reading options that every command shares."""

import subprocess
import sys

import pandas as pd
import pytest
import typer.main
from typer.testing import CliRunner

from salmonfc.cli.main import app
from salmonfc.inputs.options import ReadOptions
from salmonfc.inspection import inspect_file

RETURNS = (
    "River,Run year,Origin,1.2,1.3,Escapement,Crew\n"
    "Mill,2020,Wild,100,200,90,A\nMill,2021,Wild,1000,500,80,B\nMill,2021,Hatchery,1,1,1,B\n"
)
COHO = "pop,year,spwn,hvst,lat,lon,hab_km\nMill,2020,30,12,47,-123,5\nMill,2021,40,,47,-123,5\n"
DAYS = pd.date_range("2019-06-01", periods=30)
DAILY = "Date,2019,2020,2021\n" + "".join(f"{day:%b %d},1,2,3\n" for day in DAYS)


def inspect(path, *flags):
    return CliRunner().invoke(app, ["inspect", str(path), *flags])


def test_it_shows_the_layout_columns_stocks_and_checks(saved):
    words = " ".join(inspect(saved(RETURNS), "--where", "Origin=Wild").stdout.split())
    for expected in (
        "a wide return table with European ages (1 stock), for salmonfc forecast",
        "Origin chooses the rows 1.2 fish at age 1.2 1.3 fish at age 1.3 Escapement spawners",
        "Crew not used: no role has this name",
        "Mill 2020-2021 (2) 1.2 1.3 2020: 300; 2021: 1,500 2022",
        "only 2 years of totals",
    ):
        assert expected in words


def test_csv_is_only_the_totals(saved):
    result = inspect(
        saved(RETURNS), "--where", "Origin=Wild", "--where", "Origin=Hatchery", "--csv"
    )
    assert result.stdout == "stock,year,fish\nMill,2020,300.0\nMill,2021,1502.0\n"
    assert "were added together" in result.stderr


@pytest.mark.parametrize(
    ("text", "command", "first"),
    [
        ("Year,Forecast,Actual\n2020,5,7\n2021,6,\n", "bias", ["river", 2020, 7]),
        ("Year,Kind,Fish\n2020,Forecast,5\n2020,Actual,7\n", "bias", ["river", 2020, 7]),
        (COHO, "coho", ["Mill", 2020, 42]),
        (DAILY, "inseason", ["river", 2019, 30]),
        ("Date,Count\n2020-09-01,5\n2021-09-03,6\n", "forecast", ["river", 2020, 5]),
    ],
    ids=["records", "records in rows", "coho", "daily", "a date a year"],
)
def test_it_recognises_each_kind_of_table(saved, text, command, first):
    found = inspect_file(saved(text))
    assert (found.command, found.totals.iloc[0].tolist()) == (command, first)
    assert inspect(saved(text)).exit_code == 0


def test_the_kind_can_be_forced(saved):
    path = saved("Year,Forecast,Run\n2020,5,7\n")
    assert inspect_file(path, ReadOptions(), "abundance").layout.startswith("a table of totals")
    assert inspect_file(path).layout == "forecast records"


def test_daily_counts_are_sent_from_forecast_to_inseason(saved):
    result = CliRunner().invoke(app, ["forecast", str(saved(DAILY))])
    assert "salmonfc inseason" in str(result.exception)


def test_it_waits_for_no_model_or_plotting_library(saved):
    code = (
        "import sys; from salmonfc.cli.main import app;"
        f"app(['inspect', {str(saved(COHO))!r}], standalone_mode=False);"
        "sys.exit(bool({'scipy', 'matplotlib', 'statsmodels', 'openpyxl'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0


@pytest.mark.parametrize("name", ["bias", "buffer", "coho", "forecast", "inseason", "inspect"])
def test_every_command_that_reads_a_table_takes_the_same_options(name):
    flags = {flag for p in typer.main.get_command(app).commands[name].params for flag in p.opts}
    assert {"--column", "--where", "--sheet", "--decimal", "--encoding"} <= flags
