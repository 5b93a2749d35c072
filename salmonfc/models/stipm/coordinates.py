"""The vector that the sampler moves in: its layout, its start, and the hyperparameters in it."""

from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from salmonfc.history import Floats
from salmonfc.models.stipm.guide import Guide
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.runtime import jax

Array = jax.Array
Values = dict[str, Array]


class _Hyper(NamedTuple):
    start: float
    prior_mean: float = 0.0
    prior_sd: float = 5.0


# Chains start around these values, which are typical of coho and the same for any data.
_MEANS = {
    "mean_log_productivity": _Hyper(5.0),
    "mean_log_capacity": _Hyper(7.0),
    "mean_log_smolt_sd": _Hyper(-1.0),
    "mean_first_logit_survival": _Hyper(-3.0, prior_sd=10.0),
    "mean_usual_logit_survival": _Hyper(-3.0, prior_sd=10.0),
    "mean_first_logit_harvest": _Hyper(0.0, prior_sd=10.0),
    "mean_hatchery_offset": _Hyper(0.0),
}
_SCALES = {
    "sd_log_productivity": _Hyper(0.5),
    "sd_log_capacity": _Hyper(0.7),
    "sd_log_smolt_sd": _Hyper(0.5),
    "sd_first_logit_survival": _Hyper(0.5),
    "sd_usual_logit_survival": _Hyper(0.5),
    "sd_first_logit_harvest": _Hyper(0.5),
    "sd_hatchery_offset": _Hyper(0.5),
    "shared_survival_sd": _Hyper(0.5),
    "local_survival_sd": _Hyper(0.25),
    "length_scale": _Hyper(10.0, prior_sd=np.inf),  # its prior is exponential
    "harvest_sd": _Hyper(0.5),
    "smolt_error": _Hyper(0.5),
    "catch_error": _Hyper(0.5),
}
_BOUNDED = ("curve_correlation", "harvest_correlation", "tag_concentration")
HYPERPARAMETERS = (*_MEANS, *_SCALES, *_BOUNDED)


def _layout(guide: Guide) -> dict[str, tuple[int, ...]]:
    years, stocks = guide.spawners.log.shape
    by_stock = ("level", "saturation", "smolt_sd", "first", "usual", "memory", "offset")
    return {
        "hyper": (len(HYPERPARAMETERS),),
        **dict.fromkeys(by_stock, (stocks,)),
        "first_returns": (2, stocks),
        "survival": (years - 1, stocks),
        "harvest": (years, stocks),
        "smolts": (years, stocks),
    }


def unpack(position: Array, guide: Guide) -> Values:
    layout = _layout(guide)
    ends = np.cumsum([np.prod(shape) for shape in layout.values()])
    pieces = jnp.split(position, ends[:-1])
    return {name: piece.reshape(layout[name]) for name, piece in zip(layout, pieces, strict=True)}


def starting_point(guide: Guide, rng: np.random.Generator) -> Floats:
    """A random start. Apart from the hyperparameters, each coordinate is near standard normal."""
    start = {name: rng.normal(0, 0.7, shape) for name, shape in _layout(guide).items()}
    means, scales = ([hyper.start for hyper in group.values()] for group in (_MEANS, _SCALES))
    start["hyper"] = start["hyper"] / 3 + np.concatenate([means, np.log(scales), [0, 0, 0]])
    start["memory"] += 1
    return np.concatenate([values.ravel() for values in start.values()])


def starting_variance(size: int) -> Floats:
    """A first guess at the posterior's variance along each coordinate."""
    return np.where(np.arange(size) < len(HYPERPARAMETERS), 0.003, 1.0)


def hyperparameters(free: Array, stocks: int, priors: Priors) -> tuple[Values, Array]:
    """The hyperparameters by name, and their log prior with its Jacobian."""
    means, log_scales, logits = jnp.split(free, [len(_MEANS), len(_MEANS) + len(_SCALES)])
    scales, shares = jnp.exp(log_scales), 1 / (1 + jnp.exp(-logits))
    low, high = np.array([-1, -1 / (stocks - 1), 2]), np.array([1, 1, 500])
    groups = (means, scales, low + (high - low) * shares)
    values = dict(zip(HYPERPARAMETERS, [v for g in groups for v in jnp.unstack(g)], strict=True))

    log_prior = log_scales.sum() - 0.1 * values["length_scale"]
    for group, found in ((_MEANS, means), (_SCALES, scales)):
        normals = [getattr(priors, name, hyper[1:]) for name, hyper in group.items()]
        centre, spread = jnp.array(normals).T
        log_prior -= 0.5 * (((found - centre) / spread) ** 2).sum()
    # Each Jacobian gives one factor of share (1 - share), and the LKJ prior gives another.
    return values, log_prior + (np.array([2, 1, 1]) * jnp.log(shares * (1 - shares))).sum()
