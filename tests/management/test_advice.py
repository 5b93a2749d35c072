"""Advice against closed forms and simulation."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from salmonfc.cli.advising import parse_goals
from salmonfc.errors import InputError
from salmonfc.management.advice import Advice, CatchError
from salmonfc.settings import AdviceOptions

LEVELS = np.array([0.001, 0.005, *np.arange(1, 100) / 100, 0.995, 0.999])
RUN = stats.lognorm(0.5, scale=1000)


def advice(goal, *terms, runs=(), quantiles=None, **options):
    """The same forecast in each of the past years that ``runs`` fills, and in the next."""
    index = pd.MultiIndex.from_product([["A"], range(2000, 2001 + len(runs))])
    row = RUN.ppf(LEVELS) if quantiles is None else quantiles
    frame = pd.DataFrame([row] * len(index), index, LEVELS)
    return Advice(frame, pd.Series([*runs, np.nan], index), {"A": goal}, *terms, **options)


@pytest.mark.parametrize("goal", [300, 600, 1000, 2500])
def test_a_lognormal_run_gives_the_closed_forms(goal):
    row = advice(goal, 0.25, CatchError(bias=0.2)).table.loc["A"]
    assert row["p_short"] == pytest.approx(RUN.cdf(goal), abs=0.001)
    assert row["catch"] == pytest.approx(max(RUN.ppf(0.25) - goal, 0) / 1.2)


def test_the_advised_catch_misses_as_often_as_stated():
    rng = np.random.default_rng(0)
    plan = advice(400, 0.2, CatchError(0.15, 0.6)).table.loc["A", "catch"]
    catches = plan * 1.15 * rng.lognormal(0, 0.6, 200_000)
    missed = RUN.rvs(200_000, random_state=rng) - catches < 400
    assert missed.mean() == pytest.approx(0.2, abs=0.003)


@given(st.floats(50, 3000), st.floats(0.02, 0.6), st.floats(0, 1), st.sampled_from([1e-3, 1e3]))
def test_a_catch_follows_the_unit_and_grows_with_the_risk(goal, p_star, spread, unit):
    error = CatchError(0.1, spread)
    row = advice(goal, p_star, error).table.loc["A"]
    scaled = advice(goal * unit, p_star, error, quantiles=RUN.ppf(LEVELS) * unit).table.loc["A"]
    assert scaled["catch"] / unit == pytest.approx(row["catch"], rel=1e-6, abs=1e-6)
    assert 0 <= row["catch"] <= advice(goal, p_star + 0.1, error).table.loc["A", "catch"]
    assert row["catch"] == 0 or row["p_short"] < p_star


def test_the_risk_curve_starts_at_p_short_and_passes_through_the_advice():
    given = advice(400, 0.3, CatchError(0.1, 0.2))
    curve, row = given.risk_curve("A"), given.table.loc["A"]
    assert curve["p_miss"].iloc[[0, -1]].tolist() == pytest.approx([row["p_short"], 0.9])
    assert np.interp(row["catch"], curve["catch"], curve["p_miss"]) == pytest.approx(0.3, abs=1e-3)


def test_a_replay_worked_by_hand():
    rows = advice(500, 0.25, CatchError(bias=0.1), runs=[400, 800, 2000]).replay("A")
    advised = RUN.ppf(0.25) - 500
    assert rows["catch"].tolist() == pytest.approx([advised] * 3 + [400, 550, 550] + [0] * 3)
    missed = rows.groupby("rule")["missed"].sum().to_dict()
    assert missed == {"This advice": 1, "Fishing to the median": 2, "No fishing": 1}


def test_the_replay_takes_the_last_twenty_years_before_the_forecast():
    given = advice(500, 0.25, runs=[900] * 25)
    known_by_now = replace(given, observed=given.observed.fillna(900))
    assert known_by_now.replay("A")["year"].unique().tolist() == list(range(2005, 2025))


def test_a_certain_run_that_equals_the_goal_meets_it():
    row = advice(700, 0.25, quantiles=np.full(len(LEVELS), 700.0)).table.loc["A"]
    assert (row["p_short"], row["catch"]) == (0, 0)


def test_what_cannot_be_advised_is_left_empty_and_explained():
    assert advice(500, 0.25, quantiles=LEVELS * np.nan).table.iloc[0, 1:].isna().all()
    escapement = advice(500, 0.25, escapement_only=True)
    assert np.isnan(escapement.table.loc["A", "catch"])
    assert "escapement alone" in escapement.notes[0]
    assert "taken as zero" in advice(500, 0.25).notes[0]
    assert advice(500, 0.25, CatchError(0.1)).notes == []


@pytest.mark.parametrize(
    ("texts", "total", "expected"),
    [
        (["wood=1,200,000", "a=b=2.5"], None, {"Wood": 1_200_000, "a=b": 2.5}),
        (["900"], "Bay", {"Bay": 900}),
    ],
)
def test_goals_find_their_stocks(texts, total, expected):
    assert AdviceOptions(parse_goals(texts)).goals(["Wood", "a=b"], total) == expected


@pytest.mark.parametrize(
    ("texts", "cause"),
    [
        (["900"], "say whose goal"),
        (["Wod=9"], "not among"),
        (["Wood=1,5"], "number of fish"),
        (["Wood=-5"], "above zero"),
        (["Wood=nan"], "above zero"),
        (["Wood=5", "wood=6"], "two goals"),
        (["Wood=5", "6"], "stock of its own"),
    ],
)
def test_a_faulty_goal_is_refused(texts, cause):
    with pytest.raises(InputError, match=cause):
        AdviceOptions(parse_goals(texts)).goals(["Wood", "Egegik"])


@pytest.mark.parametrize("terms", [(10, 0), (-1, 0), (0, -0.1), (0, 20), (np.nan, 0)])
def test_a_percentage_is_not_taken_for_a_fraction(terms):
    with pytest.raises(InputError, match="fraction"):
        CatchError(*terms)
