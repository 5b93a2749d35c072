"""The records on which buffers and model-based intervals are checked, one year ahead."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from salmonfc.buffers.methods import METHODS
from salmonfc.buffers.scenarios import records_dataset
from salmonfc.datasets.fraser import official_forecasts
from salmonfc.evaluation.backtest import LEVELS, backtest
from salmonfc.evaluation.reliability import common_rows
from salmonfc.models.base import Forecaster
from salmonfc.studies import auerbach2021, defilippo2021
from salmonfc.studies.satterthwaite2023 import forecast_records
from salmonfc.studies.xu2024 import refits

__all__ = [
    "DECILES",
    "P_STARS",
    "coho_forecasts_by_lag",
    "coho_model_forecasts",
    "council_forecasts",
    "fraser_forecasts",
    "fraser_model_forecasts",
    "one_year_ahead",
    "simulated_records",
]

P_STARS = (0.25, 0.33, 0.40)
DECILES = tuple(round(tenth / 10, 1) for tenth in range(1, 10))
INTERVAL_LEVELS = tuple(sorted({*LEVELS, *DECILES, *P_STARS}))

# The paper waits for ten years. The Fraser record has only twelve, so it can spare five.
COUNCIL_YEARS, FRASER_YEARS = 10, 5
FRASER_MODELS = ("Ricker", "Power", "Larkin")


def one_year_ahead(
    records: pd.DataFrame, min_years: int, models: Iterable[Forecaster] | None = None
) -> pd.DataFrame:
    """Quantiles for the stock-years that all ``models`` can forecast, each from earlier years.

    The default is every buffer method, once a stock has ``min_years`` of outcomes.
    """
    if models is None:
        models = [method(min_years=min_years) for method in METHODS.values()]
    years = sorted(set(records["year"]))
    return common_rows(backtest(models, records_dataset(records), years, levels=INTERVAL_LEVELS))


def council_forecasts() -> pd.DataFrame:
    """Every buffer method on the Council's stocks, with their ``species``."""
    records = forecast_records()
    species = records[["stock", "species"]].drop_duplicates()
    return one_year_ahead(records, COUNCIL_YEARS).merge(species, on="stock")


def fraser_forecasts() -> pd.DataFrame:
    """Every buffer method on the official forecasts of Fraser River sockeye."""
    return one_year_ahead(official_forecasts(), FRASER_YEARS).assign(species="sockeye")


def fraser_model_forecasts() -> pd.DataFrame:
    """The three plain stock-recruit models of the Fraser chapter, with their own quantiles."""
    return common_rows(refits(FRASER_MODELS, levels=INTERVAL_LEVELS))


def coho_model_forecasts(*, predictive: bool = True) -> pd.DataFrame:
    """DeFilippo et al.'s four models: their quantiles of the count, or else of the true return."""
    return common_rows(defilippo2021.forecasts(predictive=predictive))


def coho_forecasts_by_lag() -> pd.DataFrame:
    """The ST-IPM's quantiles of the count, in Auerbach et al.'s design, at each data ``lag``."""
    forecasts = auerbach2021.forecasts(predictive=True)
    return common_rows(forecasts[forecasts["model"] == "ST-IPM"])


def simulated_records(
    stocks: int = 36,
    years: int = 25,
    *,
    bias: float = -0.2,
    sigma: float = 0.6,
    drift: float = 0.0,
    trend: float = 0.0,
    shared: float = 0.0,
    seed: int = 0,
) -> pd.DataFrame:
    """Forecast records with a known truth. All of the settings describe log(observed / forecast).

    Args:
        bias: Every stock's mean in the first year.
        sigma: The SD about that mean.
        drift: The SD of each stock's yearly random step in its bias.
        trend: A steady yearly change in the bias.
        shared: The share of ``sigma``'s variance that is common to all stocks in a year.
    """
    rng = np.random.default_rng(seed)
    own, steps = rng.standard_normal((2, stocks, years))
    noise = np.sqrt(1 - shared) * own + np.sqrt(shared) * rng.standard_normal(years)
    logs = bias + trend * np.arange(years) + drift * steps.cumsum(axis=1) + sigma * noise
    labels = [[f"Simulated {number + 1}" for number in range(stocks)], 2000 + np.arange(years)]
    index = pd.MultiIndex.from_product(labels, names=["stock", "year"])
    records = pd.DataFrame({"forecast": 1000.0, "observed": 1000 * np.exp(logs.ravel())}, index)
    return records.reset_index()
