"""Reference points from Ricker's curve, ln(R/S) = ln α − βS + ε, where ε is AR(1).

*Yield* is recruits less spawners. It is that of a median brood, unless a name says "mean".
A stock's ``broods`` have the columns ``year, spawners, recruits``, in order and above zero.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.optimize import newton
from scipy.special import lambertw

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.regression import ar1_posterior, ar1_regression

FEWEST_BROODS = 5
GOOD_YIELD = 0.9  # of the maximum
SURE_ENOUGH = 0.95  # of density dependence, so that β's 90% interval leaves out zero
PARAMETERS = ("ln_alpha", "beta", "sigma", "phi")
POINTS = ("s_msy", "u_msy", "s_max", "s_gen", "s90_low", "s90_high", "msy", "s_msy_mean")

_DRAWS = 20_000
_PROFILE_POINTS = 2001


@dataclass(frozen=True, eq=False)
class RickerPosterior:
    """The curves that a stock's broods allow. ``curves`` has a row for each equally likely one."""

    broods: pd.DataFrame
    curves: pd.DataFrame

    @classmethod
    def fit(cls, broods: pd.DataFrame) -> Self:
        if len(broods) < FEWEST_BROODS:
            raise CannotForecastError(
                f"a curve needs {FEWEST_BROODS} complete broods with spawners, and there "
                f"{'is' if len(broods) == 1 else 'are'} {len(broods)}"
            )
        spawners = broods["spawners"].to_numpy()
        if spawners.max() < 1.001 * spawners.min():
            raise CannotForecastError("the spawners are the same in every brood")
        coefficients, sigma, phi = ar1_posterior(-spawners, *_response_and_times(broods), _DRAWS)
        columns = np.column_stack([coefficients, sigma, phi])
        return cls(broods, pd.DataFrame(columns, columns=list(PARAMETERS)))

    @property
    def years(self) -> str:
        """The first brood and the last, as "1976–2018"."""
        return f"{self.broods['year'].min()}–{self.broods['year'].max()}"

    @property
    def chance_of_density_dependence(self) -> float:
        return float((self.curves["beta"] > 0).mean())

    @property
    def chance_of_surplus(self) -> float:
        """The chance that, when spawners are few, each leaves more than one recruit."""
        return float((self.curves["ln_alpha"] > 0).mean())

    @property
    def has_points(self) -> bool:
        """Whether the yield can be said to have a maximum."""
        return self.chance_of_density_dependence >= SURE_ENOUGH and self.chance_of_surplus > 0.5

    @cached_property
    def draws(self) -> pd.DataFrame:
        """The curves with a maximum yield, and their points. Or else every curve, with none."""
        if not self.has_points:
            return self.curves.reindex(columns=[*POINTS, *PARAMETERS])
        kept = self.curves.query("ln_alpha > 0 and beta > 0").reset_index(drop=True)
        ln_alpha, beta, sigma, phi = kept.to_numpy().T
        u_msy = best_rate(ln_alpha)
        for_means = ln_alpha + sigma**2 / (2 * (1 - phi**2))
        points = {
            "s_msy": u_msy / beta,
            "u_msy": u_msy,
            "s_max": 1 / beta,
            "s_gen": -lambertw(-u_msy * np.exp(-ln_alpha)).real / beta,
            "s90_low": _good_yield_at(0.65 * u_msy, ln_alpha, u_msy) / beta,
            "s90_high": _good_yield_at(1.4 * u_msy, ln_alpha, u_msy) / beta,
            "msy": u_msy / beta * np.expm1(np.minimum(ln_alpha - u_msy, 100)),
            "s_msy_mean": best_rate(for_means) / beta,
        }
        return pd.DataFrame(points).join(kept)

    @cached_property
    def estimates(self) -> pd.DataFrame:
        """The ``median``, ``q05`` and ``q95`` of each ``quantity``."""
        quantiles = self.draws.quantile([0.5, 0.05, 0.95]).set_axis(["median", "q05", "q95"])
        return quantiles.T.rename_axis("quantity")

    def chance_of_good_yield(self, spawners: ArrayLike) -> Floats:
        """The yield profile: the chance that each escapement gives 90% of the maximum yield."""
        fish = np.asarray(spawners, dtype=float)
        if not self.has_points:
            return np.full(fish.shape, np.nan)
        low, high = (np.sort(self.draws[name]) for name in ("s90_low", "s90_high"))
        return (np.searchsorted(low, fish) - np.searchsorted(high, fish)) / len(low)

    @cached_property
    def profile(self) -> pd.Series:
        """That chance by ``spawners``, from none to well past the likely range."""
        most = min(self.draws["s90_high"].quantile(0.99), 3 * self.draws["s90_high"].median())
        fish = pd.Index(np.linspace(0, most, _PROFILE_POINTS), name="spawners")
        return pd.Series(self.chance_of_good_yield(fish), fish, name="chance")

    def likely_range(self, chance: float) -> tuple[float, float]:
        """The least and the most spawners with this chance of a good yield. NaN if none has."""
        likely = self.profile.index[self.profile >= chance]
        return (likely[0], likely[-1]) if len(likely) else (np.nan, np.nan)

    def recruits(self, spawners: ArrayLike, levels: ArrayLike) -> Floats:
        """Quantiles of a median brood's recruits, with a row for each level."""
        fish, some = np.asarray(spawners, dtype=float), self.draws.iloc[::10]
        logs = some[["ln_alpha"]].to_numpy() - some[["beta"]].to_numpy() * fish
        return fish * np.exp(np.quantile(logs, np.asarray(levels, dtype=float), axis=0))

    @property
    def residuals(self) -> Floats:
        """The log of each brood's recruits over the curve's."""
        return np.log(
            self.broods["recruits"].to_numpy() / self.recruits(self.broods["spawners"], 0.5)
        )

    @cached_property
    def halves(self) -> list[Self]:
        """The earlier and the later half of the record, each fitted alone, if both can be."""
        middle = len(self.broods) // 2
        try:
            return [self.fit(self.broods.iloc[:middle]), self.fit(self.broods.iloc[middle:])]
        except CannotForecastError:
            return []


