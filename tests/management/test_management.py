import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from salmonfc.errors import InputError
from salmonfc.management.control_rule import SACRAMENTO_RULE, ControlRule
from salmonfc.management.retrospective import reference_replays, replay, summarise_replay
from salmonfc.management.status import stock_status


@pytest.mark.parametrize(
    ("abundance", "rate"),
    [
        (-5, 0),
        (22_875, 0.05),
        (45_750, 0.10),
        (91_500, 0.10),
        (99_125, 0.175),
        (106_750, 0.25),
        (122_000 / 0.75, 0.25),
        (244_000, 0.50),
        (122_000 / 0.30, 0.70),
        (5e6, 0.70),
    ],
)
def test_control_rule_passes_through_the_councils_points(abundance, rate):
    assert SACRAMENTO_RULE.allowed_rate(abundance) == pytest.approx(rate)


@given(st.floats(0, 1e6), st.floats(0, 1e6), st.floats(0.01, 100))
def test_control_rule_never_falls_and_scales_with_its_reference_points(fish, more, scale):
    rate = SACRAMENTO_RULE.allowed_rate(fish)
    assert SACRAMENTO_RULE.allowed_rate(fish + more) >= rate - 1e-12
    scaled = ControlRule(122_000 * scale, 91_500 * scale)
    assert scaled.allowed_rate(fish * scale) == pytest.approx(rate)


def test_reference_points_must_be_in_order():
    with pytest.raises(InputError, match="msst < s_msy"):
        ControlRule(s_msy=100, msst=200)


def test_status_runs_from_overfished_through_rebuilding_to_rebuilt():
    escapement = [80, 80, 80, 20, 160, 160, 160, 40]
    assert stock_status(escapement, ControlRule(s_msy=100, msst=75)) == [
        *("OK", "overfished", "overfished", "rebuilding", "rebuilt", "rebuilt")
    ]


SEASONS = pd.DataFrame(
    {
        "year": range(2000, 2005),
        "index": 400.0,
        "escapement": 160.0,
        "planned_rate": 0.5,
        "guidance": [np.nan, np.nan, np.nan, 150, 500],
    }
)
RULE = ControlRule(s_msy=100, msst=75)


def forecasts(*values):
    return pd.DataFrame({"scenario": "s", "year": [2002, 2003, 2004], "adjusted": values})


def test_replay_takes_the_tightest_limit_and_repeats_the_overshoot():
    replayed = replay(SEASONS, forecasts(1000, 200, 200), RULE)
    np.testing.assert_allclose(replayed["allowed_rate"], [0.7, 0.5, 0.5])
    np.testing.assert_allclose(replayed["planned_rate"], [0.5, 0.25, 0])
    np.testing.assert_allclose(replayed["harvest"], [240, 120, 0])
    np.testing.assert_allclose(replayed["escapement"], [160, 280, 400])


def test_perfect_knowledge_lands_on_the_goal_and_does_not_count_as_missing_it():
    summary = summarise_replay(reference_replays(SEASONS.assign(index=301.0), RULE), RULE)
    np.testing.assert_allclose(summary["mean_harvest"], [150.5, 201])
    assert summary["years_below_smsy"].tolist() == [0, 0]


def test_replay_refuses_gaps():
    with pytest.raises(InputError, match="no forecast for 2003"):
        replay(SEASONS, forecasts(1000, np.nan, 200), RULE)
    with pytest.raises(InputError, match="consecutive"):
        replay(SEASONS.drop(index=1), forecasts(1, 1, 1), RULE)


def test_one_scenario_needs_no_name_and_seasons_need_no_guidance():
    seasons = SEASONS.drop(columns="guidance")
    replayed = replay(seasons, seasons.assign(adjusted=125), RULE)
    np.testing.assert_allclose(replayed["harvest"], 400 * 0.25 * 1.2)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replay(SEASONS, SEASONS, RULE), "`adjusted` has no column 'adjusted'"),
        (lambda: replay(SEASONS, SEASONS["index"], RULE), "must be a table"),
        (lambda: replay(SEASONS.set_index("year"), forecasts(1, 1, 1), RULE), "reset_index"),
        (lambda: replay(SEASONS, pd.concat([forecasts(1, 1, 1)] * 2), RULE), "one stock's"),
        (lambda: summarise_replay(SEASONS, RULE), "`replayed` has no column 'scenario' or"),
    ],
)
def test_a_wrong_call_says_what_is_missing(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_a_mean_exactly_on_a_threshold_is_not_below_it():
    rule = ControlRule(s_msy=128, msst=64)
    assert stock_status([64, 64, 64], rule) == ["OK"]
    assert stock_status([1, 128, 128, 128], rule) == ["overfished", "rebuilt"]


def test_the_years_before_a_replay_drop_out_oldest_first():
    seasons = SEASONS.assign(escapement=[20, 160, 160, 160, 160], guidance=np.nan)
    replayed = replay(seasons, forecasts(1000, 1000, 1000), RULE)
    np.testing.assert_allclose(replayed["three_year_mean"], [80, 160, 160])


def test_a_summary_counts_each_kind_of_bad_year_apart():
    replayed = pd.DataFrame(
        {
            "scenario": "s",
            "harvest": [10, 20, 30, 100],
            "escapement": [70, 80, 90, 110],
            "status": ["overfished", "rebuilding", "rebuilding", "rebuilt"],
        }
    )
    assert summarise_replay(replayed, RULE).iloc[0].to_dict() == {
        "scenario": "s",
        "mean_harvest": 40,
        "years_overfished": 1,
        "years_rebuilding": 2,
        "years_below_smsy": 3,
        "years_below_msst": 1,
    }
