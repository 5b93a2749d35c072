"""What :func:`salmonfc.inseason` returns."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.evaluation.probabilistic import covered
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.tidy import Measures
from salmonfc.inseason.milestones import TimingCase, day_passed, days_to_pass, timing_cases
from salmonfc.inseason.tracker import Tracker
from salmonfc.inseason.update import COMBINED
from salmonfc.management.advice import Advice
from salmonfc.provenance import Provenance
from salmonfc.settings import AdviceOptions, Caught, Goal
from salmonfc.tables.sources import Source

__all__ = ["InseasonResult"]

_FINE_LEVELS = np.arange(1, 1000) / 1000
_SHOWN_LEVELS = {
    "median": 0.5,
    "q10": 0.1,
    "q90": 0.9,
    "q025": 0.025,
    "q25": 0.25,
    "q75": 0.75,
    "q975": 0.975,
}
_ON_TIME_DAYS = 1.5
_RECORD_COLUMNS = ["stock", "year", "date", "to_date", "method", "median", "q10", "q90"]


@dataclass(frozen=True, eq=False, repr=False)
class InseasonResult:
    """The updated forecasts, and the evidence behind them. Each table is made on first use.

    Attributes:
        trackers: Each stock's season, as known on the date.
        counts: The counts as they were read, up to that date.
        checks: What was assumed or noticed about the data.
        layout: The layout that was recognised, in words.
        source: The file that was read, if there was one.
        simulated: Whether the file says that its numbers are simulated.
        provenance: The files' hashes, and the arguments that decided the result.
        p_star: The chance that a ``buffered`` forecast is too high, if there is one.
        advice: What the forecasts mean for the escapement goals, if there are any.
        measures: What each stock's forecast is of, where the files or the options say.
    """

    trackers: Mapping[str, Tracker]
    counts: pd.DataFrame
    checks: tuple[DataCheck, ...]
    layout: str
    source: Path | None = None
    simulated: bool = False
    provenance: Provenance = field(default_factory=Provenance)
    p_star: float | None = None
    advice: Advice | None = None
    measures: Measures = field(default_factory=Measures)

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """The answer, with a row for each ``stock``.

        After ``date``, ``to_date`` and the final run's ``median`` and quantiles come ``share_in``,
        ``timing`` (early, late, on time or unknown), ``days_early``, the ``preseason`` forecast,
        and the part of ``to_date`` that is ``estimated``. P* adds ``buffered``, and a goal adds
        the columns of the ``advice``, such as ``rate`` and ``catch``.
        """
        rows = pd.DataFrame(
            [{"stock": stock} | self._answer(t) for stock, t in self.trackers.items()]
        )
        return rows.join(self.advice.table, on="stock") if self.advice else rows

    @cached_property
    def by_timing(self) -> pd.DataFrame:
        """Each ``stock``'s final ``run`` and ``share_in``, if it is early, on time or late.

        The three rows differ in ``days_early``. They expand the count, and use nothing else.
        """
        rows = [
            (stock, *case)
            for stock, tracker in self.trackers.items()
            for case in timing_cases(tracker.past, tracker.now)
        ]
        return pd.DataFrame(rows, columns=["stock", *TimingCase._fields])

    @cached_property
    def goal_dates(self) -> pd.DataFrame:
        """By ``stock``: whether the count ``has_passed`` the goal, and on what ``date``.

        If it has not, that is the median date supposing that it will, with an 80% interval from
        ``earliest`` to ``latest``. An index has no row.
        """
        rows, advice = [], self.advice
        needs = {stock: advice.needed(stock) for stock in advice.goals} if advice else {}
        for stock, needed in needs.items():
            tracker = self.trackers[stock]
            if tracker.past.fish_per_count or self.measures.of(stock) == "index":
                continue
            passed = day_passed(tracker.now, needed)
            if passed is None:
                days = days_to_pass(tracker.past, tracker.now, tracker.today, needed)
            else:
                days = [passed] * 3
            dates = [tracker.on(day).date for day in days] or [pd.NaT] * 3
            rows.append((stock, passed is not None, *dates))
        columns = ["stock", "has_passed", "earliest", "date", "latest"]
        return pd.DataFrame(rows, columns=columns).set_index("stock")

    @cached_property
    def methods(self) -> pd.DataFrame:
        """Each ``method``'s ``median``, ``q10`` and ``q90``. The answer is the "combined" one."""
        return self._rows(lambda tracker: [tracker])

    @cached_property
    def replay(self) -> pd.DataFrame:
        """The same for each ``date`` of this season so far, as it was known then."""
        return self._rows(lambda tracker: [*tracker.earlier_days, tracker])

    @cached_property
    def track_record(self) -> pd.DataFrame:
        """The same for this date in each earlier ``year``, with the run ``observed``."""
        rows = self._rows(lambda tracker: tracker.earlier_years)
        runs = {
            (stock, season.past.year): tracker.final_run(season)
            for stock, tracker in self.trackers.items()
            for season in tracker.earlier_years
        }
        return rows.assign(
            observed=[runs[key] for key in zip(rows["stock"], rows["year"], strict=True)]
        )

    @cached_property
    def skill(self) -> pd.DataFrame:
        """By stock and method: the mean absolute log ``error``, and the intervals that ``held``."""
        return skill(self.track_record, ["stock", "method"])

    @cached_property
    def observed(self) -> pd.Series:
        """The final runs of earlier years, by ``stock`` and ``year``."""
        runs = {
            stock: pd.Series(t.past.run.outcomes, t.past.run.years)
            for stock, t in self.trackers.items()
        }
        return pd.concat(runs, names=["stock", "year"])

    @cached_property
    def quantiles(self) -> pd.DataFrame:
        """The combined forecast on this date by ``stock`` and ``year``, with a column a level."""
        levels = np.union1d(_FINE_LEVELS, [self.p_star or 0.5])
        rows = {
            (stock, season.past.year): season.today.runs[COMBINED].quantile(levels)
            for stock, tracker in self.trackers.items()
            for season in (*tracker.earlier_years, tracker)
        }
        index = pd.MultiIndex.from_tuples(list(rows), names=["stock", "year"])
        return pd.DataFrame(np.array(list(rows.values())), index, levels)

    def advised(
        self,
        goal: Goal | None,
        p_star: float | None = None,
        *,
        catch_bias: float = 0.0,
        catch_spread: float = 0.0,
        max_rate: float | None = None,
        loss: float = 0.0,
        rule: Source | None = None,
        caught: Caught | None = None,
    ) -> InseasonResult:
        """The same forecasts under another goal or risk, with no refit.

        The advice is made afresh, so give again any cap, loss or other term that still holds.

        Args:
            goal: An escapement goal or a range, one for each stock named, or None for no advice.
            p_star: The accepted chance of being too high, and of missing the goal.
            catch_bias: How far catches run over their plans, such as 0.1 for 10%.
            catch_spread: The standard deviation of log(catch / plan).
            max_rate: A cap on the planned harvest rate.
            loss: The share of the fish that escape the fishery, but die before they spawn.
            rule: A control rule, as a file or frame of ``run`` and ``rate``.
            caught: The catch so far, or that of each stock named.

        Returns:
            A new result. This one is not changed.
        """
        error = catch_bias, catch_spread
        return with_advice(self, AdviceOptions(goal, p_star, *error, max_rate, loss, rule, caught))

    def _answer(self, tracker: Tracker) -> dict[str, Any]:
        levels = _SHOWN_LEVELS | ({} if self.p_star is None else {"buffered": self.p_star})
        today, days_early = tracker.today, tracker.today.days_early[1]
        return {
            "date": tracker.date,
            "to_date": tracker.now.to_date,
            **dict(zip(levels, today.runs[COMBINED].quantile(list(levels.values())), strict=True)),
            "share_in": today.share_in,
            "timing": _timing(days_early),
            "days_early": days_early,
            "preseason": tracker.past.run.forecast,
            "estimated": tracker.now.estimates.sum(),
        }

    def _rows(self, seasons: Callable[[Tracker], Iterable[Tracker]]) -> pd.DataFrame:
        rows = [
            {"stock": stock} | row
            for stock, tracker in self.trackers.items()
            for season in seasons(tracker)
            for row in season.rows()
        ]
        return pd.DataFrame(rows, columns=_RECORD_COLUMNS)

    def __repr__(self) -> str:
        shown = self.forecasts[["stock", "date", "to_date", "median", "q10", "q90", "timing"]]
        return shown.to_string(index=False, float_format="{:,.0f}".format)


