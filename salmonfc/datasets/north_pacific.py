"""The sockeye and chum stocks of Haeseker et al. (2008), in later revisions of the agencies' data.

``data/haeseker_stocks.csv`` says which public series stand for each of the paper's stocks, and in
which region of pink salmon it enters the sea.
"""

import numpy as np
import pandas as pd

from salmonfc.broods import to_returns, total_returns
from salmonfc.datasets.fraser import production
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.north_pacific import simulate_north_pacific
from salmonfc.datasets.published import published_table
from salmonfc.datasets.registry import fetch
from salmonfc.files import DATA_DIR
from salmonfc.history import Dataset

__all__ = ["north_pacific_dataset"]

_CONNORS = "brendanmichaelconnors/sockeye-climate-competition/"
_DFO = "Pacific-salmon-assess/dfo_salmon_compilation/data/raw data/"
_ARCTIC_SST = (
    "Pacific-salmon-assess/Salmon-warming-crowded-oceans/data/sst_yr_1_stock_anomalies.csv"
)

_SOUTH = ("Outside WA", "Inside WA", "Fraser River", "BC South", "BC Central", "BC North")
# No sockeye series lies near the northernmost chum, which take those of two pink stocks instead.
_ARCTIC_SERIES = {190: (64.5, -165.3), 192: (64.7, -162.0)}  # in Norton Sound, roughly

Tables = dict[str, pd.DataFrame]


def north_pacific_dataset() -> Dataset:
    """35 sockeye and 40 chum stocks, from the paper's first brood to the end of the data.

    The tables are ``totals``, ``returns``, ``spawners`` (both sexes), ``covariates`` (early-summer
    "SST" in °C, near the river mouth), and the region's ``pink_spawners`` and ``pink_returns``.
    ``sites`` has ``species``, ``number``, ``name``, ``match``, ``region``, ``area``, the paper's
    ``first_brood`` and ``last_brood``, ``latitude`` and ``longitude``.
    """
    sites = _stock_list()
    tables = simulate_north_pacific(sites) if practice_mode() else _read(sites)
    sites = sites.merge(tables.pop("places"), on="stock").drop(columns="series")
    first = sites.set_index("stock")["first_brood"]
    broods, spawners = tables.pop("broods"), tables.pop("spawners")
    broods = sites[["stock"]].merge(broods[broods["brood_year"] >= broods["stock"].map(first)])
    returns = to_returns(broods)
    spawners = spawners[spawners["year"] >= spawners["stock"].map(first)]
    counts = {"totals": total_returns(returns), "returns": returns, "spawners": spawners}
    return Dataset(counts | tables, sites=sites)


def _stock_list() -> pd.DataFrame:
    stocks = pd.read_csv(DATA_DIR / "haeseker_stocks.csv")
    spans = published_table("haeseker2008_table1_2")
    stocks = stocks.merge(spans[["species", "number", "first_brood", "last_brood"]])
    stocks.insert(0, "stock", stocks["name"] + " " + stocks["species"])
    return stocks.assign(area=np.where(stocks["region"].isin(_SOUTH), "south", "north"))


def _read(sites: pd.DataFrame) -> Tables:
    members = sites.assign(series=sites["series"].str.split("+")).explode("series")
    members = members[["stock", "species", "series"]]
    sources = {"sockeye": _sockeye(), "chum": _chum()}
    broods, spawners, places = (
        members.merge(pd.concat(t[kind].assign(species=name) for name, t in sources.items()))
        for kind in ("broods", "spawners", "places")
    )
    places = places.groupby("stock", as_index=False)[["latitude", "longitude"]].mean()
    classes = ["stock", "brood_year", "age", "freshwater_age"]
    return {
        "broods": broods.groupby(classes, as_index=False)["fish"].sum(),
        "spawners": spawners.groupby(["stock", "year"], as_index=False)["fish"].sum(),
        "places": places,
        "covariates": _sea_temperatures(places),
        **_pinks(sites),
    }


