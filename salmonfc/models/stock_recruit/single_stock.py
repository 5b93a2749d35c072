"""Stock-recruit models: forecast each brood from its parents, then share it out by age."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.broods import brood_table
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Distribution, Point
from salmonfc.estimation.drift import KalmanFit, kalman_regression
from salmonfc.estimation.predictive import independent_sum, joint_sum, log_t_parts
from salmonfc.estimation.regression import Ar1Fit, Fit, Prediction, ar1_regression, least_squares
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.covariates import SPAWNERS, BroodCovariate, Parents
from salmonfc.models.fits import ModelFit

__all__ = ["StockRecruit"]

_CURVES = {"ricker": "Ricker", "power": "Power", "larkin": "Larkin"}
_ERRORS = {"independent": "", "ar1": "AR(1)", "kalman": "Kalman"}
_LARKIN_LAGS = np.arange(4)


class BroodRegression(NamedTuple):
    """The rows to fit, and a row for each age that is due to return."""

    years: Integers
    predictors: Floats
    response: Floats
    ages: Integers
    due_years: Integers
    due_predictors: Floats
    due_offsets: Floats  # added to the prediction, to give the log of the return at that age

    def forecast(self, fit: Fit, details: dict[str, float] | None = None) -> Forecast:
        """Ages with no parents, or no share of their brood, are forecast as zero."""
        parts: dict[str, Distribution] = {f"age {age}": Point(0.0) for age in self.ages}
        some = np.isfinite(self.due_offsets)
        if not some.any():
            return Forecast(Point(0.0), parts, details or {})
        prediction = self.predict(fit, some)
        names = [f"age {age}" for age in self.ages[some]]
        parts.update(zip(names, log_t_parts(prediction), strict=True))
        return Forecast(
            joint_sum(prediction), parts, {"broods": len(self.years), **(details or {})}
        )

    def predict(self, fit: Fit, rows: NDArray[np.bool_]) -> Prediction:
        prediction = fit.predict(self.due_predictors[rows], self.due_years[rows])
        return prediction._replace(location=prediction.location + self.due_offsets[rows])


@dataclass(frozen=True)
class StockRecruit(StockForecaster):
    r"""Each brood from its parents, shared out by age: :math:`N_{a,y} = p_a R_{y-a}`.

    * **Ricker**: :math:`\log(R_t/S_t) = \alpha - b S_t + \varepsilon_t`
    * **Ricker AR(1)** lets residuals persist: :math:`\varepsilon_t = \phi\,\varepsilon_{t-1} +
      \nu_t`
    * **Ricker Kalman** lets productivity drift: :math:`\alpha_t = \alpha_{t-1} + \omega_t`
    * **Ricker + SST**, or any other covariate, adds :math:`\gamma X_t`.
    * **Power**: :math:`\log R_t = \alpha + b \log S_t + \varepsilon_t`
    * **Power smolts** has smolts in place of spawners.
    * **Larkin**: :math:`\log(R_t/S_t) = \alpha - \sum_{k=0}^{3} b_k S_{t-k} + \varepsilon_t`

    Only complete broods with some spawners and some recruits are fitted. The quantiles allow for
    error in the coefficients, but take the age shares as known. Nothing forces *b* to be positive,
    so a brood with far more spawners than any before it can get a wild forecast.

    Args:
        curve: "ricker", "power" or "larkin".
        covariates: Further terms, such as ``Covariate("SST")`` from ``salmonfc.models.covariates``.
        errors: "independent", "ar1" or "kalman".
        parents: Spawners, or smolts.
        fit_cycle: Fit each brood's curve to the broods this many years apart (1 for all).
        share_cycle: Likewise for its age shares.
        min_broods: The fewest complete broods to fit.
        label: A name to print in place of the usual one.

    :Result: A forecast for each total age, and their sum.
    :Needs: Returns by age, and spawners or smolts
    :Source: :cite:t:`ricker1954`, :cite:t:`larkin1971` and :cite:t:`peterman2000`, as used by
        :cite:t:`haeseker2008` and :cite:t:`xu2024`
    :Chapter: :doc:`/chapters/07_fraser`
    """

    curve: Literal["ricker", "power", "larkin"] = "ricker"
    covariates: tuple[BroodCovariate, ...] = ()
    errors: Literal["independent", "ar1", "kalman"] = "independent"
    parents: Parents = SPAWNERS
    fit_cycle: int = 1
    share_cycle: int = 1
    min_broods: int = 6
    label: str = ""

    def __post_init__(self) -> None:
        for setting, choices in ((self.curve, _CURVES), (self.errors, _ERRORS)):
            if setting not in choices:
                raise InputError(f"Choose from {list(choices)}, not {setting!r}.")
        if min(self.fit_cycle, self.share_cycle) < 1:
            raise InputError("A cycle must be at least 1 year long.")

    @property
    def name(self) -> str:
        words = [
            _CURVES[self.curve],
            _ERRORS[self.errors],
            "smolts" if self.parents.kind == "smolts" else "",
            "cycle" if max(self.fit_cycle, self.share_cycle) > 1 else "",
            *(covariate.name for covariate in self.covariates),
        ]
        return self.label or " ".join(filter(None, words))

    def forecast(self, history: History) -> Forecast:
        rows = self.regression(history)
        if self.fit_cycle == 1:
            return rows.forecast(self.fit(rows))
        parts: dict[str, Distribution] = {}
        for age, brood_year in zip(rows.ages, rows.due_years, strict=True):
            due = (rows.ages == age) & np.isfinite(rows.due_offsets)
            fit = self.fit(rows, (rows.years - brood_year) % self.fit_cycle == 0)
            parts[f"age {age}"] = joint_sum(rows.predict(fit, due)) if due.any() else Point(0.0)
        return Forecast(independent_sum(list(parts.values())), parts)

    def _fits(self, history: History) -> list[ModelFit]:
        if self.fit_cycle > 1:
            return []
        rows, parents = self.regression(history), self.parents.kind
        fit, is_power = self.fit(rows), self.curve == "power"
        terms = [f"log({parents})" if is_power else parents]
        if self.curve == "larkin":
            terms += [f"{parents} of brood −{lag}" for lag in _LARKIN_LAGS[1:]]
        terms += [covariate.name for covariate in self.covariates]
        slopes = fit.coefficients[-len(terms) :]
        if isinstance(fit, KalmanFit):
            levels, coefficients = fit.intercepts, {"level": fit.intercepts[-1]}
        else:
            levels, coefficients = fit.coefficients[0], {"intercept": fit.coefficients[0]}
        x, due_x = (self.parents.values(history, years) for years in (rows.years, rows.due_years))
        due = fit.predict(rows.due_predictors[due_x > 0], rows.due_years[due_x > 0]).location
        due_x = due_x[due_x > 0]
        per_parent = (1, 1) if is_power else (x, due_x)
        found = ModelFit(
            part="recruits",
            response="log(recruits)" if is_power else f"log(recruits / {parents})",
            coefficients=coefficients | dict(zip(terms, slopes, strict=True)),
            years=rows.years,
            observed=per_parent[0] * np.exp(rows.response),
            fitted=per_parent[0] * np.exp(levels + rows.predictors @ slopes),
            due=per_parent[1] * np.exp(due),
            predictor=parents,
            x=x,
            due_x=due_x,
            parameters={"autocorrelation": fit.phi} if isinstance(fit, Ar1Fit) else {},
            by_brood=True,
        )
        return [found]

    def fit(self, rows: BroodRegression, only: NDArray[np.bool_] | slice = slice(None)) -> Fit:
        """Estimate the curve. A Ricker slope is −b."""
        years, predictors, response = rows.years[only], rows.predictors[only], rows.response[only]
        if len(years) < self.min_broods:
            raise CannotForecastError(f"fewer than {self.min_broods} complete broods")
        if self.errors == "independent":
            return least_squares(predictors, response)
        regress = ar1_regression if self.errors == "ar1" else kalman_regression
        return regress(predictors, response, years)

    def regression(self, history: History) -> BroodRegression:
        """Lay out the known broods, and those that are due, as a linear regression."""
        broods = brood_table(history)
        due_years, known = history.year - broods.ages, len(broods.years)
        years = np.concatenate([broods.years, due_years])
        due_parents = self.parents.required(history, due_years)
        parents = np.concatenate([self.parents.values(history, broods.years), due_parents])
        shares = [
            broods.age_shares(year, self.share_cycle)[position]
            for position, year in enumerate(due_years.tolist())
        ]
        with np.errstate(divide="ignore", invalid="ignore"):
            log_parents = np.log(parents)
            offsets = np.where(parents > 0, 0.0, -np.inf) if self.curve == "power" else log_parents
            response = np.log(broods.recruits) - offsets[:known]
            due_offsets = offsets[known:] + np.log(shares)
        if self.curve == "larkin":
            density = self.parents.values(history, years[:, None] - _LARKIN_LAGS)
        else:
            density = log_parents if self.curve == "power" else parents
        predictors = np.column_stack(
            [density, *(c.values(history, years) for c in self.covariates)]
        )
        finite = np.isfinite(predictors.sum(axis=1))
        if (~finite[known:] & np.isfinite(due_offsets)).any():
            raise CannotForecastError("a predictor is missing for a brood that is due")
        usable = finite[:known] & np.isfinite(response)
        if self.errors != "independent":
            usable &= broods.years < due_years.min()  # their memory runs forward only
        return BroodRegression(
            broods.years[usable],
            predictors[:known][usable],
            response[usable],
            broods.ages,
            due_years,
            predictors[known:],
            due_offsets,
        )
