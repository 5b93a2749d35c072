"""The ST-IPM in the authors' coordinates, under NumPyro's stock NUTS. See stipm.py.

Hierarchies are non-centred, the life cycle runs forward from its shocks, and each tag group's
chance of recovery is a parameter. The paper does not say whether the shocks are non-centred too, so
both readings are offered. Each gets the tuned fit's compiler options, and a sensible start.
"""

import numpy as np
import numpyro
from numpyro import distributions as dist
from numpyro import handlers
from numpyro.infer import MCMC, NUTS, init_to_value
from numpyro.infer.reparam import LocScaleReparam, Reparam

from salmonfc.models.stipm import coordinates, model
from salmonfc.models.stipm.guide import make_guide
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import compiled, jax

CHAINS, WARMUP, DRAWS = 2, 300, 400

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


def sample_in_authors_coordinates(histories, *, standard_shocks):
    """Log forecasts by chain, draw and stock, and the steps that each draw took."""
    data, priors = Observations.from_histories(histories), Priors()
    config = {name: LocScaleReparam(0) for name in (*_NORMAL, "hatchery_offset")}
    config["curves"] = Whitened()
    if standard_shocks:
        config |= dict.fromkeys(("survival_shocks", "harvest_steps"), Whitened())
        config["smolt_shocks"] = LocScaleReparam(0)
    non_centred = handlers.reparam(lambda: authors_model(data, priors), config)

    start = coordinates.starting_point(make_guide(data), np.random.default_rng(0))
    free = start[: len(coordinates.HYPERPARAMETERS)]
    values = coordinates.hyperparameters(free, len(data.stocks), priors)[0]
    values["first_log_returns"] = np.log(np.nan_to_num(data.spawners + data.catch, nan=1e3))[:2]
    values["chance"] = (data.tags_recovered / data.tags_released)[data.tags_released > 0]

    def chain(key):
        kernel = NUTS(non_centred, init_strategy=init_to_value(values=values))
        mcmc = MCMC(kernel, num_warmup=WARMUP, num_samples=DRAWS, progress_bar=False)
        mcmc.run(key, extra_fields=["num_steps"])
        return mcmc.get_samples()["log_forecast"], mcmc.get_extra_fields()["num_steps"]

    runs = [compiled(chain)(jax.random.key(seed)) for seed in range(CHAINS)]
    return tuple(np.array(field) for field in zip(*runs, strict=True))
