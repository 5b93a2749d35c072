"""Model 8, the Council's forecast of the Sacramento Index."""

from dataclasses import dataclass, replace

import numpy as np

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import LogNormal
from salmonfc.estimation.regression import ar1_regression
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.fits import ModelFit
from salmonfc.models.jack_index.sample import jack_fit, jack_sample

__all__ = ["AutocorrelatedJacks"]


@dataclass(frozen=True)
class AutocorrelatedJacks(StockForecaster):
    r"""The Council's forecast of the Sacramento Index, with autocorrelated errors.

    * **Model 8**, or **Jack regression AR(1)**:
      :math:`\log N_y = \beta_0 + \beta_1 \log J_{y-1} + \varepsilon_y`, with
      :math:`\varepsilon_y = \rho\,\varepsilon_{y-1} + \nu_y`

    Its ``mean``, which the Council uses, is the median times :math:`e^{\sigma^2/2}`, with
    :math:`\sigma^2` the maximum-likelihood variance of :math:`\nu`.

    :Result: A lognormal distribution. Its details give the coefficients.
    :Needs: Totals and jacks
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
    """

    name = "Model 8"

    def forecast(self, history: History) -> Forecast:
        sample = jack_sample(history)
        log_jacks, years = np.log(sample.jacks), sample.years
        if years.max() > history.year:
            raise CannotForecastError("runs only forwards in time, so it cannot leave a year out")
        fit = ar1_regression(log_jacks[:-1], sample.log_index, years[:-1])
        variance = fit.variance * fit.df / len(sample.index)
        # After a gap in the index, several years' innovations are unknown.
        innovations = np.sum(fit.phi ** (2 * np.arange(history.year - fit.last_time)))
        log_median = fit.predict(log_jacks[-1:], years[-1:]).location.item()
        intercept, slope = fit.coefficients.tolist()
        return Forecast(
            LogNormal(log_median, float(np.sqrt(variance * innovations))),
            details={"intercept": intercept, "slope": slope, "rho": fit.phi, "variance": variance},
        )

    def _fits(self, history: History) -> list[ModelFit]:
        sample, forecast = jack_sample(history), self.forecast(history)
        intercept, slope = (float(forecast.details[name]) for name in ("intercept", "slope"))
        coefficients = {"intercept": intercept, "log(jacks)": slope}
        fitted = np.exp(sample.log_design[:-1] @ [intercept, slope])
        fit = jack_fit(sample, "log(total)", coefficients, fitted, forecast.total.median)
        return [replace(fit, parameters={"autocorrelation": forecast.details["rho"]})]
