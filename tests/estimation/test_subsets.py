from itertools import combinations

import numpy as np
import pytest
from fixtures.series import problem, seeds
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from statsmodels.regression.linear_model import OLS
from statsmodels.tools.eval_measures import aicc

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.subsets import fit_subsets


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
