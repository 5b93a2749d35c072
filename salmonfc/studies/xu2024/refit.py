"""The paper's 37 models and its sibling model, refitted with only what was known at the time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats, Integers
from salmonfc.datasets.fraser import fraser_dataset
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError
from salmonfc.estimation.distributions import Point
from salmonfc.evaluation.backtest import LEVELS, backtest
from salmonfc.history import AgeClass, Dataset, History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.covariates import SPAWNERS, Covariate, Parents
from salmonfc.models.naive import RecruitsPerSpawner, ReturnAverage, Window
from salmonfc.models.siblings.hybrid import sibling_forecast
from salmonfc.models.stock_recruit.single_stock import StockRecruit

YEARS = range(2009, 2021)
SIBLING = "Sibling5"

CYCLE = 4
_SEA_ENTRY = 2  # years after the brood year
SMOLT_STOCK = "Cultus"

# The window of each naive model as Table S1 prints it, and as the stored forecasts show it ran.
RETURN_WINDOWS = {
    "LLY": (Window(1), Window(1)),
    "R1C": (Window(4), Window(4)),
    "R2C": (Window(4, 2, 4, geometric=True), Window(4, 2, 4)),
    "RAC": (Window(4, None, 4, geometric=True), Window(4, None, 4)),
    "TSA": (Window(1, None, geometric=True), Window(4, None)),
}
SURVIVAL_WINDOWS = {
    "RS1": (Window(4), Window(8)),
    "RS2": (Window(4, 2, 4, geometric=True), Window(8, 2, 4)),
    "RS4yr": (Window(1, 4, geometric=True), Window(8, 4)),
    "RS8yr": (Window(1, 8, geometric=True), Window(8, 8)),
    "MRS": (Window(1, None, geometric=True), Window(8, None)),
    "RSC": (Window(4, None, 4, geometric=True), Window(8, None, 4)),
}
NAIVE = (*RETURN_WINDOWS, *SURVIVAL_WINDOWS)

COVARIATES = {
    "Ei": "Entrance Island SST",
    "Pi": "Pine Island SST",
    "FRDmean": "mean discharge",
    "FRDpeak": "peak discharge",
    "PDO": "winter PDO",
    "GOA": "Gulf of Alaska SST",
    "Pink": "pink salmon",
    "Chum": "chum salmon",
    "Sockeye": "sockeye salmon",
    "Salmon": "all salmon",
}

_PLAIN_NAMES = {
    "LLY": "Last year's return",
    "R1C": "Return four years before",
    "R2C": "Mean return four and eight years before",
    "RAC": "Mean return on the cycle line",
    "TSA": "Mean of all returns",
    "RS1": "Recruits per spawner, one brood on the cycle line",
    "RS2": "Recruits per spawner, two broods on the cycle line",
    "RSC": "Recruits per spawner, all broods on the cycle line",
    "RS4yr": "Recruits per spawner, four broods in a row",
    "RS8yr": "Recruits per spawner, eight broods in a row",
    "MRS": "Recruits per spawner, all broods",
}


@dataclass(frozen=True)
class AgeFiveSibling(StockForecaster):
    """Age 5 from last year's age 4. It says nothing of the total, which is NaN."""

    since: int = 1980

    @property
    def name(self) -> str:
        return SIBLING

    def forecast(self, history: History) -> Forecast:
        age_five = sibling_forecast(history, AgeClass(5), since=self.since)
        return Forecast(Point(float("nan")), {"age 5": age_five})


@dataclass(frozen=True)
class _LateStart(Parents):
    """As they were run, MRS and RSC pass over the broods before a stock's first return."""

    def values(self, history: History, brood_years: Integers) -> Floats:
        late = brood_years >= history["returns"].first_year
        return np.where(late, super().values(history, brood_years), np.nan)


def return_models(as_run: bool = True) -> list[ReturnAverage]:
    """The five averages of past returns, as they were run or as Table S1 prints them."""
    return [ReturnAverage(windows[as_run], CYCLE, name) for name, windows in RETURN_WINDOWS.items()]


def survival_models(as_run: bool = True, parents: Parents = SPAWNERS) -> list[RecruitsPerSpawner]:
    """The six averages of recruits per spawner, likewise."""
    late = _LateStart(parents.kind, parents.lag) if as_run else parents
    return [
        RecruitsPerSpawner(windows[as_run], parents if windows[0].count else late, CYCLE, name)
        for name, windows in SURVIVAL_WINDOWS.items()
    ]


