import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.statespace.structural import UnobservedComponents

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.drift import averaged_drift
from salmonfc.estimation.regression import least_squares
from salmonfc.history import Dataset
from salmonfc.models.indicators import (
    CovariateLag,
    CovariateRegression,
    CovariateSibling,
    ReturnRate,
)
from salmonfc.models.siblings.dynamic import DynamicParents, DynamicSibling
from salmonfc.models.siblings.regression import SiblingRegression

YEARS = np.arange(1980, 2021)


def noise(seed, sd=1.0):
    return np.random.default_rng(seed).normal(0, sd, len(YEARS))


def series(fish, years=YEARS):
    return pd.DataFrame({"stock": "A", "year": years, "fish": fish})


def named(values_by_name):
    return pd.concat(
        pd.DataFrame({"stock": "A", "year": YEARS, "name": [name] * len(YEARS), "value": values})
        for name, values in values_by_name.items()
    )


def before_2020(ages=None, totals=None, **tables):
    """The last value of each series is the outcome, which the history hides."""
    if ages:
        tables["returns"] = pd.concat(series(fish).assign(age=a) for a, fish in ages.items())
        totals = sum(ages.values())
    lags = {kind: 0 for kind in ("predictors", "lagged_covariates") if kind in tables}
    return Dataset({"totals": series(totals), **tables}, lags).known_before(2020)["A"]


def test_one_drift_ratio_is_the_kalman_filter():
    x, z = noise(1), np.cumsum(noise(2, 0.3)) + noise(3, 0.5)
    z[[5, 6, 20, -1]] = np.nan
    rows = np.flatnonzero(np.isfinite(z))
    due = np.append(rows, -1)
    ours = averaged_drift(x[due, None], z[rows], YEARS[due], ratios=np.array([0.3]))
    model = UnobservedComponents(z, "llevel", exog=x, mle_regression=False, use_exact_diffuse=True)
    theirs = model.filter([ours.variance, 0.3 * ours.variance])
    assert ours.location == pytest.approx(theirs.forecasts[0, -1])
    assert ours.scale**2 == pytest.approx(theirs.forecasts_error_cov[0, 0, -1])


def test_no_drift_is_least_squares():
    x, z = noise(1), noise(2)[:-1]
    ours = averaged_drift(x[:, None], z, YEARS, ratios=np.zeros(1))
    theirs = least_squares(x[:-1], z).predict(x[-1:])
    assert (ours.location, ours.scale) == pytest.approx((theirs.location[0], theirs.scale[0]))


def test_a_dynamic_sibling_follows_a_shift_that_a_fixed_one_misses():
    young = np.exp(7 + noise(1))
    old = np.roll(young, 1) * np.where(YEARS < 2012, 8, 2) * np.exp(noise(2, 0.05))
    history = before_2020({3: young, 4: old})
    dynamic, fixed = (
        model.forecast(history).parts["age 4"].median
        for model in (DynamicSibling(), SiblingRegression())
    )
    assert dynamic == pytest.approx(old[-1], rel=0.15)
    assert fixed > 2 * old[-1]


def test_a_cycle_is_found_without_ages():
    totals = np.where(YEARS % 4 == 0, 1e6, 1e4) * np.exp(noise(1, 0.1))
    forecast = DynamicParents().forecast(before_2020(totals=totals))
    assert forecast.details["generation"] == 4
    assert forecast.total.median == pytest.approx(1e6, rel=0.2)


def test_spawners_are_preferred_to_returns_as_parents():
    spawners = np.exp(8 + noise(1))
    adults = 3 * np.roll(spawners, 4)
    history = before_2020({4: adults}, spawners=series(spawners))
    assert DynamicParents().forecast(history).total.median == pytest.approx(adults[-1], rel=0.15)


def test_pooling_adds_up_the_younger_ages_of_the_brood():
    two, three = np.exp(7 + noise(1)), np.exp(7 + noise(2))
    four = 2 * (np.roll(two, 2) + np.roll(three, 1))
    forecast = SiblingRegression("simple", pool=2).forecast(
        before_2020({2: two, 3: three, 4: four})
    )
    assert forecast.parts["age 4"].mean == pytest.approx(four[-1])


def test_zeros_leave_a_log_model_finite():
    young = np.exp(7 + noise(1))
    young[[3, 10, -2]] = 0
    history = before_2020({3: young, 4: 5 * np.roll(young, 1)})
    assert 0 < SiblingRegression().forecast(history).parts["age 4"].median < 1000


def test_the_return_rate_finds_the_time_at_sea():
    smolts = np.exp(12 + noise(1))
    adults = 0.03 * np.roll(smolts, 2)
    history = before_2020(totals=adults, smolts=series(smolts))
    assert ReturnRate().forecast(history).total.mean == pytest.approx(adults[-1])


def test_the_return_rate_takes_each_age_from_its_own_predictor():
    first, second = np.exp(12 + noise(1)), np.exp(12 + noise(2))
    releases = named({("Releases", 3): first, ("Releases", 4): second})
    history = before_2020({3: 0.01 * first, 4: 0.02 * second}, predictors=releases)
    expected = 0.01 * first[-1] + 0.02 * second[-1]
    assert ReturnRate("Releases").forecast(history).total.mean == pytest.approx(expected)


def test_covariate_regression_finds_the_driver_and_its_lag():
    sst = noise(1)
    totals = np.exp(9 - 0.8 * np.roll(sst, 2) + noise(2, 0.03))
    history = before_2020(totals=totals, covariates=named({"SST": sst, "Flow": noise(3)}))
    forecast = CovariateRegression().forecast(history)
    assert "SST (run-2)" in forecast.details["covariates"]
    assert forecast.total.median == pytest.approx(totals[-1], rel=0.1)
    fixed = CovariateRegression(CovariateLag.parse("run-1")).forecast(history)
    assert "run-2" not in fixed.details["covariates"]
    with pytest.raises(CannotForecastError, match="needs returns by age"):
        CovariateRegression(CovariateLag.parse("brood+1")).forecast(history)


def test_a_covariate_sibling_lags_from_the_brood_year():
    young, sst = np.exp(7 + noise(1, 0.5)), noise(2)
    old = 4 * np.roll(young, 1) * np.exp(0.5 * np.roll(sst, 3) + noise(3, 0.02))
    history = before_2020({3: young, 4: old}, covariates=named({"SST": sst}))
    forecast = CovariateSibling(CovariateLag.parse("brood+1")).forecast(history)
    assert forecast.parts["age 4"].median == pytest.approx(old[-1], rel=0.08)


@pytest.mark.parametrize("text", ["run", "run+1", "brood-1", "2"])
def test_a_lag_that_is_unclear_or_looks_ahead_is_refused(text):
    with pytest.raises(InputError, match="brood"):
        CovariateLag.parse(text)


def test_a_covariate_that_is_lagged_already_is_taken_from_the_forecast_year():
    sst = noise(1)
    totals = np.exp(9 - 0.8 * sst + noise(2, 0.03))
    lag = CovariateLag.parse("run-0")
    data = lag.applied_to(Dataset({"totals": series(totals), "covariates": named({"SST": sst})}))
    forecast = CovariateRegression(lag).forecast(data.known_before(2020)["A"])
    marked = before_2020(totals=totals, lagged_covariates=named({("SST", 0): sst}))
    assert forecast.total == CovariateRegression().forecast(marked).total
    assert forecast.total.median == pytest.approx(totals[-1], rel=0.1)
