"""What to fit and how to advise. With ``ReadOptions``, these hold every choice that a user makes.

Flags, keywords and the app all make these values. Each checks itself, so nothing below need.
"""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from math import isfinite
from numbers import Integral, Real
from os import PathLike
from typing import Self

import pandas as pd

from salmonfc.buffers.scenarios import check_p_star
from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import ENSEMBLE, WEIGHTINGS
from salmonfc.inputs.tidy import Measures
from salmonfc.management.advice import Advice, CatchError
from salmonfc.models.base import Forecaster
from salmonfc.provenance import Provenance
from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR
from salmonfc.tables.options import Fix
from salmonfc.tables.sources import Source
from salmonfc.tables.table import MAX_FISH
from salmonfc.wording import as_spelt, listed, quoted

Goal = float | Mapping[str, float]

_NO_GOAL = {
    "catch": "the catch alone. Forecast the run, with --column fish=Harvest+Escapement.",
    "recruits": (
        "a brood's recruits, which come back over several years. Give the recruits by age or, if "
        "they are all of one age, use --return-age."
    ),
}


@dataclass(frozen=True)
class ForecastOptions:
    """What to fit before the season. :func:`salmonfc.forecast` describes the fields."""

    year: int | None = None
    stocks: str | Iterable[str] | None = None
    weighting: str = "blend"
    calibrate: bool = True
    total: str | None = None
    extra_models: tuple[Forecaster, ...] = ()
    model: Sequence[str] | None = None
    skip_model: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.year is not None and not isinstance(self.year, Integral):
            raise InputError(f"The year must be a whole number, such as 2025, not {self.year!r}.")
        if self.weighting not in WEIGHTINGS:
            raise InputError(
                f"No weighting named {self.weighting!r}. Choose from {list(WEIGHTINGS)}."
            )
        if any(model.name == ENSEMBLE for model in self.extra_models):
            raise InputError(f"The name {ENSEMBLE!r} is taken. Give your model another.")
        object.__setattr__(self, "stocks", _as_names(self.stocks))
        object.__setattr__(self, "model", _as_names(self.model, "models"))
        object.__setattr__(self, "skip_model", _as_names(self.skip_model or None) or ())


@dataclass(frozen=True, eq=False)
class InseasonOptions:
    """What to fit during the season. :func:`salmonfc.inseason` describes the fields."""

    date: str | datetime.date | None = None
    preseason: float | Mapping[str, float] | None = None
    season: str | None = None
    stocks: str | Iterable[str] | None = None
    runs: Source | None = None
    annual: Source | None = None
    annual_settings: str | PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.date is not None:
            object.__setattr__(self, "date", _as_date(self.date))
        if self.annual_settings is not None and self.annual is None:
            raise InputError("--annual-settings says how to read a table. Name it with --annual.")
        given = self.preseason
        for fish in given.values() if isinstance(given, Mapping) else [given]:
            if fish is not None and not 1 / MAX_FISH < fish < MAX_FISH:
                limit = f"below {MAX_FISH:g}" if fish >= MAX_FISH else "above zero"
                raise InputError(
                    f"The preseason forecast is a number of fish {limit}, not {fish:g}."
                )
        object.__setattr__(self, "stocks", _as_names(self.stocks))

    def preseason_of(self, year: int) -> float | None:
        """A forecast from a settings file is kept with its season, and holds for no other."""
        return (
            self.preseason.get(str(year)) if isinstance(self.preseason, Mapping) else self.preseason
        )


