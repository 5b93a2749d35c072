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
from salmonfc.management.control_rule import RuleTable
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
    assert row["rate"] == pytest.approx(max(1 - goal / RUN.ppf(0.25), 0) / 1.2)
    assert row["p_half"] == pytest.approx(RUN.cdf(goal / 2 + 1.2 * row["catch"]), abs=0.001)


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
        (["Wood=30,000-60,000", "a=b=1e3 to 2e3"], None, {"Wood": (3e4, 6e4), "a=b": (1e3, 2e3)}),
        (["1e-1 – 2"], "Bay", {"Bay": (0.1, 2)}),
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
        (["Wood=60000-30"], "from low to high"),
        (["Wood=30-60,000"], "both in full"),
        (["Wood=1-2-3"], "number of fish"),
        (["5-9"], "as in --goal Wood=5-9"),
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


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"goal": 5, "max_rate": 60}, "from 0 to 1"),
        ({"goal": 5, "max_rate": np.nan}, "from 0 to 1"),
        ({"goal": 5, "loss": 1}, "below 1"),
        ({"goal": 5, "caught": -1}, "0 or more"),
        ({"goal": (1, 2, 3)}, "or a pair"),
        ({"loss": 0.2}, "only with a goal"),
        ({"max_rate": 0.2}, "only with a goal"),
        ({"caught": 5}, "only with a goal"),
    ],
)
def test_faulty_terms_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        AdviceOptions(**options)


RULE = RuleTable(np.array([0, 500, 500, 1500.0]), np.array([0, 0, 0.2, 0.6]))


@pytest.mark.parametrize("error", [CatchError(), CatchError(0.2, 0.3), CatchError(-0.1, 0.9)])
@pytest.mark.parametrize(("loss", "caught", "cap"), [(0, 0, 1), (0.2, 0, 0.25), (0.1, 250, 1)])
def test_every_stated_chance_comes_true_in_simulation(error, loss, caught, cap):
    terms = {"loss": loss, "max_rate": cap, "goal_tops": {"A": 900}, "rules": {"A": RULE}}
    given = advice(350, 0.3, error, caught={"A": caught}, **terms)
    rng = np.random.default_rng(1)
    runs = RUN.rvs(400_000, random_state=rng)
    overshoots = (1 + error.bias) * rng.lognormal(0, error.spread, len(runs))
    plans = given.plans("A")
    assert list(plans.index) == ["Harvest rate", "Fixed catch", "Control rule", "No fishing"]
    for name, plan in plans.iterrows():
        wanted = caught + plan["size"] * overshoots
        if name in ("Harvest rate", "Control rule"):
            wanted = np.maximum(plan["size"] * overshoots * runs, caught)
        catches = np.minimum(wanted, runs)
        left = (runs - catches) * (1 - loss)
        happened = [np.mean(each) for each in (left < 350, left < 175, left == 0, left > 900)]
        stated = plan[["p_miss", "p_half", "p_none", "p_over"]].tolist()
        assert stated == pytest.approx(happened, abs=0.004), name
        likely = np.quantile(catches, [0.1, 0.5, 0.9])
        assert plan[["q10", "median", "q90"]].tolist() == pytest.approx(likely, rel=0.015), name
    if cap == 1:
        assert plans["p_miss"].iloc[:2].tolist() == pytest.approx([0.3, 0.3], abs=1e-6)
    row = given.table.loc["A"]
    unfished = runs * (1 - loss)
    assert row[["p_short", "p_over"]].tolist() == pytest.approx(
        [np.mean(unfished < 350), np.mean(unfished > 900)], abs=0.004
    )


@given(
    goal=st.floats(20, 2000),
    p_star=st.floats(0.01, 0.9),
    loss=st.floats(0, 0.8),
    cap=st.floats(0, 1),
    bias=st.floats(-0.9, 2),
    spread=st.sampled_from([0, 0.3, 2]),
    caught=st.sampled_from([0, 100, 600]),
)
def test_more_caution_never_raises_the_advice(goal, p_star, loss, cap, bias, spread, caught):
    terms = {
        "goal": goal,
        "p_star": p_star,
        "loss": loss,
        "cap": cap,
        "bias": bias,
        "so_far": caught,
    }

    def advised(goal, p_star, loss, cap, bias, so_far):
        error = CatchError(bias, spread)
        made = advice(goal, p_star, error, loss=loss, max_rate=cap, caught={"A": so_far})
        return made.table.loc["A", ["rate", "catch", "catch_left"]]

    usual = advised(**terms)
    assert 0 <= usual["rate"] <= cap
    assert (usual >= 0).all()
    changes = {"goal": 1.3 * goal, "p_star": p_star / 2, "loss": loss + 0.1, "cap": cap / 2}
    for name, value in (changes | {"bias": bias + 0.5, "so_far": caught + 50}).items():
        assert (advised(**terms | {name: value}) <= usual * (1 + 1e-8)).all(), name