def best_rate(ln_alpha: Floats) -> Floats:
    """U_MSY, with Lambert's W (Scheuerell 2016). S_MSY is this over β."""
    return 1 - lambertw(np.exp(1 - ln_alpha)).real


def _good_yield_at(start: Floats, ln_alpha: Floats, u_msy: Floats) -> Floats:
    """The value of βS, near ``start``, at which the yield is 90% of its maximum."""

    def surplus(x: Floats) -> Floats:
        """The yield, times β/α."""
        return -x * np.exp(-x) * np.expm1(x - ln_alpha)

    def slope(x: Floats) -> Floats:
        return (1 - x) * np.exp(-x) - np.exp(-ln_alpha)

    wanted = GOOD_YIELD * surplus(u_msy)
    return np.asarray(newton(lambda x: surplus(x) - wanted, start, slope))


class Shift(NamedTuple):
    """From the brood of ``year``, recruits per spawner were ``factor`` times what they had been."""

    year: int
    factor: float
    t: float


def likeliest_shift(broods: pd.DataFrame) -> Shift | None:
    """Try a step in ln α at each brood, and keep the one that is largest beside its standard error.

    Each fit allows for density and for AR(1) errors, so a short spell does not pass for a shift.
    """
    response, times = _response_and_times(broods)
    shifts = []
    for first in range(FEWEST_BROODS, len(broods) - FEWEST_BROODS + 1):
        predictors = np.column_stack([broods["spawners"], times >= times[first]])
        try:
            fit = ar1_regression(predictors, response, times)
        except CannotForecastError:  # the spawners changed only then
            continue
        step, error = fit.coefficients[-1], np.sqrt(fit.variance * fit.unscaled[-1, -1])
        if error > 1e-9:
            shifts.append(Shift(int(broods["year"].iloc[first]), np.exp(step), step / error))
    return max(shifts, key=lambda shift: abs(shift.t), default=None)


def _response_and_times(broods: pd.DataFrame) -> tuple[Floats, Integers]:
    """ln(R/S), and the time in broods: a line of pinks has one every second year."""
    years = broods["year"].to_numpy(int)
    times = (years - years[0]) // np.gcd.reduce(np.diff(years))
    return np.log(broods["recruits"] / broods["spawners"]).to_numpy(), times
