"""Simulated forecast records, whose true bias and spread are the published estimates."""

import numpy as np
import pandas as pd

from salmonfc.datasets.practice.sacramento import simulate_index
from salmonfc.datasets.published import published_table

_SEED = 2022
_TYPICAL_RUN, _STOCK_LOG_SD, _YEAR_LOG_SD = 30_000, 1.2, 0.4
_SHARED_VARIANCE = 0.3  # the part of the error variance that a species' stocks have in common


def true_parameters() -> pd.DataFrame:
    """Each simulated stock's ``species``, ``first_year``, ``last_year``, ``c`` and ``sigma``."""
    stocks, full, recent = (
        published_table(f"satterthwaite2023_table{name}").set_index("stock")
        for name in ("S2", "1", "S1")
    )
    errors = full[["c", "sigma"]].combine_first(recent[["c", "sigma"]])
    return stocks[["species", "first_year", "last_year"]].join(errors).drop("SRFC").reset_index()


def report_records() -> pd.DataFrame:
    """Lognormal errors that are independent between years. Later forecasts have no outcome."""
    rng = np.random.default_rng(_SEED)
    truth = true_parameters()
    years = np.arange(truth["first_year"].min(), truth["last_year"].max() + 2)
    shared = {species: rng.standard_normal(len(years)) for species in truth["species"].unique()}
    frames = []
    for stock in truth.itertuples():
        level = rng.normal(np.log(_TYPICAL_RUN), _STOCK_LOG_SD)
        forecast = np.exp(rng.normal(level, _YEAR_LOG_SD, len(years)))
        own = np.sqrt(1 - _SHARED_VARIANCE) * rng.standard_normal(len(years))
        shock = np.sqrt(_SHARED_VARIANCE) * shared[stock.species] + own
        observed = np.ceil(forecast * stock.c * np.exp(stock.sigma * shock))
        frame = pd.DataFrame(
            {
                "species": stock.species,
                "stock": stock.stock,
                "year": years,
                "forecast": np.ceil(forecast),
                "observed": np.where(years <= stock.last_year, observed, np.nan),
            }
        )
        frames.append(frame[years >= stock.first_year])
    records = pd.concat(frames, ignore_index=True)
    return records.assign(printed_ratio=(records["forecast"] / records["observed"]).round(2))


def sacramento_fishery() -> pd.DataFrame:
    """The simulated Sacramento Index, with its harvest and escapement split in fixed shares."""
    record = simulate_index().dropna(subset="index").iloc[:-1].reset_index(drop=True)
    escapement = (record["index"] * (1 - record["exploitation_rate"])).round()
    troll, natural = (0.7 * record["ocean_harvest"]).round(), (0.75 * escapement).round()
    return pd.DataFrame(
        {
            "year": record["year"],
            "troll": troll,
            "sport": record["ocean_harvest"] - troll,
            "non_retention": 0.0,
            "ocean_harvest": record["ocean_harvest"],
            "river_harvest": record["index"] - escapement - record["ocean_harvest"],
            "natural_escapement": natural,
            "hatchery_escapement": escapement - natural,
            "escapement": escapement,
            "index": record["index"],
            "exploitation_rate": record["exploitation_rate"],
        }
    )
