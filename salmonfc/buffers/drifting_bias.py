"""A bias that wanders, so that recent errors count for more than old ones.

log(o / f)(y) = b(y) + noise of variance σ²,    b(y) = b(y − 1) + a step of variance q σ²
"""

from dataclasses import dataclass

import numpy as np

from salmonfc.buffers.track_record import track_record
from salmonfc.estimation.drift import weigh_drift
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster

__all__ = ["DriftingBias"]


@dataclass(frozen=True)
class DriftingBias(StockForecaster):
    """A forecast for each rate of drift, weighted by how well it foretold the earlier years.

    The weights are posterior probabilities, from equal priors on the rates and flat ones on the
    first bias and on log σ. The mixture is summarised as one Student-t. The forecast's details
    give ``drift``, the posterior mean of q.

    Attributes:
        rates: The values of q to weigh. With 0 alone this is the Student-t predictive; at 1 the
            latest year gets about 60% of the weight.
    """

    min_years: int = 10
    rates: tuple[float, ...] = (0.0, 0.01, 0.03, 0.1, 0.3, 1.0)

    name = "drift"

    def forecast(self, history: History) -> Forecast:
        issued, years, logs = track_record(history, self.min_years)
        rates, years = np.array(self.rates), np.append(years, history.year)
        total, belief = weigh_drift(np.empty((len(years), 0)), np.log(issued) + logs, years, rates)
        return Forecast(total, details={"drift": float(belief @ rates)})
