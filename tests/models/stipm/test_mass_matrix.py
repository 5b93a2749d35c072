"""The mass matrix, against normal distributions whose covariance is known."""

import numpy as np
import pytest

from salmonfc.models.stipm import mass_matrix
from salmonfc.models.stipm.mass_matrix import Metric
from salmonfc.models.stipm.runtime import jax

SIZE, LEADING = 45, 40


@pytest.fixture
def normal():
    """A covariance with one long and one narrow direction; draws; and their gradients."""
    rng = np.random.default_rng(0)
    directions = np.pad(
        np.linalg.qr(rng.normal(size=(LEADING, 2)))[0], ((0, SIZE - LEADING), (0, 0))
    )
    sd = 10 ** rng.uniform(-2, 1, SIZE)
    covariance = sd[:, None] * (np.eye(SIZE) + directions * [29, -0.95] @ directions.T) * sd
    draws = rng.multivariate_normal(np.zeros(SIZE), covariance, 400)
    return sd, covariance, 3 + draws, np.linalg.solve(covariance, draws.T).T


def inverse_mass(metric):
    return np.array(jax.vmap(jax.grad(metric.kinetic_energy))(np.eye(SIZE)))


def test_the_scales_of_independent_coordinates_are_exact_from_a_few_draws():
    sd, z = np.array([0.01, 1, 50]), np.random.default_rng(0).normal(size=(3, 3))
    assert Metric.diagonal(np.ones(3), 2).rescaled(z * sd, z / sd).sd == pytest.approx(sd)


def test_without_shrinkage_the_covariance_is_recovered_exactly(normal, monkeypatch):
    monkeypatch.setattr(mass_matrix, "_SHRINKAGE", 0)
    sd, covariance, draws, gradients = normal
    metric = Metric.diagonal(sd, LEADING).with_directions(draws, gradients)
    np.testing.assert_allclose(
        inverse_mass(metric) @ np.linalg.inv(covariance), np.eye(SIZE), atol=1e-6
    )


def test_the_directions_help_even_with_fewer_draws_than_coordinates(normal):
    sd, covariance, draws, gradients = normal
    plain = Metric.diagonal(sd, LEADING)

    def condition(metric):
        values = np.linalg.eigvals(np.linalg.solve(covariance, inverse_mass(metric))).real
        return values.max() / values.min()

    assert condition(plain.with_directions(draws[:15], gradients[:15])) < condition(plain) / 4


def test_the_momentum_has_the_distribution_that_the_kinetic_energy_implies(normal):
    sd, _, draws, gradients = normal
    metric = Metric.diagonal(sd, LEADING).with_directions(draws, gradients)
    normals = np.random.default_rng(1).normal(size=(5, SIZE))
    energies = jax.vmap(metric.kinetic_energy)(metric.momentum(normals))
    assert energies == pytest.approx((normals**2).sum(axis=1) / 2)
    root = metric.momentum(np.eye(SIZE))
    np.testing.assert_allclose(root @ inverse_mass(metric) @ root.T, np.eye(SIZE), atol=1e-9)
