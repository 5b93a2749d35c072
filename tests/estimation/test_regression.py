"""The lean regressions against statsmodels, nlme, dense algebra and known truth."""

import warnings

import numpy as np
import pytest
import statsmodels.api as sm
from scipy import linalg, optimize

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.drift import kalman_regression
from salmonfc.estimation.mixed_effects import mixed_regression
from salmonfc.estimation.regression import ar1_regression, least_squares

GAPS = [(), (5, 6, 20, 37)]


def ar1_noise(rng, count, phi, sigma):
    noise = rng.normal(0, sigma, count)
    noise[0] /= np.sqrt(1 - phi**2)
    for t in range(1, count):
        noise[t] += phi * noise[t - 1]
    return noise


def with_gaps(y, gaps):
    y = y.copy()
    y[list(gaps)] = np.nan
    return y, ~np.isnan(y)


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


def panel(seed, stocks, count):
    """True values: intercept 1.5 ± 0.4, effect 0.3 ± 0.2, φ 0.4 and innovations of SD 0.5."""
    rng = np.random.default_rng(seed)
    rows = []
    for _ in range(stocks):
        x = np.column_stack([rng.uniform(0, 2, count), rng.normal(0, 1, count)])
        y = rng.normal(1.5, 0.4) + x @ [-rng.uniform(0.3, 1), rng.normal(0.3, 0.2)]
        y += ar1_noise(rng, count, 0.4, 0.5)
        seen = rng.random(count) > 0.15
        rows.append((x[seen], y[seen], np.flatnonzero(seen)))
    return rows


def test_mixed_model_matches_nlme():
    """From R: lme(y ~ x + s:stock, list(stock = pdDiag(~x)), corAR1(form = ~t | stock))."""
    fit = mixed_regression(panel(6, 8, 25))
    assert fit.shared == pytest.approx([1.59592, 0.37993], abs=1e-4)
    assert np.sqrt(fit.effect_variances) == pytest.approx([0.31128, 0.2581], abs=1e-3)
    assert [fit.phi, np.sqrt(fit.variance / (1 - fit.phi**2))] == pytest.approx(
        [0.47535, 0.54218], abs=1e-3
    )
    assert fit.stocks[0].coefficients == pytest.approx([1.67437, -1.02003, 0.45702], abs=1e-3)


def test_mixed_model_matches_dense_reml():
    rows = panel(7, 5, 20)
    y = np.concatenate([response for _, response, _ in rows])
    effects = [sm.add_constant(x[:, 1]) for x, _, _ in rows]
    design = np.hstack([np.vstack(effects), linalg.block_diag(*(x[:, :1] for x, _, _ in rows))])
    random = linalg.block_diag(*effects)

    def solve(theta):
        phi, (noise, *variances) = np.tanh(theta[0]), np.exp(theta[1:])
        errors = [phi ** np.abs(t[:, None] - t) / (1 - phi**2) for _, _, t in rows]
        prior = np.diag(np.tile(variances, len(rows)))
        cov = noise * linalg.block_diag(*errors) + random @ prior @ random.T
        precision = np.linalg.inv(cov)
        information = design.T @ precision @ design
        beta = np.linalg.solve(information, design.T @ precision @ y)
        residuals = y - design @ beta
        deviance = np.linalg.slogdet(cov)[1] + np.linalg.slogdet(information)[1]
        blups = prior @ random.T @ precision @ residuals
        return deviance + residuals @ precision @ residuals, beta, blups.reshape(-1, 2)

    theta = optimize.minimize(lambda theta: solve(theta)[0], [0, -1, -1, -2]).x
    _, beta, blups = solve(theta)
    fit = mixed_regression(rows)
    assert fit.phi == pytest.approx(np.tanh(theta[0]), abs=1e-3)
    assert [fit.variance, *fit.effect_variances] == pytest.approx(np.exp(theta[1:]), abs=1e-3)
    own = np.array([stock.coefficients for stock in fit.stocks])
    np.testing.assert_allclose(own[:, [0, 2]], beta[:2] + blups, atol=1e-3)
    np.testing.assert_allclose(own[:, 1], beta[2:], atol=1e-3)


def test_mixed_model_recovers_the_truth():
    fit = mixed_regression(panel(8, 300, 40))
    assert [*fit.shared, fit.phi] == pytest.approx([1.5, 0.3, 0.4], abs=0.05)
    assert np.sqrt([*fit.effect_variances, fit.variance]) == pytest.approx(
        [0.4, 0.2, 0.5], rel=0.15
    )
