"""Daily counts of three rivers' runs, as ``stock, date, fish``, and what goes with them."""

import warnings
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from salmonfc.datasets.practice import daily as simulated
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.registry import fetch

__all__ = [
    "bonneville_counts",
    "bristol_bay_counts",
    "bristol_bay_preseason",
    "kuskokwim_index",
    "kuskokwim_runs",
    "wdfw_daily_forecasts",
]

SPRING, SUMMER, SOCKEYE = "Spring Chinook", "Summer Chinook", "Sockeye"
# Each run's column, and its first and last day. Managers tell the Chinook runs apart by date.
BONNEVILLE_RUNS = {
    SPRING: ("AdultChinook", "03-01", "06-15"),
    SUMMER: ("AdultChinook", "06-16", "07-31"),
    "Fall Chinook": ("AdultChinook", "08-01", "12-31"),
    SOCKEYE: ("Sockeye", "03-01", "12-31"),
    "Steelhead": ("AllSteelhead", "03-01", "12-31"),
}
DISTRICTS = {321: "Ugashik", 322: "Egegik", 324: "Naknek-Kvichak", 325: "Nushagak", 326: "Togiak"}
WHOLE_BAY, KUSKOKWIM = "Bristol Bay", "Kuskokwim Chinook"

_WDFW_RUNS = {"spring": SPRING, "summer": SUMMER, "Sk": SOCKEYE}
WDFW_MODELS = {"Joint_Lik": "joint likelihood", "DLM": "dynamic linear", "ARIMA": "ARIMA"}
_KUSKOKWIM_FOLDER = "bstaton1/kusko-bayes-tool/1_app/Inputs"
# Before this, some catches are weekly and Togiak's are entered under two species codes.
_BAY_FIRST_YEAR = 1970
_BAY_DAYS = range(152, 274)


def bonneville_counts() -> pd.DataFrame:
    """Five runs at Bonneville Dam, 1980–2025. A negative count is fish falling back."""
    if practice_mode():
        return simulated.simulate_counts(BONNEVILLE_RUNS, range(1980, 2026))
    source = _bonneville()
    day = source["date"].dt.strftime("%m-%d")
    runs = [
        pd.DataFrame({"stock": stock, "date": source["date"], "fish": source[column]})[
            day.between(first, last)
        ]
        for stock, (column, first, last) in BONNEVILLE_RUNS.items()
    ]
    return pd.concat(runs, ignore_index=True)


def bonneville_annual() -> pd.DataFrame:
    """Those runs by year, as ``stock, year, run, jacks``. Only the Chinook have jacks counted."""
    counts = bonneville_counts()
    runs = counts.groupby(["stock", counts["date"].dt.year.rename("year")], sort=False)[
        "fish"
    ].sum()
    jacks = {}
    for stock, (column, first, last) in BONNEVILLE_RUNS.items():
        if column == "AdultChinook" and practice_mode():
            jacks[stock] = simulated.simulate_jacks(runs[stock])
        elif column == "AdultChinook":
            source = _bonneville()
            days = source[source["date"].dt.strftime("%m-%d").between(first, last)]
            jacks[stock] = days.groupby(days["date"].dt.year)["JackChinook"].sum()
    return runs.to_frame("run").assign(jacks=pd.concat(jacks)).reset_index()


def _bonneville() -> pd.DataFrame:
    return _read_r_data(fetch("dfw-wa/Inseasonfor/data/past_bon_cnts.rda"))


@cache
def _read_r_data(path: Path) -> pd.DataFrame:
    import rdata  # slow to import, and only this file needs it

    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Missing constructor for R class")
        source = rdata.read_rda(path)["past_bon_cnts"]
    return source.assign(date=pd.to_datetime(source["CountDate"], unit="D")).sort_values("date")


