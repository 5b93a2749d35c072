import numpy as np
import pandas as pd
import pytest
from fixtures.records import log_ratio_lists, records
from hypothesis import given
from scipy import stats

from salmonfc.buffers.scenarios import RAW, Scenario, adjust_scenarios
from salmonfc.errors import InputError


def test_multipliers_are_lognormal_quantiles():
    past = records([-1.0, 0.0, -0.5])
    assert RAW.multiplier(past) == 1
    assert Scenario(0.33).multiplier(past) == pytest.approx(
        stats.lognorm(0.5, scale=np.exp(-0.5)).ppf(0.33)
    )
    assert Scenario(0.33, correct_bias=False).multiplier(past) == pytest.approx(
        stats.lognorm(np.sqrt(1.25 / 2)).ppf(0.33)
    )


@given(log_ratio_lists)
def test_each_adjustment_uses_exactly_the_earlier_years(logs):
    past = records(logs)
    adjusted = adjust_scenarios(past, [Scenario(0.4)])
    assert adjusted["year"].min() == 2010
    expected = [Scenario(0.4).multiplier(past[past["year"] < year]) for year in adjusted["year"]]
    np.testing.assert_allclose(adjusted["multiplier"], expected)


def test_a_buffer_over_forecasts_at_the_rate_p_star_when_its_model_is_true():
    rng = np.random.default_rng(3)
    stocks = pd.concat(records(rng.normal(-0.3, 0.6, 100), str(name)) for name in range(60))
    adjusted = adjust_scenarios(stocks, [Scenario(0.25)], min_years=40)
    assert (adjusted["adjusted"] > adjusted["observed"]).mean() == pytest.approx(0.25, abs=0.02)


@pytest.mark.parametrize("p_star", [0, 1, 40, float("nan")])
def test_p_star_must_be_a_probability(p_star):
    with pytest.raises(InputError, match="probability"):
        Scenario(p_star)