@given(st.floats(20, 1500), st.floats(0.02, 0.8))
def test_a_rate_misses_as_often_as_the_fixed_catch_and_less_deeply(goal, p_star):
    rate, fixed = (plan for _, plan in advice(goal, p_star).plans("A").iloc[:2].iterrows())
    assert rate["p_miss"] == pytest.approx(fixed["p_miss"])
    assert rate["p_half"] <= fixed["p_half"]


def test_what_is_left_is_the_catch_less_what_is_caught():
    row = advice(400, 0.25, caught={"A": 100}).table.loc["A"]
    assert row["catch_left"] == pytest.approx(RUN.ppf(0.25) - 400 - 100)
    assert row[["catch", "rate"]].equals(advice(400, 0.25).table.loc["A", ["catch", "rate"]])
    overshooting = advice(400, 0.25, CatchError(0.25), caught={"A": 100}).table.loc["A"]
    assert overshooting["catch_left"] == pytest.approx(row["catch_left"] / 1.25)
    spent = advice(400, 0.25, caught={"A": 500}).table.loc["A"]
    assert (spent["catch_left"], spent["rate"]) == (0, 0)


def test_a_replay_of_rates_worked_by_hand():
    terms = {"runs": [300, 2000], "loss": 0.2, "rules": {"A": RULE}, "goal_tops": {"A": 1000}}
    rows = advice(400, 0.25, **terms).replay_plans("A").set_index("rule")
    spared = 500 / RUN.ppf(0.25)
    assert rows.loc["Harvest rate", "escapement"].tolist() == pytest.approx(
        [0.8 * 300 * spared, 0.8 * 2000 * spared]
    )
    assert rows.loc["Control rule", "catch"].tolist() == pytest.approx([120, 800])  # 40% at 1,000
    assert rows.loc["No fishing", ["missed", "deep", "over"]].to_numpy().tolist() == [
        [True, False, False],
        [False, False, True],
    ]
    assert rows.loc["Fixed catch", "deep"].tolist() == [True, False]


def test_a_rule_steps_up_at_a_run_that_is_given_twice_and_is_flat_beyond_its_ends():
    assert RULE.allowed_rate([-5, 499, 500, 1000, 9999]).tolist() == pytest.approx(
        [0, 0, 0.2, 0.4, 0.6]
    )


def together(goals, **options):
    """Three stocks, of which "B" is a tenth the size of "A", and their total."""
    sizes = {"A": 1, "B": 0.1, "C": 0.5, "All": 1.6}
    index = pd.MultiIndex.from_product([sizes, [2000, 2001]])
    frame = pd.DataFrame([RUN.ppf(LEVELS) * sizes[stock] for stock, _ in index], index, LEVELS)
    return Advice(frame, frame[0.5], goals, 0.25, total="All", **options)


def test_a_total_takes_the_rate_of_its_weakest_stock():
    given = together({"A": 200, "B": 60, "C": 100})
    assert given.weakest == "B"
    assert given.table.at["All", "rate"] == pytest.approx(1 - 600 / RUN.ppf(0.25))
    assert np.isnan(given.table.at["All", "catch"])
    risks = given.risks_by_rate("All", [0.5]).set_index("stock")["p_miss"]
    assert risks.tolist() == pytest.approx(RUN.cdf([400, 1200, 400]), abs=0.001)
    replayed = given.replay_plans("All").set_index("rule")
    assert replayed.at["Harvest rate", "plan"] == given.table.at["All", "rate"]


def test_the_totals_own_goal_or_the_cap_can_lower_its_rate_but_never_raise_it():
    weakest = together({"B": 60}).table.at["All", "rate"]
    assert together({"B": 60, "All": 10}).table.at["All", "rate"] == weakest
    assert 0 < together({"B": 60, "All": 1100}).table.at["All", "rate"] < weakest
    assert together({"B": 60}, max_rate=0.05).table.at["All", "rate"] == 0.05


def test_of_two_stocks_that_allow_no_fishing_the_likelier_to_miss_is_the_weakest():
    assert together({"A": 900, "B": 150, "C": 100}).weakest == "B"
