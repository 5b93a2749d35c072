"""Advice as a user meets it: its columns, its warnings, and a job that is saved and repeated."""

import io

import numpy as np
import pandas as pd
import pytest

import salmonfc
from salmonfc.forecasting.summary import summarise

RULE = "run,rate\n0,0\n2000,0.5\n"


@pytest.fixture
def runs(tmp_path):
    """One stock is large and hard to forecast. The other two are steady."""
    rng, stocks = (
        np.random.default_rng(0),
        {"Big": (1e5, 1.2), "Mid": (1e3, 0.1), "Wee": (500, 0.1)},
    )
    table = pd.concat(
        pd.DataFrame(
            {"Stock": s, "Year": range(2005, 2025), "Run": size * rng.lognormal(0, sd, 20)}
        )
        for s, (size, sd) in stocks.items()
    )
    table.round().to_csv(tmp_path / "runs.csv", index=False)
    (tmp_path / "rule.csv").write_text(RULE)
    return tmp_path / "runs.csv"


def forecast(cli, runs, *flags):
    return cli("forecast", runs, "--model", "4-year mean", "--jobs", 1, *flags)


def answers(done):
    rows = pd.read_csv(io.StringIO(done.stdout))
    return rows[rows["model"] == "ensemble"].set_index("stock")


def test_a_catch_that_may_exceed_the_run_is_warned_of_and_a_safe_one_is_not(cli, runs):
    done = forecast(cli, runs, "--goal", "Big=2000", "--goal", "Mid=800", "--p-star", 0.4)
    warnings = [line for line in done.stderr.splitlines() if "whole run may be smaller" in line]
    assert [line.split(": ")[1] for line in warnings] == ["Big"]


def test_a_total_names_its_weakest_stock_and_any_that_it_does_not_protect(cli, runs):
    flags = ["--total", "All", "--goal", "Big=2000", "--goal", "Wee=400", "--goal", "All=2400"]
    rows = answers(forecast(cli, runs, *flags, "--p-star", 0.25, "--csv"))
    assert 0 < rows.at["All", "rate"] == rows.at["Wee", "rate"] < rows.at["Big", "rate"]
    done = forecast(cli, runs, *flags, "--p-star", 0.25)
    assert "the weakest is Wee" in done.stdout
    assert "at each shared harvest rate" in done.stdout
    assert "catch protects none of its stocks" in done.stderr
    assert "does not protect Mid" in done.stderr


def test_a_rule_needs_no_goal_and_is_applied_to_the_median(cli, runs):
    flags = ["--stock", "Mid", "--rule", runs.with_name("rule.csv")]
    row = answers(forecast(cli, runs, *flags, "--p-star", 0.1, "--csv")).loc["Mid"]
    assert row["rule_rate"] == pytest.approx(row["median"] / 4000)
    assert "lowest escapement" in forecast(cli, runs, *flags).stdout


def test_every_term_is_saved_and_gives_the_same_advice_again(cli, runs, tmp_path):
    (tmp_path / "jobs").mkdir()
    saved = tmp_path / "jobs" / "mid.toml"
    flags = ["--stock", "Mid", "--goal", "500-900", "--p-star", 0.2, "--loss", 0.1]
    flags += ["--max-rate", 0.2, "--rule", runs.with_name("rule.csv"), "--save-settings", saved]
    first = forecast(cli, runs, *flags, "--csv")
    row = answers(first).loc["Mid"]
    assert row[["goal", "goal_top", "rate", "rule_rate"]].tolist() == [500, 900, 0.2, 0.2]
    assert row["catch"] == pytest.approx(0.2 * row["buffered"])
    assert cli("forecast", runs, "--settings", saved, "--csv").stdout == first.stdout
    other = answers(cli("forecast", runs, "--settings", saved, "--stock", "Wee", "--csv"))
    assert {"goal", "rule_rate"}.isdisjoint(other)
    anew = cli("forecast", runs, "--settings", saved, "--stock", "Wee", "--goal", 100, "--csv")
    assert answers(anew).at["Wee", "rate"] == 0.2


def test_the_rule_is_recorded_and_never_overwritten(cli, runs, tmp_path):
    rule = tmp_path / "rule.xlsx"
    pd.read_csv(io.StringIO(RULE)).to_excel(rule, index=False)
    assert forecast(cli, runs, "--stock", "Mid", "--rule", rule, "--xlsx", rule).returncode == 2
    result = salmonfc.forecast(runs, stocks="Mid", model="Last year", goal=(500, 900), rule=rule)
    assert [*result.provenance.files] == [runs, rule]
    assert "goal = Mid: 500-900" in result.provenance.lines()[-1][1]
    again = result.advised(500)
    assert [*again.provenance.files] == [runs]
    assert {"rule_rate", "p_over"}.isdisjoint(again.forecasts)


@pytest.mark.parametrize(
    ("rule", "doubt"),
    [
        ({"run": [5e3, 9e3], "rate": [0.1, 0.4]}, "below"),
        ({"run": [0, 2], "rate": [0, 0.4]}, "unit"),
    ],
)
def test_a_forecast_outside_the_rule_is_warned_of(runs, rule, doubt):
    result = salmonfc.forecast(runs, stocks="Mid", model="Last year", rule=pd.DataFrame(rule))
    assert any(doubt in check.message for check in summarise(result).warnings("Mid"))


@pytest.mark.parametrize(("goal", "is_warned_of"), [(0.8, True), (800, False), (800_000, True)])
def test_a_goal_in_another_unit_is_warned_of(cli, runs, goal, is_warned_of):
    done = forecast(cli, runs, "--stock", "Mid", "--goal", goal, "--p-star", 0.25)
    assert ("in the same unit" in done.stderr) == is_warned_of


def test_a_misspelt_row_of_a_rule_is_warned_of_until_the_rule_is_dropped(runs):
    rule = pd.DataFrame(
        {"stock": ["Mid", "Mdi", "Mid"], "run": [0, 900, 2000], "rate": [0, 0, 0.5]}
    )
    result = salmonfc.forecast(runs, stocks="Mid", model="Last year", rule=rule)
    assert [check.is_warning for check in result.checks if "'Mdi'" in check.message] == [True]
    assert not any("'Mdi'" in check.message for check in result.advised(500).checks)
