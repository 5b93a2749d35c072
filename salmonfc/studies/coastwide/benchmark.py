"""The forecasts that make up the benchmark, and any model's errors on them."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import backtest
from salmonfc.models.base import Forecaster

FIRST_YEAR = 2005
TRAINING_YEARS = 10


def model_errors(models: Iterable[Forecaster], stocks: Iterable[str] | None = None) -> pd.DataFrame:
    """``method, stock, year, error``: the size of the log error of each forecast that was made.

    Every run from 2005 on is forecast, if there are ten totals before it. A model sees one stock's
    ``totals``, ``returns`` and ``spawners``, as they stood before the year.
    """
    coast, models = coastwide_dataset(), list(models)
    frames = []
    if stocks is None:
        stocks = coast.stocks
    for stock in [stocks] if isinstance(stocks, str) else stocks:
        data = coast.select([stock])
        runs = data.tables["totals"].sort_values("year").iloc[TRAINING_YEARS:]
        years = runs.loc[runs["year"] >= FIRST_YEAR, "year"]
        if len(years):
            frames.append(backtest(models, data, years, levels=()))
    if not frames:
        raise InputError(f"None of those stocks has a run to forecast from {FIRST_YEAR} on.")
    made = pd.concat(frames, ignore_index=True).query("median > 0 and observed > 0")
    errors = made.assign(
        method=made["model"], error=np.log(made["median"] / made["observed"]).abs()
    )
    return errors[["method", "stock", "year", "error"]].reset_index(drop=True)
