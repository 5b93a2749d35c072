"""Dynamic regressions: on the log scale, with a level that drifts as survival changes.

Where spawners are not counted, the whole return in the brood year stands in for them. That is
enough to follow the four-year cycles of Fraser sockeye from a return table alone.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Distribution
from salmonfc.estimation.drift import averaged_drift, drift_coefficients
from salmonfc.estimation.predictive import LogT
from salmonfc.estimation.zeros import log_counts
from salmonfc.history import AgeClass, History, once_per_history
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.by_age import (
    AgeClassForecaster,
    class_logs,
    commonest_age,
    usable_rows,
    years_through,
)
from salmonfc.models.fits import ModelFit
from salmonfc.models.siblings.regression import sibling_logs

__all__ = ["DynamicParents", "DynamicSibling"]

_SHRINKAGE = 2.0
_FEWEST_YEARS = 5
_GENERATIONS = (2, 3, 4, 5)


@dataclass(frozen=True)
class DynamicSibling(AgeClassForecaster):
    r"""Each age class from its younger siblings. The level, :math:`\alpha_y`, is a random walk.

    * **Dynamic sibling**: :math:`\log N_{a,y} = \alpha_y + b \log N_{a-1,y-1} + \varepsilon_y`
    * **Dynamic sibling + parents** adds :math:`c \log S_{y-a}`. Where spawners are not counted, the
      whole return in the brood year stands in for them.
    * **Dynamic sibling + cycle** adds :math:`c \log N_{a,y-g}`, where *g* is the commonest age.

    A class with no younger siblings is forecast without that term.

    Args:
        adding: A second predictor: "parents" or "cycle".

    :Result: A forecast for each age class, and their sum.
    :Needs: Returns by age
    :Source: Our own, with the drifting level of :cite:t:`peterman2000`
    :Chapter: :doc:`/chapters/primer_c_drift`
    """

    adding: Literal["parents", "cycle"] | None = None

    def __post_init__(self) -> None:
        if self.adding not in (None, "parents", "cycle"):
            raise InputError(f"adding must be 'parents', 'cycle' or None, not {self.adding!r}.")

    @property
    def name(self) -> str:
        return f"Dynamic sibling + {self.adding}" if self.adding else "Dynamic sibling"

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        return self._regression(history, age_class, with_siblings=True).predict()

    def fall_back(self, history: History, age_class: AgeClass) -> Distribution:
        with suppress(CannotForecastError):
            return self._regression(history, age_class, with_siblings=False).predict()
        return super().fall_back(history, age_class)

    def _fit_class(self, history: History, age_class: AgeClass) -> ModelFit:
        with suppress(CannotForecastError):
            return self._regression(history, age_class, with_siblings=True).fit(str(age_class))
        return self._regression(history, age_class, with_siblings=False).fit(str(age_class))

    def _regression(self, history: History, age_class: AgeClass, with_siblings: bool) -> "_Drift":
        predictors = {}
        if with_siblings:
            predictors["younger siblings"] = sibling_logs(history, age_class, 1)
        if self.adding == "parents":
            predictors["parents"] = _log_parents(history, age_class.age)
        elif self.adding == "cycle":
            predictors["a generation ago"] = class_logs(history, age_class, commonest_age(history))
        years, response = years_through(history), class_logs(history, age_class)
        return _Drift.of(years, response, predictors, _SHRINKAGE if self.adding else 0.0)


@dataclass(frozen=True)
class DynamicParents(StockForecaster):
    r"""The total from its parents, with a level :math:`\alpha_y` that is a random walk.

    * **Dynamic parents**: :math:`\log N_y = \alpha_y + b \log S_{y-g} + \varepsilon_y`

    Where spawners are not counted, the return stands in for them. A generation, *g*, is the
    commonest age or, without ages, the gap of two to five years over which the totals have been
    most alike.

    :Result: A log Student-t distribution. Its details give the ``generation``.
    :Needs: Totals
    :Source: Our own, with the drifting level of :cite:t:`peterman2000`
    :Chapter: :doc:`/chapters/primer_c_drift`
    """

    name = "Dynamic parents"

    def forecast(self, history: History) -> Forecast:
        regression, generation = self._regression(history)
        return Forecast(regression.predict(), details={"generation": generation})

    def _fits(self, history: History) -> list[ModelFit]:
        regression, generation = self._regression(history)
        return [replace(regression.fit("total"), parameters={"generation": generation})]

    def _regression(self, history: History) -> tuple["_Drift", int]:
        years = years_through(history)
        logs = log_counts(history["totals"].at(years))
        generation = commonest_age(history) if "returns" in history else _likest_gap(logs)
        parents = {"parents": _log_parents(history, generation)}
        return _Drift.of(years, logs, parents, _SHRINKAGE), generation


@once_per_history
def _log_parents(history: History, age: int) -> Floats:
    """The spawners of each year's brood if they cover most years, and else that year's return."""
    broods = years_through(history) - age
    returned = history["totals"].at(broods)
    if "spawners" in history:
        spawners = history["spawners"].at(broods)
        if np.isfinite(spawners[-1]) and 2 * (spawners > 0).sum() > np.isfinite(returned).sum():
            return log_counts(spawners)
    if np.isnan(returned[-1]):
        raise CannotForecastError("the parents of a brood that is due were not counted")
    return log_counts(returned)


def _likest_gap(logs: Floats) -> int:
    def unlikeness(gap: int) -> float:
        changes = logs[gap:] - logs[:-gap]
        changes = changes[np.isfinite(changes)]
        return float(np.mean(changes**2)) if len(changes) >= _FEWEST_YEARS else np.inf

    return min(_GENERATIONS, key=unlikeness)


class _Drift(NamedTuple):
    """A regression of logs on logs. ``predictors`` and ``years`` end with the year that is due."""

    names: tuple[str, ...]
    predictors: Floats
    response: Floats
    years: Integers
    shrinkage: float

    @classmethod
    def of(
        cls, years: Integers, response: Floats, predictors: dict[str, Floats], shrinkage: float
    ) -> "_Drift":
        series = list(predictors.values())
        rows = usable_rows([response, *series], _FEWEST_YEARS)
        if any(math.isnan(values[-1]) for values in series):
            raise CannotForecastError("a predictor is missing for a brood that is due")
        columns, with_due = np.reshape(series, (-1, len(years))).T, np.concatenate([rows, [-1]])
        return cls(tuple(predictors), columns[with_due], response[rows], years[with_due], shrinkage)

    def predict(self) -> LogT:
        return averaged_drift(self.predictors, self.response, self.years, shrinkage=self.shrinkage)

    def fit(self, part: str) -> ModelFit:
        due = np.array([self.predict().median])
        levels, slopes = drift_coefficients(*self[1:])
        terms = {f"log({name})": slope for name, slope in zip(self.names, slopes, strict=True)}
        fitted = np.exp(levels + self.predictors[:-1] @ slopes)
        coefficients, observed = {"level": levels[-1], **terms}, np.exp(self.response)
        fit = ModelFit(part, f"log({part})", coefficients, self.years[:-1], observed, fitted, due)
        if not self.names:
            return fit
        x = np.exp(self.predictors[:, 0])
        return replace(fit, predictor=self.names[0], x=x[:-1], due_x=x[-1:])
