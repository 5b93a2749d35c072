"""Models 4 and 10: the relationship between jacks and the index has a smooth trend."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.estimation.splines import spline_bend
from salmonfc.estimation.subsets import SubsetFits, fit_subsets
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.jack_index.sample import Sample, jack_sample
from salmonfc.models.jack_index.scales import LogScale, RatioScale, Scale, one_fit

__all__ = ["JackTrend", "trend_surface"]


@dataclass(frozen=True)
class JackTrend(StockForecaster):
    r"""The relationship between jacks and the run changes smoothly with time.

    * **Model 4**: :math:`N_y = s(y)\, J_{y-1} + \varepsilon_y`
    * **Model 10**: :math:`\log N_y = \beta_0 + \beta_1 \log J_{y-1} + s(y) + \varepsilon_y`

    The smooth *s* is a penalised spline with three knots. It has at most three degrees of freedom
    in Model 4, and two in Model 10, where the intercept takes the third.

    Args:
        log: Whether to fit Model 10.

    :Result: A normal distribution, or for Model 10 a lognormal one.
    :Needs: Totals and jacks
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
    """

    log: bool = False

    @property
    def name(self) -> str:
        return "Model 10" if self.log else "Model 4"

    def forecast(self, history: History) -> Forecast:
        sample = jack_sample(history)
        scale = LogScale(sample) if self.log else RatioScale(sample)
        fits = _fit_trend(scale)
        smooth_df = fits.rows - float(fits.freedom[0]) - 2 * self.log
        return Forecast(one_fit(scale, fits), details={"smooth_df": smooth_df})


def trend_surface(history: History, years: ArrayLike, jacks: ArrayLike) -> pd.DataFrame:
    """Model 10's ``mean`` index for each ``year`` and count of ``jacks`` the year before."""
    sample = jack_sample(history)
    grid_years, grid_jacks = (axis.ravel() for axis in np.meshgrid(years, jacks))
    extended = Sample(
        np.append(sample.years[:-1], grid_years),
        sample.index,
        np.append(sample.jacks[:-1], grid_jacks)[:, None],
    )
    fits = _fit_trend(LogScale(extended))
    mean = np.exp(fits.predictions[0] + fits.variance[0] / 2)
    return pd.DataFrame({"year": grid_years, "jacks": grid_jacks, "mean": mean})


def _fit_trend(scale: Scale) -> SubsetFits:
    response, years = scale.response, scale.sample.years.astype(float)[:, None]
    bend = spline_bend(years, years[: len(response)])
    return fit_subsets(scale.design, scale.effect(years), response, 1, scale.effect(bend))
