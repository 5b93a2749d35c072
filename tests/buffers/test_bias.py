import numpy as np
import pytest
import statsmodels.api as sm
from fixtures.records import log_ratio_lists, records
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from salmonfc.buffers import bias
from salmonfc.errors import InputError


def test_summary_matches_closed_forms():
    row = bias.bias_summary(records([-1.0, 0.0, -0.5, np.nan])).iloc[0]
    assert row["n"] == 3
    assert row["c"] == pytest.approx(np.exp(-0.5))
    assert row["sigma"] == pytest.approx(0.5)
    assert row["sigma0"] == pytest.approx(np.sqrt(1.25 / 2))
    assert row["cv"] == pytest.approx(stats.lognorm(0.5).std() / stats.lognorm(0.5).mean())
    assert row["ci95_high"] == pytest.approx(np.exp(-0.5 + 1.96 * 0.5 / np.sqrt(3)), rel=1e-4)


@given(log_ratio_lists, st.floats(0.1, 10))
def test_scaling_forecasts_changes_the_bias_but_not_the_spread(logs, factor):
    before = bias.bias_summary(records(logs)).iloc[0]
    after = bias.bias_summary(records(logs).assign(forecast=1000 * factor)).iloc[0]
    assert after["c"] == pytest.approx(before["c"] / factor)
    assert after["sigma"] == pytest.approx(before["sigma"], abs=1e-9)
    assert after["sigma0"] >= after["sigma"] - 1e-12


def test_trends_and_persistence_match_statsmodels():
    logs = np.random.default_rng(1).normal(size=25) - 0.03 * np.arange(25)
    fit = sm.OLS(logs, sm.add_constant(np.arange(25))).fit()
    trend = bias.bias_trends(records(logs)).iloc[0]
    assert (trend["slope"], trend["p"]) == pytest.approx((fit.params[1], fit.pvalues[1]))
    checks = bias.lognormal_checks(records(logs)).iloc[0]
    assert checks["autocorrelation"] == pytest.approx(sm.tsa.acf(logs, nlags=1)[1])


def test_power_matches_the_papers_section_3_1():
    assert bias.years_to_detect(0.8, 0.5, 0.80) == 9
    assert bias.detectable_ratio(30, 0.5, 0.80) == pytest.approx(0.89, abs=0.005)
    assert bias.detectable_ratio(30, 0.5, 0.95) == pytest.approx(0.84, abs=0.005)
    assert bias.detectable_ratio(50, 1.0, 0.80) == pytest.approx(0.83, abs=0.005)


def test_years_to_detect_gives_the_promised_power():
    years = bias.years_to_detect(0.8, 0.5, 0.95, power=0.8)
    means = np.random.default_rng(2).normal(np.log(0.8), 0.5, (20_000, years)).mean(axis=1)
    detected = np.exp(means) < bias.detectable_ratio(years, 0.5, 0.95)
    assert detected.mean() == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("value", [0, -5, np.inf])
def test_a_ratio_needs_positive_numbers(value):
    with pytest.raises(InputError, match="A in 2000"):
        bias.bias_summary(records([0.1, 0.2]).assign(forecast=value))
