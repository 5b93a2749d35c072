"""How a season stands against its goal and its catch, and by its timing, in words."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from salmonfc.advising.words import (
    NO_CATCH,
    advice_in_words,
    advice_numbers,
    allowing_for_loss,
    goal_in_words,
)
from salmonfc.inputs.checks import DataCheck
from salmonfc.inseason.result import InseasonResult
from salmonfc.management.advice import NO_FISHING, Advice
from salmonfc.summary import Number
from salmonfc.wording import chance, day_and_month, in_full, joined, plural, rounded_count


def standing(result: InseasonResult, stock: str) -> tuple[list[Number], str]:
    """The advice as numbers and as a paragraph. A count of escapement can meet a goal outright."""
    advice, dates = result.advice, result.goal_dates
    if advice and stock in dates.index and advice.measure(stock) == "escapement":
        return _escapement(result, advice, stock)
    passed = ""
    if stock in dates.index and dates.at[stock, "has_passed"]:
        passed = (
            f"The count passed the goal on {day_and_month(dates.at[stock, 'date'])}, but any catch "
            "is still to come out of it."
        )
    return advice_numbers(advice, stock), joined(passed, advice_in_words(advice, stock))


def _escapement(result: InseasonResult, advice: Advice, stock: str) -> tuple[list[Number], str]:
    row, dates = advice.table.loc[stock], result.goal_dates.loc[stock]
    now, goal = result.trackers[stock].now, goal_in_words(advice, stock)
    if dates["has_passed"]:
        detail = f"met already, on {day_and_month(dates['date'])}"
        words = f"The escapement goal of {goal} is met already: the count passed it on "
        words += f"{day_and_month(dates['date'])}."
        if now.to_date - now.estimates.sum() < advice.needed(stock):
            words += " That rests on the estimate for the days that were not counted."
    else:
        met, to_go = chance(1 - row["p_short"]), in_full(advice.needed(stock) - now.to_date)
        detail = f"{met} chance of being met"
        words = (
            f"The escapement goal of {goal} is not met yet: it needs {to_go} more. With fishing as "
            f"usual, the chance that it will be met is {met}, and of falling short "
            f"{chance(row['p_short'])}."
        )
        if now.day >= result.trackers[stock].past.last_day:
            detail, words = "missed", f"The escapement goal of {goal} was missed, by {to_go}."
        elif pd.notna(dates["date"]) and row["p_short"] <= 0.99:
            first, middle, last = (
                day_and_month(dates[name]) for name in ("earliest", "date", "latest")
            )
            detail += f"; if so, about {middle}"
            span = f" (80% interval: {first} to {last})" if first != last else ""
            words += f" If it is met, that will be about {middle}{span}."
    if stock in advice.goal_tops:
        over = f"The chance of going over the top of the range is {chance(row['p_over'])}."
        if now.to_date * (1 - advice.loss) > advice.goal_tops[stock]:
            over = "The count is over the top of the range too."
        words += f" {over}"
    words = joined(words, allowing_for_loss(advice, stock), NO_CATCH["escapement"])
    return [Number("goal", goal, detail)], words


def by_timing(result: InseasonResult, stock: str, final: str) -> tuple[list[Number], str]:
    """What the count so far comes to, if the fish are early, on time or late."""
    cases = result.by_timing[result.by_timing["stock"] == stock]
    if cases.empty or cases["run"].isna().any():
        return [], ""
    days = f"{cases['days_early'].iloc[0]} {plural('day', cases['days_early'].iloc[0])}"
    early, on_time, late = map(rounded_count, cases["run"])
    detail = f"{early} if {days} early, and {late} if {days} late; from the count alone"
    return [Number("if on time", on_time, detail)], (
        f"From the count alone, the {final} would be {early} if the fish are {days} early, "
        f"{on_time} if they are on time, and {late} if they are {days} late."
    )


def catch_warnings(result: InseasonResult) -> Iterator[DataCheck]:
    """The catch so far must be part of the run, and what is left must still be there to catch."""
    for row in result.forecasts.to_dict("records") if result.advice else ():
        message = _about_the_catch(result, row)
        if message:
            yield DataCheck("catch so far", message, row["stock"])


def _about_the_catch(result: InseasonResult, row: dict[str, Any]) -> str:
    advice, stock = result.advice, row["stock"]
    assert advice is not None
    if stock not in advice.caught:
        is_too_late = row["q10"] == row["q90"] and row.get("catch", 0) > 0
        return "The season is over, so these fish may be past the fishery." if is_too_late else ""
    if advice.measure(stock) != "run":
        return "The catch so far was not used, because the counts are not of the whole run."
    are_fish = result.trackers[stock].past.fish_per_count is None
    if are_fish and advice.caught[stock] > row["to_date"]:
        return (
            f"The catch so far is more than the {in_full(row['to_date'])} fish counted. Give only "
            "the catch that comes out of the run that is forecast, in the counts' unit."
        )
    if row["catch_left"] == 0:
        risk = chance(advice.plans(stock).at[NO_FISHING, "p_miss"])
        return f"Nothing is left to catch. If fishing stops now, the chance of a miss is {risk}."
    to_come = row["median"] * (1 - row["share_in"])
    if row["catch_left"] > to_come:
        return (
            f"Only about {rounded_count(to_come)} fish are still to come, which is less than is "
            "left to catch. The rest may be past the fishery already."
        )
    return ""
