"""Forecasts from leading indicators: return rates, and regressions on covariates.

The tables ``predictors`` and ``lagged_covariates`` are already set against the return year, under
names such as ``("SST", 4)`` for total age 4 or ``("SST", 0)`` for all ages. ``smolts`` and
``covariates`` are by the year observed, and are lagged here.
"""

import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import compress
from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Distribution, Point
from salmonfc.estimation.predictive import LogT, log_t_parts
from salmonfc.estimation.regression import least_squares
from salmonfc.estimation.subsets import fit_subsets
from salmonfc.estimation.zeros import log_counts
from salmonfc.history import AgeClass, Dataset, History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.by_age import (
    AgeClassForecaster,
    class_counts,
    class_logs,
    commonest_age,
    usable_rows,
    years_through,
)
from salmonfc.models.fits import ModelFit
from salmonfc.models.siblings.regression import sibling_logs

__all__ = ["CovariateLag", "CovariateRegression", "CovariateSibling", "ReturnRate"]

_LAGS_TO_TRY = (1, 2, 3, 4)
_FEWEST_RATES, _FEWEST_YEARS = 3, 8


@dataclass(frozen=True)
class CovariateLag:
    """When a covariate acts: so many ``years`` after the brood year, or before the run."""

    years: int
    from_brood: bool

    @classmethod
    def parse(cls, text: str) -> "CovariateLag":
        """Read "brood+2", "run-1", or "run-0" for values that are lagged already."""
        found = re.fullmatch(r"brood(?:\+(\d))?|run-(\d)", text.replace(" ", "").lower())
        if not found:
            raise InputError(
                f"A covariate lag is written as brood+2 or run-1, not {text!r}. Use run-0 for a "
                "column that is lagged already, and so is known before its row's run."
            )
        return cls(int(found[1] or found[2] or 0), from_brood=not found[2])

    @property
    def already_lagged(self) -> bool:
        """Whether each value is set against the run that it foretells, and known before it."""
        return self.years == 0 and not self.from_brood

    def applied_to(self, data: Dataset) -> Dataset:
        """The data as this lag needs them: at run-0, a forecast sees its own year's covariates."""
        if self.already_lagged and "covariates" in data.tables:
            return replace(data, lags={**data.lags, "covariates": 0})
        return data


@dataclass(frozen=True)
class ReturnRate(AgeClassForecaster):
    r"""A count of juveniles, *M*, times the share of them that has lately come back.

    * **Return rate**: :math:`N_y = M_y \sum_k N_{y-k} / \sum_k M_{y-k}`, where :math:`M_y` is the
      juveniles that are due back in year *y*.

    Args:
        predictor: A name in ``predictors``, which is printed in brackets, or None for the
            ``smolts`` table. Unless European ages give the time at sea, smolts take the lag at
            which the rate has been steadiest.
        years: How many recent years to sum.

    :Result: A forecast with no spread of its own, for each age class if there are any.
    :Needs: Totals, and smolts or another count of juveniles
    :Source: Our own version of a model in ForecastR, :cite:t:`velezespino2019`
    :Chapter: :doc:`/chapters/10_own_stock`
    """

    predictor: str | None = None
    years: int = 5

    @property
    def name(self) -> str:
        return f"Return rate ({self.predictor})" if self.predictor else "Return rate"

    def forecast(self, history: History) -> Forecast:
        if (self.predictor and "predictors" not in history) or not (
            self.predictor or "smolts" in history
        ):
            raise CannotForecastError("needs smolts or another count of juveniles")
        if "returns" in history:
            return super().forecast(history)
        return Forecast(self._predict(history, history["totals"].at(years_through(history)), None))

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        return self._predict(history, class_counts(history, age_class), age_class)

    def _predict(self, history: History, adults: Floats, age_class: AgeClass | None) -> Point:
        if self.predictor:
            named = _already_lagged(history, "predictors", age_class)
            choices = [named[self.predictor]] if self.predictor in named else []
        else:
            years = years_through(history)
            choices = [history["smolts"].at(years - lag) for lag in years_at_sea(age_class)]
        paired = [(x, np.flatnonzero((x > 0) & np.isfinite(adults))) for x in choices]
        paired = [(x, rows) for x, rows in paired if len(rows) >= _FEWEST_RATES]
        if not paired:
            raise CannotForecastError(f"needs {_FEWEST_RATES} years of juveniles and their returns")
        logs = log_counts(adults)
        juveniles, rows = min(paired, key=lambda p: np.var(logs[p[1]] - np.log(p[0][p[1]]), ddof=1))
        if np.isnan(juveniles[-1]):
            raise CannotForecastError("the juveniles that are due back were not counted")
        recent = rows[-self.years :]
        return Point(float(juveniles[-1] * adults[recent].sum() / juveniles[recent].sum()))


@dataclass(frozen=True)
class CovariateRegression(StockForecaster):
    r"""The total from the one or two covariates that give the lowest AICc.

    * **Covariate regression**: :math:`\log N_y = \alpha + \sum_k \gamma_k X_{k,y} + \varepsilon_y`

    Args:
        lag: When the covariates act. By default each is offered at one to four years before the
            run.

    :Result: A log Student-t distribution. Its details name the ``covariates``.
    :Needs: Totals and covariates, for 8 years
    :Source: Our own version of a model in ForecastR, :cite:t:`velezespino2019`
    :Chapter: :doc:`/chapters/10_own_stock`
    """

    lag: CovariateLag | None = None

    name = "Covariate regression"

    def forecast(self, history: History) -> Forecast:
        regression = self._regression(history)
        details = {"covariates": ", ".join(regression.terms)}
        return Forecast(regression.predict(), details=details)

    def _fits(self, history: History) -> list[ModelFit]:
        return [self._regression(history).fit("total", years_through(history))]

    def _regression(self, history: History) -> "_Regression":
        typical = AgeClass(commonest_age(history)) if "returns" in history else None
        covariates = _covariates(history, typical, self.lag)
        logs = log_counts(history["totals"].at(years_through(history)))
        return _best_regression(logs, {}, covariates)