def biological_models(parents: Parents = SPAWNERS) -> list[StockRecruit]:
    """The 26 stock-recruit models."""
    # The stored forecasts of the power model follow the summer series, not the annual one.
    power = COVARIATES | {"GOA": "Gulf of Alaska summer SST"}
    return [
        StockRecruit("ricker", parents=parents, label="Ricker"),
        StockRecruit("ricker", parents=parents, fit_cycle=CYCLE, label="RickerCyc"),
        *(
            StockRecruit(
                "ricker", (Covariate(name, _SEA_ENTRY),), parents=parents, label=f"Ricker{key}"
            )
            for key, name in COVARIATES.items()
        ),
        StockRecruit("power", parents=parents, label="Power"),
        StockRecruit("power", parents=parents, share_cycle=CYCLE, label="PowerCyc"),
        *(
            StockRecruit(
                "power", (Covariate(name, _SEA_ENTRY),), parents=parents, label=f"Power{key}"
            )
            for key, name in power.items()
        ),
        StockRecruit("larkin", parents=parents, label="Larkin"),
        StockRecruit("larkin", parents=parents, share_cycle=CYCLE, label="LarkinCyc"),
    ]


BIOLOGICAL = tuple(model.name for model in biological_models())
MODELS = (*NAIVE, *BIOLOGICAL)


def plain_name(model: str) -> str:
    """Words for one of the paper's codes: "PowerPink" is "Power + pink salmon"."""
    for curve in ("Ricker", "Power", "Larkin"):
        if model.removeprefix(curve) in COVARIATES:
            return f"{curve} + {COVARIATES[model.removeprefix(curve)]}"
    return _PLAIN_NAMES.get(model, model.replace("Cyc", ", by cycle line"))


def dataset() -> Dataset:
    """:func:`fraser_dataset`, read once."""
    return _dataset(practice_mode())


def refits(
    models: Iterable[str] | None = None,
    *,
    levels: Sequence[float] = LEVELS,
    years: Iterable[int] = YEARS,
    parts: bool = False,
    as_run: bool = True,
) -> pd.DataFrame:
    """A backtest of the 18 stocks. The paper's point forecast is the ``median``.

    Cultus is forecast from its smolts, and the others from their effective females.

    Args:
        models: Names from ``MODELS``, or "Sibling5". The default is all.
        parts: Also give rows for "age 4" and "age 5".
        as_run: Use the naive models as they were run, and not as they are printed.
    """
    if isinstance(models, str):
        raise InputError(f"Give the models as a list, such as [{models!r}].")
    names = (*MODELS, SIBLING) if models is None else tuple(models)
    unknown = [name for name in names if name not in (*MODELS, SIBLING)]
    if unknown:
        raise InputError(f"No model named {unknown[0]!r}. Choose from {[*MODELS, SIBLING]}.")
    frame = _refits(practice_mode(), names, tuple(levels), tuple(years), as_run)
    return frame[parts | (frame["part"] == "total")].reset_index(drop=True)


def run(
    data: Dataset,
    names: Sequence[str] = (*MODELS, SIBLING),
    levels: Sequence[float] = LEVELS,
    years: Sequence[int] = YEARS,
    as_run: bool = True,
) -> pd.DataFrame:
    """The backtest behind :func:`refits`, for any stocks with the tables of :func:`dataset`."""
    frames = []
    for parents, stocks in (
        (SPAWNERS, [stock for stock in data.stocks if stock != SMOLT_STOCK]),
        (Parents("smolts", _SEA_ENTRY), [stock for stock in data.stocks if stock == SMOLT_STOCK]),
    ):
        known = [
            *return_models(as_run),
            *survival_models(as_run, parents),
            *biological_models(parents),
            AgeFiveSibling(),
        ]
        if stocks:
            chosen = [model for model in known if model.name in names]
            frames.append(backtest(chosen, data.select(stocks), years, levels=levels, parts=True))
    frame = pd.DataFrame({"stock": data.stocks}).merge(pd.concat(frames))
    return frame[(frame["model"] != SIBLING) | (frame["part"] != "total")]


@cache
def _dataset(_practice: bool) -> Dataset:
    return fraser_dataset()


@cache
def _refits(
    _practice: bool,
    names: tuple[str, ...],
    levels: tuple[float, ...],
    years: tuple[int, ...],
    as_run: bool,
) -> pd.DataFrame:
    return run(dataset(), names, levels, years, as_run)
