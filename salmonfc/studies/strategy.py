"""A management strategy evaluation for Sacramento River fall Chinook."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import log_ratios
from salmonfc.buffers.track_record import predict_ratio
from salmonfc.datasets.pfmc import sacramento_fishery
from salmonfc.errors import InputError
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.management.escapement_risk import miss_probability
from salmonfc.management.operating_model import (
    Fishery,
    ForecastError,
    Implementation,
    fit_overshoot,
)
from salmonfc.management.production import Production, ProductivityShift
from salmonfc.management.simulation import simulate
from salmonfc.management.updating import UpdatedBuffer
from salmonfc.studies.satterthwaite2023 import (
    sacramento_fishery_model,
    sacramento_records,
    sacramento_seasons,
)

__all__ = [
    "additions",
    "frontier",
    "improved_fisheries",
    "lever_effects",
    "lever_ranges",
    "miss_probability_range",
    "past_seasons",
    "stress_tests",
]

TODAY = "Today"
_MEASURES = ["p_overfished", "below_smsy", "f_below_upper", "mean_harvest", "median_harvest"]


def past_seasons() -> pd.DataFrame:
    """The seasons with a published plan, and their ``realised_rate``."""
    seasons = sacramento_seasons().dropna(subset="planned_rate").reset_index(drop=True)
    return seasons.assign(realised_rate=1 - seasons["escapement"] / seasons["index"])


def additions(extended: Fishery) -> dict[str, Fishery]:
    """The steps from the paper's fishery to ``extended``, one piece at a time."""
    paper = sacramento_fishery_model()
    refitted = replace(paper, abundance=Production.fit(sacramento_fishery(), half_saturation=0))
    feedback = replace(paper, abundance=extended.abundance)
    return {
        "The paper's simulation": paper,
        "Abundance refitted to the longer record": refitted,
        "+ spawners feed back": feedback,
        "+ observation error": replace(feedback, observation=extended.observation),
        "+ fisheries overshoot their plans": extended,
    }


def improved_fisheries(fishery: Fishery) -> dict[str, Fishery]:
    """A fishery as it is, and with a better forecast, plans that hold on average, or both."""
    forecast = fishery.forecast_error.scaled(0.5)
    implementation = replace(fishery.implementation, overshoot=1.0)
    return {
        TODAY: fishery,
        "Half the forecast error": replace(fishery, forecast_error=forecast),
        "No overshoot": replace(fishery, implementation=implementation),
        "Both": replace(fishery, forecast_error=forecast, implementation=implementation),
    }


def frontier(
    fisheries: Mapping[str, Fishery], multipliers: Iterable[float], replicates: int = 4000
) -> pd.DataFrame:
    """A simulation's summary for each ``fishery`` and fixed ``multiplier``."""
    factors = {str(factor): float(factor) for factor in multipliers}
    summaries = [
        simulate(fishery, factors, replicates)
        .summary()
        .assign(fishery=name, multiplier=list(factors.values()))
        for name, fishery in fisheries.items()
    ]
    return pd.concat(summaries, ignore_index=True).drop(columns="scenario")


def lever_effects(
    fishery: Fishery, buffer: UpdatedBuffer, replicates: int = 4000, seed: int = 0
) -> pd.DataFrame:
    """Risk and harvest today, and under each remedy on its own, indexed by ``lever``."""
    improved = improved_fisheries(fishery)
    runs = [
        simulate(
            fishery,
            {TODAY: 1.0, f"Buffer, P* {buffer.scenario.p_star:.2f}": buffer},
            replicates,
            seed=seed,
        ),
        *(
            simulate(improved[name], {name: 1.0}, replicates, seed=seed)
            for name in ("Half the forecast error", "No overshoot")
        ),
    ]
    summaries = pd.concat([run.summary() for run in runs])
    return summaries.set_index("scenario").rename_axis("lever")[_MEASURES]


def lever_ranges(
    fishery: Fishery, buffer: UpdatedBuffer, worlds: int = 100, replicates: int = 400
) -> pd.DataFrame:
    """Each lever's change from today, in each ``world`` that the Sacramento data leave plausible.

    A world has one of the production curves, and forecast errors and overshoot that are refitted
    to resampled years. Managers do not know which world is theirs: their buffer starts from the
    real record in all of them.
    """
    if not isinstance(production := fishery.abundance, Production):
        raise InputError("The worlds need a fishery with Production curves to choose from.")
    rng, records, seasons = np.random.default_rng(0), sacramento_records(), past_seasons()
    changes = []
    for number in range(worlds):
        fleet = _refit_overshoot(fishery.implementation, _resampled(seasons, rng))
        world = replace(
            fishery,
            abundance=production.only(int(rng.integers(len(production.curves)))),
            forecast_error=ForecastError.fit(_resampled(records, rng)),
            implementation=fleet,
        )
        effects = lever_effects(world, buffer, replicates, seed=number)
        changes.append((effects - effects.loc[TODAY]).drop(TODAY).assign(world=number))
    return pd.concat(changes).reset_index()


def stress_tests(fishery: Fishery) -> dict[str, Fishery]:
    """Sacramento under assumptions that the data cannot settle, changed one at a time."""
    strong = Production.fit(sacramento_fishery(), half_saturation=fishery.rule.s_msy)
    halfway = replace(fishery.implementation, overshoot=np.sqrt(fishery.implementation.overshoot))
    return {
        "As fitted": fishery,
        "Strong feedback": replace(fishery, abundance=strong),
        "The paper's abundance": replace(fishery, abundance=sacramento_fishery_model().abundance),
        "Half the overshoot": replace(fishery, implementation=halfway),
        "Productivity halves": replace(fishery, shift=ProductivityShift(0.5, after=5)),
        "Productivity halves, unforeseen": replace(
            fishery, shift=ProductivityShift(0.5, after=5, foreseen=False)
        ),
    }


def miss_probability_range(
    forecast: float, planned_rate: float, resamples: int = 200
) -> tuple[float, float]:
    """90% limits for the chance of missing the goal, from resampling both records' years."""
    rng, seasons = np.random.default_rng(0), past_seasons()
    logs = log_ratios(sacramento_records())
    fitted = Implementation.fit(seasons["planned_rate"], seasons["realised_rate"])
    chances = [
        miss_probability(
            forecast,
            planned_rate,
            SACRAMENTO_RULE.s_msy,
            predict_ratio(_resampled(logs, rng)["log_ratio"]),
            _refit_overshoot(fitted, _resampled(seasons, rng)),
        )
        for _ in range(resamples)
    ]
    low, high = np.quantile(chances, [0.05, 0.95])
    return float(low), float(high)


def _resampled(years: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    return years.iloc[rng.integers(len(years), size=len(years))]


def _refit_overshoot(fitted: Implementation, seasons: pd.DataFrame) -> Implementation:
    """The CV is held, since resampling so few seasons would understate it."""
    return replace(
        fitted, overshoot=fit_overshoot(seasons["planned_rate"], seasons["realised_rate"])
    )
