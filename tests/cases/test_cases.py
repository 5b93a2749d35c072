"""Simulated files of kinds that were once misread or refused. Most have a clean twin."""

import io
import re
import shlex
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

from salmonfc.cli.main import app
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import read_records
from salmonfc.inputs.stocks import read_stocks
from salmonfc.tables.options import Fix, TableError

FILES = Path(__file__).with_name("files")


def case(number):
    """A case's file, and its twin's."""
    (path,) = (path for path in FILES.glob(f"{number}_*") if ".clean" not in path.name)
    return path, path.with_suffix(".clean.csv")


def read(command):
    number, *words = shlex.split(command)
    options = ReadOptions()
    for flag, value in zip(words[::2], words[1::2], strict=True):
        options = options.with_fix(Fix(flag.removeprefix("--"), value))
    return read_stocks(case(number)[0], options)


def said(found):
    return " ".join(map(str, found.checks))


def run(command, number, *flags):
    result = CliRunner().invoke(app, [command, str(case(number)[0]), *flags])
    assert result.exit_code == 0, result.exception
    return result


# Each command, and what its notes must say.
LIKE_THE_TWIN = {
    "02a": "taken to be the brood year.*spawners exceed",
    "02b": "Quillwort Lake lack their older ages",
    "02c": "'Brood Year'",
    "02d": "'Brood Year'",
    "03 --covariate SST_lag2 --covariate-lag run-0": "lagged already",
    "05a": "",
    "05a --column freshwater_age=f_age": "",
    "05b": "age 5. Those rows were added",
    "05c": "Not used: column 'Total return'",
    "07a": "'Age4' was left out",
    "07b": "'Age4' was left out",
    "07b --column jacks=Jacks": "'Age4' was left out",
    **{f"08{letter}": "" for letter in "abcdef"},
    "10a": "second table, of percentages",
    "10b": "second table, of percentages",
    "10c": "more than one row",
    "10d": "more than one row",
    "10e": "",
    "12 --sheet all": "",
    "15a --where Origin=Wild": "",
    "15b --where Species=Chum --where Type=Wild": "",
    "17b": "Pink salmon return at age 2",
    "18": "'Harvest' and 'Escapement' were added",
    "18 --column fish=Harvest+Escapement": "",
    "19": "shares of the total",
    "20a": "",
    "20b": "",
    "21b": "",
}


def assert_same(found, expected):
    assert found.tables.keys() == expected.tables.keys()
    assert found.lags == expected.lags
    for kind, table in expected.tables.items():
        pd.testing.assert_frame_equal(found.tables[kind], table.reset_index(drop=True), rtol=1e-9)


@pytest.mark.parametrize(("command", "note"), LIKE_THE_TWIN.items(), ids=LIKE_THE_TWIN)
def test_a_table_reads_as_its_clean_twin(command, note):
    found, twin = read(command), read_stocks(case(command.split()[0])[1])
    assert_same(found.dataset, twin.dataset)
    assert (found.forecast_years, found.counted) == (twin.forecast_years, "run")
    assert re.search(note, said(found))


@pytest.mark.parametrize("number", ["06", "16"])
def test_records_read_as_their_clean_twin(number):
    path, twin = case(number)
    pd.testing.assert_frame_equal(read_records(path), read_records(twin))
    assert run("bias", number).stdout == CliRunner().invoke(app, ["bias", str(twin)]).stdout
    assert "2025" in run("buffer", number, "--p-star", "0.4").stdout


@pytest.mark.parametrize(
    ("number", "message"),
    [
        ("12", "--sheet all"),
        ("15a", r"(?s)differ in 'Origin' \(Hatchery and Wild\).*--where Origin="),
        ("21a", "row 25, column 'Total': the formula was saved without its result"),
    ],
)
def test_a_refusal_names_the_cause_and_its_options_work(number, message):
    with pytest.raises(TableError, match=message) as refusal:
        read(number)
    for fix in refusal.value.fixes:
        assert read(f"{number} {fix}").forecast_year == 2025


def test_a_sheet_names_its_stock():
    twin = read_stocks(case("12")[1]).dataset.select(["Burnet Creek"])
    assert_same(read('12 --sheet "Burnet Creek"').dataset, twin)


def test_a_covariate_that_may_be_lagged_already_says_how_to_mark_it():
    assert "--covariate-lag run-0" in said(read("03 --covariate SST_lag2"))


def test_only_assigned_ages_are_called_so():
    assert "Every brood has the same age shares (7%, 27%, 50% and 16%)" in said(read("13"))
    assert "age shares" not in said(read("11b"))


def test_thousands_of_fish_are_a_thousandth():
    found, twin = (read_stocks(path).dataset.tables for path in case("14"))
    for kind, table in twin.items():
        assert (1000 * found[kind]["fish"]).tolist() == pytest.approx(table["fish"].tolist())


def test_a_spawner_recruit_table_stays_by_brood():
    found = read("17a")
    recruits, spawners = (
        found.dataset.tables[k].set_index("year")["fish"] for k in ("totals", "spawners")
    )
    assert (found.counted, found.forecast_year, len(recruits)) == ("recruits", 2019, 22)
    assert (recruits[2018], spawners[2019], spawners.index[-1]) == (17137, 13722, 2024)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "present", "absent"),
    [
        ("01", ["2025", "only in odd years"], ["no total for", "too narrow"]),
        ("04", ["2025", "escapement", "harvest"], []),
        ("17a", ["2019", "recruits", "brood"], ["2019 run"]),
    ],
)
def test_the_forecast_says_what_it_is_of(number, present, absent):
    printed = run("forecast", number).output.replace(str(case(number)[0]), "").lower()
    assert [words for words in present + absent if words in printed] == present


@pytest.mark.slow
@pytest.mark.parametrize(
    ("number", "stock", "year"), [("09a", "Mallow Creek", 2023), ("09b", "Nettle Creek", 2014)]
)
def test_a_stock_that_ends_early_is_forecast_for_its_own_year(number, stock, year):
    found = run("forecast", number, "--stock", stock, "--csv").stdout
    assert found == CliRunner().invoke(app, ["forecast", str(case(number)[1]), "--csv"]).stdout
    assert set(pd.read_csv(io.StringIO(found))["year"]) == {year}


@pytest.mark.slow
@pytest.mark.parametrize("number", ["11a", "11b"])
def test_printed_ranks_start_at_one_when_ranked_models_give_no_forecast(number):
    ranks = re.findall(r"(?m)^ *(\d+) +\S", run("forecast", number).stdout)
    assert ranks[0] == "1"
    assert all(int(rank) <= place for place, rank in enumerate(ranks, start=1))
