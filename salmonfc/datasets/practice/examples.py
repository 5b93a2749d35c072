"""Simulated stand-ins for the Salmon Prize table and ForecastR's sample files."""

import numpy as np
import pandas as pd

from salmonfc.broods import to_returns
from salmonfc.datasets.practice.populations import Population
from salmonfc.history import AgeClass

_BRISTOL_BAY = {
    AgeClass(4, 1): 0.35,
    AgeClass(5, 1): 0.4,
    AgeClass(5, 2): 0.15,
    AgeClass(6, 2): 0.1,
}
_FRASER = {AgeClass(3, 1): 0.04, AgeClass(4, 1): 0.84, AgeClass(5, 1): 0.12}
_CHINOOK = {AgeClass(3): 0.15, AgeClass(4): 0.4, AgeClass(5): 0.38, AgeClass(6): 0.07}
_SOCKEYE = {
    ("Bristol Bay", "Naknek"): Population(_BRISTOL_BAY, capacity=4e6, sigma=0.45),
    ("Bristol Bay", "Wood"): Population(_BRISTOL_BAY, capacity=5e6, sigma=0.45),
    ("Fraser River", "Chilko"): Population(_FRASER, capacity=1.2e6),
    ("Fraser River", "Quesnel"): Population(_FRASER, capacity=1e6, sigma=0.9),
}


def prize_returns() -> pd.DataFrame:
    """Four Ricker populations, with returns from 1980 to 2024."""
    rng, tables = np.random.default_rng(2025), []
    for (system, river), population in _SOCKEYE.items():
        returns = to_returns(population.simulate(river, 1974, np.zeros(51), rng)[0])
        names = [
            f"AgeClass_{freshwater}.{age - freshwater - 1}"
            for age, freshwater in zip(returns["age"], returns["freshwater_age"], strict=True)
        ]
        wide = returns.assign(name=names).pivot(index="year", columns="name", values="fish")
        wide = wide.loc[1980:]
        keys = {"System": system, "River": river, "ReturnYear": wide.index}
        tables.append(pd.DataFrame(keys | {"Total_Returns": wide.sum(axis=1)}).join(wide))
    return pd.concat(tables, ignore_index=True).fillna(0.0).rename_axis(columns=None)


def forecastr_sample(stock: str) -> pd.DataFrame:
    """A Ricker population to 2017. Nehalem's first covariate does drive its survival."""
    rng = np.random.default_rng(list(stock.encode()))
    ocean = rng.normal(size=32)  # for the broods from 1986
    population = Population(_CHINOOK, capacity=2e4, sigma=0.3)
    broods = population.simulate(stock, 1986, 0.3 * ocean, rng)[0]
    rows = to_returns(broods)[["year", "age", "fish"]]
    if stock == "GSQ":
        rows = rows[rows["year"] >= 1992].groupby("year", as_index=False)["fish"].sum()
    elif stock == "Nehalem":
        rows = pd.concat([rows, pd.DataFrame({"year": 2018, "age": [3, 4, 5, 6]})])
    rows = rows.reset_index(drop=True)
    heading = {
        "Stock_Name": [stock],
        "Stock_Species": "Chinook salmon",
        "Stock_Abundance": "Escapement",
        "Forecasting_Year": 2018,
    }
    table = (
        pd.DataFrame(heading)
        .reindex(rows.index)
        .assign(
            Run_Year=rows["year"],
            Brood_Year=rows["year"] - rows.get("age", np.nan),
            Age_Class=rows.get("age", "Total"),
            Average_Escapement=rows["fish"],
        )
    )
    if stock == "Nehalem":
        brood = table["Brood_Year"].to_numpy() - 1986
        table["Cov_VarName1"] = ocean[brood].round(2)
        table["Cov_VarName2"] = rng.normal(size=32)[brood].round(2)
        table["Pred_Hat_Releases"] = rng.integers(400_000, 600_000, 32)[brood]
    return table
