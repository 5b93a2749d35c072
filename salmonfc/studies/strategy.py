"""A management strategy evaluation for Sacramento River fall Chinook."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import log_ratios
from salmonfc.buffers.track_record import predict_ratio
from salmonfc.datasets.pfmc import sacramento_fishery
from salmonfc.errors import InputError
from salmonfc.evaluation.columns import require_columns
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
    "at_harvest",
    "equal_harvest_risks",
    "frontier",
    "improved_fisheries",
    "lever_effects",
    "lever_ranges",
    "miss_probability_range",
    "past_seasons",
    "plausible_worlds",
    "stress_tests",
]

TODAY, HALF_ERROR, NO_OVERSHOOT = "Today", "Half the forecast error", "No overshoot"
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
        HALF_ERROR: replace(fishery, forecast_error=forecast),
        NO_OVERSHOOT: replace(fishery, implementation=implementation),
        "Both": replace(fishery, forecast_error=forecast, implementation=implementation),
    }


def frontier(
    fisheries: Mapping[str, Fishery],
    multipliers: Iterable[float],
    replicates: int = 4000,
    seed: int = 0,
) -> pd.DataFrame:
    """A simulation's summary for each ``fishery`` and fixed ``multiplier``."""
    factors = {str(factor): float(factor) for factor in multipliers}
    summaries = [
        simulate(fishery, factors, replicates, seed=seed)
        .summary()
        .assign(fishery=name, multiplier=list(factors.values()))
        for name, fishery in fisheries.items()
    ]
    return pd.concat(summaries, ignore_index=True).drop(columns="scenario")


def at_harvest(frontiers: pd.DataFrame, median_harvest: float) -> pd.DataFrame:
    """The point on each ``fishery``'s frontier that gives this median harvest, by interpolation.

    A harvest beyond the end of a frontier gets that end.
    """
    require_columns(frontiers, ["fishery", "multiplier", *_MEASURES], "frontiers")
    points = {}
    for name, line in frontiers.groupby("fishery", sort=False):
        ordered = line.sort_values("multiplier")[["multiplier", *_MEASURES]]
        # A small buffer can raise the harvest; of two equal harvests, take the safer.
        rising = ordered.iloc[: ordered["median_harvest"].argmax() + 1]
        harvests = rising["median_harvest"].to_numpy()
        points[name] = [np.interp(median_harvest, harvests, row) for row in rising.to_numpy().T]
    return pd.DataFrame(points, ["multiplier", *_MEASURES]).T.rename_axis("fishery")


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
            for name in (HALF_ERROR, NO_OVERSHOOT)
        ),
    ]
    summaries = pd.concat([run.summary() for run in runs])
    return summaries.set_index("scenario").rename_axis("lever")[_MEASURES]


def lever_ranges(
    fishery: Fishery, buffer: UpdatedBuffer, worlds: int = 100, replicates: int = 400
) -> pd.DataFrame:
    """Each lever's change from today, in each ``world`` of :func:`plausible_worlds`.

    Managers do not know which is theirs: their buffer starts from the real record in all of them.
    """
    changes = []
    for number, world in enumerate(plausible_worlds(fishery, worlds)):
        effects = lever_effects(world, buffer, replicates, seed=number)
        changes.append((effects - effects.loc[TODAY]).drop(TODAY).assign(world=number))
    return pd.concat(changes).reset_index()


def equal_harvest_risks(fisheries: Iterable[Fishery], replicates: int = 300) -> pd.DataFrame:
    """Years overfished in each fishery, with remedies sized to give the same median harvest.

    That harvest is the one that ending the overshoot leaves. The buffer is sized with knowledge of
    the fishery, so this shows what it could do at best.
    """
    risks = []
    for seed, fishery in enumerate(fisheries):
        cases = improved_fisheries(fishery)
        on_plan = simulate(cases[NO_OVERSHOOT], {"raw": 1}, replicates, seed=seed).summary().iloc[0]
        buffered = {
            "Large buffer": cases[TODAY],
            "Large buffer and half the error": cases[HALF_ERROR],
        }
        lines = frontier(buffered, (0.2, 0.3, 0.4, 0.5, 0.6, 0.8, 1.0), replicates, seed)
        risk = at_harvest(lines, on_plan["median_harvest"])["p_overfished"]
        risks.append({NO_OVERSHOOT: on_plan["p_overfished"], **risk})
    return pd.DataFrame(risks)


def plausible_worlds(fishery: Fishery, count: int = 100) -> Iterator[Fishery]:
    """Versions of a fishery that the Sacramento data leave plausible.

    Each has one of the production curves, and forecast errors and overshoot that are refitted to
    resampled years.
    """
    production = fishery.abundance
    if not isinstance(production, Production):
        raise InputError("The worlds need a fishery with Production curves to choose from.")
    rng, records, seasons = np.random.default_rng(0), sacramento_records(), past_seasons()
    for _ in range(count):
        fleet = _refit_overshoot(fishery.implementation, _resampled(seasons, rng))
        yield replace(
            fishery,
            abundance=production.only(int(rng.integers(len(production.curves)))),
            forecast_error=ForecastError.fit(_resampled(records, rng)),
            implementation=fleet,
        )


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
