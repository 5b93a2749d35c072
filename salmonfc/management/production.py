"""Escapement feeding back into abundance, and lasting shifts in productivity.

    log N(y) = log K + log(S / (S + h)) + ε(y),    ε(y) = ρ ε(y − 1) + σ v(y)

This is a Beverton–Holt curve with persistent good and bad spells. S is the escapement one
generation before, K the median abundance that unlimited spawners would give, and h the escapement
that gives half of it. With h = 0, spawners do not matter.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import softmax

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.evaluation.columns import require_columns

__all__ = ["Production", "ProductivityShift"]

# Nearer to 1, abundance wanders without limit and a few absurd futures swamp the mean harvest.
_LARGEST_AUTOCORRELATION = 0.9
_GRID_STEPS, _FEWEST_BROODS = 200, 10


@dataclass(frozen=True, eq=False)
class Production:
    """Equally plausible curves. Each simulated future follows one of them throughout.

    Attributes:
        curves: A row for each, with ``capacity`` (K), ``half_saturation`` (h), ``autocorrelation``
            (ρ), ``sd`` (σ), and ``last_anomaly``, which is ε in the year before the simulation.
        spawners: The last generation's escapements, oldest first. Their number is the age at which
            fish return.
    """

    curves: pd.DataFrame
    spawners: tuple[float, ...]

    @classmethod
    def fit(
        cls,
        seasons: pd.DataFrame,
        age: int = 3,
        half_saturation: float | None = None,
        draws: int = 4000,
        seed: int = 0,
    ) -> Self:
        """Draw curves from the posterior, given consecutive ``year, index, escapement``.

        The priors are flat in log K, log σ and ρ (within ±0.9), and in h / (h + median S), which
        runs from 0 (spawners do not matter) to 1 (abundance is proportional to them). K and σ
        integrate out exactly, which leaves a grid in two dimensions and no need for MCMC.

        Args:
            age: The years from spawning to return.
            half_saturation: Assume this h, in fish, instead of estimating it.
        """
        require_columns(seasons, ["year", "index", "escapement"], "seasons")
        escapement, index = (seasons[name].to_numpy(float) for name in ("escapement", "index"))
        if age < 1 or len(seasons) < age + _FEWEST_BROODS or (np.diff(seasons["year"]) != 1).any():
            raise InputError(f"Production needs {_FEWEST_BROODS} broods or more, in order.")
        if not ((escapement > 0).all() and (index > 0).all() and (half_saturation or 0) >= 0):
            raise InputError("Production needs positive counts, and half_saturation >= 0.")
        spawners, returns = escapement[:-age], index[age:]
        steps = (np.arange(_GRID_STEPS) + 0.5) / _GRID_STEPS
        halves = np.median(spawners) * steps / (1 - steps)
        if half_saturation is not None:
            halves = np.array([float(half_saturation)])
        rhos = _LARGEST_AUTOCORRELATION * (2 * steps - 1)
        levels = np.log(returns * (1 + halves[:, None] / spawners))  # log K + ε, for each h
        centre, precision, squares = _autoregressive_mean(levels, rhos)
        freedom = len(returns) - 1
        log_posterior = (np.log((1 - rhos**2) / precision) - freedom * np.log(squares)) / 2

        rng = np.random.default_rng(seed)
        cells = rng.choice(log_posterior.size, draws, p=softmax(log_posterior).ravel())
        row, column = np.unravel_index(cells, log_posterior.shape)
        sd = np.sqrt(squares[row, column] / rng.chisquare(freedom, draws))
        log_capacity = rng.normal(centre[row, column], sd / np.sqrt(precision[column]))
        curves = {
            "capacity": np.exp(log_capacity),
            "half_saturation": halves[row],
            "autocorrelation": rhos[column],
            "sd": sd,
            "last_anomaly": levels[row, -1] - log_capacity,
        }
        return cls(pd.DataFrame(curves), tuple(escapement[-age:]))

    def median_abundance(self, spawners: ArrayLike) -> Floats:
        """What each escapement gives in an average year, with a column for each curve."""
        capacity, half = self.curves[["capacity", "half_saturation"]].to_numpy().T
        return capacity * _saturation(np.asarray(spawners, dtype=float)[..., None], half)

    def only(self, curve: int) -> Self:
        """One of the curves, taken as the truth."""
        return replace(self, curves=self.curves.iloc[[curve]])

    def start(
        self, replicates: int, rng: np.random.Generator
    ) -> Callable[[Floats, Floats], Floats]:
        """Give each replicate a curve, and return the function that advances them all by a year.

        It takes the year's shocks and the escapements simulated so far, oldest first.
        """
        chosen = self.curves.iloc[rng.integers(len(self.curves), size=replicates)]
        names = ["capacity", "half_saturation", "autocorrelation", "sd", "last_anomaly"]
        capacity, half, rho, sd, anomaly = chosen[names].to_numpy(float).T

        def advance(shock: Floats, escapements: Floats) -> Floats:
            nonlocal anomaly
            anomaly = rho * anomaly + sd * shock
            year, age = len(escapements), len(self.spawners)
            parents = self.spawners[year] if year < age else escapements[year - age]
            return capacity * _saturation(parents, half) * np.exp(anomaly)

        return advance


def _saturation(spawners: Floats | float, half: Floats) -> Floats:
    """The share of capacity that these spawners fill. At least one spawner always survives."""
    return 1 / (1 + half / np.maximum(spawners, 1))


def _autoregressive_mean(series: Floats, rhos: Floats) -> tuple[Floats, Floats, Floats]:
    """For each series and ρ: the mean, its precision in units of 1 / σ², and the sum of squares."""
    first, later = np.sqrt(1 - rhos**2)[:, None], 1 - rhos[:, None]
    design = np.hstack([first, np.repeat(later, series.shape[1] - 1, axis=1)])
    rows = series[:, None, :]
    whitened = np.dstack([first * rows[..., :1], rows[..., 1:] - rhos[:, None] * rows[..., :-1]])
    precision = (design**2).sum(axis=-1)
    centre = (whitened * design).sum(axis=-1) / precision
    return centre, precision, ((whitened - centre[..., None] * design) ** 2).sum(axis=-1)


@dataclass(frozen=True)
class ProductivityShift:
    """Abundance is multiplied by ``factor`` for good, once ``after`` years have been simulated.

    Attributes:
        foreseen: Whether forecasts follow the shift. If not, they go on describing the fish that
            would have come without it, and so gain a bias.
    """

    factor: float
    after: int = 0
    foreseen: bool = True

    def __post_init__(self) -> None:
        if not (0 < self.factor < np.inf and self.after >= 0):
            raise InputError("A productivity shift needs factor > 0 and after >= 0.")
