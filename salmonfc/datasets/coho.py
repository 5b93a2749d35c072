"""Washington's natural-origin coho stocks, in the papers' two compilations and a later one.

All come as joined tables: see ``inputs.wdfw``. Their practice data need the model's simulator,
so ``studies.coho.data`` makes the switch.
"""

import numpy as np
import pandas as pd

from salmonfc.datasets.registry import fetch
from salmonfc.inputs.wdfw import read_joined_table

__all__ = ["WDFW_FILE", "defilippo_table", "later_wdfw_table", "wdfw_table"]

WDFW_FILE = "daauerbach/ST-IPM/data/fram_cwt_smolt_fulljoin_ssc_Oct2021.csv"
LATER_WDFW_FILE = "wdfw-fp/coho_STIPM/data/2025/fram_cwt_smolt_fulljoin_for2025.csv"

_FOLDER = "lukasdefilippo/ST-IPM/"
_UNIT = "Managment Unit (FRAM)"  # as the files spell it
_FIRST_YEAR = 1986
_TAGS_BY_RETURN_YEAR_FROM, _LAST_TAGS_OF_EARLIER_TABLE = 2013, 2018
_COLUMBIA_STOCKS = ("Wash Early Wild", "Wash LCR Wild", "Wash Late Wild")
_UNUSED_TAG_SERIES = ("Minter Crk H", "Baker H", "Satsop H")
_CORRECTED_LOCATIONS = {
    "Green River Wild": (47.3519, -122.2145),
    "Area 10E Miscellaneous Wild": (47.5896, -122.8242),
}

# FRAM's names become those of the paper's tables.
_SHORTENINGS = {
    r"( Miscellaneous| Independent)? (Wild|Natural)$": "",
    r" (Fall|Summer)$": r" (\1)",
    r"\(Skagit\)|Bay(?<=Gamble Bay)": "River",
    r" \(WA\)": "",
    r"JDF": "Juan de Fuca",
}


def _with_short_names(table: pd.DataFrame) -> pd.DataFrame:
    names = table["stock"]
    for pattern, replacement in _SHORTENINGS.items():
        names = names.str.replace(pattern, replacement, regex=True)
    return table.assign(stock=names).sort_values(["stock", "year"], ignore_index=True)


def wdfw_table() -> pd.DataFrame:
    """The 34 stocks of Auerbach et al. (2021), 1986-2020. They trust the years from 1998."""
    return _with_short_names(read_joined_table(fetch(WDFW_FILE)))


def later_wdfw_table() -> pd.DataFrame:
    """The same stocks from WDFW's table for 2025, whose returns run from 1998 to 2023.

    That file lists smolts, and tags from 2013, under the year of return. They are moved back to
    the year of ocean entry, where they agree with the earlier table. Values that the file carries
    over from that table stay under the year of entry: the first of each series of smolts, which
    is therefore there twice, and the tag series that were not extended.
    """
    table = _with_short_names(read_joined_table(fetch(LATER_WDFW_FILE)))
    stocks, years = table["stock"], table["year"]
    following = table[["stock", "year"]].merge(table.assign(year=years - 1), how="left")
    begun = table["smolts"].notna().groupby(stocks).cummax()
    table["smolts"] = following["smolts"].where(begun)
    last_tags = years.where(table["tags_released"].notna()).groupby(stocks).transform("max")
    moved = (last_tags > _LAST_TAGS_OF_EARLIER_TABLE) & (years >= _TAGS_BY_RETURN_YEAR_FROM)
    for kind in ("tags_released", "tags_recovered"):
        table[kind] = table[kind].mask(moved, following[kind])
    return table


def _read(name: str) -> pd.DataFrame:
    table = pd.read_csv(fetch(_FOLDER + name), encoding="utf-8-sig")
    return table.rename(columns={_UNIT: "stock", "Calendar Year": "year"})


def defilippo_table() -> pd.DataFrame:
    """The 36 stocks of DeFilippo et al. (2021), 1986-2018, edited as they edited them."""
    rows = _read("Coho data_3-30-20.csv")
    rows = rows[rows["SaSI Population"].isna() & rows["SubPopulation"].isna()]
    rows = rows[(rows["year"] >= _FIRST_YEAR) & ~rows["stock"].isin(_COLUMBIA_STOCKS)]
    escapement, rate = rows["Age 3 Escapement (FRAM)"], rows["Harvest (% FRAM)"]
    early_quillayute = rows["stock"].str.startswith("Quillayute") & (rows["year"] <= 1987)
    counts = rows[["stock", "year"]].assign(
        spawners=escapement.abs(),  # Area 12A's is negative in 2005
        catch=(escapement * rate / (1 - rate)).mask(early_quillayute),
        smolts=rows["Smolt Abundance"].mask(rows["stock"] == "Puyallup River Wild"),
    )

    tags = _read("CWT_FRAM_Matches_complete20200303.csv")
    series = tags["Smolt Ocean Survival Population"]
    tags = tags.assign(
        tags_released=tags["Release_No"],
        tags_recovered=tags["Fishery_Plus_Escapement"],
        hatchery_tags=series.str.endswith(" H"),
    )[(tags["year"] >= _FIRST_YEAR) & ~series.isin(_UNUSED_TAG_SERIES)]

    sites = rows.groupby("stock")[["Latitude", "Longitude"]].median().rename(columns=str.lower)
    for stock, location in _CORRECTED_LOCATIONS.items():
        sites.loc[stock] = np.array(location)
    lengths = _read("Coho_KM_3.31.2020_2.csv")
    sites["habitat_km"] = lengths[lengths["stock"] == lengths["Population"]].set_index("stock")[
        "KM"
    ]
    sites["hatchery_tags"] = sites.index.isin(tags.loc[tags["hatchery_tags"], "stock"])

    tags = tags[["stock", "year", "tags_released", "tags_recovered"]]
    return _with_short_names(counts.merge(tags, how="outer").join(sites, on="stock"))
