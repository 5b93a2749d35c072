"""The sampler's mass matrix: a scale for each coordinate, and a few directions that cross them.

Both are estimated from warm-up draws and their gradients, as the geometric mean of the draws'
covariance and the inverse of the gradients'. For a normal posterior that is exact as soon as the
draws span the space.
"""

from typing import NamedTuple, Self

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.models.stipm.guide import Numbers
from salmonfc.models.stipm.runtime import jax

_DIRECTIONS = 32
_SHRINKAGE = 0.5  # towards the scales alone, as there are fewer draws than coordinates


class Metric(NamedTuple):
    """Once divided by ``sd``, the posterior has ``variances`` along ``directions``, and 1 across.

    The directions are orthonormal columns, and involve only the leading coordinates.
    """

    sd: Numbers
    directions: Numbers
    transposed: Numbers  # stored, for speed
    variances: Numbers

    @classmethod
    def diagonal(cls, sd: Floats, leading: int) -> Self:
        # Empty directions keep the arrays' shapes, so that the sampler is compiled once.
        empty = np.zeros((leading, _DIRECTIONS))
        return cls(sd, empty, empty.T, np.ones(_DIRECTIONS))

    def rescaled(self, draws: Floats, gradients: Floats) -> Self:
        """A diagonal metric for these draws, which are rows."""
        sd = np.sqrt(draws.std(axis=0) / gradients.std(axis=0))
        return self.diagonal(sd, len(self.directions))

    def with_directions(self, draws: Floats, gradients: Floats) -> Self:
        """This metric's scales, and the directions along which they are furthest out."""
        leading = len(self.directions)
        x, g = ((v - v.mean(axis=0))[:, :leading] for v in (draws / self.sd, gradients * self.sd))
        span = np.linalg.qr(np.vstack([x, g]).T)[0]
        spread, steepness = (
            np.cov(v @ span, rowvar=False) + _SHRINKAGE * np.eye(span.shape[1]) for v in (x, g)
        )
        root = _square_root(steepness)
        back = np.linalg.inv(root)
        variances, directions = np.linalg.eigh(back @ _square_root(root @ spread @ root) @ back)
        worst = np.argsort(-np.abs(np.log(variances)))[:_DIRECTIONS]
        empty = (0, _DIRECTIONS - len(worst))
        kept = np.pad(span @ directions[:, worst], ((0, 0), empty))
        return type(self)(self.sd, kept, kept.T, np.pad(variances[worst], empty, constant_values=1))

    def momentum(self, normals: Floats) -> Floats:
        """Turn rows of standard normals into draws of the momentum."""
        leading, stretched = len(self.directions), normals.copy()
        along = normals[:, :leading] @ self.directions
        stretched[:, :leading] += along * (self.variances**-0.5 - 1) @ self.directions.T
        return stretched / self.sd

    def velocity(self, momentum: jax.Array) -> jax.Array:
        """The inverse of the mass matrix, times one chain's momentum."""
        scaled, leading = momentum * self.sd, len(self.directions)
        extra = scaled[:leading] @ self.directions * (self.variances - 1) @ self.transposed
        return (scaled + jax.numpy.pad(extra, (0, len(scaled) - leading))) * self.sd

    def kinetic_energy(self, momentum: jax.Array) -> jax.Array:
        """Half of momentum · velocity, written so that its gradient is the velocity itself."""
        fixed = jax.lax.stop_gradient(momentum)
        return ((momentum - fixed / 2) * self.velocity(fixed)).sum()


def _square_root(matrix: Floats) -> Floats:
    values, vectors = np.linalg.eigh(matrix)
    return vectors * np.sqrt(values) @ vectors.T
