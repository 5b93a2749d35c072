r"""The multi-stock Ricker model of Haeseker et al. (2008), in which stocks inform each other.

.. math:: \log(R_{it}/S_{it}) = \alpha + a_i - b_i S_{it} + (\gamma + g_i) X_{it} + \varepsilon_{it}

Each stock's :math:`a_i` and :math:`g_i` are independent normal random effects, its :math:`b_i` is
its own, and its errors are AR(1) with a shared φ. Estimation is by restricted maximum likelihood
(REML). Each stock is reduced to a 4 × 4 matrix, so the cost grows in step with their number.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.regression import MAX_PHI, Ar1Fit, whiten_ar1
from salmonfc.history import History
from salmonfc.models.base import Forecast, Forecaster, Outcomes
from salmonfc.models.covariates import BroodCovariate, Covariate, Years
from salmonfc.models.stock_recruit.single_stock import BroodRegression, StockRecruit

__all__ = ["MixedFit", "MixedRicker", "mixed_regression"]

_SST = Covariate("SST")
_FEWEST_STOCKS = 3
_RATIO_BOUNDS = (1e-8, 1e3)
_FORGETS = 100_000  # a gap after which no error is remembered: it parts one stock from the next


@dataclass(frozen=True, eq=False)
class MixedFit:
    """The shared parameters, and a fit for each stock that holds its own residual variance.

    Attributes:
        shared: The mean intercept and the mean effect of the covariate.
        effect_variances: Those of the stocks' intercepts and covariate slopes.
        variance: That of the innovations, over all stocks.
    """

    shared: Floats
    effect_variances: Floats
    phi: float
    variance: float
    stocks: list[Ar1Fit]


class _Panel:
    """All stocks' rows, end to end, as the columns 1, S, X and the response."""

    def __init__(self, stocks: Sequence[tuple[Floats, Floats, Years]]) -> None:
        self.rows = np.vstack([np.column_stack([np.ones(len(y)), x, y]) for x, y, _ in stocks])
        self.counts = np.array([len(response) for _, response, _ in stocks])
        self.starts = np.cumsum(self.counts) - self.counts
        gaps = np.concatenate([np.diff(t, prepend=t[0] - _FORGETS) for _, _, t in stocks])
        self.gaps = gaps[1:]
        self.df = len(self.rows) - len(stocks) - 2
        self._whitened: dict[float, tuple[Floats, float]] = {}

    def grams(self, phi: float) -> tuple[Floats, float]:
        """Each stock's cross-products once whitened, and the log determinant of all the errors."""
        if phi not in self._whitened:
            white, log_variances = whiten_ar1(self.rows, self.gaps, np.array([phi]))
            products = white[0, :, :, None] * white[0, :, None, :]
            self._whitened[phi] = np.add.reduceat(products, self.starts), log_variances.sum()
        return self._whitened[phi]

    def solve(self, parameters: Floats) -> tuple[float, Floats, Floats, Floats]:
        """The REML deviance, the shared cross-products, and the stocks' precisions and loadings."""
        phi, ratios = parameters[0], parameters[1:]
        grams, log_determinant = self.grams(phi)
        precisions = grams[:, :3, :3] + np.diag([1 / ratios[0], 0, 1 / ratios[1]])
        outer = grams[:, :, [0, 2, 3]]  # the two shared terms, and the response
        loadings = np.linalg.solve(precisions, outer[:, :3])
        pooled = (outer[:, [0, 2, 3]] - outer[:, :3].transpose(0, 2, 1) @ loadings).sum(axis=0)
        log_fixed = np.linalg.slogdet(pooled[:2, :2])[1]
        deviance = (
            self.df * (np.linalg.slogdet(pooled)[1] - log_fixed)
            + log_determinant
            + log_fixed
            + (np.linalg.slogdet(precisions)[1] + np.log(ratios).sum()).sum()
        )
        return float(deviance), pooled, precisions, np.asarray(loadings, dtype=float)


def mixed_regression(stocks: Sequence[tuple[Floats, Floats, Years]]) -> MixedFit:
    """Fit the model to each stock's predictors (spawners, then covariate), response and years."""
    from scipy.optimize import minimize  # slow to import

    panel = _Panel(stocks)
    # Searching on the ratios per unit of covariate variance makes its unit irrelevant.
    units = np.array([1, 1, 1 / np.mean(panel.rows[:, 2] ** 2)])
    found = minimize(
        lambda parameters: panel.solve(parameters * units)[0] / len(stocks),
        x0=[0.2, 0.2, 0.02],
        method="SLSQP",
        bounds=[(-MAX_PHI, MAX_PHI), _RATIO_BOUNDS, _RATIO_BOUNDS],
        options={"ftol": 1e-10, "eps": 1e-7, "maxiter": 200},
    )
    if not found.success:
        raise CannotForecastError("the mixed model did not converge")
    parameters = found.x * units
    phi = float(parameters[0])
    _, pooled, precisions, loadings = panel.solve(parameters)
    shared_unscaled = np.linalg.inv(pooled[:2, :2])
    shared = shared_unscaled @ pooled[:2, 2]
    # A stock's coefficients are its own estimate, plus what it borrows from the shared ones.
    borrowed = np.eye(3)[:, [0, 2]] - loadings[:, :, :2]
    coefficients = loadings[:, :, 2] + borrowed @ shared
    unscaled = np.linalg.inv(precisions) + borrowed @ shared_unscaled @ borrowed.transpose(0, 2, 1)
    fits = []
    for index, gram in enumerate(panel.grams(phi)[0]):
        contrast, df = np.append(-coefficients[index], 1), int(panel.counts[index]) - 2
        fits.append(
            Ar1Fit(
                coefficients[index],
                unscaled[index],
                variance=max(float(contrast @ gram @ contrast), 0.0) / df,
                df=df,
                phi=phi,
                last_time=int(stocks[index][2][-1]),
                last_row=panel.rows[panel.starts[index] + panel.counts[index] - 1],
            )
        )
    variance = float(pooled[2, 2] - pooled[:2, 2] @ shared) / panel.df
    return MixedFit(shared, variance * parameters[1:], phi, variance, fits)


@dataclass(frozen=True)
class MixedRicker(Forecaster):
    """The mixed-effects Ricker model, fitted to each group of stocks.

    Attributes:
        covariate: It is centred on each stock's mean over the broods that are fitted.
        by: The ``site`` facts that define a group. Stocks that lack them form one group.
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
            try:
                rows = self._standardised(history)
                groups[tuple(history.site.get(fact) for fact in self.by)][stock] = rows
            except CannotForecastError as reason:
                outcomes[stock] = reason
        for group in groups.values():
            try:
                outcomes |= self._forecast_group(group)
            except CannotForecastError as reason:
                outcomes |= dict.fromkeys(group, reason)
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

    def _forecast_group(self, group: Mapping[str, BroodRegression]) -> Outcomes:
        if len(group) < _FEWEST_STOCKS:
            raise CannotForecastError(f"fewer than {_FEWEST_STOCKS} stocks to fit together")
        fit = mixed_regression([(r.predictors, r.response, r.years) for r in group.values()])
        outcomes: dict[str, Forecast | CannotForecastError] = {}
        for (stock, rows), own in zip(group.items(), fit.stocks, strict=True):
            try:
                forecast = rows.forecast(own)
                details = {**forecast.details, "shared_effect": float(fit.shared[1])}
                outcomes[stock] = Forecast(forecast.total, forecast.parts, details)
            except CannotForecastError as reason:
                outcomes[stock] = reason
        return outcomes