@dataclass(frozen=True)
class AdviceOptions:
    """How to advise, in either season. :func:`salmonfc.forecast` describes the fields."""

    goal: Goal | None = None
    p_star: float | None = None
    catch_bias: float = 0.0
    catch_spread: float = 0.0

    def __post_init__(self) -> None:
        if self.p_star is not None:
            check_p_star(self.p_star)
        if self.catch_error != CatchError() and self.goal is None:
            raise InputError("The catch's bias and spread matter only with a goal. Add --goal N.")
        if self.goal is not None:
            for fish in self.goal.values() if isinstance(self.goal, Mapping) else [self.goal]:
                if not (isinstance(fish, Real) and isfinite(fish) and float(fish) > 0):
                    raise InputError(f"A goal is a number of fish above zero, not {fish!r}.")

    @property
    def catch_error(self) -> CatchError:
        return CatchError(self.catch_bias, self.catch_spread)

    def goals(self, stocks: Sequence[str], total: str | None = None) -> dict[str, float]:
        """The goals by stock. A lone number is for the ``total``, or else for the only stock."""
        if self.goal is None:
            return {}
        if not isinstance(self.goal, Mapping):
            if total is None and len(stocks) > 1:
                raise InputError(
                    f"There are {len(stocks)} stocks, so say whose goal this is, as in "
                    f"{Fix('goal', f'{stocks[0]}={self.goal:.12g}')}, or choose one with --stock."
                )
            return {total or stocks[0]: float(self.goal)}
        goals: dict[str, float] = {}
        for name, fish in self.goal.items():
            stock = _stock_named(name, [*stocks, total] if total else stocks)
            if stock in goals:
                raise InputError(f"There are two goals for {stock}. Give one.")
            goals[stock] = float(fish)
        return goals

    def without_goals_of(
        self, failed: Sequence[str], stocks: Sequence[str], total: str | None = None
    ) -> Self:
        """These options, less the goals of those of the ``stocks`` that got no forecast."""
        if not isinstance(self.goal, Mapping):
            return self
        goals = self.goals(stocks, total)
        return replace(self, goal={stock: goals[stock] for stock in goals if stock not in failed})

    def advice(
        self,
        goals: dict[str, float],
        quantiles: pd.DataFrame,
        observed: pd.Series,
        measures: Measures,
    ) -> Advice:
        """What forecasts with these ``quantiles`` mean for the ``goals``."""
        check_measures(goals, measures)
        is_escapement = measures.shared([*goals]) == "escapement"
        error = self.catch_error
        return Advice(quantiles, observed, goals, self.p_star, error, is_escapement, measures.known)

    def added_to(self, provenance: Provenance, goals: dict[str, float]) -> Provenance:
        """A result's record of its options, with these in place of any earlier advice's."""
        return provenance.updated(
            p_star=self.p_star,
            goal=goals,
            catch_bias=self.catch_bias or None,
            catch_spread=self.catch_spread or None,
        )


def check_measures(stocks_with_goals: Iterable[str], measures: Measures) -> None:
    """Refuse a goal for what cannot be held against one."""
    for measure in _NO_GOAL.keys() & map(measures.of, stocks_with_goals):
        raise InputError(f"An escapement goal cannot be held against {_NO_GOAL[measure]}")


def chosen_stocks(wanted: Iterable[str] | None, stocks: Sequence[str]) -> list[str]:
    """The ``wanted`` stocks as the table spells them, or else all of its ``stocks``."""
    if wanted is None:
        return list(stocks)
    return list(dict.fromkeys(_stock_named(name, stocks) for name in wanted))


def _stock_named(name: str, stocks: Sequence[str]) -> str:
    stock = as_spelt(name, stocks)
    if stock not in stocks:
        choices = listed([quoted(str(each)) for each in stocks], most=20)
        raise InputError(f"No stock named {quoted(str(name))}: it is not among {choices}.")
    return stock


def _as_names(given: str | Iterable[str] | None, kind: str = "stocks") -> tuple[str, ...] | None:
    if given is None:
        return None
    names = (given,) if isinstance(given, str) else tuple(given)
    if not names:
        raise InputError(f"The list of {kind} is empty. Leave it out to use them all.")
    return names


def _as_date(date: str | datetime.date) -> datetime.date:
    with suppress(ValueError, AttributeError):
        day = (
            datetime.datetime.strptime(date.strip(), "%Y-%m-%d") if isinstance(date, str) else date
        )
        if FIRST_YEAR <= day.year <= LAST_YEAR:
            return datetime.date(day.year, day.month, day.day)
    raise InputError(f"Write the date as YYYY-MM-DD, such as 2025-06-30, not {date!r}.")
