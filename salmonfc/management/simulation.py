"""The closed-loop simulation (Satterthwaite and Shelton, 2023, section 2.7).

Every scenario meets the same good and bad years, forecast errors and fishing luck (common random
numbers), so differences between scenarios are far more precise than the results themselves.
What the paper leaves out is optional: see :class:`Fishery` and :class:`UpdatedBuffer`.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import SupportsFloat

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.management.operating_model import Fishery
from salmonfc.management.production import Production
from salmonfc.management.status import three_year_mean
from salmonfc.management.updating import UpdatedBuffer

__all__ = ["Paths", "Simulation", "simulate", "simulate_paths"]

_BATCH = 2000  # replicates at a time: bounds the memory, and is part of what a seed means

Multipliers = Mapping[str, float | UpdatedBuffer]


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated years, each array indexed by scenario, replicate and year.

    ``forecast`` is the adjusted one. ``estimated_escapement`` is the true escapement unless the
    fishery has observation error.
    """

    abundance: Floats
    forecast: Floats
    allowed_rate: Floats
    harvest: Floats
    escapement: Floats
    estimated_escapement: Floats


def simulate_paths(
    fishery: Fishery,
    multipliers: Multipliers,
    replicates: int,
    years: int = 25,
    seed: int | np.random.SeedSequence = 0,
) -> Paths:
    """Run the loop and keep every year. ``multipliers`` adjusts each scenario's forecasts."""
    _check_multipliers(multipliers)
    # A stream for each source of chance, so that switching one on leaves the others as they were.
    nature, forecasting, fishing, counting, curves = np.random.default_rng(seed).spawn(5)
    abundance_shock, forecast_shock, fishing_shock = (
        stream.standard_normal((years, replicates)) for stream in (nature, forecasting, fishing)
    )
    next_abundance = _start_population(fishery, replicates, curves)
    buffers = _Buffers(multipliers, years, replicates)
    kept = np.empty((5, years, len(multipliers), replicates))
    estimated = np.empty_like(kept[4]) if fishery.observation else kept[4]
    for year in range(years):
        abundance = foreseen = next_abundance(abundance_shock[year], kept[4, :year])
        if fishery.shift and year >= fishery.shift.after:
            abundance = abundance * fishery.shift.factor
            foreseen = abundance if fishery.shift.foreseen else foreseen
        issued = fishery.forecast_error.forecast(foreseen, forecast_shock[year])
        forecast = buffers.factors(year) * issued
        allowed = fishery.rule.allowed_rate(forecast)
        planned = np.minimum(allowed, fishery.rate_limit)
        harvest = abundance * fishery.implementation.realised_rate(planned, fishing_shock[year])
        escapement, postseason = abundance - harvest, abundance
        if fishery.observation:
            shocks = counting.standard_normal((2, replicates))
            estimated[year], postseason = fishery.observation.estimate(escapement, harvest, shocks)
        buffers.record(year, issued, postseason)
        kept[:, year] = np.broadcast_arrays(abundance, forecast, allowed, harvest, escapement)
    return Paths(*(np.moveaxis(values, 0, -1) for values in (*kept, estimated)))


def _check_multipliers(multipliers: Multipliers) -> None:
    if not isinstance(multipliers, Mapping) or not all(
        isinstance(m, UpdatedBuffer | SupportsFloat) for m in multipliers.values()
    ):
        raise InputError(
            'Give each scenario a name and a multiplier, such as {"raw": 1.0, "cut by 20%": 0.8}.'
        )


def _start_population(
    fishery: Fishery, replicates: int, rng: np.random.Generator
) -> Callable[[Floats, Floats], Floats]:
    """A function from a year's shocks, and the escapements simulated so far, to its abundance."""
    model = fishery.abundance
    if isinstance(model, Production):
        return model.start(replicates, rng)
    abundance = np.full(replicates, float(fishery.last_abundance))

    def advance(shock: Floats, _escapements: Floats) -> Floats:
        nonlocal abundance
        abundance = model.step(abundance, shock)
        return abundance

    return advance


class _Buffers:
    """The scenarios' multipliers, and the track records from which some of them are updated."""

    def __init__(self, multipliers: Multipliers, years: int, replicates: int) -> None:
        given = list(multipliers.values())
        self._updated = {row: m for row, m in enumerate(given) if isinstance(m, UpdatedBuffer)}
        fixed = [1.0 if isinstance(m, UpdatedBuffer) else float(m) for m in given]
        self._factors = np.repeat(np.array(fixed)[:, None], replicates, axis=1)
        self._logs = {row: np.empty((years, replicates)) for row in self._updated}

    def factors(self, year: int) -> Floats:
        for row, buffer in self._updated.items():
            self._factors[row] = buffer.multiplier(self._logs[row][:year])
        return self._factors

    def record(self, year: int, issued: Floats, postseason: Floats) -> None:
        if self._updated:
            ratios = np.broadcast_to(postseason / issued, self._factors.shape)
            for row, logs in self._logs.items():
                logs[year] = np.log(ratios[row])


