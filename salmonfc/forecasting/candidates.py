"""The models that compete for a stock. Those that its data cannot feed say so themselves."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from salmonfc.errors import CannotForecastError
from salmonfc.history import Dataset, History, YearTable, once_per_history
from salmonfc.inputs.checks import in_alternate_years
from salmonfc.models.base import Forecast, Forecaster, StockForecaster
from salmonfc.models.by_age import AgeClassForecaster, AgeMean, commonest_age
from salmonfc.models.covariates import Covariate, Parents
from salmonfc.models.fits import ModelFit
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
from salmonfc.models.siblings.hybrid import Sibling
from salmonfc.models.siblings.regression import SiblingRegression
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.models.time_series.arima import Arima, ExponentialSmoothing

__all__ = ["candidate_models"]

# The stricter of Haeseker et al.'s two limits on a sibling regression's residual variance.
_HYBRID_THRESHOLD = 1.09
_TABLES = {"ages": ["returns"], "covariates": ["covariates", "lagged_covariates"]}


def candidate_models(
    data: Dataset, covariate_lag: CovariateLag | None = None, year: int | None = None
) -> list[Forecaster]:
    """Every model to try on ``data`` for ``year``, with one for each of its named predictors."""
    lag = covariate_lag
    predictors = sorted({name for name, _age in _names(data, "predictors")})
    rates = [ReturnRate(name) for name in predictors]
    if "smolts" in data.tables or not rates:
        rates.append(ReturnRate())
    by_brood = _names(data, "covariates") if lag is None or lag.from_brood else []
    delay = lag.years if lag else None
    return [
        ReturnAverage(Window(first=2), label="Two years ago")
        if years_between_runs(data, year) == 2
        else ReturnAverage(label="Last year"),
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
        FromYoungFish(JackRatio(), "Jack ratio"),
        FromYoungFish(AutocorrelatedJacks(), "Jack regression AR(1)"),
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


def uses_indicators(model: Forecaster) -> bool:
    """Whether a candidate reads covariates, smolts or other predictors."""
    if isinstance(model, StockRecruit):
        return bool(model.covariates) or model.parents.kind == "smolts"
    return isinstance(model, ReturnRate | CovariateSibling | CovariateRegression)


def years_between_runs(data: Dataset, before: int | None = None) -> int:
    """2 if the totals are of alternate years only, as for odd- or even-year pinks; else 1."""
    years = data.tables["totals"].dropna(subset="fish")["year"]
    earlier = {year for year in years if before is None or year < before}
    return 2 if in_alternate_years(sorted(earlier)) else 1


def lacking_data(model: Forecaster, data: Dataset) -> str:
    """The kinds of data that a candidate needs and the stock lacks, such as "ages and spawners"."""
    has = {kind for kind, table in data.tables.items() if len(table)}
    needs = []
    match model:
        case StockRecruit() | RecruitsPerSpawner():
            needs = ["ages", model.parents.kind]
        case ReturnRate():
            needs = [] if model.predictor else ["smolts"]
        case CovariateSibling():
            needs = ["ages", "covariates"]
        case CovariateRegression():
            needs = ["covariates"]
        case AgeClassForecaster():
            needs = ["ages"]
        case FromYoungFish() if "jacks" not in has:
            needs = ["ages"]
    return " and ".join(need for need in needs if has.isdisjoint(_TABLES.get(need, [need])))


def _names(data: Dataset, kind: str) -> list[Any]:
    return list(data.tables[kind]["name"].unique()) if kind in data.tables else []


@dataclass(frozen=True)
class FromYoungFish(StockForecaster):
    """A jack model. Unless jacks are given, they are the fish a year below the commonest age."""

    model: StockForecaster
    label: str

    @property
    def name(self) -> str:
        return self.label

    def forecast(self, history: History) -> Forecast:
        return self.model.forecast(history if "jacks" in history else _with_jacks(history))

    def _fits(self, history: History) -> list[ModelFit]:
        return self.model._fits(history if "jacks" in history else _with_jacks(history))


@once_per_history
def _with_jacks(history: History) -> History:
    if "returns" not in history:
        raise CannotForecastError("needs jacks or returns by age")
    age = commonest_age(history) - 1
    is_young = "young" in history and any(c.age == age for c in history["young"].columns)
    returns = history["young" if is_young else "returns"]
    young = [age_class.age == age for age_class in returns.columns]
    counts = np.nansum(returns.values[:, young], axis=1, keepdims=True)
    jacks = YearTable(returns.first_year, ("fish",), counts)
    return replace(history, tables={**history.tables, "jacks": jacks})
