"""The vector that the sampler moves in: its layout, its start, and the hyperparameters in it."""

import math
from typing import NamedTuple

import jax.numpy as jnp
import numpy as np

from salmonfc.arrays import Floats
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

# Given the rest, these are almost exactly standard normal. They end the vector.
_LOOSE = ("first_returns", "harvest", "smolts")
_SCALE_SHARPNESS, _MEMORY_SHARPNESS = 2.0, 4.0


def _layout(guide: Guide) -> dict[str, tuple[int, ...]]:
    years, stocks = guide.spawners.log.shape
    by_stock = ("level", "saturation", "smolt_sd", "first", "usual", "memory", "offset")
    return {
        "hyper": (len(HYPERPARAMETERS),),
        **dict.fromkeys(by_stock, (stocks,)),
        "survival": (years - 1, stocks),
        "first_returns": (2, stocks),
        "harvest": (years, stocks),
        "smolts": (years, stocks),
    }


def entangled(guide: Guide) -> int:
    """How many of the vector's leading coordinates are noticeably correlated."""
    return sum(math.prod(shape) for name, shape in _layout(guide).items() if name not in _LOOSE)


def unpack(position: Array, guide: Guide) -> Values:
    layout = _layout(guide)
    ends = np.cumsum([math.prod(shape) for shape in layout.values()])
    pieces = jnp.split(position, ends[:-1])
    return {name: piece.reshape(layout[name]) for name, piece in zip(layout, pieces, strict=True)}


def starting_sd(guide: Guide) -> Floats:
    """A first guess at the posterior's SD along each coordinate."""
    narrow = {"hyper": 0.055, "memory": 0.15}
    parts = [np.full(shape, narrow.get(name, 1.0)) for name, shape in _layout(guide).items()]
    return np.concatenate(parts, axis=None)


def starting_point(guide: Guide, rng: np.random.Generator) -> Floats:
    """A random start, near values that are typical of coho."""
    start = {name: rng.normal(0, 0.7, shape) for name, shape in _layout(guide).items()}
    means = [hyper.start for hyper in _MEANS.values()]
    start["hyper"] = start["hyper"] / 3 + np.r_[means, [1] * len(_SCALES), [0] * len(_BOUNDED)]
    start["memory"] = start["memory"] / 3 + 0.4
    return np.concatenate(list(start.values()), axis=None)


def autocorrelation(free: Array) -> tuple[Array, Array]:
    """Nearly ``free`` itself, but bent to stay within ±1; and the log of the map's slope."""
    k = _MEMORY_SHARPNESS
    odds = jnp.exp(k * free)
    above_floor, above_ceiling = jnp.log(1 + odds * np.exp(k)), jnp.log(1 + odds * np.exp(-k))
    return (above_floor - above_ceiling) / k - 1, k * free - above_floor - above_ceiling


def hyperparameters(free: Array, stocks: int, priors: Priors) -> tuple[Values, Array]:
    """The hyperparameters by name, repeated for each stock; and their log prior with its Jacobian.

    A scale is a softplus, since the log of one that may be near zero has a long tail. All three
    kinds are worked out on the whole vector, which takes fewer kernels than taking it apart.
    """
    is_scale, is_bounded = (np.isin(HYPERPARAMETERS, list(kind)) for kind in (_SCALES, _BOUNDED))
    odds = jnp.exp((_SCALE_SHARPNESS * is_scale + is_bounded) * free)
    share = odds / (1 + odds)
    low = _vector({"curve_correlation": -1, "harvest_correlation": -1 / (stocks - 1)})
    low += _vector({"tag_concentration": 2})
    high = _vector({"tag_concentration": 500}, 1)
    unit = _vector({name: hyper.start / _SCALE_SHARPNESS for name, hyper in _SCALES.items()})
    found = jnp.where(is_scale, unit * jnp.log(1 + odds), free)
    found = jnp.where(is_bounded, low + (high - low) * share, found)

    normals = [getattr(priors, name, hyper[1:]) for name, hyper in (_MEANS | _SCALES).items()]
    centre, spread = jnp.array(normals + [(0, np.inf)] * len(_BOUNDED)).T
    log_prior = -0.5 * ((found - centre) / spread) ** 2 - _vector({"length_scale": 0.1}) * found
    # The LKJ prior is the curve correlation's Jacobian over again.
    jacobians = (is_scale | is_bounded) + _vector({"curve_correlation": 1})
    log_prior += jacobians * jnp.log(jnp.where(is_bounded, share * (1 - share), share))
    rows = jnp.unstack(jnp.broadcast_to(found[:, None], (len(found), stocks)))
    return dict(zip(HYPERPARAMETERS, rows, strict=True)), log_prior.sum()


def _vector(by_name: dict[str, float], otherwise: float = 0) -> Floats:
    return np.array([by_name.get(name, otherwise) for name in HYPERPARAMETERS], dtype=float)
