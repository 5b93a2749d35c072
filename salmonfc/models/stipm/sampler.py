"""NumPyro's No-U-Turn sampler, with a warm-up that all chains share.

Pooling the chains, and using gradients as well as draws to set the scales, finds a good mass
matrix in about a hundred iterations.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo

from salmonfc.history import Floats
from salmonfc.models.stipm import coordinates, density
from salmonfc.models.stipm.guide import Guide
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import compiled, jax

BY_STOCK = (
    "log_forecast",
    "log_productivity",
    "log_capacity",
    "log_smolt_sd",
    "usual_logit_survival",
    "autocorrelation",
    "hatchery_offset",
)
BY_YEAR = ("logit_harvest", "logit_survival", "log_smolts", "log_return")
STATISTICS = ("acceptance_rate", "n_steps", "diverging", "energy")

_MAX_TREE_DEPTH = 8
_SCALING_WINDOWS = (0.06, 0.1, 0.2, 0.39)  # shares of the warm-up; the rest sets the step alone


class _Chain(NamedTuple):
    state: ParamInfo
    key: jax.Array


class Draw(NamedTuple):
    """One iteration, with its quantities stacked in the order of their names."""

    hyper: Any
    by_stock: Any
    by_year: Any
    statistics: Any


def _transition(
    chain: _Chain, step: float, variance: Floats, guide: Guide, priors: Priors
) -> tuple[_Chain, Draw]:
    start, move = hmc(partial(density.potential, guide=guide, priors=priors), algo="NUTS")
    fixed = {"adapt_step_size": False, "adapt_mass_matrix": False}
    moved = move(
        start(
            chain.state,
            0,
            step,
            variance,
            max_tree_depth=_MAX_TREE_DEPTH,
            rng_key=chain.key,
            **fixed,
        )
    )
    values = density.evaluate(moved.z, guide, priors)[1]
    groups = (coordinates.HYPERPARAMETERS, BY_STOCK, BY_YEAR)
    hyper, by_stock, by_year = (jnp.stack([values[name] for name in names]) for names in groups)
    statistics = jnp.array([moved.accept_prob, moved.num_steps, moved.diverging, moved.energy])
    state = ParamInfo(moved.z, moved.potential_energy, moved.z_grad)
    return _Chain(state, moved.rng_key), Draw(hyper, by_stock, by_year, statistics)


class Sampler:
    """Chains that move in step, taking turns on one core."""

    def __init__(self, guide: Guide, priors: Priors, chains: int, seed: int):
        self._data = jax.device_put((guide, jax.tree.map(float, priors)))
        rng = np.random.default_rng(seed)
        starts = [coordinates.starting_point(guide, rng) for _ in range(chains)]
        self.step = 0.05
        self._variance = coordinates.starting_variance(len(starts[0]))
        self._chains = [self._placed_at(start, int(rng.integers(2**31))) for start in starts]

    def _move(self, chain: _Chain, step: float) -> tuple[_Chain, Draw]:
        chain, draw = compiled(_transition)(chain, step, self._variance, *self._data)
        return chain, Draw(*map(np.asarray, draw))

    def _placed_at(self, position: Floats, seed: int) -> _Chain:
        # A move of zero length from a hopeless energy fills in the true energy and gradient,
        # which spares compiling the gradient a second time.
        unknown = jax.device_put(ParamInfo(position, np.float64(1e30), np.zeros_like(position)))
        return self._move(_Chain(unknown, jax.random.key(seed)), 0.0)[0]

    def warm_up(self, iterations: int, acceptance: float, tick: Callable[[int], None]) -> None:
        """Tune the scales and the step size."""
        windows = [max(round(share * iterations), 4) for share in _SCALING_WINDOWS]
        for window in windows:
            states = []
            for _ in self._tune_step(window, acceptance):
                states += [chain.state for chain in self._chains]
                tick(1)
            settled = states[len(states) // 4 :]
            spread = np.std([state.z for state in settled], axis=0)
            steepness = np.std([state.z_grad for state in settled], axis=0)
            self._variance = spread / steepness
        steps = []
        for _ in self._tune_step(max(iterations - sum(windows), 4), acceptance):
            steps.append(self.step)
            tick(1)
        self.step = float(np.exp(np.log(steps[len(steps) // 4 :]).mean()))

    def _tune_step(self, iterations: int, acceptance: float) -> Iterator[None]:
        for iteration in range(1, iterations + 1):
            moves = [self._move(chain, self.step) for chain in self._chains]
            self._chains = [chain for chain, _ in moves]
            achieved = np.mean([draw.statistics[0] for _, draw in moves])
            self.step *= float(np.exp(2 * (achieved - acceptance) / np.sqrt(iteration)))
            yield

    def sample(self, iterations: int) -> Draw:
        """More draws, as arrays whose leading axes are chain and draw."""

        def run(chain: _Chain) -> tuple[_Chain, list[Draw]]:
            draws = []
            for iteration in range(iterations):
                # An occasional short step frees a chain from the posterior's narrow corners.
                chain, draw = self._move(chain, self.step / (2 if iteration % 10 == 9 else 1))
                draws.append(draw)
            return chain, draws

        runs = [run(chain) for chain in self._chains]
        self._chains = [chain for chain, _ in runs]
        by_chain = [[np.array(field) for field in zip(*draws, strict=True)] for _, draws in runs]
        return Draw(*map(np.array, zip(*by_chain, strict=True)))
