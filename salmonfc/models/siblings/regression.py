"""The sibling regressions that ForecastR offers: simple, log-power, Kalman and pooled."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Distribution, LogNormal, Point
from salmonfc.estimation.drift import smoothed_drift
from salmonfc.estimation.predictive import log_t_at
from salmonfc.estimation.regression import NO_VARIATION, fit_line
from salmonfc.estimation.zeros import log_class_counts
from salmonfc.history import AgeClass, History, once_per_history
from salmonfc.models.by_age import (
    AgeClassForecaster,
    class_counts,
    class_logs,
    table_of,
    usable_rows,
    years_through,
)
from salmonfc.models.fits import ModelFit, log_line_fit, sibling_fit

__all__ = ["SiblingRegression", "younger_siblings"]

_FORMS = {"simple": "Simple", "log-power": "Log-power", "kalman": "Kalman"}
_FEWEST_PAIRS = 5
_INTERCEPT_YEARS = 5


@once_per_history
def younger_siblings(history: History, older: AgeClass, pool: int = 1) -> Floats:
    """For each year up to the forecast's, the same brood's count at up to ``pool`` younger ages.

    A class that was absent in most recent years says nothing, and is left out.
    """
    counts = []
    for gap in range(1, pool + 1):
        younger = AgeClass(older.age - gap, older.freshwater)
        returns = table_of(history, younger)
        if younger in returns.columns and np.count_nonzero(returns.column(younger)[-15:] > 0) >= 5:
            counts.append(class_counts(history, younger, gap))
        elif gap == 1:
            raise CannotForecastError(f"needs {_FEWEST_PAIRS} recent counts of a younger age")
    pooled = sum(counts[1:], counts[0])
    if math.isnan(pooled[-1]):
        raise CannotForecastError("the younger siblings were not counted")
    return pooled


@once_per_history
def sibling_logs(history: History, older: AgeClass, pool: int = 1) -> Floats:
    return log_class_counts(younger_siblings(history, older, pool))


@dataclass(frozen=True)
class SiblingRegression(AgeClassForecaster):
    r"""Regress each age class on :math:`x_y = N_{a-1,y-1}`, its younger siblings.

    * **Simple sibling**: :math:`N_{a,y} = b\, x_y + \varepsilon_y`
    * **Log-power sibling**: :math:`\log N_{a,y} = \alpha + b \log x_y + \varepsilon_y`. Its mean
      adds RSS / 2n to the log.
    * **Pooled log-power sibling** is the same, with :math:`x_y` the sum of several younger ages.
    * **Kalman sibling**: :math:`N_{a,y} = \alpha_y + b\, x_y + \varepsilon_y`, where
      :math:`\alpha_y` is a random walk. The forecast takes the mean of its last five values, and
      a negative forecast becomes zero.

    Args:
        form: "simple", "log-power" or "kalman".
        pool: Add up this many younger ages to make *x*.
        complete_broods: Learn only from broods that have returned at every age, as ForecastR's
            retrospective test does. That wastes the newest pairs.

    :Result: A forecast for each age class, and their sum.
    :Needs: Returns by age
    :Source: ForecastR, :cite:t:`velezespino2019`
    :Chapter: :doc:`/chapters/06_sibling_ricker`
    """

    form: Literal["simple", "log-power", "kalman"] = "log-power"
    pool: int = 1
    complete_broods: bool = False

    def __post_init__(self) -> None:
        if self.form not in _FORMS or self.pool < 1:
            raise InputError(f"The form must be one of {list(_FORMS)}, and the pool at least 1.")

    @property
    def name(self) -> str:
        if self.pool > 1:
            return f"Pooled {_FORMS[self.form].lower()} sibling"
        return f"{_FORMS[self.form]} sibling"

    def _pairs(self, history: History, age_class: AgeClass) -> tuple[Floats, Floats, Integers]:
        """The younger and older fish in every year, in logs if the form is, and the rows to fit."""
        x, z = younger_siblings(history, age_class, self.pool), class_counts(history, age_class)
        years = years_through(history)
        if self.complete_broods:
            oldest = max(other.age for other in history["returns"].columns)
            z[years - age_class.age + oldest >= history.year] = np.nan
        rows = usable_rows([x, z], _FEWEST_PAIRS)
        if self.form == "log-power":
            x = sibling_logs(history, age_class, self.pool)
            z = log_class_counts(z) if self.complete_broods else class_logs(history, age_class)
        return x, z, rows

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution:
        x, z, rows = self._pairs(history, age_class)
        if self.form == "log-power":
            line = fit_line(x[rows], z[rows])
            centre = log_t_at(line, x[-1]).location
            return LogNormal(centre, math.sqrt(line.variance * (len(rows) - 2) / len(rows)))
        if self.form == "simple":
            squares = x[rows] @ x[rows]
            if not squares:
                raise CannotForecastError(NO_VARIATION)
            return Point(float(x[rows] @ z[rows] / squares * x[-1]))
        intercepts, slope = smoothed_drift(x[rows], z[rows], years_through(history)[rows])
        return Point(max(float(intercepts[-_INTERCEPT_YEARS:].mean() + slope * x[-1]), 0.0))

    def _fit_class(self, history: History, age_class: AgeClass) -> ModelFit:
        due = self.forecast_class(history, age_class).median
        x, z, rows = self._pairs(history, age_class)
        part, years = str(age_class), years_through(history)[rows]
        younger, older = np.append(x[rows], x[-1]), z[rows]
        if self.form == "log-power":
            return log_line_fit(part, years, np.exp(younger), np.exp(older))
        if self.form == "simple":
            slope = float(x[rows] @ older / (x[rows] @ x[rows]))
            coefficients, fitted = {"younger siblings": slope}, slope * x[rows]
        else:
            intercepts, slope = smoothed_drift(x[rows], older, years)
            level = float(intercepts[-_INTERCEPT_YEARS:].mean())
            coefficients = {"level": level, "younger siblings": slope}
            fitted = intercepts + slope * x[rows]
        fitted = np.append(fitted, due)
        return sibling_fit(part, coefficients, years, younger, older, fitted, in_logs=False)
