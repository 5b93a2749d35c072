"""Simulate the ST-IPM forwards, in NumPy, so that the truth behind the counts is known."""

from dataclasses import asdict, dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import expit

from salmonfc.arrays import Floats
from salmonfc.models.stipm.observations import distances_km
from salmonfc.models.stipm.priors import DISTANCE_UNIT_KM

__all__ = ["Simulation", "World", "beverton_holt", "simulate"]


@dataclass(frozen=True)
class World:
    """The hyperparameters, named as in a fit, and the range of the stocks' autocorrelations.

    The first nine defaults are the estimates of DeFilippo et al. (2021). The paper prints none
    for the rest, which are round numbers.
    """

    mean_log_productivity: float = 5.83  # 342 smolts per spawner
    sd_log_productivity: float = 0.84
    mean_log_capacity: float = 6.53  # 687 smolts per km
    sd_log_capacity: float = 0.76
    mean_log_smolt_sd: float = -1.02  # 0.36
    sd_log_smolt_sd: float = 0.78
    mean_usual_logit_survival: float = -2.92  # 5.1%
    sd_usual_logit_survival: float = 0.55
    length_scale: float = 7.85  # 78.5 km
    curve_correlation: float = -0.3
    mean_first_logit_survival: float = -2.5
    sd_first_logit_survival: float = 0.7
    shared_survival_sd: float = 0.5
    local_survival_sd: float = 0.25
    mean_first_logit_harvest: float = -0.3
    sd_first_logit_harvest: float = 0.6
    harvest_sd: float = 0.25
    harvest_correlation: float = 0.4
    mean_hatchery_offset: float = -1.0
    sd_hatchery_offset: float = 0.6
    tag_concentration: float = 170.0
    smolt_error: float = 0.4
    catch_error: float = 0.4
    spawner_error: float = 0.2
    autocorrelation_range: tuple[float, float] = (0.2, 0.85)


class Simulation(NamedTuple):
    """A joined table of simulated counts, and the true values named and shaped as in a fit."""

    table: pd.DataFrame
    truth: dict[str, Floats]


def beverton_holt(spawners: Floats, productivity: Floats, most_smolts: Floats) -> Floats:
    """S / (1/a + S/K): ``productivity`` smolts per spawner at first, rising to ``most_smolts``."""
    return spawners / (1 / productivity + spawners / most_smolts)


def simulate(design: pd.DataFrame, world: World | None = None, *, seed: int) -> Simulation:
    """Replace every count in a joined table, keeping its sites, gaps and numbers of tags released.

    The truth has stocks in order of appearance, and every year from the first to the last.
    """
    world, rng = world or World(), np.random.default_rng(seed)
    sites = design.groupby("stock", sort=False).first()
    row = (design["year"] - design["year"].min()).to_numpy()
    cells = row, sites.index.get_indexer(design["stock"])
    truth = _stock_parameters(world, len(sites), rng)
    truth |= _rates(world, truth, sites, row.max() + 1, rng)
    truth |= _life_cycle(truth, sites["habitat_km"].to_numpy(), rng)

    rate, returns = expit(truth["logit_harvest"]), np.exp(truth["log_return"])
    table = design.copy()
    for kind, state, error in (
        ("spawners", returns * (1 - rate), world.spawner_error),
        ("catch", returns * rate, world.catch_error),
        ("smolts", np.exp(truth["log_smolts"]), world.smolt_error),
    ):
        counted = np.ceil(state[cells] * rng.lognormal(0, error, len(table)))
        table[kind] = np.where(design[kind].notna(), counted, np.nan)
    offset = truth["hatchery_offset"] * sites["hatchery_tags"].to_numpy()
    mode, excess = expit(truth["logit_survival"] + offset)[cells], world.tag_concentration - 2
    chance = rng.beta(mode * excess + 1, (1 - mode) * excess + 1)
    recovered = rng.binomial(design["tags_released"].fillna(0).round().astype("int64"), chance)
    table["tags_recovered"] = np.where(design["tags_recovered"].notna(), recovered, np.nan)
    return Simulation(table, {name: np.asarray(v) for name, v in asdict(world).items()} | truth)


def _correlated(covariance: Floats, rows: int, rng: np.random.Generator) -> Floats:
    # Unlike NumPy's default factorisation, Cholesky's is the same on every machine.
    return rng.multivariate_normal(np.zeros(len(covariance)), covariance, rows, method="cholesky")


def _stock_parameters(world: World, stocks: int, rng: np.random.Generator) -> dict[str, Floats]:
    names = ("log_smolt_sd", "first_logit_survival", "usual_logit_survival")
    drawn = {
        name: rng.normal(getattr(world, f"mean_{name}"), getattr(world, f"sd_{name}"), stocks)
        for name in (*names, "first_logit_harvest", "hatchery_offset")
    }
    r = world.curve_correlation
    a, b = _correlated(np.array([[1, r], [r, 1]]), stocks, rng).T
    return drawn | {
        "log_productivity": world.mean_log_productivity + world.sd_log_productivity * a,
        "log_capacity": world.mean_log_capacity + world.sd_log_capacity * b,
        "autocorrelation": rng.uniform(*world.autocorrelation_range, stocks),
    }


def _rates(
    world: World,
    truth: dict[str, Floats],
    sites: pd.DataFrame,
    years: int,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    identity = np.eye(len(sites))
    distance = distances_km(sites["latitude"].to_numpy(), sites["longitude"].to_numpy())
    kernel = np.exp(-0.5 * (distance / (DISTANCE_UNIT_KM * world.length_scale)) ** 2)
    field = world.shared_survival_sd**2 * kernel + world.local_survival_sd**2 * identity
    survival, usual = [truth["first_logit_survival"]], truth["usual_logit_survival"]
    for shock in _correlated(field, years - 1, rng):
        survival.append(usual + truth["autocorrelation"] * (survival[-1] - usual) + shock)
    r = world.harvest_correlation
    steps = _correlated(world.harvest_sd**2 * (r + (1 - r) * identity), years - 1, rng)
    harvest = np.vstack([truth["first_logit_harvest"], steps]).cumsum(axis=0)
    return {"logit_survival": np.array(survival), "logit_harvest": harvest}


def _life_cycle(
    truth: dict[str, Floats], habitat_km: Floats, rng: np.random.Generator
) -> dict[str, Floats]:
    survival, escaping = expit(truth["logit_survival"]), expit(-truth["logit_harvest"])
    curve = np.exp(truth["log_productivity"]), np.exp(truth["log_capacity"]) * habitat_km
    luck = rng.lognormal(0, np.exp(truth["log_smolt_sd"]), survival.shape)
    smolts, returns = np.empty_like(survival), np.empty_like(survival)
    for year in range(len(survival)):
        if year < 2:  # the stocks start with their streams nearly full
            returns[year] = 0.8 * curve[1] * survival[year]
        else:
            returns[year] = smolts[year - 1] * survival[year - 1]
        brood = year if year < 2 else year - 2
        smolts[year] = beverton_holt(returns[brood] * escaping[brood], *curve) * luck[year]
    return {
        "log_smolts": np.log(smolts),
        "log_return": np.log(returns),
        "log_forecast": np.log(smolts[-1] * survival[-1]),
    }
