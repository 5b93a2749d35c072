"""From a forecast of the run to advice on the catch, before the season or during it.

With an escapement goal ``G``, a planned catch ``c`` misses the goal with the chance

    P(run < G + c * (1 + bias) * exp(spread * Z)),

where ``Z`` is standard normal and independent of the run.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from statistics import NormalDist

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.wording import listed

__all__ = ["Advice", "CatchError"]

REPLAYED_YEARS = 20
_SHOCKS = np.array([NormalDist().inv_cdf((step + 0.5) / 400) for step in range(400)])
_MOST_BIAS, _MOST_SPREAD = 3, 2
_NO_CATCH = {
    "escapement": "the table counts escapement alone: the fish left after each year's fishing. The "
    "chance of falling short assumes fishing as usual. For advice on the catch, forecast the run.",
    "index": "the counts are an index, and not fish. The goal is taken to be on the same scale.",
}


@dataclass(frozen=True)
class CatchError:
    """How catches depart from their plans.

    Attributes:
        bias: The typical overshoot, as a fraction: 0.1 if catches run 10% over the plan.
        spread: The standard deviation of log(catch / plan).
    """

    bias: float = 0.0
    spread: float = 0.0

    def __post_init__(self) -> None:
        if not -1 < self.bias <= _MOST_BIAS:
            raise InputError(
                f"The catch bias is a fraction above -1 and up to {_MOST_BIAS}, such as 0.1 for "
                f"catches 10% over their plans, not {self.bias:g}."
            )
        if not 0 <= self.spread <= _MOST_SPREAD:
            raise InputError(
                f"The catch spread is a fraction from 0 to {_MOST_SPREAD}, such as 0.2, "
                f"not {self.spread:g}."
            )

    @property
    def ratios(self) -> Floats:
        """Equally likely values of catch / plan."""
        return (1 + self.bias) * np.exp(self.spread * (_SHOCKS if self.spread else np.zeros(1)))


def chance_below(quantiles: pd.Series, fish: ArrayLike) -> Floats:
    """The chance of a run under ``fish``, from its ``quantiles`` indexed by level."""
    if quantiles.isna().any():
        return np.full(np.shape(fish), np.nan)
    just_under = np.asarray(fish) * (1 - 1e-12)  # a run that equals the goal meets it
    return np.interp(just_under, quantiles, quantiles.index.to_numpy(float), left=0, right=1)


def miss_chance(quantiles: pd.Series, goal: float, catch: ArrayLike, error: CatchError) -> Floats:
    """The chance of missing ``goal`` for each planned ``catch``."""
    return chance_below(quantiles, goal + np.multiply.outer(catch, error.ratios)).mean(axis=-1)


def largest_catch(quantiles: pd.Series, goal: float, p_star: float, error: CatchError) -> float:
    """The largest plan whose chance of missing ``goal`` is at most ``p_star``, or else zero."""
    surplus = np.interp(p_star, quantiles.index.to_numpy(float), quantiles) - goal
    if not surplus > 0:
        return float(np.maximum(surplus, 0))
    low, high = surplus / error.ratios[[-1, 0]]
    while high > low * (1 + 1e-10):
        middle = np.sqrt(low) * np.sqrt(high)
        if miss_chance(quantiles, goal, middle, error) <= p_star:
            low = middle
        else:
            high = middle
    return float(low)


@dataclass(frozen=True, eq=False)
class Advice:
    """What each stock's forecast means for its escapement goal. It needs no refit.

    Attributes:
        quantiles: The forecasts, indexed by stock and year, with a column for each level.
            A stock's last row is the forecast to advise on.
        observed: The runs that have been counted, with the same index.
        goals: The escapement goal of each stock that has one.
        p_star: The accepted chance of missing the goal. Without it, no catch is advised.
        error: How catches depart from their plans.
        escapement_only: Whether the forecasts leave out the catch.
        measures: What each stock's forecast is of, where that is not the whole run.
    """

    quantiles: pd.DataFrame
    observed: pd.Series
    goals: Mapping[str, float]
    p_star: float | None = None
    error: CatchError = CatchError()
    escapement_only: bool = False
    measures: Mapping[str, str] = field(default_factory=dict)

    def measure(self, stock: str) -> str:
        """What a stock's forecast is of. Only a "run" holds fish that can be caught."""
        return "escapement" if self.escapement_only else self.measures.get(stock, "run")

    @cached_property
    def table(self) -> pd.DataFrame:
        """By stock: the ``goal``, ``p_short`` with no fishing and, given P*, the ``catch``."""
        rows = {}
        for stock, goal in self.goals.items():
            run = self._forecast(stock)
            rows[stock] = {"goal": goal, "p_short": float(chance_below(run, goal))}
            if self.p_star is not None:
                catch = largest_catch(run, goal, self.p_star, self.error)
                rows[stock]["catch"] = catch if self.measure(stock) == "run" else np.nan
        return pd.DataFrame.from_dict(rows, orient="index").rename_axis("stock")

    @property
    def notes(self) -> list[str]:
        """What the advice assumes, or why there is none."""
        measures = {stock: self.measure(stock) for stock in self.goals}
        notes = []
        for measure, reason in _NO_CATCH.items():
            stocks = [stock for stock in measures if measures[stock] == measure]
            which = f" for {listed(stocks)}" if len(stocks) < len(measures) else ""
            if stocks:
                notes.append(f"No catch can be advised{which}, because {reason}")
        if "run" not in measures.values():
            return notes
        if self.p_star is None:
            notes.append(
                "For advice on the catch, give the accepted risk too, as in --p-star 0.25."
            )
        elif self.error == CatchError():
            notes.append(
                "The catch is assumed to match its plan: its bias and spread are taken as zero. "
                "Real catches often overshoot; allow for that with --catch-bias and --catch-spread."
            )
        return notes

    def can_advise_catch(self, stock: str) -> bool:
        """Whether the stock has a goal, an interval, and counts that include the catch."""
        has_interval = stock in self.goals and self._forecast(stock).notna().all()
        return bool(has_interval) and self.measure(stock) == "run"

    def risk_curve(self, stock: str) -> pd.DataFrame:
        """The chance ``p_miss`` of missing the goal at each planned ``catch``, from none upward."""
        run, goal = self._forecast(stock), self.goals[stock]
        most = largest_catch(run, goal, max(0.9, self.p_star or 0), self.error)
        catches = np.linspace(0, most or goal / 2, 81)
        return pd.DataFrame(
            {"catch": catches, "p_miss": miss_chance(run, goal, catches, self.error)}
        )

    def replay(self, stock: str) -> pd.DataFrame:
        """Recent years under each ``rule``: the ``catch``, ``escapement`` and if it ``missed``.

        Each catch overshoots its plan by the typical amount. The runs are those that really came,
        so other escapements have no effect on later years.
        """
        goal = self.goals[stock]
        past = self.quantiles.loc[stock].iloc[:-1].dropna()
        runs = self.observed.loc[stock].reindex(past.index).dropna().tail(REPLAYED_YEARS)
        rules = {"Fishing to the median": (0.5, CatchError())}
        if self.p_star is not None:
            rules = {"This advice": (self.p_star, self.error)} | rules
        plans = {
            rule: [largest_catch(past.loc[year], goal, *terms) for year in runs.index]
            for rule, terms in rules.items()
        } | {"No fishing": [0.0] * len(runs)}
        years = pd.DataFrame({"year": runs.index, "run": runs.to_numpy()})
        rows = pd.concat(years.assign(rule=rule, plan=plan) for rule, plan in plans.items())
        rows["catch"] = np.minimum(rows["plan"] * (1 + self.error.bias), rows["run"])
        rows["escapement"] = rows["run"] - rows["catch"]
        rows["missed"] = rows["escapement"] < goal * (1 - 1e-9)
        return rows.reset_index(drop=True)

    def _forecast(self, stock: str) -> pd.Series:
        return self.quantiles.loc[stock].iloc[-1]
