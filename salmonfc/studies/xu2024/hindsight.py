"""Fits that deliberately see fish which had not yet returned. They are not forecasts."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from salmonfc.broods import return_shares
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import CannotForecastError
from salmonfc.history import History, YearTable
from salmonfc.studies.xu2024.refit import (
    CYCLE,
    SMOLT_STOCK,
    YEARS,
    biological_models,
    dataset,
    return_models,
    survival_models,
)

_LAST_AGED = 2019  # the authors had only preliminary returns for 2020


def with_later_broods(models: Sequence[str], lag: int = 4) -> pd.DataFrame:
    """Refit stock-recruit models on whole broods up to ``lag`` years before each return.

    A true forecast has a lag of 6. With 4, the fit holds both of the broods that it forecasts.
    Cultus is left out.
    """
    return _with_later_broods(practice_mode(), tuple(models), lag).copy()


def naive_as_stored() -> pd.DataFrame:
    """The naive models as they were run: the age shares include the year that is forecast."""
    data, rows = dataset(), []
    for year in YEARS:
        for stock, history in data.known_before(year).items():
            returns = data.year_tables[stock]["returns"].through(min(year, _LAST_AGED))
            shares = return_shares(returns, year, CYCLE)
            for average in return_models():
                rows.append((stock, year, average.name, average.forecast(history).total.median))
            for model in survival_models():
                try:
                    ages = [model.recruits(history, year - age, s) for age, s in shares.items()]
                    median = sum(part.median for part in ages)
                except CannotForecastError:
                    median = np.nan
                rows.append((stock, year, model.name, median))
    return pd.DataFrame(rows, columns=["stock", "year", "model", "median"])


@cache
def _with_later_broods(_practice: bool, names: tuple[str, ...], lag: int) -> pd.DataFrame:
    models = [model for model in biological_models() if model.name in names]
    rows = []
    for stock, tables in dataset().year_tables.items():
        for year in YEARS if stock != SMOLT_STOCK else ():
            returns = tables["returns"]
            history = History(stock, year, {**tables, "returns": _to_brood(returns, year - lag)})
            observed = {str(c): returns.at([year], c)[0] for c in returns.columns}
            observed["total"] = sum(observed.values())
            for model in models:
                forecast = model.forecast(history)
                for part, value in {"total": forecast.total, **forecast.parts}.items():
                    rows.append((stock, year, model.name, part, value.median, observed[part]))
    return pd.DataFrame(rows, columns=["stock", "year", "model", "part", "median", "observed"])


def _to_brood(returns: YearTable, last_brood: int) -> YearTable:
    broods = returns.years[:, None] - np.array([age_class.age for age_class in returns.columns])
    return replace(returns, values=np.where(broods <= last_brood, returns.values, np.nan))
