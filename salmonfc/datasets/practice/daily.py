"""Simulated daily counts: runs whose size and timing vary independently from year to year."""

import zlib
from collections.abc import Iterable

import numpy as np
import pandas as pd
from scipy.special import expit

from salmonfc.arrays import Floats

_EXAMPLE, _EXAMPLE_YEARS, _EXAMPLE_DATE = "Example Creek", range(2006, 2026), "2025-07-10"
# The first day, the days counted, the usual peak and spread in days, and the usual size.
_SHAPES = {
    "Spring Chinook": ("03-01", 107, 62, 7.0, 120_000),
    "Summer Chinook": ("06-16", 46, 14, 7.0, 60_000),
    "Fall Chinook": ("08-01", 122, 40, 6.0, 350_000),
    "Steelhead": ("05-01", 200, 105, 15.0, 220_000),
    "Sockeye": ("05-20", 90, 37, 4.5, 150_000),
    _EXAMPLE: ("06-01", 92, 40, 6.0, 40_000),
}
_OTHER_SHAPE = ("06-01", 80, 33, 4.5, 3_000_000)
_TIMING_SD = 0.7  # of the peak day, as a share of the run's spread


def simulate_counts(stocks: Iterable[str], years: range) -> pd.DataFrame:
    """Whole seasons, as ``stock, date, fish``. Fish come in pulses of a few days."""
    seasons = []
    for stock in stocks:
        first, length, peak, spread, size = _SHAPES.get(stock, _OTHER_SHAPE)
        rng = _generator(stock)
        sizes = size * np.exp(_wandering(rng, len(years), sd=0.5, memory=0.6))
        for year, run in zip(years, sizes, strict=True):
            middle = peak + _TIMING_SD * spread * rng.standard_normal()
            curve = np.diff(expit((np.arange(length + 1) - middle) / spread))
            curve *= np.exp(_wandering(rng, length, sd=0.35, memory=0.6))
            dates = pd.date_range(f"{year}-{first}", periods=length)
            fish = rng.poisson(run * curve / curve.sum()).astype(float)
            seasons.append(pd.DataFrame({"stock": stock, "date": dates, "fish": fish}))
    return pd.concat(seasons, ignore_index=True)


def simulate_index(stock: str, years: range) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A test fishery whose catchability wanders, and the runs (``stock, year, fish``) behind it."""
    counts = simulate_counts([stock], years)
    wander = _wandering(_generator("catchability"), len(years), sd=0.25, memory=0.7)
    catchability = 2e-4 * np.exp(wander)[counts["date"].dt.year - years[0]]
    return counts.assign(fish=(counts["fish"] * catchability).round(2)), _totals(counts)


def simulate_preseason(counts: pd.DataFrame) -> pd.DataFrame:
    """Unbiased forecasts of each season's total, as ``stock, year, preseason``."""
    totals = _totals(counts)
    errors = _generator("preseason").lognormal(0, 0.35, len(totals))
    return totals.assign(preseason=(totals.pop("fish") * errors).round(-2))


def simulate_jacks(runs: pd.Series) -> pd.Series:
    """Jacks that foretell the next year's run. ``runs`` is indexed by year."""
    errors = _generator("jacks").lognormal(0, 0.25, len(runs))
    return (0.1 * runs.shift(-1).ffill() * errors).round()


def simulate_updates(
    counts: pd.DataFrame, stocks: Iterable[str], models: Iterable[str]
) -> pd.DataFrame:
    """Daily forecasts of the last two seasons, whose errors shrink as the fish come in."""
    year = counts["date"].dt.year
    recent = counts[counts["stock"].isin(list(stocks)) & (year >= year.max() - 1)]
    fish = recent.groupby(["stock", year])["fish"]
    total = fish.transform("sum")
    to_come = 1 - fish.cumsum() / total
    updates = []
    for model in models:
        errors = _wandering(_generator(model), len(recent), sd=0.35, memory=0.95)
        median = total * np.exp(errors * to_come)
        forecasts = recent[["stock", "date"]].assign(model=model, median=median)
        updates.append(forecasts[to_come.between(0.01, 0.99)])
    return pd.concat(updates, ignore_index=True)


def long_example() -> pd.DataFrame:
    """A weir's counts with a row a date, up to the middle of this season."""
    counts = simulate_counts([_EXAMPLE], _EXAMPLE_YEARS)
    counts = counts[counts["date"] <= _EXAMPLE_DATE].rename(columns={"fish": "count"})
    return counts.assign(date=counts["date"].dt.date).astype({"count": "int64"})


def wide_example() -> pd.DataFrame:
    """A test fishery's index with a column a year, up to the middle of this season."""
    index = simulate_index(_EXAMPLE, _EXAMPLE_YEARS)[0]
    index = index[index["date"] <= _EXAMPLE_DATE]
    index = index.assign(year=index["date"].dt.year, day=index["date"].dt.strftime("%m-%d"))
    wide = index.pivot(index="day", columns="year", values="fish").rename(columns=str)
    days = pd.to_datetime("2000-" + wide.index)
    return wide.set_axis([f"{day.day}-{day:%b}" for day in days]).reset_index(names="Date")


def runs_example() -> pd.DataFrame:
    """The final runs and preseason forecasts that go with either example."""
    counts = simulate_counts([_EXAMPLE], _EXAMPLE_YEARS)
    runs = _totals(counts).merge(simulate_preseason(counts))
    runs["run"] = runs["fish"].where(runs["year"] < _EXAMPLE_YEARS[-1])
    return runs[["year", "run", "preseason"]].astype("Int64")


def _totals(counts: pd.DataFrame) -> pd.DataFrame:
    year = counts["date"].dt.year.astype("int64").rename("year")
    return counts.groupby(["stock", year], sort=False)["fish"].sum().reset_index()


def _generator(name: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))


def _wandering(rng: np.random.Generator, length: int, sd: float, memory: float) -> Floats:
    """A stationary AR(1) series."""
    values = sd * rng.standard_normal(length)
    for step in range(1, length):
        values[step] = memory * values[step - 1] + np.sqrt(1 - memory**2) * values[step]
    return values
