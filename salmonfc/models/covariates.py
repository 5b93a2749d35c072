"""What is known about each brood: its parents, and the conditions that it met."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.broods import brood_table
from salmonfc.errors import CannotForecastError, InputError
from salmonfc.history import History, YearTable

__all__ = ["BroodCovariate", "Covariate", "Parents", "PinkIndex", "pink_index"]


_FEWEST_PINK_BROODS = 5


class BroodCovariate(Protocol):
    """Anything with a value for each brood."""

    @property
    def name(self) -> str: ...

    def values(self, history: History, brood_years: Integers) -> Floats:
        """NaN where it is not known."""
        ...


@dataclass(frozen=True)
class Parents:
    """The count that a brood is forecast from: its spawners, or its smolts.

    Attributes:
        lag: Years from the brood year to the count. The default is 0 for spawners; for smolts
            it follows from the stock's commonest freshwater age.
    """

    kind: Literal["spawners", "smolts"] = "spawners"
    lag: int | None = None

    def __post_init__(self) -> None:
        if self.kind not in ("spawners", "smolts"):
            raise InputError(f"Parents are 'spawners' or 'smolts', not {self.kind!r}.")

    def values(self, history: History, brood_years: Integers) -> Floats:
        counts, lag = history[self.kind], self.lag
        if lag is None and self.kind == "smolts":
            entry = brood_table(history).sea_entry
            lag = max(entry, key=lambda delay: entry[delay])
        return counts.at(brood_years + (lag or 0))

    def required(self, history: History, brood_years: Integers) -> Floats:
        """The counts of broods that are to be forecast."""
        counts = self.values(history, brood_years)
        if np.isnan(counts).any():
            raise CannotForecastError(f"no count of {self.kind} for a brood that is due")
        return counts


SPAWNERS = Parents()


@dataclass(frozen=True)
class Covariate:
    """A series in the ``covariates`` table, ``lag`` years after the brood year.

    Without a lag it is taken in the years of ocean entry, weighted by the stock's mean shares of
    freshwater ages. An entry year that has not been observed gives its weight to the others.
    """

    name: str
    lag: int | None = None

    def values(self, history: History, brood_years: Integers) -> Floats:
        table = history["covariates"]
        table.column(self.name)
        if self.lag is not None:
            return table.at(brood_years + self.lag, self.name)
        return _at_sea_entry(history, table, self.name, brood_years)


@dataclass(frozen=True)
class PinkIndex:
    """The survival of the nearby pink salmon that went to sea with a brood.

    A brood with no index, as in a year without a pink run, is given the average, which is zero.
    """

    name: str = "pink index"

    def values(self, history: History, brood_years: Integers) -> Floats:
        index = _at_sea_entry(history, pink_index(history), "index", brood_years)
        broods = brood_table(history)
        complete = np.isin(brood_years, broods.years[broods.recruits > 0])
        if np.count_nonzero(complete & ~np.isnan(index)) < _FEWEST_PINK_BROODS:
            raise CannotForecastError(f"fewer than {_FEWEST_PINK_BROODS} broods have a pink index")
        return np.where(np.isnan(index), 0.0, index)


def pink_index(history: History) -> YearTable:
    """The mean of the pink stocks' standardised Ricker residuals, by year of ocean entry.

    The tables ``pink_spawners`` and ``pink_returns`` have a named column for each pink stock.
    The curves and their scaling are fitted afresh to what ``history`` holds.
    """
    if "pink_returns" not in history:
        raise CannotForecastError("no pink salmon data nearby")
    returns, parents = history["pink_returns"], history["pink_spawners"]
    brood_years = returns.years - 2
    spawners = np.column_stack(
        [
            parents.at(brood_years, name) if name in parents.columns else brood_years * np.nan
            for name in returns.columns
        ]
    )
    usable = (spawners > 0) & (returns.values > 0)
    usable &= usable.sum(axis=0) >= _FEWEST_PINK_BROODS
    # All stocks' regressions at once: rows that are not usable count as zero in every sum.
    with np.errstate(invalid="ignore", divide="ignore"):
        x, y = _centred(spawners, usable), _centred(np.log(returns.values / spawners), usable)
        residuals = y - x * (x * y).sum(axis=0) / (x * x).sum(axis=0)
        scores = residuals / np.sqrt((residuals**2).sum(axis=0) / (usable.sum(axis=0) - 1))
        usable &= np.isfinite(scores)
        index = np.where(usable, scores, 0).sum(axis=1) / usable.sum(axis=1)
    return YearTable(returns.first_year - 1, ("index",), index[:, None])


def _centred(values: Floats, usable: NDArray[np.bool_]) -> Floats:
    means = np.where(usable, values, 0).sum(axis=0) / usable.sum(axis=0)
    return np.where(usable, values - means, 0)


def _at_sea_entry(history: History, table: YearTable, name: str, brood_years: Integers) -> Floats:
    entry = brood_table(history).sea_entry
    values = table.at(brood_years[:, None] + list(entry), name)
    weights = np.where(np.isnan(values), 0, list(entry.values()))
    # A year of entry that only a few strays used cannot stand for the brood.
    known = weights.sum(axis=1)
    enough = known >= 0.1 * sum(entry.values())
    return np.where(weights > 0, values * weights, 0).sum(axis=1) / np.where(enough, known, np.nan)
