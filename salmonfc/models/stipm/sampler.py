"""NumPyro's Hamiltonian Monte Carlo, with a warm-up that all chains share.

Once the metric has made the posterior nearly standard normal, a good length for a trajectory is
known. Drawing lengths around it spares the No-U-Turn sampler's search and bookkeeping, and lets the
chains move as one array.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import jax.numpy as jnp
import numpy as np
from numpyro.infer.hmc import hmc
from numpyro.infer.util import ParamInfo

from salmonfc.models.stipm import coordinates, density
from salmonfc.models.stipm.guide import Guide
from salmonfc.models.stipm.mass_matrix import Metric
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

_LENGTH = 3.2  # of the average trajectory, in posterior SDs
_MOST_STEPS = 256
# Shares of the warm-up, each with its share of the length. The rest sets the step alone.
_WINDOWS = ((0.05, 0.3), (0.07, 0.6), (0.12, 1.0), (0.56, 1.0))


class Draw(NamedTuple):
    """One iteration, with its quantities stacked in the order of their names."""

    hyper: Any
    by_stock: Any
    by_year: Any
    statistics: Any


class _Plan(NamedTuple):
    """What one chain's next iteration will do."""

    momentum: Any
    step: Any
    key: Any


def _transition(
    states: ParamInfo, plans: _Plan, steps: int, metric: Metric, guide: Guide, priors: Priors
) -> tuple[ParamInfo, Draw]:
    potential = partial(density.potential, guide=guide, priors=priors)
    start, move = hmc(potential, kinetic_fn=lambda _, r: metric.kinetic_energy(r), algo="HMC")
    fixed = {"adapt_step_size": False, "adapt_mass_matrix": False, "trajectory_length": None}

    def one_chain(state: ParamInfo, plan: _Plan) -> tuple[ParamInfo, Draw]:
        ready = start(state, 0, step_size=plan.step, num_steps=steps, rng_key=plan.key, **fixed)
        moved = move(ready._replace(r=plan.momentum))
        values = density.evaluate(moved.z, guide, priors)[1]
        values |= {name: values[name][0] for name in coordinates.HYPERPARAMETERS}
        groups = (coordinates.HYPERPARAMETERS, BY_STOCK, BY_YEAR)
        hyper, by_stock, by_year = (jnp.stack([values[name] for name in names]) for names in groups)
        statistics = jnp.array([moved.accept_prob, moved.num_steps, moved.diverging, moved.energy])
        state = ParamInfo(moved.z, moved.potential_energy, moved.z_grad)
        return state, Draw(hyper, by_stock, by_year, statistics)

    return jax.vmap(one_chain)(states, plans)


class Sampler:
    """Chains that move in step, on one core."""

    def __init__(self, guide: Guide, priors: Priors, chains: int, seed: int):
        self._data = jax.device_put((guide, jax.tree.map(float, priors)))
        self._rng = np.random.default_rng(seed)
        self._use(Metric.diagonal(coordinates.starting_sd(guide), coordinates.entangled(guide)))
        self.step = 0.05

        # A move of zero length from a hopeless energy fills in the true energy and gradient,
        # which spares compiling the gradient a second time.
        starts = np.array([coordinates.starting_point(guide, self._rng) for _ in range(chains)])
        self._states = jax.device_put(ParamInfo(starts, np.full(chains, 1e30), 0 * starts))
        self._move(np.zeros(chains), 1)

    def _use(self, metric: Metric) -> None:
        self._metric, self._placed_metric = metric, jax.device_put(metric)

    def _move(self, step: Any, steps: int) -> Draw:
        shape = self._states.z.shape
        plans = _Plan(
            self._metric.momentum(self._rng.standard_normal(shape)),
            np.broadcast_to(step, shape[0]),
            self._rng.integers(2**32, size=(shape[0], 2), dtype=np.uint32),
        )
        self._states, draw = compiled(_transition)(
            self._states, plans, steps, self._placed_metric, *self._data
        )
        return Draw(*map(np.asarray, draw))

    def _steps(self, length: float) -> int:
        # A length that varies cannot keep time with any coordinate's oscillation.
        return math.ceil(self._rng.uniform(0.5, 1.5) * min(length / self.step, _MOST_STEPS / 1.5))

    def warm_up(self, iterations: int, acceptance: float, tick: Callable[[], None]) -> None:
        """Tune the metric and the step size."""
        left = iterations
        for share, length in _WINDOWS:
            window, states = round(share * iterations), []
            left -= window
            for _ in self._tune_step(window, length * _LENGTH, acceptance):
                states.append(self._states)
                tick()
            settled = states[len(states) // 6 :]
            draws = np.vstack([state.z for state in settled])
            gradients = np.vstack([state.z_grad for state in settled])
            self._use(self._metric.rescaled(draws, gradients))
        self._use(self._metric.with_directions(draws, gradients))

        steps = []
        for _ in self._tune_step(left, _LENGTH, acceptance):
            steps.append(self.step)
            tick()
        self.step = float(np.exp(np.log(steps[len(steps) // 4 :]).mean()))

    def _tune_step(self, iterations: int, length: float, acceptance: float) -> Iterator[None]:
        for iteration in range(1, max(iterations, 4) + 1):
            achieved = self._move(self.step, self._steps(length)).statistics[:, 0].mean()
            self.step *= float(np.exp((achieved - acceptance) * min(0.7, 3 / iteration)))
            yield

    def sample(self, iterations: int) -> Draw:
        """More draws, as arrays whose leading axes are chain and draw."""
        # An occasional short step frees a chain from the posterior's narrow corners.
        shares = self._rng.choice([1, 0.4], (iterations, len(self._states.z)), p=[0.9, 0.1])
        draws = [self._move(self.step * share, self._steps(_LENGTH)) for share in shares]
        return Draw(*(np.stack(field, axis=1) for field in zip(*draws, strict=True)))
