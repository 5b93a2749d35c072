"""The paper's metrics (its Table 3) and error counts, with error as forecast minus observed."""

import numpy as np
import pandas as pd

from salmonfc.evaluation.columns import require_columns
from salmonfc.evaluation.metrics import error, rmse, score
from salmonfc.management.management_errors import management_errors
from salmonfc.studies.winship2013.model_set import FIRST_LOG_MODEL
from salmonfc.studies.winship2013.validation import KEYS

_RESAMPLES, _SEED = 2000, 2013

FEATURED = {
    "Model 2": "Ratio (Model 2)",
    "Model 7": "Plain line (Model 7)",
    "Model 8": "Carry-over (Model 8)",
    "Model 9": "Older jacks (Model 9)",
    "Model 10": "Smooth trend (Model 10)",
    "Model 11 (3)": "Search (Model 11)",
    "Model 13 (3)": "Components (Model 13)",
}


def featured(rows: pd.DataFrame) -> pd.DataFrame:
    """The rows of the seven models that the chapter follows, under plain names."""
    require_columns(rows, ["model"], "rows")
    return rows.assign(model=rows["model"].map(FEATURED)).dropna(subset="model")


def performance(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Score each model's rows of :func:`cross_validation` or :func:`later_forecasts`.

    ``me, mae, mpe, mape, rmse`` and ``pve`` score the mean, in fish or per cent. ``log_me,
    log_mae, log_rmse`` and ``log_pve`` score the log of the median, for Models 6–13. Percent
    variance explained is the fall in squared error from Model 1, or on the log scale Model 6,
    over the same years. ``conservation`` and ``fishing`` count the management errors.
    """
    require_columns(forecasts, [*KEYS, "year", "mean", "median", "observed"], "forecasts")
    made = forecasts.dropna(subset=["mean", "observed"])
    logs = made[made["number"] >= FIRST_LOG_MODEL]
    logs = logs.assign(median=np.log(logs["median"]), observed=np.log(logs["observed"]))
    in_fish = _with_pve(made, ("me", "mae", "mpe", "mape", "rmse"), "mean", baseline=1)
    in_logs = _with_pve(logs, ("me", "mae", "rmse"), "median", baseline=FIRST_LOG_MODEL)
    flags = management_errors(made["mean"], made["observed"])[["conservation", "fishing"]]
    counts = flags.groupby([made[key] for key in KEYS]).sum()
    return in_fish.join([in_logs.drop(columns="n").add_prefix("log_"), counts]).reset_index()


def _with_pve(
    forecasts: pd.DataFrame, metrics: tuple[str, ...], point: str, baseline: int
) -> pd.DataFrame:
    scores = score(forecasts, KEYS, metrics, point=point).set_index(KEYS)
    paired = _beside(forecasts, baseline, point)
    naive = score(paired, KEYS, ["rmse"], point="rival").set_index(KEYS)
    return scores.assign(pve=100 * (1 - (scores["rmse"] / naive["rmse"]) ** 2))


def _beside(forecasts: pd.DataFrame, number: int, point: str) -> pd.DataFrame:
    """Add the column ``rival``: what the numbered model forecast for the same year."""
    rival = forecasts[forecasts["number"] == number].set_index(["validation", "year"])[point]
    return forecasts.join(rival.rename("rival"), on=["validation", "year"])


def against_model_8(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Each model's RMSE as a ``ratio`` to Model 8's, over the ``n`` years that both forecast.

    ``wins`` counts the years in which it came closer. ``low`` and ``high`` bound a 90% interval
    for the ratio, from resampling years as if they were independent.
    """
    require_columns(forecasts, [*KEYS, "year", "mean", "observed"], "forecasts")
    paired = _beside(forecasts, 8, "mean").dropna(subset=["mean", "rival", "observed"])
    rows = []
    for keys, years in paired.groupby(KEYS, sort=False):
        own, rival, observed = years[["mean", "rival", "observed"]].to_numpy().T
        drawn = np.random.default_rng(_SEED).integers(len(years), size=(_RESAMPLES, len(years)))
        ratios = rmse(own[drawn], observed[drawn]) / rmse(rival[drawn], observed[drawn])
        wins = np.abs(error(own, observed)) < np.abs(error(rival, observed))
        ratio = rmse(own, observed) / rmse(rival, observed)
        rows.append((*keys, len(years), ratio, *np.quantile(ratios, [0.05, 0.95]), wins.sum()))
    return pd.DataFrame(rows, columns=[*KEYS, "n", "ratio", "low", "high", "wins"])