@dataclass(frozen=True)
class CovariateSibling(AgeClassForecaster):
    r"""The log-power sibling regression, with the one or two covariates that give the lowest AICc.

    * **Covariate sibling**:
      :math:`\log N_{a,y} = \alpha + b \log N_{a-1,y-1} + \sum_k \gamma_k X_{k,y} + \varepsilon_y`

    Args:
        lag: When the covariates act. By default each is taken in the year of ocean entry if
            European ages give it, and is otherwise offered at each lag.

    :Result: A forecast for each age class, and their sum.
    :Needs: Returns by age and covariates, for 8 years
    :Source: Our own version of a model in ForecastR, :cite:t:`velezespino2019`
    :Chapter: :doc:`/chapters/10_own_stock`
    """

    lag: CovariateLag | None = None

    name = "Covariate sibling"

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        return self._regression(history, age_class).predict()

    def _fit_class(self, history: History, age_class: AgeClass) -> ModelFit:
        return self._regression(history, age_class).fit(str(age_class), years_through(history))

    def _regression(self, history: History, age_class: AgeClass) -> "_Regression":
        covariates = _covariates(history, age_class, self.lag)
        siblings = {"log(younger siblings)": sibling_logs(history, age_class, 1)}
        return _best_regression(class_logs(history, age_class), siblings, covariates)


def years_at_sea(age_class: AgeClass | None) -> tuple[int, ...]:
    if age_class is None:
        return _LAGS_TO_TRY
    if age_class.ocean is not None:
        return (age_class.ocean,)
    return tuple(lag for lag in _LAGS_TO_TRY if lag < age_class.age)


def _already_lagged(history: History, kind: str, age_class: AgeClass | None) -> dict[str, Floats]:
    if kind not in history:
        return {}
    table, years = history[kind], years_through(history)
    return {
        name: table.at(years, (name, age))
        for wanted in (0, age_class.age if age_class else 0)
        for name, age in table.columns
        if age == wanted
    }


def _covariates(
    history: History, age_class: AgeClass | None, lag: CovariateLag | None
) -> dict[str, Floats]:
    """Each candidate covariate, set against the return years."""
    found = _already_lagged(history, "lagged_covariates", age_class)
    if "covariates" in history:
        if lag is None:
            lags = years_at_sea(age_class)
        elif not lag.from_brood:
            lags = (lag.years,)
        elif age_class is None:
            raise CannotForecastError("a lag from the brood year needs returns by age")
        else:
            lags = (age_class.age - lag.years,)
        table, years = history["covariates"], years_through(history)
        lagged_years = years - np.array(lags, dtype=int)[:, None]
        for name in table.columns:
            labels = [f"{name} (run-{back})" for back in lags]
            found.update(zip(labels, table.at(lagged_years, name), strict=True))
    if not found:
        raise CannotForecastError("needs covariates")
    return found


class _Regression(NamedTuple):
    """Log counts, a column for each of the ``terms``, and the rows to fit. The last row is due."""

    logs: Floats
    terms: list[str]
    design: Floats
    rows: Integers

    def predict(self) -> LogT:
        fit = least_squares(self.design[self.rows], self.logs[self.rows])
        return log_t_parts(fit.predict(self.design[-1:]))[0]

    def fit(self, part: str, years: Integers) -> ModelFit:
        design, logs = self.design[self.rows], self.logs[self.rows]
        fit = least_squares(design, logs)
        coefficients = dict(zip(["intercept", *self.terms], fit.coefficients, strict=True))
        fitted, due = np.exp(fit.predict(design).location), np.array([self.predict().median])
        response, years = f"log({part})", years[self.rows]
        return ModelFit(part, response, coefficients, years, np.exp(logs), fitted, due)


def _best_regression(
    logs: Floats, fixed: dict[str, Floats], covariates: dict[str, Floats]
) -> _Regression:
    values = np.array(list(covariates.values())).T
    seen = np.isfinite(values + logs[:, None]).sum(axis=0)
    is_known = np.isfinite(values[-1])
    if not is_known.any():
        raise CannotForecastError("no covariate is known for the forecast year")
    # AICc compares fits to the same years, so a short series would cost all the others theirs.
    kept = is_known & (seen >= 0.7 * seen[is_known].max())
    names, terms = list(compress(covariates, kept)), values[:, kept]
    base = np.column_stack([np.ones(len(logs)), *fixed.values()])
    rows = usable_rows([logs, *fixed.values(), terms.sum(axis=1)], _FEWEST_YEARS)
    searches = [fit_subsets(base[rows], terms[rows], logs[rows], 1)]
    with suppress(CannotForecastError):
        searches.append(fit_subsets(base[rows], terms[rows], logs[rows], 2))
    search = min(searches, key=lambda fits: fits.aicc.min())
    chosen = search.subsets[search.best]
    design = np.column_stack([base[:, 1:], terms[:, chosen]])
    return _Regression(logs, [*fixed, *(names[position] for position in chosen)], design, rows)
