"""The authors' stored forecasts, and the paper's scores of them and of our refits."""

from functools import cache

import numpy as np
import pandas as pd

from salmonfc.datasets.fraser import STOCKS, authors_forecasts, official_forecasts
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError
from salmonfc.evaluation.agreement import agreement
from salmonfc.evaluation.columns import require_columns
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import overall_rank
from salmonfc.studies.xu2024.hindsight import with_later_broods
from salmonfc.studies.xu2024.refit import BIOLOGICAL, MODELS, NAIVE, SIBLING, SMOLT_STOCK, refits

OFFICIAL = "Official"
FAMILIES = ("Naive", "Other stock-recruit", "With salmon abundance", OFFICIAL, SIBLING)
MEASURES = ("me", "mae", "mpe", "rmse")

_KEYS = ["stock", "year", "model", "part"]
_RESAMPLES, _SEED = 2000, 2024
_RENAMED = {
    "RickerBasic": "Ricker",
    "RickerFRDMean": "RickerFRDmean",
    "RickerGOA.SST.Ann": "RickerGOA",
    "RickerSalmon_Total": "RickerSalmon",
    "PowerBasic": "Power",
    "PowerBasicCycAge": "PowerCyc",
    "PowerFRD.mean": "PowerFRDmean",
    "PowerFRD.peak": "PowerFRDpeak",
    "PowerGOA.SST.Ann": "PowerGOA",
    "PowerSalmon_Total": "PowerSalmon",
    "LarkinBasic": "Larkin",
    "LarkinBasicCycAge": "LarkinCyc",
    "sibling5": SIBLING,
}
# The paper's models of Cultus smolts, which it reports in place of those that the stock lacks.
_SMOLT_COVARIATES = (
    "Ei",
    "Pi",
    "FRD.mean",
    "FRD.peak",
    "PDO",
    "GOA.SST.Ann",
    "Pink",
    "Chum",
    "Sockeye",
    "Salmon_Total",
)
_SMOLT_MODELS = ("RJ1", "RJ2", "RJC", *(f"PowerJuv{name}" for name in _SMOLT_COVARIATES))


def all_stored() -> pd.DataFrame:
    """Every stored forecast, with our ``model`` name, the ``stored_name``, and if ``published``."""
    return _all_stored(practice_mode()).copy()


def stored_forecasts(*, parts: bool = False) -> pd.DataFrame:
    """The authors' forecasts from the published models, laid out like a backtest.

    The practice data have no authors: there, these are our own models, with the stock-recruit
    ones fitted on the broods that they forecast.
    """
    stored = all_stored()
    rows = stored["published"] & (parts | (stored["part"] == "total"))
    return stored.loc[rows, [*_KEYS, "median", "observed"]].reset_index(drop=True)


def side_by_side(part: str = "total") -> pd.DataFrame:
    """The ``stored``, ``refit`` and ``official`` forecasts, with the authors' ``observed``.

    Cultus is left out, as the stored models of its smolts and ours do not pair up by name.
    """
    parts = ["total", "age 4", "age 5"]
    if part not in parts:
        raise InputError(f"part must be one of {parts}, not {part!r}.")
    stored = stored_forecasts(parts=True).rename(columns={"median": "stored"})
    ours = refits(parts=True).rename(columns={"median": "refit"})[[*_KEYS, "refit"]]
    official = official_forecasts(parts=True).rename(columns={"forecast": "official"})
    paired = ours.merge(stored).merge(official.drop(columns="observed")).dropna()
    return paired[(paired["part"] == part) & (paired["stock"] != SMOLT_STOCK)]


