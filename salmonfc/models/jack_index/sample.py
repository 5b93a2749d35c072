"""The years that a jack model learns from, lined up with the year that it forecasts."""

from dataclasses import dataclass, replace

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.history import History
from salmonfc.models.fits import ModelFit


@dataclass(frozen=True, eq=False)
class Sample:
    """Training years, then the forecast year as the last row of ``years`` and ``jacks``.

    ``jacks`` has a column for each lag, starting with the year before.
    """

    years: Integers
    index: Floats
    jacks: Floats

    @property
    def log_index(self) -> Floats:
        if (self.index <= 0).any():
            year = self.years[np.argmax(self.index <= 0)]
            raise CannotForecastError(f"the index of {year} is not above zero, so it has no log")
        return np.log(self.index)

    @property
    def log_design(self) -> Floats:
        """An intercept, then the log of each lag of the jacks."""
        return np.column_stack([np.ones(len(self.years)), np.log(self.jacks)])


def jack_fit(
    sample: Sample, response: str, coefficients: dict[str, float], fitted: Floats, due: float
) -> ModelFit:
    """A fit of the total to last year's jacks."""
    years, jacks = sample.years[:-1], sample.jacks[:, 0]
    fit = ModelFit("total", response, coefficients, years, sample.index, fitted, np.array([due]))
    return replace(fit, predictor="jacks", x=jacks[:-1], due_x=jacks[-1:])


def jack_sample(history: History, lags: int = 1) -> Sample:
    """The years that have the index, and some jacks in each of the ``lags`` years before.

    A year without jacks is left out: it has neither a log nor a finite weight.
    """
    totals = history["totals"]
    years = np.append(totals.years[~np.isnan(totals.column())], history.year)
    jack_years = years[:, None] - np.arange(1, lags + 1)
    jacks = history["jacks"].at(jack_years) if lags else np.empty(jack_years.shape)
    counted = jacks > 0
    if not counted[-1].all():
        raise CannotForecastError(f"no jacks were counted in {jack_years[-1][~counted[-1]][0]}")
    usable = np.all(counted, axis=1)
    if not usable[:-1].any():
        raise CannotForecastError("no year has both the index and the jacks before it")
    return Sample(years[usable], totals.at(years[usable][:-1]), jacks[usable])
