import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import (
    WEIGHTINGS,
    combine,
    inverse_error_weights,
    lagged_weights,
    stacking_weights,
)


def test_inverse_error_weights_follow_the_mean_squared_errors():
    errors = np.array([[1.0, 2.0], [-1.0, 2.0]])
    assert inverse_error_weights(errors) == pytest.approx([0.8, 0.2])
    assert inverse_error_weights(errors, power=1) == pytest.approx([2 / 3, 1 / 3])
    assert inverse_error_weights(errors * [0, 1]) == pytest.approx([1, 0])


@pytest.mark.parametrize("unit", [1e-6, 1, 1e7])
def test_stacking_finds_the_constrained_optimum_in_any_unit(unit):
    rng = np.random.default_rng(1)
    errors = rng.normal(size=(25, 1)) + rng.normal(size=(25, 6)) * [0.5, 1, 1, 2, 2, 4]
    best = minimize(
        lambda w: np.mean((errors @ w) ** 2),
        np.full(6, 1 / 6),
        bounds=[(0, 1)] * 6,
        constraints={"type": "eq", "fun": lambda w: w.sum() - 1},
        tol=1e-12,
    )
    assert stacking_weights(errors * unit) == pytest.approx(best.x, abs=1e-5)


@given(st.integers(0, 1000), st.sampled_from(list(WEIGHTINGS)), st.integers(1, 3))
def test_weights_sum_to_one_and_ignore_outcomes_that_were_not_yet_known(seed, weighting, lag):
    rng = np.random.default_rng(seed)
    forecasts, observed = rng.normal(size=(15, 4)), rng.normal(size=15)
    forecasts[:, 1:][rng.random((15, 3)) < 0.2] = np.nan
    weights = lagged_weights(forecasts, observed, weighting, lag=lag)
    assert weights.sum(axis=1) == pytest.approx(1)
    assert (weights >= 0).all()
    assert not weights[np.isnan(forecasts)].any()
    observed[9:] += 50
    changed = lagged_weights(forecasts, observed, weighting, lag=lag)
    assert np.array_equal(changed[: 9 + lag], weights[: 9 + lag])


@pytest.mark.parametrize("forgetting", [{"window": 4}, {"discount": 0.5}])
def test_forgetting_follows_a_change_of_leader(forgetting):
    forecasts = np.array([[0.0, 1.0]] * 10 + [[1.0, 0.0]] * 5)
    assert lagged_weights(forecasts, np.zeros(15), "best")[-1].tolist() == [1, 0]
    assert lagged_weights(forecasts, np.zeros(15), "best", **forgetting)[-1].tolist() == [0, 1]


def test_missing_the_hard_year_earns_nothing():
    forecasts = np.array([[9.0, np.nan], [1, 2], [1, 2], [1, 2], [1, 2]])
    assert lagged_weights(forecasts, np.zeros(5), "best")[-1].tolist() == [1, 0]


def test_a_year_without_forecasts_has_no_blend():
    forecasts = np.array([[1.0, 3.0], [np.nan, np.nan], [np.nan, 5.0]])
    blend = combine(forecasts, lagged_weights(forecasts, np.zeros(3)))
    assert blend == pytest.approx([2, np.nan, 5], nan_ok=True)


@pytest.mark.parametrize("options", [{"weighting": "median"}, {"lag": 0}])
def test_bad_settings_are_refused(options):
    with pytest.raises(InputError):
        lagged_weights(np.ones((3, 2)), np.ones(3), **options)
