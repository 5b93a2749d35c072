r"""Sibling regression: fish that came back young foretell the rest of their brood.

.. math:: \log R_{d,y} = a + b \log R_{d-1,y-1} + \varepsilon

for each age class *d* whose sibling, a year younger and of the same freshwater age, is counted.
"""

from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.broods import brood_table
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Distribution, Point
from salmonfc.estimation.predictive import LogT, independent_sum, log_t_parts
from salmonfc.estimation.regression import least_squares
from salmonfc.history import AgeClass, History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.naive import Window

__all__ = ["Sibling", "sibling_forecast", "sibling_pairs"]

_FOUR_YEARS_AGO = Window(first=4)


class _NoSiblingsError(CannotForecastError):
    """The regression exists, but has nothing to predict from this year."""


def sibling_pairs(history: History, older: AgeClass) -> tuple[Floats, Floats, Floats, float]:
    """The return years, younger counts and older counts of the pairs seen, and the latest younger.

    The last is NaN if the younger class was not counted in the year before the forecast.
    """
    returns = history["returns"]
    younger = older._replace(age=older.age - 1)
    if younger not in returns.columns:
        raise CannotForecastError(f"{older} has no younger sibling")
    years = returns.years
    before, after = returns.at(years - 1, younger), returns.column(older)
    seen = ~np.isnan(before + after)
    latest = float(returns.at([history.year - 1], younger)[0])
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
    if usable.sum() < min_pairs:
        raise CannotForecastError(f"fewer than {min_pairs} pairs of sibling counts")
    if not latest > 0:
        raise _NoSiblingsError("no younger siblings were seen last year")
    fit = least_squares(np.log(before[usable]), np.log(after[usable]))
    return log_t_parts(fit.predict(np.log([latest])))[0]


@dataclass(frozen=True)
class Sibling(StockForecaster):
    """The standard sibling model or, with a ``threshold``, the hybrid one (Haeseker et al. 2008).

    The ``fallback`` average forecasts the youngest classes, rare ones, and those whose regression
    cannot be used. If no class at all has a regression, there is no forecast. ``details`` gives
    the share of the forecast's mean that came from regressions.

    Attributes:
        threshold: A class whose residual variance is above this uses the fallback too.
    """

    threshold: float | None = None
    fallback: Window = _FOUR_YEARS_AGO
    min_pairs: int = 5
    label: str = ""

    @property
    def name(self) -> str:
        return self.label or ("Standard sibling" if self.threshold is None else "Hybrid sibling")

    def forecast(self, history: History) -> Forecast:
        returns, common = history["returns"], brood_table(history).common
        classes = [c for c, is_common in zip(returns.columns, common, strict=True) if is_common]
        regressions = self._regressions(history, classes)
        if self.threshold is not None:
            regressions = {c: r for c, r in regressions.items() if r.variance <= self.threshold}
        position = history.year - returns.first_year
        parts: dict[str, Distribution] = {
            str(c): regressions.get(c) or self.fallback.predict(returns.column(c), position)
            for c in classes
        }
        rare = self.fallback.averages(np.nansum(returns.values[:, ~common], axis=1), [position])
        total = independent_sum([*parts.values(), Point(float(np.nansum(rare)))])
        regressed = sum(part.mean for part in regressions.values())
        return Forecast(total, parts, {"sibling_share": regressed and regressed / total.mean})

    def _regressions(self, history: History, classes: list[AgeClass]) -> dict[AgeClass, LogT]:
        regressions, fitted, reason = {}, False, "no age class has a younger sibling"
        for age_class in classes:
            if age_class._replace(age=age_class.age - 1) in history["returns"].columns:
                try:
                    regressions[age_class] = sibling_forecast(history, age_class, self.min_pairs)
                except _NoSiblingsError:
                    fitted = True
                except CannotForecastError as error:
                    reason = str(error)
        if not (regressions or fitted):
            raise CannotForecastError(reason)
        return regressions
