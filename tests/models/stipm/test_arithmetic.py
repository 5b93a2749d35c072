"""Each fast form has the value and the derivative of the library's."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import digamma, gammaln

from salmonfc.models.stipm import arithmetic
from salmonfc.models.stipm.coordinates import autocorrelation
from salmonfc.models.stipm.runtime import jax

jnp = jax.numpy


def assert_same_with_derivatives(ours, theirs, *arguments, atol=1e-12):
    @jax.jit
    def both(*arguments):
        every = tuple(range(len(arguments)))
        return [(f(*arguments), jax.jacrev(f, every)(*arguments)) for f in (ours, theirs)]

    found, expected = map(jax.tree.leaves, both(*arguments))
    for one, other in zip(found, expected, strict=True):
        np.testing.assert_allclose(one, other, rtol=1e-10, atol=atol)


@pytest.mark.parametrize("shape", [(3,), (70, 2)])
def test_sds_and_the_sums_of_their_logs(shape):
    def plain(precision):
        return precision**-0.5, jnp.atleast_2d(jnp.log(precision**-0.5)).sum(axis=0)

    # So many large numbers would overflow a single product. Their inverses and slopes are tiny,
    # so only a relative tolerance can see an error.
    assert_same_with_derivatives(
        arithmetic.sd_from, plain, 10 ** np.random.default_rng(0).uniform(-3, 37, shape), atol=0
    )


@given(st.floats(1, 1e7))
def test_log_gamma_agrees_with_scipy(x):
    value, slope = jax.value_and_grad(arithmetic.log_gamma_ratio)(np.array([x]), np.ones(1))
    assert value + np.log(2 * np.pi) / 2 == pytest.approx(gammaln(x), rel=1e-13, abs=1e-10)
    assert slope[0] == pytest.approx(digamma(x), abs=1e-10)


@given(st.floats(1, 1e7), st.floats(1, 1e7))
def test_the_ratio_of_gammas_agrees_with_scipy(x, y):
    both, signs = np.array([x, y]), np.array([1.0, -1.0])
    value, slopes = jax.value_and_grad(arithmetic.log_gamma_ratio)(both, signs)
    rounding = 1e-14 * gammaln(both).sum()
    assert value == pytest.approx(gammaln(x) - gammaln(y), abs=1e-10 + abs(rounding))
    assert slopes == pytest.approx(signs * digamma(both), abs=1e-10)


@pytest.mark.parametrize("count", [2, 8, 21])
def test_powers(count):
    x = np.array([-0.9, 0.01, 0.99])
    assert_same_with_derivatives(
        lambda x: arithmetic.powers(x, count), lambda x: x ** np.c_[:count], x
    )


def test_the_autocorrelation_fills_its_range_and_reports_its_slope():
    free = np.linspace(-4, 4, 33)
    (value, log_slope), (slope, _) = jax.jvp(autocorrelation, (free,), (np.ones(33),))
    assert np.abs(value).max() < 1
    assert value[np.array([0, 16, 32])].tolist() == pytest.approx([-1, 0, 1], abs=1e-4)
    assert np.ptp(np.log(slope) - log_slope) < 1e-8
