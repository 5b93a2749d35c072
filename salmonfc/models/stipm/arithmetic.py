"""Faster forms of library functions, for small arrays on a CPU.

XLA runs a separate kernel for each division, and automatic derivatives are full of them. It also
takes double-precision logs one at a time. Tests compare each function here with the library's, and
``benchmarks/stipm_gradient.py`` measures what each one gains.
"""

import jax.numpy as jnp
import numpy as np

from salmonfc.models.stipm.runtime import jax

Array = jax.Array
One = tuple[Array]
Pair = tuple[Array, Array]

_ROWS_TO_A_LOG = 8  # their product stays in range for any values up to 1e38
_BITS_OF_ROOT_HALF = np.float64(0.5**0.5).view(np.int64)


@jax.custom_jvp
def inverse(x: Array) -> Array:
    return 1 / x


@inverse.defjvp
def _inverse_change(x: One, change: One) -> Pair:
    value = inverse(*x)
    return value, -(value**2) * change[0]


@jax.jit
def _wide_log(x: Array) -> Array:
    """The log of positive numbers to full precision, in operations that XLA vectorises."""
    bits = jax.lax.bitcast_convert_type(x, jnp.int64)
    exponent = (bits - _BITS_OF_ROOT_HALF) >> 52
    m = jax.lax.bitcast_convert_type(bits - (exponent << 52), jnp.float64)
    # log m = 2 artanh((m − 1) / (m + 1)), by the eighth convergent of its continued fraction.
    a, b = (m - 1) ** 2, (m + 1) ** 2
    above = ((147455 * b - 15159 * a) * a - 345345 * b**2) * a + 225225 * b**3
    below = (((1225 * a - 44100 * b) * a + 242550 * b**2) * a - 420420 * b**3) * a + 225225 * b**4
    whole = exponent.astype(jnp.int32) * np.log(2) + 0 * x  # an infinity or a NaN gives NaN
    return (whole * below + 2 * (m - 1) * (m + 1) * above) / below


@jax.custom_jvp
def log(x: Array) -> Array:
    # A vector is too short to repay the time to compile the wide form.
    return _wide_log(x) if x.ndim > 1 else jnp.log(x)


@log.defjvp
def _log_change(x: One, change: One) -> Pair:
    return log(*x), inverse(*x) * change[0]


@jax.custom_jvp
def sum_of_logs(x: Array) -> Array:
    """For each column. A vector is one row."""
    if x.ndim == 1:
        return jnp.log(x)
    filled = jnp.pad(x, ((0, -len(x) % _ROWS_TO_A_LOG), (0, 0)), constant_values=1)
    products = filled.reshape(-1, _ROWS_TO_A_LOG, x.shape[1]).prod(axis=1)
    return jnp.log(products).sum(axis=0)


@sum_of_logs.defjvp
def _sum_change(x: One, change: One) -> Pair:
    return sum_of_logs(*x), jnp.atleast_2d(inverse(*x) * change[0]).sum(axis=0)


@jax.custom_jvp
def inverse_root(x: Array) -> Array:
    return jnp.sqrt(inverse(x))


@inverse_root.defjvp
def _root_change(x: One, change: One) -> Pair:
    value = inverse_root(*x)
    return value, -0.5 * value * inverse(*x) * change[0]


def sd_from(precision: Array) -> Pair:
    """The SDs, and the sum of their logs in each column."""
    return inverse_root(precision), -0.5 * sum_of_logs(precision)


def _stirling(x: Array, signs: Array) -> Pair:
    """Stirling's series for log Γ and its slope at x + 8, then eight steps down to x."""
    pair, shifted = x * (x + 7), x + 8
    outer, inner = pair * (pair + 12), (pair + 6) * (pair + 10)  # x (x + 1) ... (x + 7), in halves
    both = 1 / (shifted * outer * inner)
    per_steps, r, log_shifted = both * shifted, both * outer * inner, log(shifted)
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
