"""Posterior predictive checks: could the fitted model have produced the counts?"""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, log_expit, ndtr

from salmonfc.arrays import Floats
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import Priors

__all__ = ["predictive_ranks"]


def predictive_ranks(fit: Any, data: Observations, priors: Priors) -> pd.DataFrame:
    """For each count, the chance that a repeat of it from the fitted model would be lower.

    The fit must have kept its states. The columns are ``stock, year``, then ``spawners, catch,
    smolts, tags``, with NaN where nothing was counted.
    """

    def draws(name: str) -> Floats:
        variable = fit.posterior[name]
        absent = [axis for axis, dim in ((2, "year"), (3, "stock")) if dim not in variable.dims]
        return np.concatenate(np.expand_dims(variable.to_numpy(), absent))

    returns, harvest = draws("log_return"), draws("logit_harvest")
    ranks = {
        kind: ndtr((np.log(getattr(data, kind)) - state) / error).mean(axis=0)
        for kind, state, error in (
            ("spawners", returns + log_expit(-harvest), priors.spawner_error),
            ("catch", returns + log_expit(harvest), draws("catch_error")),
            ("smolts", draws("log_smolts"), draws("smolt_error")),
        )
    }
    tagged, rng = np.isfinite(data.tags_released), np.random.default_rng(0)
    mode = expit(draws("logit_survival") + draws("hatchery_offset") * data.hatchery_tags)[:, tagged]
    excess = draws("tag_concentration")[:, 0] - 2
    chance = rng.beta(mode * excess + 1, (1 - mode) * excess + 1)
    repeats = rng.binomial(data.tags_released[tagged].astype(np.int64), chance)
    ranks["tags"] = np.full(tagged.shape, np.nan)
    ranks["tags"][tagged] = (1 + np.sign(data.tags_recovered[tagged] - repeats).mean(axis=0)) / 2
    cells = pd.MultiIndex.from_product([data.years, data.stocks], names=["year", "stock"])
    return pd.DataFrame({kind: rank.ravel() for kind, rank in ranks.items()}, cells).reset_index()
