from dataclasses import replace

import numpy as np
import pytest
import statsmodels.api as sm
from scipy.optimize import minimize
from scipy.special import huber

from salmonfc.forecasting.intervals import Ensemble, past_spread
from salmonfc.forecasting.signals import Signals
from salmonfc.studies.coastwide.learning import gamma_regression, learn, robust_ridge, tail_df

YEARS = np.arange(1981, 2021)


def simulated_stock(rng, bias=0.0):
    """Forecasts that are too high by ``bias``, with errors of a size that is the stock's own."""
    logs = rng.normal(9, 0.8, len(YEARS) + 1)
    surprise = rng.uniform(0.3, 0.9) * rng.standard_normal(len(YEARS)) - bias
    centre = logs[1:] - surprise
    by_age, weights = np.empty((len(YEARS), 0)), np.ones((len(YEARS), 1))
    return Signals(YEARS, np.exp(logs), by_age, centre, surprise, ["A"], centre[:, None], weights)


def regression(seed):
    rng = np.random.default_rng(seed)
    return rng, sm.add_constant(rng.normal(size=(500, 2))), rng.uniform(0.2, 1, 500)


def test_the_ridge_minimises_hubers_loss():
    rng, x, weights = regression(0)
    y, spread = x @ [0.3, 1, -0.5] + 0.4 * rng.standard_t(3, 500), rng.uniform(0.3, 0.8, 500)

    def loss(b):
        return weights @ (huber(spread, y - x @ b) / spread) + 20 * b[1:] @ b[1:] / 2

    expected = minimize(loss, np.zeros(3)).x
    assert robust_ridge(x, y, weights, spread, 20) == pytest.approx(expected, abs=1e-3)


def test_the_gamma_regression_agrees_with_statsmodels():
    rng, x, weights = regression(1)
    y = rng.gamma(3, np.exp(x @ [-0.5, 0.4, 0.1]) / 3)
    family = sm.families.Gamma(sm.families.links.Log())
    expected = sm.GLM(y, x, family, var_weights=weights).fit().params
    assert gamma_regression(x, y, weights) == pytest.approx(expected, abs=1e-4)


def test_the_tails_degrees_of_freedom_are_recovered():
    distances = 0.3 * np.abs(np.random.default_rng(2).standard_t(5, 20_000))
    assert tail_df(distances, np.ones(20_000)) == pytest.approx(5, abs=0.5)


def test_a_vintage_knows_nothing_of_its_own_year_or_later():
    rng = np.random.default_rng(3)
    stocks = [simulated_stock(rng) for _ in range(10)]
    later = YEARS >= 2000
    changed = [
        replace(
            s, surprise=s.surprise - later, totals=s.totals * np.exp(-1.0 * np.append(0, later))
        )
        for s in stocks
    ]
    first, second = (learn(some, [2000, 2001]).vintages for some in (stocks, changed))
    assert np.array_equal(np.concatenate(first[2000]), np.concatenate(second[2000]))
    assert not np.array_equal(first[2001].centre, second[2001].centre)


def test_a_shared_bias_is_learnt_and_the_stated_risk_comes_true_on_new_stocks():
    rng = np.random.default_rng(4)
    calibration = learn([simulated_stock(rng, 0.3) for _ in range(150)], [2010])
    levels, before, after = (0.1, 0.33, 0.5, 0.9), [], []
    for stock in (simulated_stock(rng, 0.3) for _ in range(200)):
        spread, none = past_spread(stock.surprise), np.zeros(len(YEARS))
        plain = Ensemble(YEARS, np.exp(stock.centre), spread, spread, none, none)
        for rates, ensemble in ((before, plain), (after, calibration.apply(plain, stock))):
            rates.append((stock.totals[1:, None] < ensemble.quantiles(levels))[YEARS >= 2010])
    assert np.concatenate(before).mean(axis=0)[2] > 0.65
    assert np.concatenate(after).mean(axis=0) == pytest.approx(levels, abs=0.04)
