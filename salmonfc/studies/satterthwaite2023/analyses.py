"""The paper's stocks, years and scenarios."""

from collections.abc import Iterable
from typing import Literal

import pandas as pd

from salmonfc.buffers.scenarios import RAW, Scenario, adjust_scenarios
from salmonfc.datasets.pfmc import report_records, sacramento_fishery, sacramento_plans
from salmonfc.datasets.sacramento import STOCK, sacramento_dataset, sacramento_index
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.metrics import score
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.management.operating_model import Abundance, Fishery, ForecastError
from salmonfc.management.retrospective import replay
from salmonfc.models.jack_index.autocorrelated import AutocorrelatedJacks

SCENARIOS = (
    RAW,
    *(Scenario(p_star) for p_star in (0.5, 0.45, 0.40, 0.33, 0.25, 0.10)),
    *(Scenario(p_star, correct_bias=False) for p_star in (0.45, 0.40, 0.33, 0.25, 0.10)),
)
BUFFER_SCENARIOS = tuple(scenario for scenario in SCENARIOS if scenario.p_star >= 0.33)

TRAINING_YEARS = 10
_VINTAGE = 2022
_FIRST_HINDCAST = 1995
_TOO_SHORT_FOR_BUFFERS = ("Skagit Hatchery", "Columbia Summer", "Lower Col. N", "Willapa Bay")


def sacramento_records() -> pd.DataFrame:
    """Sacramento fall Chinook, 1995–2021: today's model run in hindsight, then real forecasts.

    ``hindcast`` marks the former, which we compute, each from the years before it.
    """
    issued = sacramento_plans().set_index("year")["forecast"]
    years = range(_FIRST_HINDCAST, issued.index.min())
    hindcasts = backtest([AutocorrelatedJacks()], sacramento_dataset(_VINTAGE), years)
    forecast = pd.concat([hindcasts.set_index("year")["mean"], issued])
    observed = sacramento_index(_VINTAGE).set_index("year")["index"]
    return pd.DataFrame(
        {
            "species": "Chinook",
            "stock": STOCK,
            "year": forecast.index,
            "forecast": forecast.to_numpy(),
            "observed": observed[forecast.index].to_numpy(),
            "hindcast": forecast.index.isin(years),
        }
    )


def forecast_records() -> pd.DataFrame:
    """The paper's 36 stocks, in the years with both a forecast and a postseason estimate."""
    report = report_records().dropna(subset=["forecast", "observed"])
    # The paper drops these for their zeros, which have no ratio.
    dropped = report["stock"].isin(["STEP", "East Sound Bay"]) | (
        (report["stock"] == "Skagit Hatchery") & (report["year"] < 2004)
    )
    others = report[~dropped].drop(columns="printed_ratio").assign(hindcast=False)
    return pd.concat([sacramento_records(), others], ignore_index=True)


def common_period(records: pd.DataFrame, first: int, last: int) -> pd.DataFrame:
    """The records from ``first`` to ``last``, for the stocks that have every one of those years."""
    inside = records[records["year"].between(first, last)]
    return inside[inside.groupby("stock")["year"].transform("size") == last - first + 1]


def buffered_records(scenarios: Iterable[Scenario] = BUFFER_SCENARIOS) -> pd.DataFrame:
    """The paper's 32 longer records, adjusted one year ahead from their eleventh year."""
    records = forecast_records()
    longer = records[~records["stock"].isin(_TOO_SHORT_FOR_BUFFERS)]
    return adjust_scenarios(longer, scenarios, TRAINING_YEARS)


def buffer_scores(buffered: pd.DataFrame) -> pd.DataFrame:
    """MPE, MAPE and MLAR by stock and scenario."""
    by = ["species", "stock", "scenario"]
    return score(buffered, by, ["mpe", "mape", "mlar"], point="adjusted")


def sacramento_seasons() -> pd.DataFrame:
    """The seasons of 2014–2021, after the two years whose escapements start the status."""
    plans = sacramento_plans()
    fishery = sacramento_fishery()[["year", "index", "escapement"]]
    seasons = fishery[fishery["year"].between(plans["year"].min() - 2, plans["year"].max())]
    return seasons.merge(plans, on="year", how="left")


def retrospective(scenarios: Iterable[Scenario] = SCENARIOS) -> pd.DataFrame:
    """Replay those seasons under each scenario, updating its multiplier every year."""
    adjusted = adjust_scenarios(sacramento_records(), scenarios, TRAINING_YEARS)
    return replay(sacramento_seasons(), adjusted, SACRAMENTO_RULE)


def multipliers(scenarios: Iterable[Scenario] = SCENARIOS) -> dict[str, float]:
    """Each scenario's fixed multiplier for the simulation, from all of 1995–2021."""
    records = sacramento_records()
    return {scenario.label: scenario.multiplier(records) for scenario in scenarios}


def sacramento_fishery_model(mean: Literal["arithmetic", "geometric"] = "geometric") -> Fishery:
    """The simulated Sacramento fishery, fitted to 1995–2021 and starting from 2021.

    Args:
        mean: Which of the record's means becomes the simulation's arithmetic mean. The paper's
            Table 4 fits the geometric one, though that simulates fewer fish than the record had.
    """
    records = sacramento_records()
    earlier, latest = sacramento_fishery()["escapement"].iloc[-2:]
    return Fishery(
        rule=SACRAMENTO_RULE,
        abundance=Abundance.fit(records["observed"], mean),
        forecast_error=ForecastError.fit(records),
        last_abundance=float(records["observed"].iloc[-1]),
        last_escapements=(earlier, latest),
    )
