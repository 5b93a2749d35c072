"""Survival shocks as sums of fixed patterns in time and space. Data pin the broad ones best.

With T and U the patterns, and L the Cholesky root of UᵀΣU, the shocks are T W Lᵀ Uᵀ. W is standard
normal under the prior. The sampler moves W over its approximate posterior SD, which changes with L.
"""

import numpy as np

from salmonfc.models.stipm.arithmetic import Pair, sd_from
from salmonfc.models.stipm.guide import Field
from salmonfc.models.stipm.runtime import jax

Array = jax.Array
Saved = tuple[Field, Array, Array, Array]


@jax.custom_vjp
def survival_shocks(z: Array, covariance: Array, field: Field) -> Pair:
    """The shocks by year and stock, and the terms of their log density with its Jacobian."""
    return _forward(z, covariance, field)[0]


def _forward(z: Array, covariance: Array, field: Field) -> tuple[Pair, Saved]:
    rotated = field.space_transposed @ covariance @ field.space
    root = jax.lax.linalg.cholesky(rotated, symmetrize_input=False)
    variances = (root * np.eye(len(root))).sum(axis=0) ** 2
    sd, log_sd = sd_from(1 + field.information[:, None] * variances)
    white = z * sd
    shocks = field.time @ (white @ root.T) @ field.space_transposed
    return (shocks, log_sd - 0.5 * (white**2).sum(axis=0)), (field, root, sd, white)


def _backward(saved: Saved, slopes: Pair) -> tuple[Array, Array, None]:
    """JAX's own rule for the Cholesky root takes one more product and one more solve."""
    (field, root, sd, white), (by_shocks, by_density) = saved, slopes
    through_shocks = field.time_transposed @ by_shocks @ field.space @ root
    by_white = through_shocks - by_density * white
    by_log_diagonal = ((by_white * white + by_density) * (sd**2 - 1)).sum(axis=0)

    # With G the slope by L, the slope by UᵀΣU is L⁻ᵀ H L⁻¹, where H is the lower half of LᵀG.
    diagonal = np.eye(len(root)) / 2
    half = through_shocks.T @ white * (np.tri(len(root)) - diagonal) + diagonal * by_log_diagonal
    back = jax.lax.linalg.triangular_solve(root, field.space, lower=True, transpose_a=True)
    return by_white * sd, back @ half @ back.T, None


survival_shocks.defvjp(_forward, _backward)
