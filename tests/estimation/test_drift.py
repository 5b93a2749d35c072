"""The regressions with a drifting intercept, against statsmodels and least squares."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from fixtures.histories import YEARS, noise
from fixtures.series import GAPS, with_gaps
from statsmodels.tsa.statespace.structural import UnobservedComponents

from salmonfc.estimation.drift import averaged_drift, kalman_regression, smoothed_drift
from salmonfc.estimation.regression import least_squares


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("step", [0.0, 0.15, 0.6])
def test_kalman_matches_statsmodels(step, gaps):
    rng = np.random.default_rng(3)
    x, years = rng.uniform(0, 2, 43), np.arange(43)
    y, seen = with_gaps(rng.normal(0, step, 40).cumsum() - x[:40] + rng.normal(0, 0.4, 40), gaps)
    fit = kalman_regression(x[:40][seen], y[seen], years[:40][seen])
    model = sm.tsa.UnobservedComponents(y, "llevel", exog=x[:40], use_exact_diffuse=True)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        theirs = model.fit(disp=False)
    noise = fit.variance * fit.df / (seen.sum() - 1)
    assert [noise, noise * fit.ratio, *fit.coefficients] == pytest.approx(theirs.params, abs=2e-3)
    assert fit.intercepts == pytest.approx(theirs.level.filtered[seen], abs=5e-3)
    ours = fit.predict(x[40:], years[40:])
    assert ours.location == pytest.approx(theirs.forecast(3, exog=x[40:]), abs=5e-3)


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


def test_smoothed_intercepts_match_statsmodels_across_a_gap():
    x, z = noise(1), np.cumsum(noise(2, 0.3)) + noise(3, 0.5)
    z[[5, 6]] = np.nan
    seen = np.isfinite(z)
    intercepts, slope = smoothed_drift(x[seen], z[seen], YEARS[seen], np.array([0.4]))
    model = UnobservedComponents(np.r_[np.nan, z[1:]] - slope * x, "llevel")
    start = sm.OLS(z, sm.add_constant(x), missing="drop").fit().params[:1]
    model.ssm.initialize_known(start, np.zeros((1, 1)))
    assert intercepts == pytest.approx(model.smooth([1, 0.4]).level.smoothed[seen])


@pytest.mark.parametrize("slope", [0, 2])
def test_an_exact_relationship_is_forecast_exactly(slope):
    x = 12 + noise(1)
    z = 3 + slope * x
    assert averaged_drift(x[:, None], z[:-1], YEARS).location == pytest.approx(z[-1])
    assert smoothed_drift(x, z, YEARS)[1] == pytest.approx(slope)
    fit = kalman_regression(x[:-1], z[:-1], YEARS[:-1])
    assert fit.predict(x[-1:], YEARS[-1:]).location == pytest.approx(z[-1:])
