"""Each method against closed forms or a library, and on simulations where it should be right."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.stats.meta_analysis import combine_effects

from salmonfc.buffers.methods import METHODS
from salmonfc.buffers.pooled_bias import PooledBias
from salmonfc.buffers.scenarios import adjust
from salmonfc.buffers.track_record import Conformal, DriftingBias
from salmonfc.evaluation.reliability import pinball_scores, reliability
from salmonfc.forecasting.buffered import buffer_forecasts
from salmonfc.studies.calibration import P_STARS, one_year_ahead, simulated_records

LOGS = np.array([-0.9, 0.2, -0.4, 0.1, -0.6, -1.1, -0.3, -0.8, -1.4])


def records(logs, stock="A"):
    """A track record, and then a forecast that awaits its outcome."""
    observed = 1000 * np.exp([*logs, np.nan])
    years = 2020 - np.arange(len(observed))[::-1]
    return pd.DataFrame({"stock": stock, "year": years, "forecast": 1000.0, "observed": observed})


def log_multipliers(frame, p_star, model):
    return np.log(adjust(frame, p_star, model, [2020])["multiplier"].to_numpy())


def test_student_t_is_the_regression_prediction_limit():
    prediction = sm.OLS(LOGS, np.ones(len(LOGS))).fit().get_prediction([1])
    limit = prediction.conf_int(obs=True, alpha=0.5)[0, 0]
    assert log_multipliers(records(LOGS), 0.25, METHODS["student-t"](2)) == pytest.approx(limit)


@pytest.mark.parametrize("p_star", [0.01, 0.1, 0.33, 0.5, 0.97])
def test_conformal_is_the_weibull_quantile(p_star):
    expected = np.quantile(LOGS, p_star, method="weibull")
    assert log_multipliers(records(LOGS), p_star, Conformal(2)) == pytest.approx(expected)


@pytest.mark.parametrize("model", [PooledBias(2), DriftingBias(2, rates=(0.0,))])
def test_with_nothing_to_borrow_and_no_drift_it_is_student_t(model):
    expected = log_multipliers(records(LOGS), 0.2, METHODS["student-t"](2))
    assert log_multipliers(records(LOGS), 0.2, model) == pytest.approx(expected)


def test_pooled_biases_are_shrunk_as_in_a_random_effects_meta_analysis():
    rng = np.random.default_rng(0)
    logs = [rng.normal(rng.normal(-0.2, 0.5), 0.5, n) for n in (4, 8, 12, 20, 30)]
    means, errors = np.array([[x.mean(), x.var(ddof=1) / len(x)] for x in logs]).T
    fit = combine_effects(means, errors, method_re="dl")
    expected = (fit.tau2 * means + errors * fit.mean_effect_re) / (fit.tau2 + errors)
    frame = pd.concat(records(x, str(i)) for i, x in enumerate(logs))
    assert fit.tau2 > 0
    np.testing.assert_allclose(log_multipliers(frame, 0.5, PooledBias(2, 0)), expected)


def test_drift_matches_statsmodels_local_level_across_gaps():
    logs = np.insert(LOGS, [3, 3, 9], np.nan)
    local_level = sm.tsa.UnobservedComponents(logs, "local level", use_exact_diffuse=True)
    rates, centres, spreads, likelihoods = (0.03, 0.5), [], [], []
    for rate in rates:
        fit = local_level.filter([1, rate])
        errors, variances = fit.forecasts_error[0, 1:], fit.forecasts_error_cov[0, 0, 1:]
        noise = np.nanmean(errors**2 / variances)
        likelihoods.append(
            np.exp(np.nansum(stats.norm.logpdf(errors, 0, np.sqrt(noise * variances))))
        )
        centres.append(fit.forecast(1)[0])
        spreads.append(noise * fit.get_forecast(1).var_pred_mean[0])
    centre = np.average(centres, weights=likelihoods)
    spread = np.average(spreads + (centres - centre) ** 2, weights=likelihoods)
    expected = stats.t.ppf(0.25, len(LOGS) - 1, centre, np.sqrt(spread))
    assert log_multipliers(records(logs), 0.25, DriftingBias(2, rates)) == pytest.approx(expected)


def rates(frame, min_years, level):
    return reliability(one_year_ahead(frame, min_years), [level]).set_index("model")["rate"]


def test_on_short_records_only_the_plug_in_understates_the_risk():
    realised = rates(simulated_records(3000, 5), 4, 0.2)
    # The plug-in's rate has a closed form: its quantile is a t statistic that was taken as normal.
    plug_in = stats.t.cdf(stats.norm.ppf(0.2) / np.sqrt(1 + 1 / 4), 3)
    assert realised.pop("lognormal") == pytest.approx(plug_in, abs=0.02)
    np.testing.assert_allclose(realised, 0.2, atol=0.025)


def test_conformal_alone_is_right_for_skewed_errors():
    frame = simulated_records(60, 45)
    frame["observed"] = 1000 * np.exp(
        -(np.random.default_rng(1).exponential(size=len(frame)) ** 1.5)
    )
    realised = rates(frame, 15, 0.4)
    assert realised.pop("conformal") == pytest.approx(0.4, abs=0.03)
    assert (realised < 0.34).all()


@pytest.mark.parametrize(
    ("truth", "min_years", "winner"),
    [({"drift": 0.3}, 10, "drift"), ({"stocks": 100, "years": 10}, 3, "pooled")],
)
def test_the_method_that_matches_the_truth_wins_and_is_calibrated(truth, min_years, winner):
    forecasts = one_year_ahead(simulated_records(**{"stocks": 70} | truth), min_years)
    scores = pinball_scores(forecasts, P_STARS, "lognormal").set_index("model")
    assert scores["loss"].idxmin() == winner
    assert scores.loc[winner, "high"] < 0
    realised = reliability(forecasts[forecasts["model"] == winner], P_STARS)
    np.testing.assert_allclose(realised["rate"], P_STARS, atol=0.04)


@pytest.mark.parametrize("method", METHODS)
def test_no_method_sees_the_year_it_adjusts_or_any_later(method):
    frame = simulated_records(4, 12)
    altered = frame.assign(
        observed=frame["observed"].where(frame["year"] < 2008, 7.0),
        forecast=frame["forecast"].where(frame["year"] <= 2008, 9.0),
    )
    before, after = (adjust(f, 0.3, METHODS[method](min_years=5), [2008]) for f in (frame, altered))
    assert before["adjusted"].notna().all()
    np.testing.assert_array_equal(before["adjusted"], after["adjusted"])


@given(
    st.sampled_from(list(METHODS)),
    st.lists(st.lists(st.floats(-3, 3), min_size=3, max_size=8), min_size=1, max_size=3),
    st.floats(0.01, 100),
)
def test_buffers_are_finite_ordered_and_undo_any_rescaling_of_forecasts(method, stocks, factor):
    frame = pd.concat(records(logs, f"S{i}") for i, logs in enumerate(stocks))
    low, high = (buffer_forecasts(frame, p, method)["adjusted"] for p in (0.25, 0.4))
    assert ((low > 0) & (low <= high) & np.isfinite(high)).all()
    rescaled = buffer_forecasts(frame.assign(forecast=1000 * factor), 0.25, method)
    np.testing.assert_allclose(rescaled["adjusted"], low, rtol=1e-5)
