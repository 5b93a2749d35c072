"""The ST-IPM in the authors' coordinates, under NumPyro's stock NUTS. See stipm.py.

Hierarchies are non-centred, the life cycle runs forward from its shocks, and each tag group's
chance of recovery is a parameter. The paper prints the shocks centred, but that samples worse, so
they are non-centred here. It gets the tuned fit's compiler options, chains and draws, a sensible
start, and a warm-up far shorter than the authors' 1,000 iterations.
"""

import time

import numpy as np
import numpyro
from numpyro import distributions as dist
from numpyro import handlers
from numpyro.infer import NUTS, init_to_value
from numpyro.infer.reparam import LocScaleReparam, Reparam

from salmonfc.models.stipm import coordinates, model
from salmonfc.models.stipm.guide import make_guide
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import compiled, jax
from salmonfc.models.stipm.settings import Sampling

CHAINS, WARMUP, DRAWS = Sampling().chains, 300, Sampling().draws

_NORMAL = ("first_logit_survival", "usual_logit_survival", "first_logit_harvest", "log_smolt_sd")


class Whitened(Reparam):
    """A multivariate normal as its Cholesky factor times standard normals."""

    def __call__(self, name, fn, obs):
        white = numpyro.sample(f"{name}_white", dist.Normal().expand(fn.shape()))
        return None, fn.base_dist.loc + white @ fn.base_dist.scale_tril.T


def authors_model(data, priors):
    survival, rate = model.marine_survival(data), model.harvest(data)
    smolts, returns = model.life_cycle(*model.freshwater(data, priors), survival, rate)
    model.counts(data, priors, smolts, returns, rate)
    seen = data.tags_released > 0
    alpha, beta = model.tag_recoveries(data, survival)
    chance = numpyro.sample("chance", dist.Beta(alpha[seen], beta[seen]))
    recovered = dist.Binomial(data.tags_released[seen], chance)
    numpyro.sample("tags_counted", recovered, obs=data.tags_recovered[seen])
    numpyro.deterministic("log_forecast", smolts[-1] + jax.nn.log_sigmoid(survival[-1]))


def sample_in_authors_coordinates(histories, seed):
    """Log forecasts by chain, draw and stock; each draw's steps; CPU seconds by phase."""
    started = time.process_time()
    data, priors = Observations.from_histories(histories), Priors()
    config = {name: LocScaleReparam(0) for name in (*_NORMAL, "hatchery_offset", "smolt_shocks")}
    config |= dict.fromkeys(("curves", "survival_shocks", "harvest_steps"), Whitened())
    non_centred = handlers.reparam(lambda: authors_model(data, priors), config)

    start = coordinates.starting_point(make_guide(data), np.random.default_rng(0))
    free = start[: len(coordinates.HYPERPARAMETERS)]
    repeated = coordinates.hyperparameters(free, len(data.stocks), priors)[0]
    values = {name: value[0] for name, value in repeated.items()}
    values["first_log_returns"] = np.log(np.nan_to_num(data.spawners + data.catch, nan=1e3))[:2]
    values["chance"] = (data.tags_recovered / data.tags_released)[data.tags_released > 0]

    def chain(key):
        kernel = NUTS(non_centred, init_strategy=init_to_value(values=values))

        def iterate(state, _):
            state = kernel.sample(state, (), {})
            return state, (kernel.postprocess_fn((), {})(state.z)["log_forecast"], state.num_steps)

        return jax.lax.scan(iterate, kernel.init(key, WARMUP), length=WARMUP + DRAWS)[1]

    keys = jax.random.split(jax.random.key(seed), CHAINS)
    run = compiled(chain).lower(keys[0]).compile()
    ready = time.process_time()
    log_forecasts, steps = (np.array(field) for field in zip(*map(run, keys), strict=True))
    running = time.process_time() - ready
    # One compiled loop runs both phases, so they share its time by their steps.
    sampling = running * steps[:, WARMUP:].sum() / steps.sum()
    seconds = {"compile": ready - started, "warm-up": running - sampling, "sampling": sampling}
    return log_forecasts[:, WARMUP:], steps[:, WARMUP:], seconds
