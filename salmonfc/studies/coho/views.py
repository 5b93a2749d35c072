"""The stored fit to all years, arranged for the chapters' figures."""

import numpy as np
import pandas as pd
from scipy import stats
from scipy.cluster.hierarchy import leaves_list, linkage
from scipy.spatial.distance import squareform
from scipy.special import logit

from salmonfc.models.stipm.observations import distances_km
from salmonfc.models.stipm.priors import DISTANCE_UNIT_KM, Priors
from salmonfc.studies.coho import stored
from salmonfc.studies.coho.summaries import INTERVALS, on_natural_scale

__all__ = [
    "broods",
    "estimated_broods",
    "fits_to_counts",
    "model_cohort",
    "neighbours_together",
    "prior_intervals",
]


def broods(table: pd.DataFrame) -> pd.DataFrame:
    """``spawners`` in each brood ``year``, beside the ``smolts`` of two years later."""
    smolts = table[["stock", "year", "smolts"]].assign(year=table["year"] - 2)
    return table[["stock", "year", "spawners"]].merge(smolts).dropna(ignore_index=True)


def estimated_broods() -> pd.DataFrame:
    """The same from the model's medians, for every stock and year."""
    returns, rate, smolts = (
        stored.states(name).set_index(["stock", "year"])["median"]
        for name in ("return", "harvest_rate", "smolts")
    )
    return broods(pd.DataFrame({"spawners": returns * (1 - rate), "smolts": smolts}).reset_index())


def fits_to_counts(table: pd.DataFrame) -> pd.DataFrame:
    """Estimates beside what was ``observed``, by ``kind``, ``stock`` and ``year``.

    Spawners and catch have no intervals: they are made from the median return and harvest rate.
    Survival is set beside the share of wild tags that were recovered.
    """
    returns, rate, smolts, survival = (
        stored.states(name).set_index(["stock", "year"])[list(INTERVALS)]
        for name in ("return", "harvest_rate", "smolts", "survival")
    )
    counts = table.set_index(["stock", "year"])
    recovered = counts["tags_recovered"] / counts["tags_released"]
    catch = returns[["median"]] * rate[["median"]]
    kinds = {
        "smolts": smolts.assign(observed=counts["smolts"]),
        "survival": survival.assign(observed=recovered.mask(counts["hatchery_tags"])),
        "catch": catch.assign(observed=counts["catch"]),
        "spawners": (returns[["median"]] - catch).assign(observed=counts["spawners"]),
    }
    return pd.concat(kinds, names=["kind"]).reset_index()


def model_cohort(
    spawners: float, productivity: float, most_smolts: float, survival: float, harvest_rate: float
) -> tuple[float, float]:
    """One brood's smolts and return, with no luck, from the life cycle that the sampler fits."""
    from numpyro.handlers import substitute

    from salmonfc.models.stipm.model import life_cycle
    from salmonfc.models.stipm.runtime import jax

    years = jax.numpy.ones((4, 1))
    start = {"first_log_returns": np.log(spawners / (1 - harvest_rate)) * years[:2]}
    curve = productivity * years[0], most_smolts * years[0]
    rates = logit(survival) * years, logit(harvest_rate) * years
    smolts, returns = np.exp(substitute(life_cycle, start)(*curve, 0 * years, *rates))
    return smolts[2].item(), returns[3].item()


def neighbours_together(sites: pd.DataFrame) -> list[str]:
    """The index of ``sites``, ordered so that nearby stocks are adjacent."""
    distances = squareform(distances_km(sites["latitude"], sites["longitude"]))
    return sites.index[leaves_list(linkage(distances, "average", optimal_ordering=True))].tolist()


def prior_intervals(priors: Priors | None = None) -> pd.DataFrame:
    """Quantiles of the priors on the curves' hyperparameters and on the spatial field."""
    priors = priors or Priors()
    known = {
        "length_scale": stats.expon(scale=100 / DISTANCE_UNIT_KM),
        "shared_survival_sd": stats.halfnorm(scale=5),
    }
    for name in ("log_productivity", "log_capacity"):
        mean, sd = getattr(priors, f"sd_{name}")
        known[f"mean_{name}"] = stats.norm(*getattr(priors, f"mean_{name}"))
        known[f"sd_{name}"] = stats.truncnorm(-mean / sd, np.inf, mean, sd)
    levels = list(INTERVALS.values())
    rows = dict(on_natural_scale(name, prior.ppf(levels)) for name, prior in known.items())
    return pd.DataFrame(rows, index=list(INTERVALS)).T.rename_axis("quantity").reset_index()
