"""The multi-stock Ricker model, in which stocks inform each other."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.mixed_effects import mixed_regression
from salmonfc.history import History
from salmonfc.models.base import Forecast, Forecaster, Outcomes, attempt
from salmonfc.models.covariates import BroodCovariate, Covariate
from salmonfc.models.stock_recruit.single_stock import BroodRegression, StockRecruit

__all__ = ["MixedRicker"]

_SST = Covariate("SST")
_FEWEST_STOCKS = 3


@dataclass(frozen=True)
class MixedRicker(Forecaster):
    r"""A Ricker model fitted to a group of stocks together.

    * **Mixed effects**: for stock *i*,
      :math:`\log(R_t/S_t) = \alpha + a_i - b_i S_t + (\gamma + g_i) X_t + \varepsilon_t`

    Each stock's :math:`a_i` and :math:`g_i` are random effects, and its errors are AR(1).

    Args:
        covariate: It is centred on each stock's mean over the broods that are fitted.
        by: The ``site`` facts that define a group. Stocks that lack them form one group.
        min_broods: The fewest complete broods that a stock must have.
        label: The name to print.

    :Result: A forecast for each total age, and their sum. Its details give the ``shared_effect``,
        :math:`\gamma`.
    :Needs: Returns by age, spawners and a covariate, for 3 stocks
    :Source: :cite:t:`haeseker2008`
    :Chapter: :doc:`/chapters/06_sibling_ricker`
    """

    covariate: BroodCovariate = _SST
    by: tuple[str, ...] = ("species", "area")
    min_broods: int = 6
    label: str = "Mixed effects"

    @property
    def name(self) -> str:
        return self.label

    def forecast_stocks(self, histories: Mapping[str, History]) -> Outcomes:
        outcomes: dict[str, Forecast | CannotForecastError] = {}
        groups: dict[tuple[Any, ...], dict[str, BroodRegression]] = defaultdict(dict)
        for stock, history in histories.items():
            rows = attempt(self._standardised, history)
            if isinstance(rows, CannotForecastError):
                outcomes[stock] = rows
            else:
                groups[tuple(history.site.get(fact) for fact in self.by)][stock] = rows
        for group in groups.values():
            found = attempt(_forecast_group, group)
            outcomes |= found if isinstance(found, Mapping) else dict.fromkeys(group, found)
        return outcomes

    def _standardised(self, history: History) -> BroodRegression:
        single = StockRecruit(covariates=(self.covariate,), errors="ar1")
        rows = single.regression(history)
        if len(rows.years) < max(self.min_broods, 4):
            raise CannotForecastError(f"fewer than {max(self.min_broods, 4)} complete broods")
        if not np.ptp(rows.predictors, axis=0).all():
            raise CannotForecastError("a predictor does not vary")
        spawners, covariate = rows.predictors.mean(axis=0)
        centre, unit = np.array([0, covariate]), np.array([spawners, 1])
        return rows._replace(
            predictors=(rows.predictors - centre) / unit,
            due_predictors=(rows.due_predictors - centre) / unit,
        )


def _forecast_group(group: Mapping[str, BroodRegression]) -> Outcomes:
    if len(group) < _FEWEST_STOCKS:
        raise CannotForecastError(f"fewer than {_FEWEST_STOCKS} stocks to fit together")
    fit = mixed_regression(
        [(rows.predictors, rows.response, rows.years) for rows in group.values()]
    )
    return {
        stock: attempt(rows.forecast, own, {"shared_effect": float(fit.shared[1])})
        for (stock, rows), own in zip(group.items(), fit.stocks, strict=True)
    }