@dataclass(frozen=True, eq=False)
class Simulation:
    """Results by scenario and replicate.

    Attributes:
        measures: Each replicate's average over its years: ``p_overfished``; ``f_below_upper`` and
            ``f_below_lower``, for allowed rates under the rule's two de minimis steps;
            ``mean_harvest``; ``below_smsy`` and ``below_msst``. Frequencies are fractions. These
            describe the true stock. Observation error adds ``p_declared_overfished``, and the
            years when that verdict is wrong: ``false_alarm`` and ``unnoticed``.
        harvest: Every year's harvest, for the median.
    """

    scenarios: tuple[str, ...]
    measures: Mapping[str, Floats]
    harvest: np.ndarray

    def summary(self) -> pd.DataFrame:
        """A row for each scenario. Columns ending ``_se`` are Monte Carlo standard errors."""
        summary = self._means(self.measures)
        medians = np.array([_median_with_error(harvest) for harvest in self.harvest])
        return summary.assign(median_harvest=medians[:, 0], median_harvest_se=medians[:, 1])

    def change_from(self, baseline: str) -> pd.DataFrame:
        """Each scenario minus ``baseline``, with the standard error of the paired difference."""
        if baseline not in self.scenarios:
            raise InputError(f"No scenario named {baseline!r}. Choose from {list(self.scenarios)}.")
        row = self.scenarios.index(baseline)
        return self._means({name: values - values[row] for name, values in self.measures.items()})

    def _means(self, measures: Mapping[str, Floats]) -> pd.DataFrame:
        frame = pd.DataFrame({"scenario": self.scenarios})
        for name, values in measures.items():
            frame[name] = values.mean(axis=1)
            frame[f"{name}_se"] = values.std(axis=1, ddof=1) / np.sqrt(values.shape[1])
        return frame


def simulate(
    fishery: Fishery,
    multipliers: Multipliers,
    replicates: int = 2000,
    years: int = 25,
    seed: int = 0,
) -> Simulation:
    """Simulate a fishery under each scenario.

    Args:
        fishery: The stock, its control rule and its starting point.
        multipliers: By scenario name, the factor applied to every forecast, or a buffer that
            is estimated afresh each year.
        replicates: How many futures to simulate.
        years: The length of each.
        seed: The same seed gives the same futures, whatever the scenarios.
    """
    _check_multipliers(multipliers)
    if replicates < 2 or years < 1 or not multipliers:
        raise InputError("A simulation needs a scenario, a year and two replicates at least.")
    starts = range(0, replicates, _BATCH)
    harvest = np.empty((len(multipliers), replicates, years), dtype=np.float32)
    batches = []
    for start, batch_seed in zip(
        starts, np.random.SeedSequence(seed).spawn(len(starts)), strict=True
    ):
        size = min(_BATCH, replicates - start)
        paths = simulate_paths(fishery, multipliers, size, years, batch_seed)
        harvest[:, start : start + size] = paths.harvest
        batches.append(_measure(paths, fishery))
    measures = {name: np.hstack([batch[name] for batch in batches]) for name in batches[0]}
    return Simulation(tuple(multipliers), measures, harvest)


def _measure(paths: Paths, fishery: Fishery) -> dict[str, Floats]:
    rule = fishery.rule
    lead_in = np.broadcast_to(fishery.last_escapements, (*paths.escapement.shape[:2], 2))

    def overfished(escapement: Floats) -> np.ndarray:
        return three_year_mean(np.concatenate([lead_in, escapement], axis=-1)) < rule.msst

    truly = overfished(paths.escapement)
    yearly = {
        "p_overfished": truly,
        "f_below_upper": paths.allowed_rate < rule.upper_de_minimis,
        "f_below_lower": paths.allowed_rate < rule.lower_de_minimis,
        "mean_harvest": paths.harvest,
        "below_smsy": paths.escapement < rule.s_msy,
        "below_msst": paths.escapement < rule.msst,
    }
    if fishery.observation:
        declared = overfished(paths.estimated_escapement)
        yearly["p_declared_overfished"] = declared
        yearly["false_alarm"], yearly["unnoticed"] = declared & ~truly, truly & ~declared
    return {name: values.mean(axis=-1) for name, values in yearly.items()}


def _median_with_error(harvest: np.ndarray) -> tuple[float, float]:
    """The median of all years, and its standard error.

    Years within a replicate are correlated, so the error comes from how the share of years below
    the median varies between replicates, mapped back through the quantiles.
    """
    median = np.median(harvest)
    shares = (harvest < median).mean(axis=1)
    margin = min(shares.std(ddof=1) / np.sqrt(len(shares)), 0.5)
    low, high = np.quantile(harvest, [0.5 - margin, 0.5 + margin])
    return float(median), float(high - low) / 2
