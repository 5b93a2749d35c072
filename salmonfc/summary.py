"""An answer as numbers, sentences and warnings. The terminal, reports and app only format it.

Each workflow has a ``summarise`` that makes one. What they say alike is worded here.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from salmonfc.inputs.checks import DataCheck, folded
from salmonfc.inputs.tidy import Measures
from salmonfc.management.advice import Advice, CatchError
from salmonfc.wording import chance, interval, listed, percent, rounded_count

SIMULATED = "Simulated data: these numbers describe no real stock."


class Number(NamedTuple):
    """A headline number as it is shown, such as ("buffered", "12,300", "25% chance of ...")."""

    label: str
    value: str
    detail: str = ""


class Equation(NamedTuple):
    """What a ``model`` fitted for one ``part`` of the run, with the coefficients written in."""

    model: str
    part: str
    text: str


@dataclass(frozen=True)
class StockSummary:
    """One stock's answer. Any of its sentences may be empty.

    Attributes:
        heading: What is forecast, and for when.
        numbers: The answer, then what follows from it.
        paragraph: The same in sentences, with the advice.
        explanation: How to read the numbers.
        advice: The sentences on the goal and the catch.
        record: How the method has done on this stock before.
        steps: From the models to the answer: the forecast after each step, its size and its reason.
        findings: What those steps have done for this stock's earlier forecasts.
        weights: Why the models' weights do not follow their ranks.
        equations: The fits of the leading models.
    """

    heading: str
    numbers: Sequence[Number]
    paragraph: str
    explanation: str = ""
    advice: str = ""
    record: str = ""
    steps: Sequence[Number] = ()
    findings: Sequence[str] = ()
    weights: str = ""
    equations: Sequence[Equation] = ()


@dataclass(frozen=True)
class Summary:
    """The answer for a whole file.

    Attributes:
        memo: A paragraph that can stand alone.
        layout: How the file was read, in words.
        checks: What was assumed or noticed. Those that are warnings go beside their numbers.
        cautions: What the numbers must not be mistaken for.
        hints: What a command could be given to improve its advice.
        overview: A row of text for each stock, where they can be compared in a table.
        coastwide: How often the method's stated chances have come true elsewhere.
    """

    title: str
    memo: str
    stocks: Mapping[str, StockSummary]
    layout: str
    checks: Sequence[DataCheck]
    simulated: bool
    cautions: Sequence[str] = ()
    hints: Sequence[str] = ()
    overview: pd.DataFrame = field(default_factory=pd.DataFrame)
    coastwide: str = ""

    def warnings(self, stock: str) -> list[DataCheck]:
        """The doubts that could change this stock's numbers: its own, and the whole file's."""
        return warnings_of(stock, self.checks)

    @property
    def warned(self) -> str:
        """The stocks whose answers have warnings, in words."""
        return listed([stock for stock in self.stocks if self.warnings(stock)])

    @property
    def unanswered(self) -> list[DataCheck]:
        """The warnings about stocks that have no answer."""
        return [c for c in self.checks if c.is_warning and c.stock and c.stock not in self.stocks]

    @property
    def notes(self) -> list[DataCheck]:
        """The checks that are not warnings, and not folded away."""
        return [check for check in folded(self.checks)[0] if not check.is_warning]

    @property
    def old_notes(self) -> list[DataCheck]:
        return folded(self.checks)[1]


def warnings_of(stock: str, checks: Sequence[DataCheck]) -> list[DataCheck]:
    return [check for check in checks if check.is_warning and check.stock in (stock, None)]


def run_numbers(row: Mapping[str, Any], p_star: float | None, held: str) -> list[Number]:
    """The interval and the buffered forecast in a row. ``held`` is such as "16 of the last 20"."""
    if pd.isna(row["q10"]):
        return []
    numbers = [Number("80% interval", interval(row), f"such intervals held {held}" if held else "")]
    if p_star is not None:
        numbers.append(buffered_number(row["buffered"], p_star))
    return numbers


def buffered_number(fish: float, p_star: float) -> Number:
    return Number("buffered", rounded_count(fish), f"{percent(p_star)} chance of being too high")


def even_chance(row: Mapping[str, Any], noun: str) -> str:
    return (
        f"The {noun} is as likely to be above the median as below, and there is an even chance "
        f"of {interval(row, 'q25', 'q75')}."
    )


def advice_numbers(advice: Advice | None, stock: str) -> list[Number]:
    """The goal and the catch, where they can be given."""
    if advice is None or stock not in advice.goals:
        return []
    row = advice.table.loc[stock]
    if pd.isna(row["p_short"]):
        return []
    short = f"{chance(row['p_short'])} chance of falling short, with {fishing(advice, stock)}"
    numbers = [Number("goal", f"{row['goal']:,.10g}", short)]
    if advice.p_star is not None and pd.notna(row["catch"]):
        risk = f"a {percent(advice.p_star)} chance of missing the goal"
        if row["catch"] > 0:
            numbers.append(Number("catch", f"{rounded_count(row['catch'])} at most", f"for {risk}"))
        else:
            numbers.append(Number("catch", "0", f"no fish can be spared at {risk}"))
    return numbers


def advice_in_words(advice: Advice | None, stock: str) -> str:
    """Two or three sentences for a memo, or nothing if the stock has no goal."""
    if advice is None or stock not in advice.goals:
        return ""
    row = advice.table.loc[stock]
    goal = f"the escapement goal of {row['goal']:,.10g}"
    if pd.isna(row["p_short"]):
        return f"The record is too short to give the chance of meeting {goal}."
    short = chance(row["p_short"])
    words = f"With {fishing(advice, stock)}, the chance of falling short of {goal} is {short}."
    if advice.measure(stock) == "index":
        return f"{words} No catch can be advised, because the counts are an index, and not fish."
    if advice.measure(stock) == "escapement":
        return (
            f"{words} No catch can be advised, because these counts are the fish left after "
            "fishing, and say nothing of how many could be caught."
        )
    if advice.p_star is None:
        return words
    if row["catch"] == 0:
        return f"{words} That leaves no catch within the accepted risk of {percent(advice.p_star)}."
    return (
        f"{words} A planned catch of up to {rounded_count(row['catch'])} keeps the chance of "
        f"missing it to {percent(advice.p_star)}, {_assumption(advice.error)}."
    )


def fishing(advice: Advice, *stocks: str) -> str:
    """What these stocks' chances of falling short assume."""
    are_runs = {advice.measure(stock) == "run" for stock in stocks}
    if len(are_runs) > 1:
        return "no more fishing than the counts allow for"
    return "no fishing" if all(are_runs) else "fishing as usual"


def assumed_measures(advice: Advice | None, measures: Measures) -> list[DataCheck]:
    """Advice takes the counts to be the whole run. If nothing said so, the reader must know."""
    message = (
        "The file does not say what is counted, so the advice takes it to be the whole run, before "
        "any fishing. If so, say --measure run. If it is what was left, use --measure escapement."
    )
    stocks = [stock for stock in advice.goals if stock not in measures.known] if advice else []
    return [DataCheck("what is counted", message, stock) for stock in stocks]


def _assumption(error: CatchError) -> str:
    if error == CatchError():
        return "assuming that the catch matches its plan exactly, with zero bias and spread"
    direction = "under" if error.bias < 0 else "over"
    return (
        f"allowing for catches that typically run {100 * abs(error.bias):.3g}% {direction} their "
        f"plans, with a spread of {100 * error.spread:.3g}%"
    )
