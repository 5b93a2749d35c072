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
    r"""Jacks and every covariate, condensed into a few components by partial least squares.

    * **Model 13**: :math:`\log N_y = \beta_0 + \sum_k \beta_k T_{k,y} + \varepsilon_y`

    Each :math:`T_k` is a weighted sum of :math:`\log J_{y-1}`, :math:`\log J_{y-2}` and last year's
    covariates. The variance charges a degree of freedom for the intercept and for each component.

    Args:
        components: How many to use. The number is printed after the name, in brackets.

    :Result: A lognormal distribution.
    :Needs: Totals, jacks and covariates
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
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
