"""Catch advice in words, figures and a table, alike before the season and during it."""

from typing import Any

import pandas as pd

from salmonfc.forecasting.result import rounded_count
from salmonfc.management.advice import Advice, CatchError
from salmonfc.reports.page import drawn


def chance(probability: float | None) -> str:
    """A whole percentage that never claims certainty."""
    if probability is None or pd.isna(probability):
        return "–"
    if 0.01 <= probability <= 0.99:
        return f"{probability:.0%}"
    return "under 1%" if probability < 0.01 else "over 99%"


def advice_in_words(advice: Advice | None, stock: str) -> str:
    """Two or three sentences for a memo, or nothing if the stock has no goal."""
    if advice is None or stock not in advice.goals:
        return ""
    row = advice.table.loc[stock]
    goal = f"the escapement goal of {row['goal']:,.10g}"
    if pd.isna(row["p_short"]):
        return f"The record is too short to give the chance of meeting {goal}."
    short = f"the chance of falling short of {goal} is {chance(row['p_short'])}."
    if advice.escapement_only:
        return (
            f"With fishing as usual, {short} No catch can be advised, because these counts are "
            "the fish left after fishing, and say nothing of how many could be caught."
        )
    words = f"With no fishing, {short}"
    if advice.p_star is None:
        return words
    risk = f"{100 * advice.p_star:g}%"
    if row["catch"] == 0:
        return f"{words} That leaves no catch within the accepted risk of {risk}."
    return (
        f"{words} A planned catch of up to {rounded_count(row['catch'])} keeps the chance of "
        f"missing it to {risk}, {_assumption(advice.error)}."
    )


def _assumption(error: CatchError) -> str:
    if error == CatchError():
        return "assuming that the catch matches its plan exactly, with zero bias and spread"
    direction = "under" if error.bias < 0 else "over"
    return (
        f"allowing for catches that typically run {100 * abs(error.bias):.3g}% {direction} their "
        f"plans, with a spread of {100 * error.spread:.3g}%"
    )


def risk_figure(advice: Advice, stock: str) -> str:
    """The chance of missing the goal against the catch, or nothing if none can be advised."""
    from salmonfc.plots.advice import plot_risk_curve

    if not advice.can_advise_catch(stock):
        return ""
    catch = advice.table.loc[stock].get("catch", 0)
    return drawn(lambda ax: plot_risk_curve(advice.risk_curve(stock), advice.p_star, catch, ax))


def advice_section(advice: Advice | None, stock: str, brief: bool = False) -> dict[str, Any] | None:
    """What the ``advice`` macro shows. A ``brief`` one has one figure fewer."""
    from salmonfc.plots.advice import plot_replayed_escapement

    if advice is None or stock not in advice.goals:
        return None
    row = advice.table.loc[stock].to_dict()
    section = row | {"words": advice_in_words(advice, stock), "curve": "", "replay": []}
    if not advice.can_advise_catch(stock):
        return section
    replay = advice.replay(stock)
    rules = replay.assign(closed=replay["plan"] == 0).groupby("rule", sort=False, as_index=False)
    summary = rules.agg({"missed": "sum", "catch": "mean", "closed": "sum"})
    return section | {
        "curve": risk_figure(advice, stock),
        "replay": summary.to_dict("records"),
        "years": replay["year"].nunique(),
        "escapements": not (brief or replay.empty)
        and drawn(lambda ax: plot_replayed_escapement(replay, row["goal"], ax)),
    }
