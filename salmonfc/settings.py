"""What to fit and how to advise. With ``ReadOptions``, these hold every choice that a user makes.

Flags, keywords and the app all make these values. Each checks itself, so nothing below need.
"""

import datetime
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from math import isfinite
from numbers import Integral, Real
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from salmonfc.buffers.scenarios import check_p_star
from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import ENSEMBLE, WEIGHTINGS
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.rules import RuleFile, read_rule
from salmonfc.inputs.tidy import Measures
from salmonfc.management.advice import Advice, CatchError
from salmonfc.management.control_rule import RuleTable
from salmonfc.models.base import Forecaster
from salmonfc.provenance import Provenance
from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR
from salmonfc.tables.options import Fix
from salmonfc.tables.sources import Source
from salmonfc.tables.table import MAX_FISH
from salmonfc.wording import as_spelt, listed, quoted

Range = tuple[float, float]
Goal = float | Range | Mapping[str, float | Range]
Caught = float | Mapping[str, float]

_WIDEST_RANGE = 100  # beyond that, one end has lost its thousands, as in 30-60,000
_RULE = "control rule"
_NOUNS = {"goal": ("goal", "goals"), "caught": ("catch", "catches")}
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
class GoalOptions:
    """What to fit for reference points. :func:`salmonfc.goal` describes the field."""

    stocks: str | Iterable[str] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "stocks", _as_names(self.stocks))


@dataclass(frozen=True)
class AdviceOptions:
    """How to advise, in either season. :func:`salmonfc.forecast` describes the fields."""

    goal: Goal | None = None
    p_star: float | None = None
    catch_bias: float = 0.0
    catch_spread: float = 0.0
    max_rate: float | None = None
    loss: float = 0.0
    rule: Source | None = None
    caught: Caught | None = None

    def __post_init__(self) -> None:
        if self.p_star is not None:
            check_p_star(self.p_star)
        if self.max_rate is not None and not 0 <= self.max_rate <= 1:
            raise InputError(
                f"The cap on the rate is a fraction from 0 to 1, as 0.6, not {self.max_rate:g}."
            )
        if not 0 <= self.loss < 1:
            raise InputError(
                "The loss after the fishery is a fraction from 0 to below 1, such as 0.2, "
                f"not {self.loss:g}."
            )
        needing_a_goal = {
            "The catch's bias and spread matter": self.catch_error != CatchError(),
            "A cap on the rate matters": self.max_rate is not None,
            "A loss after the fishery matters": self.loss > 0,
            "The catch so far matters": self.caught is not None,
        }
        for subject, is_given in needing_a_goal.items():
            if is_given and self.goal is None and self.rule is None:
                raise InputError(f"{subject} only with a goal. Add --goal N.")
        for goal in _values(self.goal):
            _check_goal(goal)
        for fish in _values(self.caught):
            if not (isinstance(fish, Real) and 0 <= float(fish) < MAX_FISH):
                raise InputError(f"The catch so far is a number of fish, 0 or more, not {fish!r}.")

    @property
    def catch_error(self) -> CatchError:
        return CatchError(self.catch_bias, self.catch_spread)

    def goals(self, stocks: Sequence[str], total: str | None = None) -> dict[str, float | Range]:
        """The goals by stock. A lone one is for the ``total``, or else for the only stock."""
        goals = _by_stock(self.goal, "goal", stocks, total)
        return {stock: _as_goal(goal) for stock, goal in goals.items()}

    def rules(self, stocks: Sequence[str], total: str | None = None) -> dict[str, RuleTable]:
        """The same for the control rules. A table may hold those of other stocks too."""
        if self._rule_file is None:
            return {}
        rows, names = self._rule_file.rows, [*stocks, total] if total else stocks
        if "stock" not in rows:
            if total is None and len(stocks) > 1:
                raise InputError(
                    f"There are {len(stocks)} stocks, and one control rule. Say whose it is in a "
                    "column headed stock, or choose one with --stock, or add them up with --total."
                )
            rows = rows.assign(stock=total or stocks[0])
        rules = {
            as_spelt(name, names): RuleTable(own["run"].to_numpy(), own["rate"].to_numpy())
            for name, own in rows.groupby("stock", sort=False)
        }
        if rules.keys().isdisjoint(names):
            theirs, ours = (listed([*map(quoted, each)]) for each in (rules, names))
            raise InputError(f"The control rule is for {theirs}, and the forecast is of {ours}.")
        return {stock: rule for stock, rule in rules.items() if stock in names}

    @cached_property
    def _rule_file(self) -> RuleFile | None:
        return None if self.rule is None else read_rule(self.rule)

    def check(self, stocks: Sequence[str], total: str | None, measures: Measures) -> None:
        """Refuse advice that does not fit these stocks. Call it before the slow part."""
        for stock in [*self.goals(stocks, total), *self.rules(stocks, total)]:
            if measures.of(stock) in _NO_GOAL:
                against = _NO_GOAL[measures.of(stock)]
                raise InputError(f"An escapement goal cannot be held against {against}")

    def advice(
        self,
        quantiles: pd.DataFrame,
        observed: pd.Series,
        measures: Measures,
        total: str | None = None,
        failed: Sequence[str] = (),
    ) -> Advice | None:
        """What forecasts with these ``quantiles`` mean. The ``failed`` stocks have none."""
        stocks = [stock for stock in quantiles.index.unique(0) if stock != total]
        # As released, a lone goal goes to the only stock that has a forecast.
        named = stocks if isinstance(self.goal, Real) else [*stocks, *failed]
        self.check(named, total, measures)
        goals, rules = self.goals(named, total), self.rules(named, total)
        goals = {stock: goal for stock, goal in goals.items() if stock not in failed}
        rules = {stock: rule for stock, rule in rules.items() if stock not in failed}
        caught = _by_stock(self.caught, "caught", named, total)
        for stock in caught.keys() - {*goals, *rules, *failed}:
            raise InputError(f"The catch so far matters only with a goal, and {stock} has none.")
        if not goals and not rules:
            return None
        return Advice(
            quantiles,
            observed,
            {s: goal[0] if isinstance(goal, tuple) else goal for s, goal in goals.items()},
            self.p_star,
            self.catch_error,
            escapement_only=measures.shared([*goals, *rules]) == "escapement" and total is None,
            measures=measures.known,
            goal_tops={s: goal[1] for s, goal in goals.items() if isinstance(goal, tuple)},
            max_rate=1.0 if self.max_rate is None else self.max_rate,
            loss=self.loss,
            rules=rules,
            caught={stock: float(fish) for stock, fish in caught.items() if stock not in failed},
            total=total,
        )

    def checks(self, earlier: Iterable[DataCheck], advice: Advice | None) -> tuple[DataCheck, ...]:
        """A result's checks, with those on this control rule in place of any other's."""
        found, used = [], [*advice.rules] if advice else []
        if self._rule_file:
            found, rows = [*self._rule_file.checks], self._rule_file.rows
            for name, its_rows in rows.groupby("stock") if "stock" in rows else ():
                if as_spelt(name, used) not in used:  # a lone row may be another's, misspelt
                    message = f"the rows of {quoted(name)} were not used."
                    found.append(DataCheck("ignored", message, is_warning=len(its_rows) == 1))
        own = [DataCheck(_RULE, f"In the rule: {c}", is_warning=c.is_warning) for c in found]
        return (*(check for check in earlier if check.topic != _RULE), *own)

    def added_to(self, provenance: Provenance, advice: Advice | None) -> Provenance:
        """A result's record of its options, with these in place of any earlier advice's."""
        goals: dict[str, object] = dict(advice.goals) if advice else {}
        for stock, top in advice.goal_tops.items() if advice else ():
            goals[stock] = f"{goals[stock]:.12g}-{top:.12g}"
        rule = None if self.rule is None else "a data frame"
        if isinstance(self.rule, str | PathLike):
            rule = Path(self.rule).name
        earlier = provenance.options.get("rule")
        files = {path: digest for path, digest in provenance.files.items() if path.name != earlier}
        return Provenance(files | dict(Provenance.of(self.rule).files), provenance.options).updated(
            p_star=self.p_star,
            goal=goals,
            catch_bias=self.catch_bias or None,
            catch_spread=self.catch_spread or None,
            max_rate=self.max_rate,
            loss=self.loss or None,
            rule=rule,
            caught=advice.caught if advice else None,
        )


