"""An answer as numbers, sentences and warnings. The terminal, reports and app only format it.

Each workflow has a ``summarise`` that makes one. What they say alike is worded here, or in
``advising``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pandas as pd

from salmonfc.inputs.checks import DataCheck, folded
from salmonfc.wording import interval, listed, percent, rounded_count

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


class TextTable(NamedTuple):
    """Rows of text under a ``title``, with a ``note`` on how to read them. The first names them."""

    title: str
    rows: pd.DataFrame
    note: str = ""


@dataclass(frozen=True)
class StockSummary:
    """One stock's answer. Any of its sentences may be empty.

    Attributes:
        heading: What is forecast, and for when.
        numbers: The answer, then what follows from it.
        paragraph: The same in sentences, with the advice.
        explanation: How to read the numbers.
        advice: The sentences on the goal and the fishery.
        record: How the method has done on this stock before.
        steps: From the models to the answer: the forecast after each step, its size and its reason.
        findings: What those steps have done for this stock's earlier forecasts.
        weights: Why the models' weights do not follow their ranks.
        equations: The fits of the leading models.
        tables: The evidence for the answer or its advice.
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
    tables: Sequence[TextTable] = ()


@dataclass(frozen=True)
class Summary:
    """The answer for a whole file.

    Attributes:
        memo: A paragraph that can stand alone.
        layout: How the file was read, in words.
        checks: What was assumed or noticed. Those that are warnings go beside their numbers.
        cautions: What the numbers must not be mistaken for.
        left_out: What the advice on fishing does not allow for.
        hints: What a command could be given to improve its advice.
        overview: A row of text for each stock, where they can be compared in a table.
        advice_overview: The same for their advice.
        coastwide: How often the method's stated chances have come true elsewhere.
    """

    title: str
    memo: str
    stocks: Mapping[str, StockSummary]
    layout: str
    checks: Sequence[DataCheck]
    simulated: bool
    cautions: Sequence[str] = ()
    left_out: Sequence[str] = ()
    hints: Sequence[str] = ()
    overview: pd.DataFrame = field(default_factory=pd.DataFrame)
    advice_overview: TextTable | None = None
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


def without_blanks(rows: Sequence[Mapping[str, Any]]) -> pd.DataFrame:
    """Rows of text as a table, less the columns that hold only dashes."""
    table = pd.DataFrame(rows)
    return table.loc[:, (table != "–").any()]


def warnings_of(stock: str, checks: Sequence[DataCheck]) -> list[DataCheck]:
    return [check for check in checks if check.is_warning and check.stock in (stock, None)]


def topics(checks: Sequence[DataCheck]) -> str:
    return ", ".join(sorted({check.topic for check in checks})) or "–"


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
