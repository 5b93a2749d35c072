"""The Kalman filter against dense normal algebra, and the grid against brute force."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.history import Dataset
from salmonfc.models.time_series.state_space import TRUE_RETURN, StateSpace

LOGS = np.array([8.1, 8.6, np.nan, 7.4, 7.9, 8.8, 9.1, 8.5, 7.7, 8.0, 8.9, 9.4, 8.7, np.nan])
MODELS = [
    StateSpace("random walk"),
    StateSpace("ar"),
    StateSpace("ma"),
    StateSpace("ar", (8.0, 4.0), sd_prior=1.0, coefficient_prior=10.0, stationary=True),
    StateSpace("ma", (8.0, 4.0), stationary=True),
]


def history(fish, year=None):
    totals = pd.DataFrame({"stock": "A", "year": 2000 + np.arange(len(fish)), "fish": fish})
    return Dataset({"totals": totals}).known_before(year or 2000 + len(fish))["A"]


def state_covariance(model, years, shock_sd, c):
    """Write each state as a sum of independent normals: the mean, the start, then the shocks."""
    level, start, *shocks = np.eye(years + 2)
    level, shocks = level * model.level_prior[1], [shock * shock_sd for shock in shocks]
    if not model.stationary:
        states = [start * model.level_prior[1]]
        shocks[0] = states[0] - level
    else:
        earlier = c * shock_sd / (np.sqrt(1 - c**2) if model.process == "ar" else 1)
        states = [level + earlier * start + shocks[0]]
    for year in range(1, years):
        expected = {
            "random walk": states[-1],
            "ar": level + c * (states[-1] - level),
            "ma": level + c * shocks[year - 1],
        }
        states.append(expected[model.process] + shocks[year])
    return np.array(states) @ np.array(states).T


@pytest.mark.parametrize("model", MODELS)
@given(st.floats(0.05, 2), st.floats(0.05, 2), st.floats(-0.95, 0.95))
def test_the_filter_agrees_with_the_joint_normal(model, shock_sd, count_sd, c):
    seen, mean = np.flatnonzero(np.isfinite(LOGS)), model.level_prior[0]
    states = state_covariance(model, len(LOGS) + 1, shock_sd, c)
    counts = states[np.ix_(seen, seen)] + count_sd**2 * np.eye(len(seen))
    weights = np.linalg.solve(counts, states[seen, -1])
    expected = (
        stats.multivariate_normal(np.full(len(seen), mean), counts).logpdf(LOGS[seen]),
        mean + weights @ (LOGS[seen] - mean),
        states[-1, -1] - weights @ states[seen, -1],
    )
    found = model.kalman_filter(LOGS, *np.array([[shock_sd], [count_sd], [c]]))
    assert np.ravel(found) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("model", MODELS[:4])
def test_the_grid_agrees_with_importance_sampling(model):
    rng, size = np.random.default_rng(0), 200_000
    (shock_sd, count_sd), c = rng.uniform(0, 1.6, (2, size)), rng.uniform(-1, 1, size)
    filtered = model.kalman_filter(LOGS, shock_sd, count_sd, c)
    prior = (shock_sd**2 + count_sd**2) / model.sd_prior**2 + (c / model.coefficient_prior) ** 2
    weights = np.exp(filtered.log_likelihood - prior / 2)
    forecast, levels = model.forecast(history(np.exp(LOGS))), [0.025, 0.25, 0.5, 0.9]
    for found, noise in ((forecast.parts[TRUE_RETURN], 0), (forecast.total, count_sd**2)):
        logs = np.log(found.quantile(levels))[:, None]
        below = stats.norm.cdf(logs, filtered.mean, np.sqrt(filtered.variance + noise))
        assert below @ weights / weights.sum() == pytest.approx(levels, abs=0.01)


def test_a_random_walk_grows_less_sure_with_each_missing_year():
    near, far = (MODELS[0].forecast(history(np.exp(LOGS), y)).total for y in (2014, 2018))
    assert far.median == pytest.approx(near.median, rel=0.03)
    assert far.quantile(0.9) > 1.1 * near.quantile(0.9)


def test_a_constant_series_is_forecast_to_stay():
    assert StateSpace().forecast(history([500.0] * 10)).total.median == pytest.approx(500, rel=0.01)


def test_refusals():
    with pytest.raises(CannotForecastError, match="fewer than 4"):
        StateSpace().forecast(history([5.0, 0.0, 7.0, 9.0]))
    with pytest.raises(InputError, match="process"):
        StateSpace("arma")
    with pytest.raises(InputError, match="stationary"):
        StateSpace("random walk", stationary=True)
