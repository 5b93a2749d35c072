"""Partial pooling: each stock's bias and spread borrow from the track records of the others."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.buffers.track_record import past_log_ratios, track_record
from salmonfc.estimation.predictive import LogT
from salmonfc.history import History
from salmonfc.models.base import Forecast, Forecaster, Outcomes, attempt

__all__ = ["PooledBias"]

_SMALLEST_VARIANCE = 1e-12  # a record without any scatter would have infinite weight


@dataclass(frozen=True)
class PooledBias(Forecaster):
    r"""A Student-t predictive whose centre and spread are drawn towards those of all stocks.

    * **pooled**: the bias is :math:`\bar r + w\,(\mu - \bar r)`, with :math:`w = v / (v + \tau^2)`.

    True biases are taken to be normal about a common mean :math:`\mu`, with a variance
    :math:`\tau^2` that is estimated by moments, and *v* is the sampling variance of :math:`\bar r`.
    The less the stocks differ, and the noisier a record, the further it is drawn in. A stock on its
    own has nothing to borrow, and gets exactly the Student-t predictive.

    Args:
        min_years: The fewest earlier outcomes that a stock must have.
        borrowed_years: The weight of the other stocks' median variance against a stock's own.

    :Result: A log Student-t distribution.
    :Needs: Past forecasts and their outcomes, for several stocks
    :Source: :cite:t:`efron1975` and :cite:t:`dersimonian1986`
    :Chapter: :doc:`/chapters/11_calibration`
    """

    min_years: int = 10
    borrowed_years: int = 4

    name = "pooled"

    def forecast_stocks(self, histories: Mapping[str, History]) -> Outcomes:
        records = {stock: past_log_ratios(history)[1] for stock, history in histories.items()}
        records = {stock: logs for stock, logs in records.items() if len(logs) > 1}
        years = np.array([len(logs) for logs in records.values()])
        means = np.array([logs.mean() for logs in records.values()])
        variances, freedom = self._moderated(
            np.array([logs.var(ddof=1) for logs in records.values()]), years - 1
        )
        biases, doubts = _shrunk(means, variances / years)
        rows = {stock: row for row, stock in enumerate(records)}

        def forecast(stock: str) -> Forecast:
            issued, row = track_record(histories[stock], self.min_years)[0], rows[stock]
            location, scale = np.log(issued) + biases[row], np.sqrt(variances[row] + doubts[row])
            return Forecast(LogT(location, scale, int(freedom[row]), variances[row]))

        return {stock: attempt(forecast, stock) for stock in histories}

    def _moderated(self, variances: Floats, freedom: np.ndarray) -> tuple[Floats, np.ndarray]:
        """Each variance averaged with the others' median, and its degrees of freedom."""
        borrowed = np.minimum(self.borrowed_years, freedom.sum() - freedom)
        if len(variances) > 1:
            others = np.array([np.median(np.delete(variances, i)) for i in range(len(variances))])
            variances = (freedom * variances + borrowed * others) / (freedom + borrowed)
        return np.maximum(variances, _SMALLEST_VARIANCE), freedom + borrowed


def _shrunk(means: Floats, errors: Floats) -> tuple[Floats, Floats]:
    """Random-effects estimates and their variances, from means with these sampling variances."""
    if len(means) < 2:
        return means, errors
    weights = 1 / errors
    scatter = weights @ (means - np.average(means, weights=weights)) ** 2
    per_unit = weights.sum() - weights @ weights / weights.sum()
    between = max((scatter - (len(means) - 1)) / per_unit, 0)  # DerSimonian and Laird's estimator
    weights = 1 / (errors + between)
    pull = errors * weights
    shrunk = means + pull * (np.average(means, weights=weights) - means)
    return shrunk, pull * between + pull**2 / weights.sum()
