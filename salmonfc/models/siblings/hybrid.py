"""Sibling regression: fish that came back young foretell the rest of their brood."""

import math
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Distribution
from salmonfc.estimation.predictive import LogT, log_t_at
from salmonfc.estimation.regression import fit_line
from salmonfc.history import AgeClass, History
from salmonfc.models.by_age import AgeClassForecaster, table_of
from salmonfc.models.fits import ModelFit, log_line_fit
from salmonfc.models.naive import Window

__all__ = ["Sibling", "sibling_forecast", "sibling_pairs"]

_FOUR_YEARS_AGO = Window(first=4)


class _NoSiblingsError(CannotForecastError):
    """The regression exists, but has nothing to predict from this year."""


def sibling_pairs(history: History, older: AgeClass) -> tuple[Floats, Floats, Floats, float]:
    """The return years, younger counts and older counts of the pairs seen, and the latest younger.

    The last is NaN if the younger class was not counted in the year before the forecast.
    """
    returns, younger = history["returns"], AgeClass(older.age - 1, older.freshwater)
    siblings = table_of(history, younger)
    if younger not in siblings.columns:
        raise CannotForecastError(f"{older} has no younger sibling")
    years = returns.years
    before, after = siblings.at(years - 1, younger), returns.column(older)
    seen = ~np.isnan(before + after)
    latest = float(siblings.at(history.year - 1, younger))
    return years[seen].astype(float), before[seen], after[seen], latest


def sibling_forecast(
    history: History, older: AgeClass, min_pairs: int = 5, since: int | None = None
) -> LogT:
    """One class's forecast from its younger sibling. Pairs that hold a zero are left out.

    Args:
        since: The first brood year to learn from.
    """
    years, before, after, latest = sibling_pairs(history, older)
    usable = (before > 0) & (after > 0)
    if since is not None:
        usable &= years - older.age >= since
    if np.count_nonzero(usable) < min_pairs:
        raise CannotForecastError(f"fewer than {min_pairs} pairs of sibling counts")
    if not latest > 0:
        raise _NoSiblingsError("no younger siblings were seen last year")
    return log_t_at(fit_line(np.log(before[usable]), np.log(after[usable])), math.log(latest))


@dataclass(frozen=True)
class Sibling(AgeClassForecaster):
    r"""Each age class from its sibling, a year younger and of the same freshwater age.

    * **Standard sibling**: :math:`\log N_{a,y} = \alpha + b \log N_{a-1,y-1} + \varepsilon_y`
    * **Hybrid sibling** uses that only where its residual variance is at most a ``threshold``.

    The ``fallback`` average forecasts the youngest classes, rare ones, and those whose regression
    cannot be used. If no class at all has a regression, there is no forecast.

    Args:
        threshold: A class whose residual variance is above this uses the fallback too.
        fallback: The past years to average in that case. The default is four years ago.
        min_pairs: The fewest pairs of sibling counts to fit.
        label: A name to print in place of the usual one.

    :Result: A forecast for each age class, and their sum. Its details give the share of the mean
        that came from regressions.
    :Needs: Returns by age
    :Source: :cite:t:`peterman1982`; the hybrid is from :cite:t:`haeseker2008`
    :Chapter: :doc:`/chapters/06_sibling_ricker`
    """

    threshold: float | None = None
    fallback: Window = _FOUR_YEARS_AGO
    min_pairs: int = 5
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or ("Standard sibling" if self.threshold is None else "Hybrid sibling")

    @property
    def _window(self) -> Window:
        return self.fallback

    def forecast_class(self, history: History, age_class: AgeClass) -> Distribution | None:
        try:
            regression = sibling_forecast(history, age_class, self.min_pairs)
        except _NoSiblingsError:
            return None
        too_weak = self.threshold is not None and regression.variance > self.threshold
        return None if too_weak else regression

    def _fit_class(self, history: History, age_class: AgeClass) -> ModelFit:
        if self.forecast_class(history, age_class) is None:
            raise CannotForecastError("the fallback is used")
        years, before, after, latest = sibling_pairs(history, age_class)
        usable = (before > 0) & (after > 0)
        younger = np.append(before[usable], latest)
        return log_line_fit(str(age_class), years[usable].astype(int), younger, after[usable])

    def fall_back(self, history: History, age_class: AgeClass) -> Distribution:
        returns = history["returns"]
        return self.fallback.predict(returns.column(age_class), history.year - returns.first_year)

    def _details(self, total: Distribution, modelled: Iterable[Distribution]) -> dict[str, float]:
        regressed = sum(part.mean for part in modelled)
        return {"sibling_share": regressed and regressed / total.mean}
