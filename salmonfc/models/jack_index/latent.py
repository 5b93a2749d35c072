"""Model 13: jacks and every covariate, condensed by partial least squares."""

from dataclasses import dataclass

import numpy as np

from salmonfc.errors import InputError
from salmonfc.estimation.distributions import LogNormal
from salmonfc.estimation.partial_least_squares import partial_least_squares
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.jack_index.covariates import covariate_matrix
from salmonfc.models.jack_index.sample import jack_sample

__all__ = ["LatentCovariates"]


@dataclass(frozen=True)
class LatentCovariates(StockForecaster):
    """Model 13: log N(y) on a few blends of log J(y − 1), log J(y − 2) and the covariates.

    The variance charges one degree of freedom for the intercept and for each component.
    """

    components: int = 3

    def __post_init__(self) -> None:
        if self.components < 1:
            raise InputError(f"components must be at least 1, not {self.components}.")

    @property
    def name(self) -> str:
        return f"Model 13 ({self.components})"

    def forecast(self, history: History) -> Forecast:
        sample = jack_sample(history, lags=2)
        _, covariates = covariate_matrix(history, sample)
        predictors = np.column_stack([np.log(sample.jacks), covariates])
        fitted = partial_least_squares(predictors, sample.log_index, self.components)
        residuals = sample.log_index - fitted[:-1]
        variance = residuals @ residuals / (len(residuals) - self.components - 1)
        return Forecast(LogNormal(float(fitted[-1]), float(np.sqrt(variance))))