def _values(given: object) -> list[Any]:
    if given is None:
        return []
    return list(given.values()) if isinstance(given, Mapping) else [given]


def _check_goal(goal: Any) -> None:
    ends = goal if isinstance(goal, list | tuple) and len(goal) == 2 else [goal]
    for fish in ends:
        if not (isinstance(fish, Real) and isfinite(fish) and float(fish) > 0):
            raise InputError(f"A goal is a number of fish above zero, or a pair, not {fish!r}.")
    if len(ends) == 2 and not ends[0] < ends[1] < _WIDEST_RANGE * ends[0]:
        raise InputError(
            f"A goal range runs from low to high, with both in full, as 30000-60000, and not from "
            f"{ends[0]:,.12g} to {ends[1]:,.12g}."
        )


def _as_goal(goal: float | Sequence[float]) -> float | Range:
    return (float(goal[0]), float(goal[1])) if isinstance(goal, Sequence) else float(goal)


def _by_stock(given: Any, flag: str, stocks: Sequence[str], total: str | None) -> dict[str, Any]:
    if given is None:
        return {}
    noun, nouns = _NOUNS[flag]
    if not isinstance(given, Mapping):
        if total is None and len(stocks) > 1:
            ends = given if isinstance(given, list | tuple) else [given]
            example = Fix(flag, f"{stocks[0]}={'-'.join(f'{fish:.12g}' for fish in ends)}")
            raise InputError(
                f"There are {len(stocks)} stocks, so say whose {noun} this is, as in {example}, "
                "or choose one with --stock."
            )
        return {total or stocks[0]: given}
    named = {}
    for name, value in given.items():
        stock = _stock_named(name, [*stocks, total] if total else stocks)
        if stock in named:
            raise InputError(f"There are two {nouns} for {stock}. Give one.")
        named[stock] = value
    return named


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
