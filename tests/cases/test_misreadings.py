"""Simulated files of kinds that were read wrongly in silence, or refused with a bad remedy."""

import io
import re
import shlex
from functools import reduce
from pathlib import Path

import pandas as pd
import pytest
from typer.testing import CliRunner

import salmonfc
from salmonfc.cli.main import app
from salmonfc.inputs.daily import read_daily
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.stocks import read_stocks
from salmonfc.inspection import inspect_file
from salmonfc.tables.options import Fix, TableError

FILES = Path(__file__).with_name("files")


def path(number):
    (found,) = (each for each in FILES.glob(f"{number}_*") if len(each.suffixes) == 1)
    return found


def twin(number):
    return path(number).with_suffix(".clean.csv")


def typed(flags):
    words = shlex.split(flags)
    fixes = [Fix(flag[2:], value) for flag, value in zip(words[::2], words[1::2], strict=True)]
    return reduce(ReadOptions.with_fix, fixes, ReadOptions())


def run(command, number, flags=""):
    result = CliRunner().invoke(app, [command, str(path(number)), *shlex.split(flags)])
    assert result.exit_code == 0, result.exception
    return result


def refusal(number, flags=""):
    with pytest.raises(TableError) as raised:
        inspect_file(path(number), typed(flags))
    return raised.value


def offers(error):
    """The options in a refusal, as a user would copy them."""
    return re.findall(r"(?m)^  (--.*?)  +gives", str(error))


def assert_like_twin(number, flags):
    if int(number[:2]) >= 60:
        found, expected = read_daily(path(number), typed(flags)).rows, read_daily(twin(number)).rows
        return pd.testing.assert_frame_equal(*(x.drop(columns="stock") for x in (found, expected)))
    found, expected = read_stocks(path(number), typed(flags)), read_stocks(twin(number))
    assert found.forecast_year == expected.forecast_year
    for kind in ("totals", "returns"):
        if kind in expected.dataset.tables:
            tables = (x.dataset.tables[kind].drop(columns="stock") for x in (found, expected))
            pd.testing.assert_frame_equal(*tables)
    return None


@pytest.mark.parametrize(
    ("number", "flags", "note"),
    [
        ("31", "--layout stock-columns", ""),
        ("31", '--layout stock-columns --column "year=column 1"', ""),
        ("33c", "--column spawners=Weir", ""),
        ("34", "--covariate lag1_log_jacks", "lagged already"),
        ("35a", "", "'NCoastCatch' was taken"),
        ("37a", "", "dated by its first year"),
        ("37b", "", ""),
        ("41", "", ""),
        ("42", "", "taken to be the brood year"),
        ("44", "", "Not used: column 'total_returns'"),
        ("60", "", "2025 were read as running totals, and those of 2013-2024 as daily"),
        *((number, "", "") for number in ("61a", "61b", "62", "63", "64")),
        ("62", "--column date=day --column month=month", ""),
    ],
)
def test_it_reads_as_its_clean_twin(number, flags, note):
    assert_like_twin(number, flags)
    assert note in " ".join(map(str, inspect_file(path(number), typed(flags)).checks))


@pytest.mark.parametrize(
    ("number", "cause", "gives"),
    [
        ("30a", "not the whole catch", "133,289 in 2023 and 170,911 in 2024"),
        ("35c", "2 sheets", "65,755 in 2024"),
        ("38a", "'-99' is negative", "1,820 in 2024"),
        ("39", "shares and not fish", "111,307 in 2024"),
        ("45", "brood year or a return year", "18,488 in 2023"),
        ("65", "differ in 'Set No'", "547 in 2025"),
        ("70", "differ in 'fin_clipped'", "18,255 in 2025"),
    ],
)
def test_the_first_remedy_gives_the_twin_and_every_other_works(number, cause, gives):
    with pytest.raises(TableError, match=cause) as raised:
        (read_daily if int(number[:2]) >= 60 else read_stocks)(path(number))
    assert gives in raised.value.remedies[0].gives
    assert_like_twin(number, offers(raised.value)[0])
    for flags in offers(raised.value):
        assert len(inspect_file(path(number), typed(flags)).totals)


@pytest.mark.parametrize("number", ["30b", "30c"])
def test_the_sum_that_a_warning_offers_holds_every_catch(number):
    (warning,) = (check for check in read_stocks(path(number)).checks if check.is_warning)
    assert_like_twin(number, re.search("(--.*) gives", warning.message)[1])


def test_a_catch_that_the_user_left_out_of_a_sum_is_pointed_out():
    checks = read_stocks(path("30a"), typed("--column fish=Escapement+Harvest")).checks
    (warning,) = (check.message for check in checks if check.is_warning)
    assert re.search("leaves out .* 'Post-weir harvest'.* 170,911 in 2024", warning)


@pytest.mark.parametrize(
    ("number", "cause"),
    [("32a", "shares and not fish"), ("32b", "shares and not fish"), ("35b", "but no .* outcomes")],
)
def test_where_no_option_helps_none_is_offered(number, cause):
    error = refusal(number)
    assert re.search(cause, str(error))
    assert (error.remedies, error.fixes) == ((), ())


def test_a_sheet_without_years_is_not_offered():
    assert offers(refusal("35c")) == ['--sheet "Fennel Bay"']


