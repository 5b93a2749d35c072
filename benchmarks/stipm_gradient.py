"""What each fast form saves in the ST-IPM. Run: python benchmarks/stipm_gradient.py

Each row puts the library's form back in one place. The case is Willapa's forecast of 2019 at lag 3,
with four chains. It takes about a minute.
"""

import time
from unittest import mock

import numpy as np

from salmonfc.models.stipm import arithmetic, coordinates, density
from salmonfc.models.stipm.guide import make_guide
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import compiled, jax
from salmonfc.studies.coho.data import auerbach

jnp = jax.numpy
CHAINS, STEPS = 4, 400

LIBRARY = {
    "log_gamma_ratio": lambda x, signs: (signs * jax.lax.lgamma(x)).sum(axis=0),
    "sum_of_logs": lambda x: jnp.atleast_2d(jnp.log(x)).sum(axis=0),
    "powers": lambda x, count: x ** np.c_[:count],
}


def measure(label, guide):
    both = jax.vmap(jax.value_and_grad(density.potential), (0, None, None))

    def descend(positions, guide):
        def step(_, last):
            energy, gradient = both(last[0], guide, Priors())
            return last[0] - 1e-9 * gradient, energy

        return jax.lax.fori_loop(0, STEPS, step, (positions, jnp.zeros(CHAINS)))

    rng, seconds = np.random.default_rng(0), []
    starts = np.array([coordinates.starting_point(guide, rng) for _ in range(CHAINS)])
    for _ in range(8):
        started = time.process_time()
        jax.block_until_ready(compiled(descend)(starts, guide))
        seconds.append(time.process_time() - started)
    each = 1e6 * min(seconds) / CHAINS / STEPS
    print(f"{label:<32} {each:5.0f} µs a gradient, {seconds[0] - min(seconds):.1f} s to compile")


def with_library(names, label, guide):
    patches = [
        mock.patch.object(module, name, LIBRARY[name])
        for module in (arithmetic, density)
        for name in names
        if hasattr(module, name)
    ]
    for patch in patches:
        patch.start()
    jax.clear_caches()
    measure(label, guide)
    mock.patch.stopall()


guide = make_guide(Observations.from_histories(auerbach(3).data.known_before(2019)))
with_library([], "As it is", guide)
for name in LIBRARY:
    with_library([name], f"Without our {name}", guide)
with_library(LIBRARY, "Without any of them", guide)
