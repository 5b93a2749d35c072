"""Simulated stocks with invented names, each laid out as a biologist might keep it, to 2024."""

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.broods import to_returns
from salmonfc.datasets.practice.populations import Population
from salmonfc.history import AgeClass

_FIRST_BROOD, _FIRST_RETURN, _LAST_YEAR = 1985, 1991, 2024
_BROODS = _LAST_YEAR - _FIRST_BROOD + 1
_CHINOOK = Population(
    {AgeClass(2): 0.08, AgeClass(3): 0.27, AgeClass(4): 0.48, AgeClass(5): 0.17},
    capacity=45_000,
    sigma=0.4,
    age_precision=80,
)
_CHUM = Population({AgeClass(3): 0.2, AgeClass(4): 0.62, AgeClass(5): 0.18}, 120_000, sigma=0.5)
_SOCKEYE_AGES = {
    AgeClass(4, 1): 0.4,
    AgeClass(5, 1): 0.4,
    AgeClass(5, 2): 0.13,
    AgeClass(6, 2): 0.07,
}
_SOCKEYE_LAKES = {"Heron Lake": 900_000, "Loon Lake": 350_000, "Otter Lake": 120_000}


def _simulate(
    stock: str, population: Population, ocean: Floats | None = None
) -> tuple[pd.DataFrame, pd.Series]:
    """Tidy broods, and spawners by year. A stock's name is its seed."""
    rng = np.random.default_rng(list(stock.encode()))
    forcing = np.zeros(_BROODS) if ocean is None else ocean
    broods, spawners = population.simulate(stock, _FIRST_BROOD, forcing, rng)
    return broods.astype({"fish": "Int64"}), spawners.set_index("year")["fish"].astype(int)


def _returns(broods: pd.DataFrame) -> pd.DataFrame:
    """From the first year in which every age is back."""
    returns = to_returns(broods)
    return (
        returns[returns["year"] >= _FIRST_RETURN].sort_values(["year", "age"]).astype({"fish": int})
    )


def _of(stock: str, table: pd.DataFrame, year: str) -> pd.DataFrame:
    """A table indexed by year, with the stock's name and the year as its first columns."""
    rows = table.rename_axis(index=year, columns=None).reset_index()
    return rows.assign(Stock=stock)[["Stock", *rows]]


def brood_table() -> pd.DataFrame:
    broods, spawners = _simulate("Alder River", _CHINOOK)
    ages = broods.pivot(index="brood_year", columns="age", values="fish").add_prefix("Age")
    return _of("Alder River", spawners.to_frame("Spawners").join(ages), "BroodYear")


def return_table() -> pd.DataFrame:
    """Neighbours, which share good and bad years at sea."""
    ocean, tables = np.random.default_rng(1).normal(0, 0.35, _BROODS), []
    for lake, capacity in _SOCKEYE_LAKES.items():
        broods, spawners = _simulate(lake, Population(_SOCKEYE_AGES, capacity, sigma=0.35), ocean)
        ages = _returns(broods).pivot(
            index="year", columns=["age", "freshwater_age"], values="fish"
        )
        ages.columns = [str(AgeClass(*pair)).capitalize() for pair in ages.columns]
        wide = ages.sort_index(axis=1).assign(Total=ages.sum(axis=1), Escapement=spawners)
        tables.append(_of(lake, wide, "ReturnYear"))
    return pd.concat(tables, ignore_index=True)


def stock_columns() -> pd.DataFrame:
    totals = return_table().pivot(index="ReturnYear", columns="Stock", values="Total")
    return totals.rename_axis(index="Year", columns=None).reset_index()


def long_table() -> pd.DataFrame:
    returns = _returns(_simulate("Cedar Slough", _CHUM)[0]).set_index("year")
    return _of("Cedar Slough", returns[["age", "fish"]].rename(columns=str.title), "ReturnYear")


def totals() -> pd.DataFrame:
    """Smolts come back as jacks in the same autumn, or as adults a year later."""
    rng, years = np.random.default_rng(3), range(1999, _LAST_YEAR + 1)
    smolts = pd.Series(rng.lognormal(np.log(60_000), 0.3, len(years)), years)
    survivors = smolts * rng.lognormal(np.log(0.06), 0.45, len(years))
    jacks = survivors * rng.lognormal(np.log(0.08), 0.3, len(years))
    table = pd.DataFrame({"Adults": survivors.shift(), "Jacks": jacks, "Smolts": smolts})
    return _of("Fern Creek", table.dropna().round().astype(int), "Year")


def forecastr() -> pd.DataFrame:
    returns = _returns(_simulate("Spruce River", _CHINOOK)[0]).reset_index(drop=True)
    heading = {
        "Stock_Name": ["Spruce River"],
        "Stock_Species": "Chinook salmon",
        "Stock_Abundance": "Terminal Run",
        "Forecasting_Year": str(_LAST_YEAR + 1),
    }
    rows = {
        "Run_Year": returns["year"],
        "Brood_Year": returns["year"] - returns["age"],
        "Age_Class": returns["age"],
        "Average_Terminal_Run": returns["fish"],
    }
    return pd.concat([pd.DataFrame(heading), pd.DataFrame(rows)], axis=1)


def odd_year_pinks() -> pd.DataFrame:
    broods, _ = _simulate("Gull Creek", Population({AgeClass(2): 1.0}, 600_000))
    runs = to_returns(broods).set_index("year")["fish"]
    return _of("Gull Creek", runs[runs.index % 2 == 1].to_frame("Return"), "Year")


def spawner_recruit() -> pd.DataFrame:
    broods, spawners = _simulate("Willow River", _CHUM)
    recruits = broods.groupby("brood_year")["fish"].sum(min_count=len(_CHUM.shares))
    table = pd.DataFrame({"Spawners": spawners, "Recruits": recruits})
    return _of("Willow River", table, "BroodYear")


def past_forecasts() -> pd.DataFrame:
    """One stock's forecasts are unbiased, and the other's lean high. The last have no outcome."""
    rng, years, tables = np.random.default_rng(5), np.arange(2000, _LAST_YEAR + 2), []
    for stock, usual, correction in (("Birch River", 50_000, 0.8), ("Maple Creek", 8_000, 1.0)):
        forecasts = pd.Series(rng.lognormal(np.log(usual), 0.4, len(years)), years).round(-2)
        outcomes = forecasts * rng.lognormal(np.log(correction), 0.35, len(years))
        table = pd.DataFrame({"Forecast": forecasts, "Observed": outcomes.iloc[:-1].round()})
        tables.append(_of(stock, table.astype("Int64"), "Year"))
    return pd.concat(tables, ignore_index=True)
