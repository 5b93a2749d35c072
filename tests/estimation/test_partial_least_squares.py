import numpy as np
import pytest
from fixtures.series import problem, seeds
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from sklearn.cross_decomposition import PLSRegression
from statsmodels.regression.linear_model import OLS

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.partial_least_squares import partial_least_squares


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
