"""The paper's eleven models, run through its years and then through the later ones."""

from functools import cache

import numpy as np
import pandas as pd

from salmonfc.broods import to_broods
from salmonfc.datasets.north_pacific import north_pacific_dataset
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import backtest
from salmonfc.evaluation.pairs import least_correlated_average, pair_average
from salmonfc.history import Dataset
from salmonfc.models.base import Forecaster, StockForecaster
from salmonfc.models.covariates import Covariate, PinkIndex
from salmonfc.models.naive import ReturnAverage, Window
from salmonfc.models.siblings.hybrid import Sibling
from salmonfc.models.stock_recruit.multi_stock import MixedRicker
from salmonfc.models.stock_recruit.single_stock import StockRecruit

NAIVE = ("R(yr-1)", "R(yr-4)", "4-year mean")
STOCK_RECRUIT = ("Ricker", "Ricker SST", "Ricker AR(1)", "Kalman", "Mixed effects", "Ricker pink")
HYBRID, AVERAGE = "Hybrid sibling", "Pair average"
MODELS = (*NAIVE, *STOCK_RECRUIT, HYBRID, AVERAGE)
STANDARD, PAPERS_PAIR = "Standard sibling", "Paper's pair"

PERIODS = ("paper", "later")

# Both are settings that the paper's authors chose with all of their years in view.
THRESHOLDS = {"sockeye": 2.53, "chum": 1.09}
PAPERS_PAIRS = {"sockeye": ("4-year mean", "Kalman"), "chum": ("R(yr-1)", "Ricker pink")}

_START_UP_BROODS = 10
_USUAL_AGE = 4
# Forecasts start this much before they are scored, to give the pair average errors to go on.
_REHEARSAL_YEARS = 2


def check_species(species: str) -> None:
    if species not in THRESHOLDS:
        raise InputError(f"species must be one of {list(THRESHOLDS)}, not {species!r}.")


def models(species: str) -> list[Forecaster]:
    """The ten single models for "sockeye" or "chum", and the standard sibling model."""
    check_species(species)
    return [
        ReturnAverage(Window(first=1)),
        ReturnAverage(Window(first=4)),
        ReturnAverage(Window(count=4)),
        StockRecruit(),
        StockRecruit(covariates=(Covariate("SST"),)),
        StockRecruit(errors="ar1"),
        StockRecruit(errors="kalman", label="Kalman"),
        MixedRicker(),
        StockRecruit(covariates=(PinkIndex(),), label="Ricker pink"),
        Sibling(threshold=THRESHOLDS[species]),
        Sibling(),
    ]


def dataset() -> Dataset:
    """:func:`north_pacific_dataset`, with each stock's first scored year among its ``sites``."""
    return _dataset(practice_mode())


def retrospective() -> pd.DataFrame:
    """Every forecast, as a backtest with ``species`` and ``period`` ("paper" or "later").

    Besides the eleven ``MODELS`` it holds the standard sibling model, and the average of the
    pair that the paper chose with hindsight. The paper's point forecast is the ``mean``.
    """
    return _retrospective(practice_mode()).copy()


def run(data: Dataset) -> pd.DataFrame:
    """The retrospective of any stocks that have the ``sites`` of :func:`dataset`."""
    assert data.sites is not None
    frames = []
    present = data.sites[data.sites["stock"].isin(data.stocks)]
    for species, sites in present.groupby("species", sort=False):
        singles = _backtest(models(species), data.select(sites["stock"]), sites)
        spans = sites[["stock", "species", "first_year", "last_brood"]]
        averages = [
            least_correlated_average(singles[singles["model"] != STANDARD], AVERAGE),
            pair_average(singles, PAPERS_PAIRS[species], PAPERS_PAIR),
        ]
        frames.append(spans.merge(pd.concat([singles, *averages])))
    frame = pd.concat(frames, ignore_index=True)
    frame["period"] = np.where(frame["year"] <= frame["last_brood"] + _USUAL_AGE, *PERIODS)
    # A percent error needs some fish.
    scored = (frame["year"] >= frame["first_year"]) & (frame["observed"] > 0)
    return frame[scored].drop(columns=["first_year", "last_brood"]).reset_index(drop=True)


def _backtest(candidates: list[Forecaster], data: Dataset, sites: pd.DataFrame) -> pd.DataFrame:
    """Single-stock models run in their stock's own years alone, which saves a third of the fits."""
    starts = sites.set_index("stock")["first_year"] - _REHEARSAL_YEARS
    ends = data.tables["totals"].groupby("stock")["year"].max()
    alone = [model for model in candidates if isinstance(model, StockForecaster)]
    together = [model for model in candidates if not isinstance(model, StockForecaster)]
    joint = backtest(together, data, range(starts.min(), ends.max() + 1), levels=())
    frames = [joint[joint["year"].between(joint["stock"].map(starts), joint["stock"].map(ends))]]
    for (start, end), stocks in pd.concat([starts, ends], axis=1).groupby(["first_year", "year"]):
        frames.append(backtest(alone, data.select(stocks.index), range(start, end + 1), levels=()))
    order = pd.DataFrame({"model": [model.name for model in candidates]})
    return order.merge(pd.concat(frames))[frames[0].columns.union(frames[-1].columns, sort=False)]


@cache
def _dataset(_practice: bool) -> Dataset:
    data = north_pacific_dataset()
    assert data.sites is not None
    broods = to_broods(data.tables["returns"])
    spawned = data.tables["spawners"].rename(columns={"year": "brood_year"})
    first = broods[["stock", "brood_year"]].merge(spawned).groupby("stock")["brood_year"].min()
    first_year = data.sites["stock"].map(first) + _START_UP_BROODS + _USUAL_AGE
    return Dataset(data.tables, sites=data.sites.assign(first_year=first_year))


@cache
def _retrospective(_practice: bool) -> pd.DataFrame:
    return run(dataset())
