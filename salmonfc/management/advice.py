"""From a forecast of the run to advice on the fishery, before the season or during it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from salmonfc.management.control_rule import RuleTable
from salmonfc.management.plans import (
    CatchError,
    FixedCatch,
    HarvestRate,
    Plan,
    chance_below,
    chance_of_leaving_under,
    largest_catch,
    largest_rate,
    likely_catches,
    quantile,
)
from salmonfc.wording import for_some

__all__ = ["Advice", "CatchError"]

REPLAYED_YEARS = 20
RATE, CATCH, RULE = "Harvest rate", "Fixed catch", "Control rule"
TO_MEDIAN, NO_FISHING = "Fishing to the median", "No fishing"
_EXACT = CatchError()
COLUMNS = (
    *("goal", "p_short", "catch", "rate", "p_half", "p_none"),
    *("goal_top", "p_over", "rule_rate", "catch_left"),
)
_NO_CATCH = {
    "escapement": "the table counts escapement alone: the fish left after each year's fishing. The "
    "chance of falling short assumes fishing as usual. For advice on the catch, forecast the run.",
    "index": "the counts are an index, and not fish. The goal is taken to be on the same scale.",
}


@dataclass(frozen=True, eq=False)
class Advice:
    """What each stock's forecast means for its escapement goal. It needs no refit.

    Attributes:
        quantiles: The forecasts, indexed by stock and year, with a column for each level.
            A stock's last row is the forecast to advise on.
        observed: The runs that have been counted, with the same index.
        goals: The escapement goal of each stock that has one, or the bottom of its range.
        p_star: The accepted chance of missing the goal. Without it, no rate or catch is given.
        error: How catches depart from their plans.
        escapement_only: Whether the forecasts leave out the catch.
        measures: What each stock's forecast is of, where that is not the whole run.
        goal_tops: The top of each goal that is a range.
        max_rate: A cap on the planned harvest rate.
        loss: The share of the fish that escape the fishery, but die before they spawn.
        rules: The control rule of each stock that has one.
        caught: The catch so far this season, by stock.
        total: The name of the sum of the other stocks, which are then fished together.
    """

    quantiles: pd.DataFrame
    observed: pd.Series
    goals: Mapping[str, float]
    p_star: float | None = None
    error: CatchError = _EXACT
    escapement_only: bool = False
    measures: Mapping[str, str] = field(default_factory=dict)
    goal_tops: Mapping[str, float] = field(default_factory=dict)
    max_rate: float = 1.0
    loss: float = 0.0
    rules: Mapping[str, RuleTable] = field(default_factory=dict)
    caught: Mapping[str, float] = field(default_factory=dict)
    total: str | None = None

    def measure(self, stock: str) -> str:
        """What a stock's forecast is of. Only a "run" holds fish that can be caught."""
        return "escapement" if self.escapement_only else self.measures.get(stock, "run")

    @cached_property
    def stocks(self) -> list[str]:
        """Those with a goal or a rule, and a total whose stocks limit its rate."""
        shared = [self.total] if self.total and self.weakest else []
        return list(dict.fromkeys([*self.goals, *self.rules, *shared]))

    @cached_property
    def table(self) -> pd.DataFrame:
        """The advice, with a row for each stock. The manual's page on advice has the columns."""
        rows = pd.DataFrame([self._row(stock) for stock in self.stocks], index=self.stocks)
        return rows[[name for name in COLUMNS if name in rows]].rename_axis("stock")

    @cached_property
    def weakest(self) -> str | None:
        """Of a total's stocks, the one that allows the lowest rate, or is likeliest to miss."""
        if self.p_star is None or not self.sharing:
            return None
        p_star = self.p_star

        def strength(stock: str) -> tuple[float, float]:
            run, needed = self.forecast(stock), self.needed(stock)
            return largest_rate(run, needed, p_star, self.error), -float(chance_below(run, needed))

        return min(self.sharing, key=strength)

    @property
    def notes(self) -> list[str]:
        """What the advice assumes, or why there is none."""
        measures = {stock: self.measure(stock) for stock in self.stocks}
        notes = []
        for measure, reason in _NO_CATCH.items():
            stocks = [stock for stock in measures if measures[stock] == measure]
            if stocks:
                notes.append(
                    f"No catch can be advised{for_some(stocks, measures)}, because {reason}"
                )
        if "run" not in measures.values():
            return notes
        if not self.goals:
            notes.append("For the rule's risk, give the escapement goal too, with --goal N.")
        elif self.p_star is None:
            notes.append(
                "For advice on the catch, give the accepted risk too, as in --p-star 0.25."
            )
        if self.error == _EXACT and (self.p_star is not None or self.rules):
            notes.append(
                "The catch is assumed to match its plan: its bias and spread are taken as zero. "
                "Real catches often overshoot; allow for that with --catch-bias and --catch-spread."
            )
        return notes

    def can_advise_catch(self, stock: str) -> bool:
        """Whether the stock has a goal, an interval, and counts that include the catch."""
        return stock in self.goals and self.is_fishable(stock)

    def plans(self, stock: str) -> pd.DataFrame:
        """This season under each ``plan``. It is empty unless the stock's forecast is of a run.

        A plan's ``size`` is a rate, or a number of fish. It would give a catch of ``median``, from
        ``q10`` to ``q90``. ``p_miss``, ``p_half`` and ``p_none`` are its chances of leaving under
        the goal, under half of it, and no fish. ``p_over`` is that of leaving over a range's top.
        """
        return self._plans[stock].copy()

    def risks_by_rate(self, stock: str, rates: list[float]) -> pd.DataFrame:
        """The chances of :meth:`plans` for each ``stock`` at each planned harvest ``rate``.

        A total gives those of each of its stocks that has a goal.
        """
        stocks = self.sharing if stock == self.total and self.sharing else [stock]
        return pd.DataFrame(
            {"stock": each, "rate": rate}
            | self._risks(each, HarvestRate(rate, self.caught.get(each, 0.0)))
            for each in stocks
            for rate in rates
        )

    def risk_curve(self, stock: str) -> pd.DataFrame:
        """The chance ``p_miss`` of missing the goal at each planned ``catch``, from none upward."""
        run, needed = self.forecast(stock), self.needed(stock)
        most = largest_catch(run, needed, max(0.9, self.p_star or 0), self.error)
        catches = np.linspace(0, most or needed / 2, 81)
        risks = [chance_of_leaving_under(needed, FixedCatch(c), run, self.error) for c in catches]
        return pd.DataFrame({"catch": catches, "p_miss": risks})

    def replay_plans(self, stock: str) -> pd.DataFrame:
        """Recent years under each ``rule``: the ``catch``, ``escapement`` and if it ``missed``.

        ``deep`` marks an escapement under half the goal, and ``over`` one above a range. Each catch
        overshoots its ``plan`` by the typical amount, and the escapement is what survives any loss.
        The runs are those that really came, so other escapements have no effect on later years.
        """
        past = self.quantiles.loc[stock].iloc[:-1].dropna()
        runs = self.observed.loc[stock].reindex(past.index).dropna().tail(REPLAYED_YEARS)
        by_rule: dict[str, list[tuple[int, float, str, float, float]]] = {}
        for year, run in runs.items():
            plans = self._plans_in(year, stock)
            if stock in self.goals:
                surplus = quantile(past.loc[year], 0.5) - self.needed(stock)
                plans[TO_MEDIAN] = FixedCatch(max(surplus, 0))
            for rule, plan in (plans | {NO_FISHING: FixedCatch(0)}).items():
                catch = float(plan.catch(run, 1 + self.error.bias))
                by_rule.setdefault(rule, []).append((year, run, rule, plan.size, catch))
        rows = pd.DataFrame(
            [row for own in by_rule.values() for row in own],
            columns=["year", "run", "rule", "plan", "catch"],
        )
        goal = self.goals.get(stock, np.nan) * (1 - 1e-9)
        rows["escapement"] = (rows["run"] - rows["catch"]) * (1 - self.loss)
        rows["missed"], rows["deep"] = rows["escapement"] < goal, rows["escapement"] < goal / 2
        rows["over"] = rows["escapement"] > self.goal_tops.get(stock, np.inf)
        return rows

    def replay(self, stock: str) -> pd.DataFrame:
        """:meth:`replay_plans` without the rates, and with the fixed catch as "This advice"."""
        rows = self.replay_plans(stock)
        rows = rows[~rows["rule"].isin([RATE, RULE])].drop(columns=["deep", "over"])
        return rows.replace({"rule": {CATCH: "This advice"}}).reset_index(drop=True)

    @cached_property
    def _plans(self) -> dict[str, pd.DataFrame]:
        tables = {}
        for stock in self.stocks:
            rows = {}
            for name, plan in self._this_season(stock).items():
                low, middle, high = likely_catches(plan, self.forecast(stock), self.error)
                rows[name] = {"size": plan.size, "median": middle, "q10": low, "q90": high}
                rows[name] |= self._risks(stock, plan)
            tables[stock] = pd.DataFrame.from_dict(rows, orient="index").rename_axis("plan")
        return tables

    def _row(self, stock: str) -> dict[str, float]:
        run, sizes = self.forecast(stock), self._plans[stock].get("size", {})
        row = {"goal": self.goals.get(stock, np.nan)}
        row["p_short"] = float(chance_below(run, self.needed(stock)))
        if self.p_star is not None:
            # The column is the whole season's catch, whatever has been caught so far.
            catch = self._catch(run, stock, self.p_star, 0) if CATCH in sizes else np.nan
            risks = self._risks(stock, FixedCatch(catch))
            row |= {"catch": catch, "rate": sizes.get(RATE, np.nan)}
            row |= {"p_half": risks["p_half"], "p_none": risks["p_none"]}
        if self.goal_tops:
            row["goal_top"] = self.goal_tops.get(stock, np.nan)
            row["p_over"] = self._risks(stock, FixedCatch(0))["p_over"]
        if self.rules:
            row["rule_rate"] = sizes.get(RULE, np.nan)
        if self.caught:
            row["catch_left"] = sizes.get(CATCH, np.nan) if stock in self.caught else np.nan
        return row

    def _this_season(self, stock: str) -> dict[str, Plan]:
        if not self.is_fishable(stock):
            return {}
        caught = self.caught.get(stock, 0.0)
        plans = self._plans_in(self.quantiles.loc[stock].index[-1], stock, caught)
        return plans | {NO_FISHING: FixedCatch(0, caught)}

    def _plans_in(self, year: int, stock: str, caught: float = 0.0) -> dict[str, Plan]:
        """The plans that a year's forecast allows."""
        run, p_star = self.quantiles.loc[stock, year], self.p_star
        plans: dict[str, Plan] = {}
        limiting = [stock] if stock in self.goals else []
        if stock == self.total:
            limiting += self.sharing
        if p_star is not None and limiting:
            rates = [
                largest_rate(
                    self.quantiles.loc[s, year], self.needed(s), p_star, self.error, caught
                )
                for s in limiting
            ]
            plans[RATE] = HarvestRate(min(*rates, self.max_rate), caught)
        if p_star is not None and stock in self.goals:
            plans[CATCH] = FixedCatch(self._catch(run, stock, p_star, caught), caught)
            if plans[CATCH].size == 0:  # the catch so far may have used up the cap
                plans[RATE] = HarvestRate(0, caught)
        if stock in self.rules:
            rate = float(self.rules[stock].allowed_rate(quantile(run, 0.5)))
            plans[RULE] = HarvestRate(min(rate, self.max_rate), caught)
        return plans

    def _catch(self, run: pd.Series, stock: str, p_star: float, caught: float) -> float:
        catch = largest_catch(run, self.needed(stock), p_star, self.error, caught)
        if self.max_rate < 1:  # the plan then has no more than the same chance of breaking the cap
            catch = min(catch, max(self.max_rate * quantile(run, p_star) - caught, 0))
        return catch

    def _risks(self, stock: str, plan: Plan) -> dict[str, float]:
        run, needed = self.forecast(stock), self.needed(stock)
        # An escapement that equals the top of the range is not over it.
        top = self.goal_tops.get(stock, np.nan) / (1 - self.loss) * (1 + 1e-9)
        levels = {"p_miss": needed, "p_half": needed / 2, "p_none": 0, "p_over": top}
        risks = {
            name: chance_of_leaving_under(fish, plan, run, self.error)
            for name, fish in levels.items()
        }
        return risks | {"p_over": 1 - risks["p_over"]}

    @cached_property
    def sharing(self) -> list[str]:
        """The stocks whose goals limit the total's rate."""
        if self.total is None or not self.is_fishable(self.total):
            return []
        return [s for s in self.goals if s != self.total and self.is_fishable(s)]

    def needed(self, stock: str) -> float:
        """The fish that must escape the fishery, for the goal to be met after any loss."""
        return self.goals.get(stock, np.nan) / (1 - self.loss)

    def is_fishable(self, stock: str) -> bool:
        """Whether the stock's forecast is of a run, and has an interval."""
        return self.measure(stock) == "run" and bool(self.forecast(stock).notna().all())

    def forecast(self, stock: str) -> pd.Series:
        """The quantiles of the run that is advised on, by level."""
        return self._forecasts[stock]

    @cached_property
    def _forecasts(self) -> dict[str, pd.Series]:
        last = self.quantiles.groupby(level=0, sort=False).tail(1)
        return {stock: run for (stock, _), run in last.iterrows()}
