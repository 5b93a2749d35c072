"""An answer as numbers, sentences and warnings. The terminal, reports and app only format it.

Each workflow has a ``summarise`` that makes one. What they say alike is worded here, or in
``advising``.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import DataCheck, folded
from salmonfc.inputs.tidy import Measures
from salmonfc.wording import between, capitalised, interval, listed, percent, rounded_count

SIMULATED = "Simulated data: these numbers describe no real stock."
RECENT_YEARS = 10
_IN_FULL = {
    "median": "Forecast (median)",
    "buffered": "Buffered forecast",
    "agency's": "Agency's forecast",
    "catch": "Fixed catch",
    "rate if alone": "Harvest rate, if fished alone",
}
_COUNTED = {
    "run": "The run: catch and escapement together",
    "terminal run": "The terminal run: the catch in and near the river, and the escapement",
    "escapement": "Escapement: the fish left after fishing",
    "catch": "The catch alone",
    "index": "An index, and not fish",
    "recruits": "The recruits of one brood, over all their years of return",
}


class Number(NamedTuple):
    """A headline number as it is shown, such as ("buffered", "12,300", "25% chance of ...")."""

    label: str
    value: str
    detail: str = ""

    @property
    def title(self) -> str:
        """The label in full, for where there is room."""
        return _IN_FULL.get(self.label, capitalised(self.label))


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
        lead: The answer alone, in a sentence or two.
        counted: What the counts are.
        advised: The last of the ``numbers``, which are advice.
        ages: The forecast by age.
        past: The last few years' forecasts, beside their outcomes.
        rivals: What other methods say, and how they have done.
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
    lead: str = ""
    counted: str = ""
    advised: Sequence[Number] = ()
    ages: TextTable | None = None
    past: TextTable | None = None
    rivals: TextTable | None = None

    @property
    def forecast_numbers(self) -> Sequence[Number]:
        """The ``numbers`` that are not advice."""
        return self.numbers[: len(self.numbers) - len(self.advised)]

    @property
    def age_numbers(self) -> list[Number]:
        """The ``ages``, each with any interval as its detail."""
        rows = self.ages.rows.to_numpy() if self.ages else []
        return [Number(f"age {age}", fish, span.strip("–")) for age, fish, span in rows]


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
        overview_notes: How to read the ``overview``, by column.
        method: A paragraph on what was really run, and ``limits`` one on what it assumes.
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
    overview_notes: Mapping[str, str] = field(default_factory=dict)
    method: str = ""
    limits: str = ""

    def overview_without(self, *columns: str) -> TextTable:
        """The overview, less the columns that a page has no room for."""
        rows = self.overview.drop(columns=[*columns], errors="ignore")
        notes = [note for column, note in self.overview_notes.items() if column in rows]
        return TextTable("The stocks side by side", rows, " ".join(notes))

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
        f"The {noun} is as likely to be above the median as below, and has an even chance of "
        f"being {between(row, 'q25', 'q75')}."
    )


def counted_in_words(measures: Measures, stock: str, kind: str = "") -> str:
    """``kind`` is a closer name for the stock's measure, if it has one."""
    words = measures.titled(_COUNTED[kind or measures.of(stock)])
    return words if stock in measures.known else f"{words}. That is assumed: the file does not say"


def recent_runs(runs: pd.Series, year: int) -> dict[str, Any]:
    """Of some ``runs`` by year: the ``last``, and the ``recent`` mean over the ten years before."""
    runs = runs.reindex(range(year - RECENT_YEARS, year)).dropna()
    if runs.empty:
        return {"last": np.nan, "recent": np.nan}
    return {"last": runs.iloc[-1], "recent": runs.mean(), "recent_years": runs.index.tolist()}


def beside_recent(row: Mapping[str, Any], noun: str) -> tuple[list[Number], str]:
    """A row's ``median`` beside its :func:`recent_runs`, as numbers and as a sentence."""
    if np.isnan(row["last"]):
        return [], ""
    years, median = row["recent_years"], row["median"]
    label = "last year" if years[-1] == row["year"] - 1 else f"in {years[-1]}"
    numbers = [Number(label, rounded_count(row["last"]), forecast_is(median, row["last"]))]
    words = f"In {years[-1]} the {noun} was {rounded_count(row['last'])}"
    if len(years) > 1:
        span = f"{years[0]}–{years[-1]}"
        counted = "" if len(years) == RECENT_YEARS else f"of the {len(years)} known, {span}"
        detail = "; ".join(filter(None, [counted, forecast_is(median, row["recent"])]))
        numbers.append(Number("10-year mean", rounded_count(row["recent"]), detail))
        words += f", and its mean over {span} was {rounded_count(row['recent'])}"
    return numbers, f"{words}."


def forecast_is(median: float, other: float) -> str:
    if not other > 0:
        return ""
    if abs(median / other - 1) < 0.005:
        return "the forecast is the same"
    side = "above" if median > other else "below"
    return f"the forecast is {abs(median / other - 1):,.0%} {side} it"


def past_table(record: pd.DataFrame, note: str) -> TextTable | None:
    """The last years of a ``record`` of forecasts, with any that an ``agency`` made."""
    rows = [
        {
            "year": str(row["year"]),
            "forecast": rounded_count(row["median"]),
            "80% interval": interval(row),
            "agency's": rounded_count(row.get("agency")),
            "observed": rounded_count(row["observed"]),
        }
        for row in record.dropna(subset="observed").tail(RECENT_YEARS).to_dict("records")
    ]
    return TextTable("Earlier forecasts", without_blanks(rows), note) if rows else None
