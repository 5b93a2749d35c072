"""The simulated world: how abundance varies, how forecasts err, and how plans are missed.

Each part turns standard normal shocks into outcomes, so that scenarios can share the same shocks.
"""

from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import ndimage, optimize, special, stats

from salmonfc.arrays import Floats
from salmonfc.buffers.bias import log_ratios
from salmonfc.errors import InputError
from salmonfc.management.control_rule import ControlRule
from salmonfc.management.production import Production, ProductivityShift

__all__ = ["Abundance", "Fishery", "ForecastError", "Implementation", "ObservationError"]


@dataclass(frozen=True)
class Abundance:
    """Log abundance is a stationary AR(1) process.

    Attributes:
        mean: The long-run arithmetic mean, in fish.
        sd: The marginal SD of log abundance.
        autocorrelation: Between one year's log abundance and the next.
    """

    mean: float
    sd: float
    autocorrelation: float

    def __post_init__(self) -> None:
        if not (self.mean > 0 and self.sd >= 0 and abs(self.autocorrelation) < 1):
            raise InputError("Abundance needs mean > 0, sd >= 0 and -1 < autocorrelation < 1.")

    @classmethod
    def fit(cls, index: ArrayLike, mean: Literal["arithmetic", "geometric"] = "arithmetic") -> Self:
        """Match consecutive years of abundance; ``mean`` picks which of their means to aim for."""
        logs = np.log(np.asarray(index, dtype=float))
        centred = logs - logs.mean()
        if mean not in ("arithmetic", "geometric"):
            raise InputError(f'The mean is "arithmetic" or "geometric", not {mean!r}.')
        level = np.exp(logs).mean() if mean == "arithmetic" else np.exp(logs.mean())
        autocorrelation = centred[1:] @ centred[:-1] / (centred @ centred)
        return cls(float(level), float(logs.std(ddof=1)), float(autocorrelation))

    def step(self, previous: Floats, shock: Floats) -> Floats:
        """Next year's abundance."""
        centre, rho = np.log(self.mean) - self.sd**2 / 2, self.autocorrelation
        innovation = self.sd * np.sqrt(1 - rho**2) * shock
        return np.exp(centre + rho * (np.log(previous) - centre) + innovation)


@dataclass(frozen=True)
class ForecastError:
    """log(forecast / N) = intercept + slope × min(N, cap) + normal noise of SD ``sd``."""

    intercept: float
    slope: float
    sd: float
    cap: float = np.inf

    @classmethod
    def fit(cls, records: pd.DataFrame) -> Self:
        """Regress one stock's errors on its abundance, never extrapolating above the record."""
        pairs = log_ratios(records)
        abundance, errors = pairs["observed"].to_numpy(), -pairs["log_ratio"].to_numpy()
        line = stats.linregress(abundance, errors)
        sd = np.std(errors - line.intercept - line.slope * abundance, ddof=2)
        return cls(float(line.intercept), float(line.slope), float(sd), float(abundance.max()))

    def forecast(self, abundance: ArrayLike, shock: ArrayLike) -> Floats:
        """The forecast issued when the truth is ``abundance``."""
        bias = self.intercept + self.slope * np.minimum(abundance, self.cap)
        return np.multiply(abundance, np.exp(bias + self.sd * np.asarray(shock)))

    def scaled(self, factor: float) -> Self:
        """A forecast whose every log error, bias and noise alike, is ``factor`` times as large."""
        return type(self)(factor * self.intercept, factor * self.slope, factor * self.sd, self.cap)


_RATE_STEPS, _SHOCK_STEPS, _LARGEST_SHOCK = 96, 120, 6.0


