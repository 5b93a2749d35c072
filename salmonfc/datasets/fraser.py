"""Fraser River sockeye: the production data of DFO and the Pacific Salmon Commission, and the
covariates and forecasts that Xu et al. (2024) made public."""

from functools import cache

import pandas as pd

from salmonfc.broods import to_broods
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.fraser import simulate_fraser, simulate_official
from salmonfc.datasets.registry import fetch
from salmonfc.history import Dataset

__all__ = ["STOCKS", "fraser_dataset", "official_forecasts"]

_WORKBOOK = (
    "Pacific-salmon-assess/dfo_salmon_compilation/data/raw data/sockeye/"
    "Production Data_Detailed Format.xlsx"
)
_XU = "yi-xu/Sockeye_paper/"

# By the code that both sources use, from the earliest run-timing group to the latest.
_CODES = {
    1: "Early Stuart",
    4: "Bowron",
    14: "Fennell",
    16: "Gates",
    17: "Nadina",
    18: "Pitt",
    15: "Scotch",
    8: "Seymour",
    7: "Chilko",
    2: "Late Stuart",
    6: "Quesnel",
    3: "Stellako",
    5: "Raft",
    11: "Cultus",
    9: "Late Shuswap",
    12: "Portage",
    13: "Weaver",
    10: "Birkenhead",
}
STOCKS = tuple(_CODES.values())

# The other stocks' series start with the brood of 1948.
_FIRST_BROODS = {
    "Portage": 1953,
    "Weaver": 1966,
    "Fennell": 1967,
    "Gates": 1968,
    "Nadina": 1973,
    "Scotch": 1980,
}

# Each covariate is the mean of these columns.
COVARIATES = {
    "Entrance Island SST": ["apesst", "maesst", "jnesst"],
    "Pine Island SST": ["appsst", "mapsst", "jnpsst", "jlpsst"],
    "mean discharge": ["aflow", "mflow", "jflow"],
    "peak discharge": ["peak"],
    "winter PDO": ["pdo"],
    "Gulf of Alaska SST": ["GOA.SST.Ann"],
    "Gulf of Alaska summer SST": ["GOA.SST.Sum"],
    "pink salmon": ["Pink"],
    "chum salmon": ["Chum"],
    "sockeye salmon": ["Sockeye"],
    "all salmon": ["Salmon_Total"],
}


def fraser_dataset() -> Dataset:
    """The 18 stocks, as their forecasts define them.

    ``returns`` and ``totals`` hold the two main classes, ages 1.2 and 1.3. ``spawners`` are
    effective females: those that spawned, weighted by their success. ``smolts`` and
    ``covariates`` go by the year in which they were observed.
    """
    tables = simulate_fraser(STOCKS, tuple(COVARIATES)) if practice_mode() else _forecast_tables()
    returns = tables["returns"]
    totals = returns.groupby(["stock", "year"], sort=False)["fish"].sum(min_count=2).dropna()
    return Dataset({"totals": totals.reset_index(), **{k: t.copy() for k, t in tables.items()}})


def official_forecasts(*, parts: bool = False) -> pd.DataFrame:
    """The median forecasts that were issued for 2009–2020: ``stock, year, forecast, observed``.

    With ``parts`` there are rows for "age 4" and "age 5" as well as the "total".
    """
    records = simulate_official(STOCKS, tuple(COVARIATES)) if practice_mode() else _official()
    if parts:
        return records
    return records[records["part"] == "total"].drop(columns="part").reset_index(drop=True)


def authors_forecasts() -> pd.DataFrame:
    """Xu et al.'s stored forecasts in fish, in their file's order, unpublished models included."""
    raw = pd.read_csv(fetch(_XU + "data/retro_all_newmodels_2022.csv"))
    raw = raw[raw["popID"].isin(_CODES)].reset_index(drop=True)
    return pd.DataFrame(
        {
            "stock": raw["popID"].map(_CODES),
            "year": raw["retyr"],
            "model": raw["model"],
            "part": raw["age"].map({99: "total", 4: "age 4", 5: "age 5"}),
            "median": raw["p50"] * 1e6,
            "observed": raw["obs"],
        }
    )


def authors_scores() -> pd.DataFrame:
    """Xu et al.'s Table S5, which does not name the model of each row."""
    scores = pd.read_csv(fetch(_XU + "table/TableS5_performance.csv"))
    return scores.replace({"Stock": {"Upper Barriere(Fennell)": "Fennell"}})


@cache
def production() -> dict[str, pd.DataFrame]:
    """The workbook's ``returns`` of all ages, ``spawners``, ``effective_females``, ``smolts``."""
    raw = pd.read_excel(fetch(_WORKBOOK), engine="calamine")
    raw = pd.concat(
        raw[raw["production_stock_code"] == code].assign(stock=stock)
        for code, stock in _CODES.items()
    ).reset_index(drop=True)
    # A Gilbert-Rich age of 52 is five years old, and went to sea in its second year.
    returns = raw.assign(age=raw["age"] // 10, freshwater_age=raw["age"] % 10 - 1)
    returns = returns.rename(columns={"returnyr": "year", "num_recruits": "fish"})
    tables = {"returns": returns[["stock", "year", "age", "freshwater_age", "fish"]].dropna()}
    yearly = raw.drop_duplicates(["stock", "broodyr"]).rename(columns={"broodyr": "year"})
    # Despite its name, the smolt column goes by the year of going to sea.
    columns = {"spawners": "spawners", "effective_females": "EFS", "smolts": "age1_smolt"}
    for kind, suffix in columns.items():
        series = yearly.assign(fish=yearly[f"total_broodyr_{suffix}"])
        tables[kind] = series[["stock", "year", "fish"]].dropna()
    return tables


def _forecast_tables() -> dict[str, pd.DataFrame]:
    tables = production()
    returns, females = tables["returns"], tables["effective_females"]
    returns = returns[(returns["freshwater_age"] == 1) & returns["age"].isin([4, 5])]
    first = returns["stock"].map(_FIRST_BROODS).fillna(0)
    return {
        "returns": returns[to_broods(returns)["brood_year"] >= first].drop(
            columns="freshwater_age"
        ),
        "spawners": females[females["year"] >= females["stock"].map(_FIRST_BROODS).fillna(0)],
        "smolts": tables["smolts"],
        "covariates": pd.DataFrame({"stock": STOCKS}).merge(_covariates(), how="cross"),
    }


def _covariates() -> pd.DataFrame:
    raw = pd.read_csv(fetch(_XU + "data/FC_Environmental_Data_2022_Std_Offset_Alt.csv"))
    wide = pd.DataFrame({name: raw[columns].mean(axis=1) for name, columns in COVARIATES.items()})
    # The file's rows are brood years, holding the values of two years later.
    return wide.assign(year=raw["yr"] + 2).melt("year", var_name="name")


def _official() -> pd.DataFrame:
    raw = pd.read_csv(fetch(_XU + "data/historical_fc.csv"))
    raw = pd.concat(raw[raw["popID"] == code].assign(stock=name) for code, name in _CODES.items())
    columns = {"total": ("fc", "tot"), "age 4": ("age4fc", "age4"), "age 5": ("age5fc", "age5")}
    records = pd.concat(
        raw.assign(year=raw["retyr"], part=part, forecast=raw[forecast], observed=raw[observed])
        for part, (forecast, observed) in columns.items()
    )
    return records[["stock", "year", "part", "forecast", "observed"]].reset_index(drop=True)
