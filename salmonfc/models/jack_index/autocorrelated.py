"""Model 8, the Council's forecast of the Sacramento Index."""

from dataclasses import dataclass

import numpy as np

from salmonfc.history import History
from salmonfc.models.autoregression import fit_autoregressive
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.distributions import LogNormal
from salmonfc.models.jack_index.sample import jack_sample

__all__ = ["AutocorrelatedJacks"]


@dataclass(frozen=True)
class AutocorrelatedJacks(StockForecaster):
    """Model 8: log N(y) = β₀ + β₁ log J(y − 1) + ε(y), where ε is AR(1).

    The forecast carries over ρ times the last residual. Its ``mean``, which the Council uses,
    is the median times exp(σ²/2), with σ² the variance of the innovations.
    """

    @property
    def name(self) -> str:
        return "Model 8"

    def forecast(self, history: History) -> Forecast:
        sample = jack_sample(history)
        design = sample.log_design
        fit = fit_autoregressive(design[:-1], sample.log_index, sample.years[:-1])
        log_median, variance = fit.predict(design[-1], history.year)
        intercept, slope = fit.coefficients.tolist()
        return Forecast(
            LogNormal(log_median, float(np.sqrt(variance))),
            details={
                "intercept": intercept,
                "slope": slope,
                "rho": fit.rho,
                "variance": fit.variance,
            },
        )