def _sockeye() -> Tables:
    """The Fraser stocks come from their own workbook, which counts spawners of both sexes."""
    raw = pd.read_csv(fetch(_CONNORS + "data-downloaded/raw_brood_table_2019_03_31.csv"))
    raw = raw.rename(columns={"Stock": "series", "Lat": "latitude", "Lon": "longitude"})
    fraser = {kind: t.rename(columns={"stock": "series"}) for kind, t in production().items()}
    others = raw[~raw["series"].isin(fraser["returns"]["series"])]
    cells = others.melt(["series", "BroodYear"], others.filter(regex=r"^R\d").columns).dropna()
    freshwater, ocean = (cells["variable"].str[position].astype(int) for position in (1, 3))
    broods = cells.assign(age=freshwater + ocean + 1, freshwater_age=freshwater)
    broods = broods.rename(columns={"BroodYear": "brood_year", "value": "fish"})
    # Rare classes are padded with zeros for years that were still to come.
    year = broods["brood_year"] + broods["age"]
    last = year.where(broods["fish"] > 0).groupby(broods["series"]).transform("max")
    spawners = others.rename(columns={"BroodYear": "year", "TotalEscapement": "fish"})
    returns = fraser["returns"]
    return {
        "broods": pd.concat(
            [broods[year <= last], returns.assign(brood_year=returns["year"] - returns["age"])]
        ),
        "spawners": pd.concat([spawners[["series", "year", "fish"]].dropna(), fraser["spawners"]]),
        "places": raw[["series", "latitude", "longitude"]].drop_duplicates("series"),
    }


def _chum() -> Tables:
    """A stock whose fish were not aged has all of its recruits at age 4."""
    raw = pd.read_csv(fetch(_DFO + "chum/chum_data.csv")).rename(columns={"stock": "series"})
    cells = raw.melt(["series", "brood.yr"], raw.filter(like="recruits.").columns).dropna()
    broods = cells.assign(age=cells["variable"].str[-1].astype(int), freshwater_age=0)
    spawners = raw.rename(columns={"brood.yr": "year", "spawners": "fish"})
    info = pd.read_csv(fetch(_DFO + "chum/chum_info.csv"))
    return {
        "broods": broods.rename(columns={"brood.yr": "brood_year", "value": "fish"}),
        "spawners": spawners[["series", "year", "fish"]].dropna(),
        "places": pd.DataFrame(
            {"series": info["stock"], "latitude": info["lat"], "longitude": -info["lon"]}
        ),
    }


def _sea_temperatures(places: pd.DataFrame) -> pd.DataFrame:
    """Each stock takes the nearest series. Anomalies would carry the mean of later years."""
    southern = pd.read_csv(fetch(_CONNORS + "data/sst_yr_1_stock_anomalies.csv"))
    arctic = pd.read_csv(fetch(_ARCTIC_SST))
    arctic = arctic[(arctic["Species"] == "Pink") & arctic["Stock.ID"].isin(_ARCTIC_SERIES)]
    sockeye = pd.read_csv(fetch(_CONNORS + "data-downloaded/raw_stock_info_2019_03_31.csv"))
    located = sockeye[sockeye["Stock.ID"].isin(southern["Stock.ID"])].groupby("Stock.ID").first()
    stations = dict(zip(located.index, located[["Lat", "Lon"]].to_numpy(), strict=True))
    # The two files number their series independently.
    stations |= {-number: place for number, place in _ARCTIC_SERIES.items()}
    series = pd.concat([southern, arctic.assign(**{"Stock.ID": -arctic["Stock.ID"]})])
    offsets = places[["latitude", "longitude"]].to_numpy()[:, None] - np.array([*stations.values()])
    shrink = np.cos(np.radians(places[["latitude"]].to_numpy()))
    nearest = np.hypot(offsets[..., 0], offsets[..., 1] * shrink).argmin(axis=1)
    chosen = places.assign(**{"Stock.ID": np.array(list(stations))[nearest]}).merge(series)
    chosen = chosen.rename(columns={"Year": "year", "sst_raw": "value"}).assign(name="SST")
    return chosen[["stock", "year", "name", "value"]]


def _pinks(sites: pd.DataFrame) -> Tables:
    raw = pd.read_csv(fetch(_DFO + "pink/pink_data.csv")).dropna(subset=["spawners", "recruits"])
    nearby = sites[["stock", "region"]].merge(raw.rename(columns={"stock": "name"}))
    columns = ["stock", "year", "name", "value"]
    return {
        "pink_spawners": nearby.assign(year=nearby["brood.yr"], value=nearby["spawners"])[columns],
        "pink_returns": nearby.assign(year=nearby["brood.yr"] + 2, value=nearby["recruits"])[
            columns
        ],
    }
