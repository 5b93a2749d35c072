"""Faster forms of library functions, for small arrays on a CPU.

XLA takes double-precision logs, powers and log-gammas one at a time. Tests compare each function
here with the library's, and ``benchmarks/stipm_gradient.py`` measures what each one gains.
"""

import jax.numpy as jnp
import numpy as np

from salmonfc.models.stipm.runtime import jax

Array = jax.Array
Pair = tuple[Array, Array]

_ROWS_TO_A_LOG = 8  # their product stays in range for any values up to 1e38


@jax.custom_jvp
def sum_of_logs(x: Array) -> Array:
    """For each column. A vector is one row."""
    if x.ndim == 1:
        return jnp.log(x)
    filled = jnp.pad(x, ((0, -len(x) % _ROWS_TO_A_LOG), (0, 0)), constant_values=1)
    products = filled.reshape(-1, _ROWS_TO_A_LOG, x.shape[1]).prod(axis=1)
    return jnp.log(products).sum(axis=0)


@sum_of_logs.defjvp
def _sum_change(x: tuple[Array], change: tuple[Array]) -> Pair:
    return sum_of_logs(*x), jnp.atleast_2d(jnp.reciprocal(*x) * change[0]).sum(axis=0)


def sd_from(precision: Array) -> Pair:
    """The SDs, and the sum of their logs in each column."""
    return jax.lax.rsqrt(precision), -0.5 * sum_of_logs(precision)


def _stirling(x: Array, signs: Array) -> Pair:
    """Stirling's series for log Γ and its slope at x + 8, then eight steps down to x."""
    pair, shifted = x * (x + 7), x + 8
    outer, inner = pair * (pair + 12), (pair + 6) * (pair + 10)  # x (x + 1) ... (x + 7), in halves
    both = 1 / (shifted * outer * inner)
    per_steps, r, log_shifted = both * shifted, both * outer * inner, jnp.log(shifted)
    s = r * r
    value = (shifted - 0.5) * log_shifted - shifted
    value += r * (1 / 12 - s * (1 / 360 - s * (1 / 1260 - s / 1680)))
    steps = jnp.where(signs > 0, outer * inner, per_steps).prod(axis=0)
    slope = log_shifted - 0.5 * r - s * (1 / 12 - s * (1 / 120 - s * (1 / 252 - s / 240)))
    slope -= (2 * x + 7) * ((2 * pair + 12) * inner + (2 * pair + 16) * outer) * per_steps
    return (signs * value).sum(axis=0) - jnp.log(steps), signs * slope


@jax.custom_jvp
def log_gamma_ratio(x: Array, signs: Array) -> Array:
    """The sum over a few rows of ±(log Γ(x) − log(2π)/2), for x ≥ 1. Good to about 1e-11."""
    return _stirling(x, signs)[0]


@log_gamma_ratio.defjvp
def _log_gamma_change(arguments: Pair, changes: Pair) -> Pair:
    value, slope = _stirling(*arguments)
    return value, (slope * changes[0]).sum(axis=0)


def powers(x: Array, count: int) -> Array:
    """Rows of x⁰, x¹, and so on."""
    exponents, result = np.arange(count)[:, None], jnp.ones((count, len(x)))
    for bit in range((count - 1).bit_length()):
        result, x = result * jnp.where(exponents >> bit & 1, x, 1.0), x * x
    return result