def test_a_remedy_keeps_the_sheet_that_was_asked_about():
    (flags,) = (each for each in offers(refusal("36")) if "Hatchery CHK" in each)
    assert_like_twin("36", flags)


def test_a_fault_in_another_stock_s_row_can_be_passed_over():
    with pytest.raises(TableError) as raised:
        salmonfc.forecast(path("38b"), stocks="orache bay")
    assert_like_twin("38b", offers(raised.value)[0])


def test_a_total_is_never_added_up_once_for_each_age():
    error = refusal("44", "--column fish=total_returns")
    assert "same at every age" in str(error)
    assert "these are years" in str(refusal("44", "--column fish=adult_return_year"))


@pytest.mark.parametrize("number", ["40a", "40b"])
def test_sea_ages_are_added_and_their_remedy_works(number):
    file = read_stocks(path(number))
    assert file.totals["fish"].iloc[-1] == 1355 + 1121
    (note,) = (check.message for check in file.checks if "sea ages" in check.message)
    older = read_stocks(path(number), typed(re.search("--.*[^.]", note)[0])).dataset.tables
    assert [older[kind]["fish"].iloc[-1] for kind in ("jacks", "totals")] == [1355, 1121]


def test_an_unused_column_of_numbers_may_be_a_predictor():
    assert "can be a predictor; see --covariate" in run("inspect", "34").stdout


@pytest.mark.parametrize(
    ("number", "flags", "has_catch"),
    [
        ("33a", '--stock "Bugloss Creek"', True),
        ("33a", '--stock "Bugloss Creek" --measure escapement', False),
        ("33b", '--stock "Bugloss Creek escapement" --layout stock-columns', False),
        ("33c", "--column spawners=Weir", False),
    ],
)
def test_catch_is_advised_only_from_a_run_and_an_assumed_one_says_so(number, flags, has_catch):
    result = run("forecast", number, f"{flags} --goal 5000 --p-star 0.3")
    assert "8,430" in result.stdout
    assert ("1,910 at most" in result.stdout) == has_catch
    assert ("Escapement forecast" in result.stdout) != has_catch
    assert ("--measure escapement" in result.stderr) == has_catch


@pytest.mark.parametrize("number", ["43", "46"])
def test_a_suspect_count_is_named_with_the_forecast_without_it(number):
    (warning,) = (c for c in salmonfc.forecast(path(number)).checks if c.topic == "suspect count")
    without = salmonfc.forecast(pd.read_csv(path(number)).iloc[:-1], 2025).ensemble["median"][0]
    stated = re.search(r"2024.*far outside.*the forecast is ([\d,]+)", warning.message)[1]
    assert warning.is_warning
    assert float(stated.replace(",", "")) == pytest.approx(without, rel=0.005)


def test_surveys_are_not_taken_for_daily_passage():
    with pytest.raises(salmonfc.InputError, match="too little of 2025 was counted: 5,470 fish"):
        salmonfc.inseason(path("66"))


def test_zeros_when_most_of_the_run_is_due_give_a_warning_and_the_preseason_forecast():
    result = salmonfc.inseason(path("67"))
    (warning,) = (check.message for check in result.checks if check.is_warning)
    assert re.search("No fish have been counted, though 83%.* blank", warning)
    assert result.forecasts["median"][0] == pytest.approx(result.forecasts["preseason"][0])
    assert result.replay["q10"].min() >= 1


@pytest.mark.parametrize(("number", "least"), [("68a", 9 / 14), ("68b", 1)])
def test_a_late_interval_allows_for_no_more_fish(number, least):
    result = salmonfc.inseason(path(number))
    assert result.forecasts["q10"][0] == result.forecasts["to_date"][0]
    assert result.skill["held"].xs("combined", level="method").item() >= least


def test_this_year_may_be_in_a_file_of_its_own():
    files = [str(path("69")), str(path("69").with_suffix(".2025.csv"))]
    printed = CliRunner().invoke(app, ["inseason", *files, "--csv"]).stdout
    expected = salmonfc.inseason(twin("69")).forecasts
    assert pd.read_csv(io.StringIO(printed))["median"][0] == pytest.approx(expected["median"][0])
    assert CliRunner().invoke(app, ["inspect", *files]).exit_code == 0


def test_a_weir_count_that_was_called_the_spawners_is_saved_as_escapement():
    first = read_stocks(path("33c"), typed("--column spawners=Weir"))
    again = read_stocks(path("33c"), first.options)
    assert (again.counted, [*again.dataset.tables]) == ("escapement", ["totals"])


READABLE = [each for each in sorted(FILES.iterdir()) if "clean" not in each.name]
READABLE = [each for each in READABLE if each.name[:3] not in ("21a", "32a", "32b", "35b")]


@pytest.mark.parametrize("file", READABLE, ids=lambda file: file.name[:3])
def test_saved_settings_repeat_the_reading(file, tmp_path):
    try:
        inspect_file(file)
        flags = []
    except TableError as error:
        flags = shlex.split(offers(error)[0])
    saved, again = tmp_path / "saved.toml", tmp_path / "again.toml"
    command = ["inspect", str(file), "--csv", "--save-settings"]
    first = CliRunner().invoke(app, [*command, str(saved), *flags])
    second = CliRunner().invoke(app, [*command, str(again), "--settings", str(saved)])
    assert (first.exit_code, second.exit_code, second.stdout) == (0, 0, first.stdout)
    assert again.read_bytes() == saved.read_bytes()
