"""The mixed model against nlme, dense algebra and known truth."""

import numpy as np
import pytest
import statsmodels.api as sm
from fixtures.series import ar1_noise
from scipy import linalg, optimize

from salmonfc.estimation.mixed_effects import mixed_regression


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
