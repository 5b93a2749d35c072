"""`forecast` and `inseason` take and refuse the same advice and the same names."""

import re

import pandas as pd
import pytest

import salmonfc
from salmonfc.datasets.practice.daily import simulate_counts
from salmonfc.settings import chosen_stocks
from salmonfc.wording import as_spelt

STOCKS = ["Area 1-2", "Example Creek"]
DAILY = simulate_counts(STOCKS, range(2012, 2021))
ANNUAL = (
    DAILY.groupby(["stock", DAILY["date"].dt.year.rename("year")], as_index=True)["fish"]
    .sum()
    .reset_index()
)
NEW = "New Creek"


def preseason(with_new=False, **arguments):
    new = pd.DataFrame({"stock": NEW, "year": [2020], "fish": 0})
    return salmonfc.forecast(pd.concat([ANNUAL, new]) if with_new else ANNUAL, **arguments)


def in_season(with_new=False, **arguments):
    new = DAILY.tail(20).assign(stock=NEW)
    return salmonfc.inseason(
        pd.concat([DAILY, new]) if with_new else DAILY, "2020-07-12", **arguments
    )


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"p_star": 0.999999999}, "0.001 to 0.999"),
        ({"catch_bias": 0.1}, "only with a goal"),
        ({"goal": 5, "catch_spread": 20}, "is a fraction"),
        ({"goal": -5}, "above zero"),
        ({"goal": 5}, "whose goal"),
        ({"stocks": ["Area 12"]}, "No stock named 'Area 12'"),
        ({"goal": {"Area 12": 5}}, "No stock named 'Area 12'"),
    ],
)
def test_both_refuse_in_the_same_words(arguments, cause):
    with pytest.raises(salmonfc.InputError, match=cause) as refusal:
        preseason(**arguments)
    with pytest.raises(salmonfc.InputError, match=re.escape(str(refusal.value))):
        in_season(**arguments)


@pytest.mark.parametrize("call", [preseason, in_season])
def test_a_name_that_picks_a_stock_also_gives_it_a_goal(call):
    result = call(stocks="example-creek", goal={"example-creek": 1000})
    assert result.advice.goals == {"Example Creek": 1000}
    with pytest.raises(salmonfc.InputError, match=r"0\.001 to 0\.999"):
        result.advised(1000, 0.9999)


@pytest.mark.parametrize("call", [preseason, in_season])
def test_a_goal_for_a_stock_with_no_forecast_does_not_stop_the_others(call):
    result = call(with_new=True, stocks=[NEW, "Area 1-2"], goal={NEW: 5, "Area 1-2": 9})
    assert result.advice.goals == {"Area 1-2": 9}
    assert any(check.is_warning for check in result.checks if check.stock == NEW)


def test_another_areas_runs_are_not_taken():
    runs = ANNUAL.replace({"Area 1-2": "Area 12"}).rename(columns={"fish": "run"})
    with pytest.raises(salmonfc.InputError, match="no rows for 'Area 1-2'"):
        in_season(runs=runs)


@pytest.mark.parametrize(
    ("typed", "names", "meant"),
    [
        (" wood ", ["Wood"], "Wood"),
        ("st_marys", ["St. Mary's"], "St. Mary's"),
        ("area 1-2", ["Area 12", "Area 1-2"], "Area 1-2"),
        ("Chinook 1+", ["Chinook 1"], "Chinook 1+"),
        ("A b", ["a-b", "a B"], "a B"),
        ("ab", ["a-b", "a b"], "ab"),
    ],
)
def test_names_match_only_where_there_is_no_doubt(typed, names, meant):
    assert as_spelt(typed, names) == meant


@pytest.mark.parametrize(
    ("command", "sections"),
    [
        (
            "forecast",
            {"--sheet": "Reading", "--year": "Fitting", "--goal": "Advice", "--csv": "Output"},
        ),
        (
            "inseason",
            {"--dates": "Reading", "--runs": "Fitting", "--p-star": "Advice", "--xlsx": "Output"},
        ),
        ("buffer", {"--where": "Reading", "--method": "Fitting", "--p-star": "Advice"}),
        ("coho", {"--column": "Reading", "--lag": "Fitting", "--csv": "Output"}),
    ],
)
def test_help_is_grouped_as_the_settings_are(cli, command, sections):
    parts = re.findall(r"^(\w+):\n((?:  .*\n)+)", cli(command, "--help").stdout, re.MULTILINE)
    found = {flag: title for title, text in parts for flag in re.findall(r"(?m)^  (--\S+)", text)}
    assert {flag: found[flag] for flag in sections} == sections


@pytest.mark.parametrize("typed", ["Rivie\u0300re", "\uff32ivière", "rivie\u0300re"])
def test_a_name_matches_however_its_letters_are_encoded(typed):
    assert chosen_stocks([typed], ["Rivière", "Riviera"]) == ["Rivière"]