def with_advice(
    result: InseasonResult, advising: AdviceOptions, failed: Sequence[str] = ()
) -> InseasonResult:
    """The same forecasts, with this advice in place of any. The ``failed`` stocks have none."""
    result, advice = replace(result, p_star=advising.p_star), None
    if advising.goal is not None or advising.rule is not None:  # the quantiles take a while
        observed = result.observed.reindex(result.quantiles.index)
        advice = advising.advice(result.quantiles, observed, result.measures, failed=failed)
    return replace(
        result,
        advice=advice,
        checks=advising.checks(result.checks, advice),
        provenance=advising.added_to(result.provenance, advice),
    )


def _timing(days_early: float) -> str:
    if np.isnan(days_early):
        return "unknown"
    if abs(days_early) < _ON_TIME_DAYS:
        return "on time"
    return "early" if days_early > 0 else "late"


def scored(record: pd.DataFrame) -> pd.DataFrame:
    """Add each forecast's absolute log ``error``, and whether its 80% interval ``held``.

    A forecast of no fish, as expansion can give, is scored as a hundredth of the run.
    """
    ratio = (record["median"] / record["observed"]).astype(float).clip(lower=0.01)
    held = covered(record["q10"], record["q90"], record["observed"])
    return record.assign(error=np.abs(np.log(ratio)), held=held)


def skill(record: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """The mean ``error`` of ``n`` forecasts, the share that ``held``, and ``factor``, exp(error)"""
    groups = scored(record).groupby(by, sort=False)
    scores = groups.agg(error=("error", "mean"), held=("held", "mean"), n=("error", "count"))
    return scores.assign(factor=np.exp(scores["error"]))
