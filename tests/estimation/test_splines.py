import numpy as np
from fixtures.series import bends_of, problem, seeds
from hypothesis import given
from numpy.testing import assert_allclose
from scipy.interpolate import CubicSpline

from salmonfc.estimation.splines import spline_bend
from salmonfc.estimation.subsets import fit_subsets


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
