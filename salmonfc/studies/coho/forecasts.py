"""A study's one-ahead forecasts: the stored ST-IPM's beside the baselines', and their blends."""

from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import combine, lagged_weights
from salmonfc.evaluation.backtest import backtest, quantile_column
from salmonfc.evaluation.columns import require_columns
from salmonfc.evaluation.probabilistic import PERCENTILES
from salmonfc.models.base import Forecaster
from salmonfc.models.naive import ReturnAverage, Window
from salmonfc.models.time_series.state_space import TRUE_RETURN
from salmonfc.studies.coho.data import Study
from salmonfc.studies.coho.plan import REFIT_MODEL
from salmonfc.studies.coho.stored import refit_forecasts

__all__ = ["ensemble", "trailing_mean", "with_blend"]

LEVELS = tuple(sorted((*PERCENTILES, 0.025, 0.975)))
_NUMBERS = ["mean", "median", *map(quantile_column, LEVELS)]
_TRAILING_MEAN = "Trailing mean"


def trailing_mean(lag: int) -> ReturnAverage:
    """The mean of the three newest returns, when the newest is ``lag`` years old."""
    return ReturnAverage(Window(first=lag, count=3), label=_TRAILING_MEAN)


def with_blend(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Add the model "Blend": the geometric mean of the ST-IPM's median and the trailing mean."""
    require_columns(forecasts, ["stock", "year", "model", "median"], "forecasts")
    keys = [key for key in ("stock", "year", "lag") if key in forecasts]
    model, simple = (forecasts[forecasts["model"] == m] for m in (REFIT_MODEL.name, _TRAILING_MEAN))
    if model.empty or simple.empty:
        raise InputError(f"A blend needs rows of {REFIT_MODEL.name!r} and of {_TRAILING_MEAN!r}.")
    both = model.drop(columns=_NUMBERS, errors="ignore").assign(own=model["median"])
    both = both.merge(simple[[*keys, "median"]], on=keys)
    both["median"] = np.sqrt(both.pop("own") * both["median"])
    return pd.concat([forecasts, both.assign(model="Blend")], ignore_index=True)


def with_baselines(study: Study, baselines: Iterable[Forecaster]) -> pd.DataFrame:
    """A backtest of the ST-IPM and the baselines, with both parts of each forecast."""
    simple = backtest(baselines, study.data, study.years, levels=LEVELS, parts=True)
    observed = simple.query("part == 'total'").groupby(["stock", "year"])["observed"].first()
    stored = [
        refit_forecasts(study.name, part, LEVELS).assign(model=REFIT_MODEL.name, part=part)
        for part in ("total", TRUE_RETURN)
    ]
    rows = pd.concat([*stored, simple], ignore_index=True)[
        ["stock", "year", "model", "part", *_NUMBERS]
    ]
    return rows.join(observed, on=["stock", "year"]).copy()  # a copy packs the columns together


def one_part(rows: pd.DataFrame, predictive: bool) -> pd.DataFrame:
    """Forecasts of the count, or else of the true return where a model tells the two apart."""
    distinguishes = rows["model"].isin(rows.loc[rows["part"] == TRUE_RETURN, "model"])
    wanted = np.where(distinguishes & (not predictive), TRUE_RETURN, "total")
    return rows[rows["part"] == wanted].drop(columns="part").reset_index(drop=True)


def ensemble(
    forecasts: pd.DataFrame, weighting: str, *, lag: int, models: Sequence[str] | None = None
) -> pd.DataFrame:
    """Blend the models' log quantiles, stock by stock, by their log errors in earlier years.

    Args:
        weighting: One of ``estimation.ensembles.WEIGHTINGS``.
        lag: The newest return known when a year is forecast is this many years old.
        models: The members. The default is all.
    """
    members = list(models or forecasts["model"].unique())
    years = range(forecasts["year"].min(), forecasts["year"].max() + 1)
    cells = pd.MultiIndex.from_product([years, members], names=["year", "model"])
    columns = [name for name in _NUMBERS[1:] if name in forecasts]
    blends = []
    for stock, rows in forecasts.groupby("stock", sort=False):
        logs = np.log(rows.set_index(["year", "model"])[columns].reindex(cells).to_numpy())
        logs = logs.reshape(len(years), len(members), -1).swapaxes(1, 2)
        observed = rows.groupby("year")["observed"].first().reindex(years).to_numpy()
        weights = lagged_weights(logs[:, 0], np.log(observed), weighting, lag=lag)
        blend = pd.DataFrame(np.exp(combine(logs, weights[:, None])), columns=columns)
        keys = {"stock": stock, "year": years, "model": f"Ensemble, {weighting}"}
        blends.append(pd.concat([pd.DataFrame(keys | {"observed": observed}), blend], axis=1))
    return pd.concat(blends, ignore_index=True)