@dataclass(frozen=True)
class Implementation:
    """The realised exploitation rate is beta distributed, with this ``cv``.

    Attributes:
        overshoot: Realised over planned fishing mortality, −log(1 − rate). At 1 the plan is met on
            average. On this scale a closed fishery stays closed, and no rate passes 1.
    """

    cv: float = 0.10
    overshoot: float = 1.0

    def __post_init__(self) -> None:
        if not 0 <= self.cv <= 0.3:
            raise InputError("The CV of the exploitation rate must be from 0 to 0.3.")
        if not 0 < self.overshoot < np.inf:
            raise InputError("The overshoot must be a positive ratio, with 1 for none.")

    @classmethod
    def fit(cls, planned: ArrayLike, realised: ArrayLike) -> Self:
        """Match the mean of past seasons' realised rates, and their scatter about it."""
        overshoot = fit_overshoot(planned, realised)
        means = cls(0, overshoot).mean_rate(np.asarray(planned, dtype=float))
        return cls(float(np.std(np.asarray(realised) / means, ddof=1)), overshoot)

    def mean_rate(self, planned: Floats) -> Floats:
        """The exploitation rate that a plan gives on average."""
        return planned if self.overshoot == 1 else 1 - (1 - planned) ** self.overshoot

    @property
    def highest_rate(self) -> float:
        """Above this mean, a beta distribution of this CV would pile up against a rate of 1."""
        return float(1 - self.cv / np.sqrt(1 + self.cv**2))

    def beta_shapes(self, planned: ArrayLike) -> tuple[Floats, Floats]:
        """The two parameters of the beta distribution whose mean is ``planned``."""
        mean = np.asarray(planned, dtype=float)
        first = (1 - mean) / self.cv**2 - mean
        return first, first * (1 - mean) / mean

    def realised_rate(self, planned: Floats, shock: Floats) -> Floats:
        """The beta quantile that matches a normal shock, so that scenarios share their luck.

        Quantiles are interpolated from a table, because inverting the beta distribution for
        every draw would take most of the simulation's time.
        """
        mean = self.mean_rate(planned)
        if self.cv == 0:
            return mean
        if mean.max() > self.highest_rate:
            raise InputError(
                f"With a CV of {self.cv:g}, the mean exploitation rate cannot exceed "
                f"{self.highest_rate:.2f}. Plan a lower rate."
            )
        row = mean * (_RATE_STEPS / self.highest_rate)
        column = (shock + _LARGEST_SHOCK) * (_SHOCK_STEPS / (2 * _LARGEST_SHOCK))
        position = np.broadcast_arrays(row, column)
        ratio = ndimage.map_coordinates(_rate_ratios(self.cv), position, order=1, mode="nearest")
        return np.minimum(mean * ratio, 1.0)


def fit_overshoot(planned: ArrayLike, realised: ArrayLike) -> float:
    """The overshoot at which these plans give, on average, the rates that were realised."""
    plans, rates = np.asarray(planned, dtype=float), np.asarray(realised, dtype=float)
    both = np.concatenate([plans, rates])
    if len(plans) != len(rates) or len(plans) < 2 or not ((both > 0) & (both < 1)).all():
        raise InputError("Give two or more pairs of planned and realised rates, within (0, 1).")
    yearly = np.log1p(-rates) / np.log1p(-plans)
    return optimize.brentq(
        lambda trial: (Implementation(0, trial).mean_rate(plans) - rates).sum(),
        yearly.min() / 2,
        yearly.max() * 2,
    )


@lru_cache(maxsize=32)
def _rate_ratios(cv: float) -> Floats:
    """Realised over mean rate, on a grid of mean rates and shocks."""
    error = Implementation(cv)
    means = np.linspace(1e-6, error.highest_rate, _RATE_STEPS + 1)[:, None]
    levels = special.ndtr(np.linspace(-_LARGEST_SHOCK, _LARGEST_SHOCK, _SHOCK_STEPS + 1))
    return special.betaincinv(*error.beta_shapes(means), levels) / means


@dataclass(frozen=True)
class ObservationError:
    """Postseason estimates are lognormal about the truth, which is their median."""

    escapement_sd: float
    harvest_sd: float = 0.0

    def __post_init__(self) -> None:
        if not (self.escapement_sd >= 0 and self.harvest_sd >= 0):
            raise InputError("The SD of an observation error cannot be negative.")

    def estimate(
        self, escapement: Floats, harvest: Floats, shocks: Floats
    ) -> tuple[Floats, Floats]:
        """The estimates of escapement and of abundance, from a pair of shocks."""
        spawners = escapement * np.exp(self.escapement_sd * shocks[0])
        return spawners, spawners + harvest * np.exp(self.harvest_sd * shocks[1])


@dataclass(frozen=True)
class Fishery:
    """A stock, its management, and the state from which simulations start.

    Attributes:
        abundance: A process that ignores spawners, or :class:`Production`, which they drive.
        last_abundance: The abundance in the year before the first simulated one.
            :class:`Production` carries its own starting point instead.
        last_escapements: The two escapements before it, oldest first, which count towards status.
        rate_limit: The most that may be planned, for the sake of other stocks in the same waters.
        observation: Error in the estimates from which status is declared and buffers are updated.
        shift: A lasting change in productivity.
    """

    rule: ControlRule
    abundance: Abundance | Production
    forecast_error: ForecastError
    last_abundance: float
    last_escapements: tuple[float, float]
    implementation: Implementation = Implementation()
    rate_limit: float = 0.60
    observation: ObservationError | None = None
    shift: ProductivityShift | None = None
