"""What a stored fit depended on. A change in any part means that it must be made again.

Each part is the same on any machine, and ignores how the code is written.
"""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import asdict
from functools import cache
from typing import Any

import numpy as np

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.history import History
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.observations import KINDS, Observations
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.simulator import simulate


def fingerprint(model: STIPM, fits: Iterable[Mapping[str, History]]) -> dict[str, Any]:
    """For one model fitted to each of ``fits``."""
    return {"model": model_print(), "settings": settings_print(model), "data": data_print(fits)}


def settings_print(model: STIPM) -> dict[str, Any]:
    priors = {name: np.asarray(value).tolist() for name, value in model.priors._asdict().items()}
    return priors | asdict(model.sampling)


def data_print(fits: Iterable[Mapping[str, History]]) -> str:
    """A hash of exactly what the model was shown, to six significant figures."""
    digest = hashlib.sha256()
    for data in map(Observations.from_histories, fits):
        digest.update(repr((data.stocks, data.years.tolist())).encode())
        for name in (*KINDS, "habitat_km", "hatchery_tags", "distance_km"):
            values = getattr(data, name).ravel().tolist()
            digest.update(" ".join(f"{value:.6g}" for value in values).encode())
    return digest.hexdigest()[:20]


@cache
def model_print() -> str:
    """The plain model's log density at a fixed point, on fixed simulated data."""
    from numpyro import handlers
    from numpyro.distributions import biject_to
    from numpyro.infer.util import log_density

    from salmonfc.models.stipm.model import stipm
    from salmonfc.models.stipm.runtime import compiled, jax

    table = simulate(monitoring_design(), seed=0).table
    data = Observations.from_histories(coho_dataset(table).known_before(2010))

    def fixed_value(site: dict[str, Any]) -> Any:
        if site["type"] != "sample" or site["is_observed"]:
            return None
        shape, phase = site["fn"].shape(), sum(site["name"].encode())
        wave = np.sin(phase + np.arange(np.prod(shape, dtype=int))).reshape(shape)
        return biject_to(site["fn"].support)(jax.numpy.asarray(wave))

    def density() -> Any:
        model = handlers.substitute(stipm, substitute_fn=fixed_value)
        return log_density(model, (data, Priors()), {}, {})[0]

    return f"{float(compiled(density)()):.3f}"