def wdfw_daily_forecasts() -> pd.DataFrame:
    """WDFW's stored forecasts of three Bonneville runs, as ``stock, date, model, median``.

    Each used the counts through its date. Those of 2024 were made afterwards.
    """
    if practice_mode():
        counts = bonneville_counts()
        return simulated.simulate_updates(counts, _WDFW_RUNS.values(), WDFW_MODELS.values())
    source = pd.read_csv(fetch("dfw-wa/Inseasonfor/inst/data-cache/forecast_results.csv"))
    tidy = pd.DataFrame(
        {
            "stock": source["ecotype"].map(_WDFW_RUNS),
            "date": pd.to_datetime(source["date"]),
            "model": source["mod_type"].map(WDFW_MODELS),
            "median": source["predicted_abundance"],
        }
    )
    return tidy.dropna().drop_duplicates(["stock", "date", "model"]).reset_index(drop=True)


def bristol_bay_counts() -> pd.DataFrame:
    """Sockeye catch plus escapement in five districts and the whole bay, 1970–2025.

    The season is June to September. A day with no entry had no catch, and counts as zero.
    """
    if practice_mode():
        districts = simulated.simulate_counts(DISTRICTS.values(), range(_BAY_FIRST_YEAR, 2026))
        return _with_whole_bay(districts, "date", "fish")
    source = pd.read_csv(fetch("curryc2/Bristol-Bay-Run-Timing/data/Catch and Escapement.csv"))
    years = range(_BAY_FIRST_YEAR, source["year"].max() + 1)
    days = pd.MultiIndex.from_product(
        [DISTRICTS, years, _BAY_DAYS], names=["dist", "year", "jdate"]
    )
    daily = source.groupby(days.names)["number"].sum().reindex(days, fill_value=0).reset_index()
    districts = pd.DataFrame(
        {
            "stock": daily["dist"].map(DISTRICTS),
            "date": pd.to_datetime(
                (daily["year"] * 1000 + daily["jdate"]).astype(str), format="%Y%j"
            ),
            "fish": np.round(1000 * daily["number"]),
        }
    )
    return _with_whole_bay(districts, "date", "fish")


def bristol_bay_preseason() -> pd.DataFrame:
    """The forecasts of record to 2023, as ``stock, year, preseason``.

    They are the Fisheries Research Institute's, and ADF&G's in the years before those began.
    """
    if practice_mode():
        return simulated.simulate_preseason(bristol_bay_counts())
    source = pd.read_csv(
        fetch("grant778/Bristol_Bay_Sockeye_Salmon_Forecasting/data/Preseason.csv")
    )
    source = source[source["agency"] == source.groupby("retYr")["agency"].transform("min")]
    fish = 1000.0 * source.groupby([source["dist"].map(DISTRICTS), "retYr"])["ret"].sum()
    districts = fish.rename_axis(["stock", "year"]).reset_index(name="preseason")
    return _with_whole_bay(districts, "year", "preseason")


def kuskokwim_index() -> pd.DataFrame:
    """The Bethel test fishery's daily catch rate of Chinook, 1984–2023: an index, not fish."""
    if practice_mode():
        return simulated.simulate_index(KUSKOKWIM, range(1984, 2024))[0]
    source = pd.read_csv(fetch(f"{_KUSKOKWIM_FOLDER}/Chinook Daily BTF.csv"))
    daily = source.melt("Date", var_name="year", value_name="fish").dropna(ignore_index=True)
    dates = pd.to_datetime(daily["year"] + "/" + daily["Date"], format="%Y/%m/%d")
    return pd.DataFrame({"stock": KUSKOKWIM, "date": dates, "fish": daily["fish"]})


def kuskokwim_runs() -> pd.DataFrame:
    """The reconstructed Chinook runs that the index stands for, as ``stock, year, fish``."""
    if practice_mode():
        return simulated.simulate_index(KUSKOKWIM, range(1984, 2024))[1]
    source = pd.read_csv(fetch(f"{_KUSKOKWIM_FOLDER}/run_size_ests.csv"))
    return pd.DataFrame({"stock": KUSKOKWIM, "year": source["year"], "fish": source["N"] * 1.0})


def _with_whole_bay(districts: pd.DataFrame, time: str, value: str) -> pd.DataFrame:
    whole = districts.groupby(time, as_index=False)[value].sum().assign(stock=WHOLE_BAY)
    return pd.concat([districts, whole], ignore_index=True)
