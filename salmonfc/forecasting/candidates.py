"""The models that compete for a stock. Those that its data cannot feed say so themselves."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from salmonfc.errors import CannotForecastError
from salmonfc.history import Dataset, History, YearTable
from salmonfc.models.base import Forecast, Forecaster, StockForecaster
from salmonfc.models.by_age import AgeMean, commonest_age
from salmonfc.models.covariates import Covariate, Parents
from salmonfc.models.indicators import (
    CovariateLag,
    CovariateRegression,
    CovariateSibling,
    ReturnRate,
)
from salmonfc.models.jack_index.autocorrelated import AutocorrelatedJacks
from salmonfc.models.jack_index.simple import JackRatio
from salmonfc.models.naive import RecruitsPerSpawner, ReturnAverage, Window
from salmonfc.models.siblings.dynamic import DynamicParents, DynamicSibling
from salmonfc.models.siblings.haeseker import Sibling
from salmonfc.models.siblings.regression import SiblingRegression
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.models.time_series.arima import Arima, ExponentialSmoothing

__all__ = ["candidate_models"]

# The stricter of Haeseker et al.'s two limits on a sibling regression's residual variance.
_HYBRID_THRESHOLD = 1.09


def candidate_models(data: Dataset, covariate_lag: CovariateLag | None = None) -> list[Forecaster]:
    """Every model to try on ``data``, with one for each of its named predictors."""
    lag = covariate_lag
    predictors = sorted({name for name, _age in _names(data, "predictors")})
    rates = [ReturnRate(name) for name in predictors]
    if "smolts" in data.tables or not rates:
        rates.append(ReturnRate())
    by_brood = _names(data, "covariates") if lag is None or lag.from_brood else []
    delay = lag.years if lag else None
    return [
        ReturnAverage(label="Last year"),
        ReturnAverage(Window(first=4), label="Four years ago"),
        ReturnAverage(Window(count=4), label="4-year mean"),
        AgeMean(5),
        ExponentialSmoothing(),
        Arima(),
        DynamicParents(),
        SiblingRegression("simple"),
        SiblingRegression("log-power"),
        SiblingRegression("log-power", pool=3),
        SiblingRegression("kalman"),
        Sibling(threshold=_HYBRID_THRESHOLD),
        DynamicSibling(),
        DynamicSibling("parents"),
        DynamicSibling("cycle"),
        _FromYoungFish(JackRatio(), "Jack ratio"),
        _FromYoungFish(AutocorrelatedJacks(), "Jack regression AR(1)"),
        RecruitsPerSpawner(label="Recruits per spawner"),
        StockRecruit("ricker"),
        StockRecruit("ricker", errors="ar1"),
        StockRecruit("ricker", errors="kalman"),
        StockRecruit("power"),
        StockRecruit("larkin"),
        StockRecruit("power", parents=Parents("smolts")),
        *(
            StockRecruit("ricker", (Covariate(name, delay),), label=f"Ricker + {name}")
            for name in by_brood
        ),
        *rates,
        CovariateSibling(lag),
        CovariateRegression(lag),
    ]


def _names(data: Dataset, kind: str) -> list[Any]:
    return list(data.tables[kind]["name"].unique()) if kind in data.tables else []


@dataclass(frozen=True)
class _FromYoungFish(StockForecaster):
    """A jack model. Unless jacks are given, they are the fish a year below the commonest age."""

    model: StockForecaster
    label: str

    @property
    def name(self) -> str:
        return self.label

    def forecast(self, history: History) -> Forecast:
        if "jacks" in history:
            return self.model.forecast(history)
        if "returns" not in history:
            raise CannotForecastError("needs jacks or returns by age")
        returns, age = history["returns"], commonest_age(history) - 1
        young = [age_class.age == age for age_class in returns.columns]
        counts = np.nansum(returns.values[:, young], axis=1, keepdims=True)
        jacks = YearTable(returns.first_year, ("fish",), counts)
        return self.model.forecast(replace(history, tables={**history.tables, "jacks": jacks}))
