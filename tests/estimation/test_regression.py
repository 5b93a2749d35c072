"""The lean regressions against statsmodels, dense algebra and known truth."""

import numpy as np
import pytest
import statsmodels.api as sm
from fixtures.series import GAPS, ar1_noise, with_gaps

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.drift import kalman_regression
from salmonfc.estimation.regression import ar1_regression, fit_line, least_squares


def test_least_squares_matches_statsmodels_on_awkward_scales():
    rng = np.random.default_rng(1)
    x = rng.lognormal([14, -3], 1, (33, 2))
    y = 1.5 - x[:, 0] / 3e6 + rng.normal(0, 0.5, 33)
    fit = least_squares(x[:30], y[:30])
    theirs = sm.OLS(y[:30], sm.add_constant(x[:30])).fit()
    new = theirs.get_prediction(sm.add_constant(x[30:]))
    np.testing.assert_allclose(fit.coefficients, theirs.params, rtol=1e-7)
    np.testing.assert_allclose(fit.variance * fit.unscaled, theirs.cov_params(), rtol=1e-6)
    np.testing.assert_allclose(fit.predict(x[30:]).location, new.predicted_mean, rtol=1e-7)
    np.testing.assert_allclose(fit.predict(x[30:]).scale, new.se_obs, rtol=1e-7)


def test_regression_through_the_origin():
    fit = least_squares([1, 2, 3], [2, 4, 7], intercept=False)
    assert fit.predict([14]).location == pytest.approx([31])


@pytest.mark.parametrize("gaps", GAPS)
@pytest.mark.parametrize("phi", [-0.5, 0.1, 0.8])
def test_ar1_matches_statsmodels(phi, gaps):
    rng = np.random.default_rng(2)
    x, years = rng.uniform(0, 2, 43), np.arange(43)
    y, seen = with_gaps(1.5 - x[:40] + ar1_noise(rng, 40, phi, 0.5), gaps)
    fit = ar1_regression(x[:40][seen], y[seen], years[:40][seen])
    theirs = sm.tsa.ARIMA(y, x[:40], order=(1, 0, 0)).fit()
    assert [*fit.coefficients, fit.phi] == pytest.approx(theirs.params[:3], abs=1e-3)
    assert fit.variance * fit.df / seen.sum() == pytest.approx(theirs.params[3], rel=1e-3)
    ours = fit.predict(x[40:], years[40:])
    assert ours.location == pytest.approx(theirs.forecast(3, exog=x[40:]), abs=1e-3)


@pytest.mark.parametrize("regress", [ar1_regression, kalman_regression])
def test_prediction_errors_match_dense_kriging(regress):
    rng = np.random.default_rng(4)
    years = np.array([*range(12), *range(14, 30), 31, 32, 34])
    x = rng.uniform(0, 2, len(years))
    y = ar1_noise(rng, len(years), 0.8, 0.4) - x + rng.normal(0, 0.3, len(years))
    fit = regress(x[:-3], y[:-3], years[:-3])
    if regress is ar1_regression:
        cov = fit.phi ** np.abs(years[:, None] - years) / (1 - fit.phi**2)
    else:
        cov = np.eye(len(years)) + fit.ratio * np.minimum.outer(years, years)
    design, old, new = sm.add_constant(x), slice(None, -3), slice(-3, None)
    weights = np.linalg.solve(cov[old, old], cov[old, new]).T
    rest = design[new] - weights @ design[old]
    unscaled = np.linalg.inv(design[old].T @ np.linalg.solve(cov[old, old], design[old]))
    expected = cov[new, new] - weights @ cov[old, new] + rest @ unscaled @ rest.T
    np.testing.assert_allclose(fit.predict(x[new], years[new]).shape, expected, rtol=1e-8)


def test_ar1_and_kalman_recover_the_truth():
    rng = np.random.default_rng(5)
    x, years = rng.uniform(0, 2, 3000), np.arange(3000)
    fit = ar1_regression(x, 1.5 - 0.8 * x + ar1_noise(rng, 3000, 0.6, 0.5), years)
    assert [*fit.coefficients, fit.phi] == pytest.approx([1.5, -0.8, 0.6], abs=0.06)
    assert fit.variance == pytest.approx(0.25, rel=0.1)
    estimates = []
    for part in rng.uniform(0, 2, (100, 300)):
        y = rng.normal(0, 0.2, 300).cumsum() - 0.8 * part + rng.normal(0, 0.5, 300)
        fit = kalman_regression(part, y, years[:300])
        estimates.append([*fit.coefficients, fit.variance, fit.variance * fit.ratio])
    assert np.mean(estimates, axis=0) == pytest.approx([-0.8, 0.25, 0.04], rel=0.1)


@pytest.mark.parametrize("regress", [ar1_regression, kalman_regression])
def test_unusable_data_say_why(regress):
    with pytest.raises(CannotForecastError, match="does not vary"):
        regress(np.ones(9), np.arange(9.0) ** 2, np.arange(9))
    with pytest.raises(CannotForecastError, match="needs more than"):
        regress([1.0, 2.0], [3.0, 1.0], [0, 1])


def test_a_line_matches_statsmodels_and_needs_a_predictor_that_varies():
    rng = np.random.default_rng(1)
    x = rng.lognormal(14, 1, 12)
    z = 2 + x / 1e6 + rng.normal(0, 0.5, 12)
    line, theirs = fit_line(x, z), sm.OLS(z, sm.add_constant(x)).fit()
    new = theirs.get_prediction([1, 5e6])
    assert line.variance == pytest.approx(theirs.scale)
    assert [line.at(5e6), line.error_at(5e6)] == pytest.approx([*new.predicted_mean, *new.se_obs])
    with pytest.raises(CannotForecastError, match="does not vary"):
        fit_line(np.full(12, 0.1), z)
