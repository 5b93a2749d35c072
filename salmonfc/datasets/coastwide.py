"""Salmon stocks of five species, from Washington to the Arctic, in DFO's brood tables.

Also the forecasts of record for Bristol Bay sockeye, which are among those stocks.
"""

from functools import cache

import numpy as np
import pandas as pd

from salmonfc.broods import to_returns, total_returns
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.coastwide import simulate_bristol_bay_forecasts, simulate_coast
from salmonfc.datasets.registry import fetch
from salmonfc.history import Dataset

__all__ = ["coastwide_dataset"]

_FOLDER = "Pacific-salmon-assess/dfo_salmon_compilation/data/filtered datasets/"
BROODS = _FOLDER + "salmon_productivity_compilation2026-08-10.csv"
PLACES = _FOLDER + "stock_info2026-08-10.csv"
PRESEASON = "grant778/Bristol_Bay_Sockeye_Salmon_Forecasting/data/Preseason.csv"

SPECIES = ("sockeye", "chum", "pink", "Chinook", "coho")
FEWEST_TOTALS = 15

# From south to north, each with the compilation's names for its parts.
REGIONS = {
    "Washington": ("Inside WA", "Outside WA"),
    "Southern BC": ("Fraser", "South Coast", "BC South"),
    "Central BC": (
        "Central Coast",
        "Central Coast (South)",
        "Hecate Lowlands",
        "Inner Waters",
        "Haida Gwaii",
    ),
    "Skeena and Nass": ("Skeena", "Nass", "Skeena-Nass"),
    "Southeast Alaska": ("SEAK", "N SEAK", "S SEAK"),
    "Gulf of Alaska": ("PWS", "Cook Inlet", "Central AK", "Kodiak", "Chignik", "AK Peninsula"),
    "Bering Sea": (
        "Bristol Bay",
        "AYK",
        "Arctic-Yukon-Kuskokwim",
        "Kuskokwim",
        "Yukon",
        "Norton Sound",
        "Norton-Kotzebue Sound",
    ),
}

# The same fish as "Frazer", with the counts under the wrong ages.
_REPEATED = "Frazer Lake sockeye"
# Two Southeast Alaska series have recruits for later years than their source could have counted.
_LAST_YEAR = 2024

Tables = dict[str, pd.DataFrame]


def coastwide_dataset() -> Dataset:
    """The stocks whose runs can be rebuilt from their ages, and that have 15 totals or more.

    The tables are ``totals``, ``returns`` and ``spawners``. Odd-year and even-year pinks are
    separate stocks. ``sites`` has ``species``, ``region``, ``latitude`` and ``longitude``.
    """
    tables = simulate_coast() if practice_mode() else _read()
    returns = to_returns(tables["broods"]).query(f"year <= {_LAST_YEAR}")
    counts = {"totals": total_returns(returns), "returns": returns, "spawners": tables["spawners"]}
    return _long_enough(counts, tables["sites"])


def escapement_dataset() -> Dataset:
    """The compilation's other stocks, which have no ages. Their ``totals`` are their spawners."""
    tables = simulate_coast() if practice_mode() else _read()
    spawners = tables["spawners"]
    unaged = spawners[~spawners["stock"].isin(tables["broods"]["stock"])]
    return _long_enough({"totals": unaged}, tables["sites"])


def bristol_bay_forecasts() -> pd.DataFrame:
    """Preseason forecasts of each river's sockeye, in fish: ``agency, stock, year, forecast``.

    The agencies are "FRI", the University of Washington's Fisheries Research Institute, and
    "ADF&G", the Alaska Department of Fish and Game.
    """
    if practice_mode():
        return simulate_bristol_bay_forecasts()
    raw = pd.read_csv(fetch(PRESEASON))
    by_age = pd.DataFrame(
        {
            "agency": raw["agency"].map({1: "FRI", 2: "ADF&G"}),
            "stock": raw["System"] + " sockeye",
            "year": raw["retYr"],
            "forecast": 1000 * raw["ret"],
        }
    )
    totals = by_age.groupby(["agency", "stock", "year"], as_index=False)["forecast"].sum()
    return totals[totals["forecast"] > 0].reset_index(drop=True)


def _long_enough(tables: Tables, sites: pd.DataFrame) -> Dataset:
    lengths = tables["totals"].groupby("stock").size()
    sites = sites[sites["stock"].map(lengths) >= FEWEST_TOTALS].reset_index(drop=True)
    kept = {kind: sites[["stock"]].merge(table) for kind, table in tables.items()}
    return Dataset(kept, sites=sites)


@cache
def _read() -> Tables:
    sites = _sites()
    raw = pd.read_csv(fetch(BROODS)).rename(columns={"stock": "series", "broodyear": "brood_year"})
    raw = sites.merge(raw.drop(columns="species"), on="series")
    raw.loc[raw["species"] == "pink", "r2"] = raw["recruits"]
    # A column is a total age, as r4, or a European age, as r1.2.
    classes = raw.filter(regex=r"^r\d").columns
    cells = raw.melt(["stock", "brood_year", "age_shift"], classes, value_name="fish").dropna()
    ages = cells["variable"].str.extract(r"r(?:(\d)\.)?(\d)").astype(float)
    broods = cells.assign(
        age=((ages[0] + 1).fillna(0) + ages[1] + cells["age_shift"]).astype(int),
        freshwater_age=ages[0].fillna(-1).astype(int),
    )
    classes = ["stock", "age", "freshwater_age"]
    broods = broods[broods.groupby(classes)["fish"].transform("max") > 0]
    spawners = raw.rename(columns={"brood_year": "year", "spawners": "fish"})
    return {
        "broods": broods[["brood_year", *classes, "fish"]],
        "spawners": spawners[["stock", "year", "fish"]].dropna(),
        "sites": sites.drop(columns=["series", "age_shift"]),
    }


def _sites() -> pd.DataFrame:
    raw = pd.read_csv(fetch(PLACES), encoding="cp1252")
    line = raw["species"].str.extract(r"-(\w+)")[0].str.lower() + "-year "
    species = raw["species"].str.split("-").str[0].str.lower().replace("chinook", "Chinook")
    name = raw["stock.name"].str.replace(r"-(Pink-)?\w+$", "", regex=True).str.replace("_", " ")
    region = raw["region"].map({part: whole for whole, parts in REGIONS.items() for part in parts})
    sites = pd.DataFrame(
        {
            "series": raw["stock.name"],
            "stock": name + " " + line.fillna("") + species,
            "species": species,
            "region": region.mask(raw["state"] == "WA", "Washington"),
            "latitude": raw["lat"],
            # Many coho have their latitude in this column too.
            "longitude": raw["lon"].where(raw["lon"] < -100),
        }
    )
    # These ages are a year too young: only a year later do the runs line up with their spawners.
    puget_chinook = (sites["region"] == "Washington") & (species == "Chinook")
    shift = np.where(puget_chinook | (sites["stock"] == "Redoubt sockeye"), 1, 0)
    return sites.assign(age_shift=shift)[sites["stock"] != _REPEATED]
