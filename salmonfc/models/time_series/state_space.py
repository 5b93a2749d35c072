"""Bayesian state-space models of one stock's log return: random walk, AR(1) and MA(1).

The log count is a state plus normal noise. A Kalman filter integrates out the states and their
mean exactly, and a grid does the two SDs and the coefficient, so no sampling is needed.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import LogNormalMixture
from salmonfc.estimation.time_series import Filtered, filter_noisy_arma
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster

__all__ = ["TRUE_RETURN", "StateSpace"]

# The part of a forecast that leaves out the error of counting.
TRUE_RETURN = "true return"

_NAMES = {"random walk": "Random walk", "ar": "AR(1)", "ma": "MA(1)"}
_FEWEST_YEARS = 4
_SIZES, _SPLITS, _COEFFICIENTS = 14, 10, 16
_COMPONENTS = 128


@dataclass(frozen=True)
class StateSpace(StockForecaster):
    r"""The log total is a state :math:`x_y` plus counting error. The state has three forms.

    * **Random walk**: :math:`x_y = x_{y-1} + \varepsilon_y`
    * **AR(1)**: :math:`x_y = m + c\,(x_{y-1} - m) + \varepsilon_y`
    * **MA(1)**: :math:`x_y = m + c\,\varepsilon_{y-1} + \varepsilon_y`

    The default priors are the paper's. Years of no fish are left out. ``level_prior`` is on the log
    of fish, so counts in another unit need it shifted to match.

    Args:
        process: "random walk", "ar" or "ma".
        level_prior: The mean and SD of the normal prior on *m*, and on the first state.
        sd_prior: The scale of the half-normal priors on the shocks' and the counts' SDs.
        coefficient_prior: The SD of the normal prior on *c*, which is cut to (−1, 1).
        stationary: Draw the first state from the process itself, not from ``level_prior``.

    :Result: The posterior predictive distribution. Its part "true return" leaves out the error of
        counting.
    :Needs: Totals, for 4 years
    :Source: :cite:t:`defilippo2021`
    :Chapter: :doc:`/chapters/09_coho_evaluation`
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
            LogNormalMixture(mean, np.sqrt(variance + count_sd[picks] ** 2)),
            {TRUE_RETURN: LogNormalMixture(mean, np.sqrt(variance))},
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
        """Filter a yearly series, which may hold NaNs, for many sets of parameters at once."""
        one, zero = np.ones_like(shock_sd), np.zeros_like(shock_sd)
        keep = {"random walk": one, "ar": coefficient, "ma": zero}[self.process]
        gain = one if self.process == "random walk" else coefficient
        return filter_noisy_arma(
            logs, keep, gain, shock_sd, count_sd, self.level_prior, self.stationary
        )


def _midpoints(cells: int) -> Floats:
    """The centres of equal cells that cover (−1, 1)."""
    return (2 * np.arange(cells) + 1) / cells - 1
