import numpy as np
import pytest
from fixtures.histories import before_2020, named, noise, series

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.history import Dataset
from salmonfc.models.indicators import (
    CovariateLag,
    CovariateRegression,
    CovariateSibling,
    ReturnRate,
)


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


def test_a_covariate_that_is_lagged_already_is_taken_from_the_forecast_year():
    sst = noise(1)
    totals = np.exp(9 - 0.8 * sst + noise(2, 0.03))
    lag = CovariateLag.parse("run-0")
    data = lag.applied_to(Dataset({"totals": series(totals), "covariates": named({"SST": sst})}))
    forecast = CovariateRegression(lag).forecast(data.known_before(2020)["A"])
    marked = before_2020(totals=totals, lagged_covariates=named({("SST", 0): sst}))
    assert forecast.total == CovariateRegression().forecast(marked).total
    assert forecast.total.median == pytest.approx(totals[-1], rel=0.1)


@pytest.mark.parametrize("text", ["run", "run+1", "brood-1", "2"])
def test_a_lag_that_is_unclear_or_looks_ahead_is_refused(text):
    with pytest.raises(InputError, match="brood"):
        CovariateLag.parse(text)
