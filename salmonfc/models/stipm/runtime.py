"""Load JAX, set up for many small double-precision operations on a CPU."""

import os
from collections.abc import Callable
from functools import cache
from typing import Any

# Our arrays are too small to share out: XLA's thread pool raises the cost of a gradient by half,
# and running chains on threads saves no time. XLA reads this when it first computes something.
os.environ.setdefault("PJRT_NPROC", "1")

import jax

jax.config.update("jax_enable_x64", True)
jax.config.update("jax_cpu_enable_async_dispatch", False)

__all__ = ["compiled", "jax"]

_FOR_SMALL_ARRAYS: dict[str, Any] = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_cpu_experimental_ynn_fusion_type": "LIBRARY_FUSION_TYPE_INDIVIDUAL_DOT",
    "xla_disable_hlo_passes": "tree_reduction_rewriter",
    "xla_cpu_multi_thread_eigen": False,
    "xla_backend_optimization_level": 2,
}


@cache
def _compiler_options() -> dict[str, Any]:
    """The options that this version of XLA knows. They change speed alone."""
    known = {}
    for name, value in _FOR_SMALL_ARRAYS.items():
        try:
            jax.jit(abs, compiler_options={name: value}).lower(0.0).compile()
        except jax.errors.JaxRuntimeError:
            continue
        known[name] = value
    return known


@cache
def compiled(function: Callable[..., Any], *static: str) -> Callable[..., Any]:
    """``jax.jit`` with our options. Each shape of data is compiled once in a process."""
    return jax.jit(function, static_argnames=static, compiler_options=_compiler_options())
