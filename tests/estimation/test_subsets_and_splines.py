from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline
from sklearn.cross_decomposition import PLSRegression
from statsmodels.regression.linear_model import OLS
from statsmodels.tools.eval_measures import aicc

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.partial_least_squares import partial_least_squares
from salmonfc.estimation.splines import spline_bend
from salmonfc.estimation.subsets import fit_subsets

seeds = st.integers(0, 2**32 - 1)


def problem(seed=0, rows=20, candidates=5):
    """Correlated candidates on very different scales, with two rows to predict."""
    rng = np.random.default_rng(seed)
    base = np.column_stack([np.ones(rows + 2), rng.normal(10, 1, rows + 2)])
    raw = rng.normal(size=(rows + 2, candidates)) + rng.normal(size=(rows + 2, 1))
    response = (base[:, 1] + raw[:, 0] + rng.normal(size=rows + 2))[:rows]
    return base, (raw + 30) * 10.0 ** rng.integers(-2, 4, candidates), response


def bends_of(terms, rows):
    return np.column_stack([spline_bend(column, column[:rows]) for column in terms.T])


@given(seeds, st.integers(0, 4))
def test_every_subset_agrees_with_statsmodels(seed, size):
    base, terms, response = problem(seed)
    fits = fit_subsets(base, terms, response, size)
    assert list(map(tuple, fits.subsets)) == list(combinations(range(5), size))
    for position, subset in enumerate(fits.subsets):
        design = np.column_stack([base, terms[:, subset]])
        expected = OLS(response, design[:20]).fit()
        assert_allclose(fits.predictions[position], expected.predict(design[20:]), rtol=1e-6)
        assert fits.variance[position] == pytest.approx(expected.scale)
        assert fits.aicc[position] == pytest.approx(aicc(expected.llf, 20, size + 3))


def test_a_search_of_several_batches_finds_the_true_subset():
    base, terms, _ = problem(rows=30, candidates=22)
    standard = (terms - terms.mean(axis=0)) / terms.std(axis=0)
    noise = np.random.default_rng(1).normal(0, 0.1, 30)
    fits = fit_subsets(base, terms, standard[:30, [9, 13, 17, 21]].sum(axis=1) + noise, 4)
    assert len(fits.rss) == 7315
    assert fits.subsets[fits.best].tolist() == [9, 13, 17, 21]
    assert_allclose(fits.importance(22)[[9, 13, 17, 21]], 1)


@given(seeds, st.integers(1, 3))
def test_akaike_weights_and_importance(seed, size):
    fits = fit_subsets(*problem(seed), size)
    # Models of one size differ only in their likelihood.
    assert_allclose(fits.weights, fits.rss**-10 / np.sum(fits.rss**-10))
    assert fits.importance(5).sum() == pytest.approx(size)
    assert fits.importance(5)[2] == pytest.approx(fits.weights[(fits.subsets == 2).any(1)].sum())


def test_collinear_subsets_are_left_out():
    base, terms, response = problem(candidates=4)
    terms[:, 1], terms[:, 2] = 3 * terms[:, 0] + 1, 7.0
    assert fit_subsets(base, terms, response, 2).subsets.tolist() == [[0, 3], [1, 3]]
    with pytest.raises(CannotForecastError, match="collinear"):
        fit_subsets(base, terms, response, 3)
    with pytest.raises(CannotForecastError, match="collinear"):
        fit_subsets(base[:, [0, 0]], terms, response, 1)


@pytest.mark.parametrize(
    ("rows", "candidates", "size", "message"),
    [(7, 5, 3, "needs 8 years"), (20, 2, 3, "needs 3 candidate"), (30, 200, 6, "too many")],
)
def test_impossible_searches_say_why(rows, candidates, size, message):
    with pytest.raises(CannotForecastError, match=message):
        fit_subsets(*problem(0, rows, candidates), size)


@pytest.mark.parametrize("slope", [0, 1])
def test_an_exact_fit_is_refused(slope):
    base, terms, _ = problem()
    with pytest.raises(CannotForecastError, match="exactly"):
        fit_subsets(base, terms, base[:20, 1] + slope * terms[:20, 0], 1)


@given(seeds)
def test_the_bend_is_a_natural_cubic_spline(seed):
    training = np.random.default_rng(seed).integers(0, 30, 15).astype(float)
    knots = np.quantile(np.unique(training), [0, 0.5, 1])
    expected = CubicSpline(knots, [0, 1, 0], bc_type="natural")
    points = np.linspace(-20, 50, 141)
    ends = points.clip(knots[0], knots[2])
    straight_on = expected(ends) + expected(ends, 1) * (points - ends)
    assert_allclose(spline_bend(points, training), straight_on, atol=1e-10)


def test_a_term_with_two_values_stays_straight():
    base, terms, response = problem(candidates=2)
    terms = (terms > np.median(terms, axis=0)).astype(float)
    smooth = fit_subsets(base, terms, response, 2, bends_of(terms, 20))
    assert_allclose(smooth.predictions, fit_subsets(base, terms, response, 2).predictions)
    assert smooth.freedom == 16


@given(seeds)
def test_smoothing_keeps_within_its_degrees_of_freedom_and_never_worsens_gcv(seed):
    base, terms, response = problem(seed)
    smooth = fit_subsets(base, terms, response, 3, bends_of(terms, 20))
    straight = fit_subsets(base, terms, response, 3)
    assert np.all((smooth.freedom <= 15 + 1e-9) & (smooth.freedom >= 12 - 1e-9))
    assert np.all(smooth.variance / smooth.freedom <= straight.variance / 15 + 1e-12)


def test_additive_fits_agree_with_mgcv(stocks, mgcv):
    additive = mgcv[mgcv["model"] == 12]
    for (name, size), expected in additive.groupby(["stock", additive["terms"].str.count("x")]):
        rows = stocks[name]
        terms, n = rows.filter(like="x").drop(columns="index").to_numpy(), len(rows) - 1
        base = np.column_stack([np.ones(n + 1), np.log(rows["jacks"])])
        fits = fit_subsets(base, terms, np.log(rows["index"][:n].values), size, bends_of(terms, n))
        k = expected["edf"] + 1
        assert_allclose(fits.predictions[:, 0], expected["prediction"], atol=1e-4)
        assert_allclose(n - fits.freedom, expected["edf"], atol=1e-3)
        assert_allclose(fits.variance, expected["variance"], rtol=1e-4)
        penalty = 2 * k * n / (n - k - 1)
        assert_allclose(fits.aicc, penalty - 2 * expected["log_likelihood"], atol=1e-2)


@given(seeds, st.integers(1, 6))
def test_partial_least_squares_agrees_with_scikit_learn(seed, components):
    _, predictors, response = problem(seed, rows=12, candidates=15)
    expected = PLSRegression(components).fit(predictors[:12], response).predict(predictors)
    assert_allclose(partial_least_squares(predictors, response, components), expected, rtol=1e-7)


def test_partial_least_squares_ignores_constants_and_runs_out_of_components():
    base, predictors, response = problem(candidates=3)
    with_constant = np.column_stack([base[:, 0], predictors])
    least_squares = OLS(response, with_constant[:20]).fit().predict(with_constant)
    assert_allclose(partial_least_squares(with_constant, response, 3), least_squares)
    with pytest.raises(CannotForecastError, match="only 3 components"):
        partial_least_squares(with_constant, response, 4)