def with_official(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Add the official forecasts as a model, and score all against the authors' ``observed``."""
    official = official_forecasts(parts=True).rename(columns={"forecast": "median"})
    official = official.merge(forecasts[["stock", "year", "part"]].drop_duplicates())
    rescored = forecasts.drop(columns="observed").merge(official.drop(columns="median"))
    return pd.concat([rescored, official.assign(model=OFFICIAL)], ignore_index=True)


def performance(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Each stock's models by the paper's measures, for forecasts of one part.

    It has ``me``, ``mae``, ``mpe`` and ``rmse``; their ranks as shares of the number of models,
    as ``me_rank`` and so on; the overall ``rank`` and ``relative_rank``; the model's ``family``;
    and the columns of :func:`salmonfc.evaluation.agreement.agreement`.
    """
    keys = ["stock", "model"]
    scores = score(forecasts, keys, MEASURES)
    ranks = overall_rank(scores, MEASURES)
    models = scores.groupby("stock")["model"].transform("size")
    relative = {f"{measure}_rank": ranks[measure] / models for measure in MEASURES}
    scores = scores.assign(**relative, rank=ranks["rank"], relative_rank=ranks["relative_rank"])
    scores = scores.merge(agreement(forecasts, keys))
    scores = scores.assign(family=scores["model"].map(_family))
    return scores.sort_values("stock", key=lambda names: names.map(STOCKS.index), kind="stable")


def _family(model: str) -> str:
    naive, other, with_salmon = FAMILIES[:3]
    if model in FAMILIES:
        return model
    if model not in BIOLOGICAL:
        return naive
    return with_salmon if model.endswith(("Pink", "Chum", "Sockeye", "Salmon")) else other


def relative_mae(paired: pd.DataFrame, column: str, benchmark: str = "R1C") -> pd.Series:
    """Each model's MAE over a benchmark model's, as a geometric mean over the stocks."""
    return relative_mae_limits(paired, column, benchmark).set_index("model")["ratio"].rename(None)


def relative_mae_limits(paired: pd.DataFrame, column: str, benchmark: str = "R1C") -> pd.DataFrame:
    """That ``ratio`` for each ``model``, and the number of stocks in which it ``wins``.

    ``low`` and ``high`` are 90% limits from resampling years, the same ones for every stock.
    """
    require_columns(paired, ["stock", "year", "model", column, "observed"], "paired")
    if benchmark not in set(paired["model"]):
        raise InputError(f"`paired` has no forecasts from the benchmark, {benchmark!r}.")
    errors = paired.assign(error=(paired[column] - paired["observed"]).abs()).dropna(subset="error")
    base = errors.loc[errors["model"] == benchmark, ["stock", "year", "error"]]
    both = errors.merge(base.rename(columns={"error": "base"}))
    rows = []
    for model, own in both.groupby("model", sort=False):
        wide = own.pivot(index="stock", columns="year", values=["error", "base"]).fillna(0)
        years = wide["error"].shape[1]
        drawn = np.random.default_rng(_SEED).multinomial(years, [1 / years] * years, _RESAMPLES)
        counts = np.vstack([np.ones(years), drawn]).T  # the record itself comes first
        by_stock = (wide["error"] @ counts) / (wide["base"] @ counts)
        ratios = np.exp(np.log(by_stock).mean())
        rows.append((model, ratios[0], *ratios[1:].quantile([0.05, 0.95]), (by_stock[0] < 1).sum()))
    return pd.DataFrame(rows, columns=["model", "ratio", "low", "high", "wins"])


@cache
def _all_stored(practice: bool) -> pd.DataFrame:
    if practice:
        simple = refits([*NAIVE, SIBLING], levels=(), parts=True)
        stored = pd.concat([simple, with_later_broods(BIOLOGICAL)], ignore_index=True)
        return stored.dropna(subset="median").assign(stored_name=stored["model"], published=True)
    stored = authors_forecasts()
    names = stored["model"].replace(_RENAMED)
    of_smolts = (stored["stock"] == SMOLT_STOCK) & names.isin(_SMOLT_MODELS)
    published = names.isin([*MODELS, SIBLING]) | of_smolts
    names = names.mask(of_smolts, names.str.replace("Juv", "").replace(_RENAMED))
    return stored.assign(stored_name=stored["model"], model=names, published=published)
