"""Bayesian state-space models of one stock's log return: random walk, AR(1) and MA(1).

The log count is a state plus normal noise. A Kalman filter integrates out the states and their
mean exactly, and a grid does the two SDs and the coefficient, so no sampling is needed.
"""

from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr, ndtri

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.kalman import Filter, Process
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster

__all__ = ["TRUE_RETURN", "StateSpace"]

# The part of a forecast that leaves out the error of counting.
TRUE_RETURN = "true return"

_NAMES = {"random walk": "Random walk", "ar": "AR(1)", "ma": "MA(1)"}
_FEWEST_YEARS = 4
_SIZES, _SPLITS, _COEFFICIENTS = 14, 10, 16
_COMPONENTS = 128


@dataclass(frozen=True, eq=False)
class _LogNormalMixture:
    """Equally likely lognormals."""

    mu: Floats
    sigma: Floats

    @property
    def mean(self) -> float:
        return float(np.exp(self.mu + self.sigma**2 / 2).mean())

    @property
    def median(self) -> float:
        return float(self.quantile(0.5))

    def quantile(self, levels: ArrayLike) -> Floats:
        spread = np.sqrt(self.mu.var() + (self.sigma**2).mean())
        logs = self.mu.mean() + spread * np.sinh(np.linspace(-3, 3, 61))
        below = ndtr((logs[:, None] - self.mu) / self.sigma).mean(axis=1)
        return np.exp(np.interp(ndtri(levels), ndtri(below.clip(1e-15, 1 - 1e-15)), logs))


class Filtered(NamedTuple):
    """The series' log likelihood, and the mean and variance of the state that follows it."""

    log_likelihood: Floats
    mean: Floats
    variance: Floats


@dataclass(frozen=True)
class StateSpace(StockForecaster):
    """The state x follows one of three processes, with shocks e and a long-run mean m.

    * "random walk": x[y] = x[y − 1] + e[y]
    * "ar": x[y] = m + c (x[y − 1] − m) + e[y]
    * "ma": x[y] = m + c e[y − 1] + e[y]

    The default priors are those of DeFilippo et al. (2021). Years of no fish are left out.
    ``level_prior`` is on the log of fish, so counts in another unit need it shifted to match.

    Attributes:
        level_prior: The mean and SD of the normal prior on m, and on the first state.
        sd_prior: The scale of the half-normal priors on the shocks' and the counts' SDs.
        coefficient_prior: The SD of the normal prior on c, which is cut to (−1, 1).
        stationary: Draw the first state from the process itself, not from ``level_prior``.
    """

    process: Literal["random walk", "ar", "ma"] = "ar"
    level_prior: tuple[float, float] = (0.0, 20.0)
    sd_prior: float = 5.0
    coefficient_prior: float = np.inf
    stationary: bool = False

    def __post_init__(self) -> None:
        if self.process not in _NAMES:
            raise InputError(f"process must be one of {list(_NAMES)}, not {self.process!r}.")
        if self.stationary and self.process == "random walk":
            raise InputError("A random walk has no stationary distribution to start from.")

    @property
    def name(self) -> str:
        return _NAMES[self.process]

    def forecast(self, history: History) -> Forecast:
        totals = history["totals"]
        fish = totals.at(np.arange(totals.first_year, history.year))
        logs = np.log(np.where(fish > 0, fish, np.nan))
        if np.isfinite(logs).sum() < _FEWEST_YEARS:
            raise CannotForecastError(f"fewer than {_FEWEST_YEARS} years of returns")
        shock_sd, count_sd, coefficient, log_prior = self._grid(logs[np.isfinite(logs)])
        filtered = self.kalman_filter(logs, shock_sd, count_sd, coefficient)
        log_posterior = log_prior + filtered.log_likelihood
        weights = np.exp(log_posterior - log_posterior.max())

        # Evenly spaced picks, in order of their means, stand for the whole grid.
        order = np.argsort(filtered.mean.round(9), kind="stable")
        reached = weights[order].cumsum() / weights.sum()
        picks = order[np.searchsorted(reached, (np.arange(_COMPONENTS) + 0.5) / _COMPONENTS)]
        mean, variance = filtered.mean[picks], filtered.variance[picks]
        return Forecast(
            _LogNormalMixture(mean, np.sqrt(variance + count_sd[picks] ** 2)),
            {TRUE_RETURN: _LogNormalMixture(mean, np.sqrt(variance))},
        )

    def _grid(self, logs: Floats) -> tuple[Floats, Floats, Floats, Floats]:
        """Both SDs and the coefficient, with each cell's log prior mass.

        The data fix the SDs' joint size well and its split poorly, so those are the axes.
        """
        typical = np.clip(np.sqrt(np.mean(np.diff(logs) ** 2) / 1.5), 0.01, 2 * self.sd_prior)
        reach = (0.3 + 4 / np.sqrt(len(logs))) * _midpoints(_SIZES)
        # Sines crowd the coefficients towards ±1, where the likelihood changes fastest.
        turns = np.pi / 2 * _midpoints(1 if self.process == "random walk" else _COEFFICIENTS)
        axes = np.meshgrid(typical * np.exp(reach), np.pi / 4 * (1 + _midpoints(_SPLITS)), turns)
        size, split, turn = (axis.ravel() for axis in axes)
        coefficient = np.sin(turn)
        log_prior = -0.5 * (
            (size / self.sd_prior) ** 2 + (coefficient / self.coefficient_prior) ** 2
        )
        log_volume = np.log(size**2 * np.cos(turn))
        return size * np.cos(split), size * np.sin(split), coefficient, log_prior + log_volume

    def kalman_filter(
        self, logs: Floats, shock_sd: Floats, count_sd: Floats, coefficient: Floats
    ) -> Filtered:
        """Filter a yearly series, which may hold NaNs, for many sets of parameters at once.

        All three processes are x = m + s + e, with next year's s = keep × s + gain × e.
        """
        (prior_mean, prior_sd), zero = self.level_prior, np.zeros_like(shock_sd)
        keep = {"random walk": zero + 1, "ar": coefficient, "ma": zero}[self.process]
        gain = keep if self.process == "random walk" else coefficient

        def with_shock(variance: Floats | float) -> Process:
            return Process(keep, gain**2 * variance, variance + count_sd**2, gain * variance)

        process = usual = with_shock(shock_sd**2)
        if self.stationary:
            known, bearing = Filter.starting(2, usual.step / (1 - keep**2)), zero + 1
        else:  # the first shock takes x from m to a draw from the prior, and then fades
            known, bearing, process = Filter.starting(2, zero), zero, with_shock(prior_sd**2)
        # The filter follows the series, and the bearing that m has on each of its years.
        for year, value in enumerate(logs - prior_mean):
            observed = np.array([zero + value, bearing]) if np.isfinite(value) else None
            known, process = known.after(observed, process), usual
            bearing = 1 - (keep if year else gain) * (1 - bearing)

        (squares, shared), (_, information) = known.products
        precision = information + prior_sd**-2
        level, unexplained = shared / precision, bearing - known.state[1]
        deviance = known.log_variances + np.log(precision * prior_sd**2) + squares - level * shared
        return Filtered(
            -(deviance + np.isfinite(logs).sum() * np.log(2 * np.pi)) / 2,
            prior_mean + known.state[0] + level * unexplained,
            known.variance + shock_sd**2 + unexplained**2 / precision,
        )


def _midpoints(cells: int) -> Floats:
    """The centres of equal cells that cover (−1, 1)."""
    return (2 * np.arange(cells) + 1) / cells - 1
