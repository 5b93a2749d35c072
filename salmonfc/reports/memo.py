"""A forecast or an update as a memo to edit and sign. Its first page stands alone."""

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from math import ceil
from pathlib import Path

import pandas as pd

from salmonfc.files import write_atomically
from salmonfc.forecasting.result import ForecastResult
from salmonfc.inputs.checks import DataCheck
from salmonfc.inseason.result import InseasonResult
from salmonfc.plain import for_a_reader, settings_in_words
from salmonfc.reports import figures
from salmonfc.reports.document import FIELD, NOTE, WARNING, Document
from salmonfc.summary import SIMULATED, Number, StockSummary, Summary, TextTable
from salmonfc.wording import capitalised, joined, long_date

_Result = ForecastResult | InseasonResult

_TO_SIGN = {
    "Prepared by": "[Name, title and agency]",
    "Approved by": "[Name, signature and date]",
}
# In inches: the room on a stock's page, less its fixed parts, and the heights of the others.
_ROOM, _LINE, _ROW = 6.9, 0.185, 0.2
_LETTERS_IN_A_LINE = 105
_LEAST_CHART, _MOST_CHART = 1.6, 2.8


def write_memo_document(
    result: _Result, summary: Summary, path: Path, progress: Callable[[int, int], None] | None
) -> None:
    """Write the answer, then its evidence, the methods and the settings."""
    memo = Document(summary.title, SIMULATED if summary.simulated else "")
    if len(summary.stocks) == 1:
        _one_stock(memo, result, summary)
    else:
        _overview(memo, result, summary)
        for done, stock in enumerate(summary.stocks, start=1):
            _page_of(memo, result, summary, stock)
            if progress:
                progress(done, len(summary.stocks))
    memo.heading("Methods", new_page=len(summary.stocks) > 1)
    memo.paragraph(summary.method)
    memo.heading("Limits")
    memo.paragraph(joined(summary.limits, summary.coastwide))
    memo.paragraph(for_a_reader(joined(*summary.left_out)))
    memo.paragraph(joined(*(for_a_reader(c) for c in summary.cautions if c not in summary.memo)))
    _settings(memo, result, summary)
    write_atomically(path, memo.content())


def _head(memo: Document, summary: Summary, stocks: str, counted: str) -> None:
    date = long_date(datetime.date.today())
    for label, text in {"Date": date, **_TO_SIGN, "Stock": stocks, "Counted": counted}.items():
        memo.paragraph(f"\t{text}", FIELD, lead=label)
    if summary.simulated:
        memo.paragraph(SIMULATED, WARNING)


def _one_stock(memo: Document, result: _Result, summary: Summary) -> None:
    ((stock, own),) = summary.stocks.items()
    _head(memo, summary, stock, own.counted)
    memo.heading("Forecast")
    warnings = [*summary.warnings(stock), *summary.unanswered]
    _answer(memo, result, own, stock, warnings, room=_ROOM - 1.0, level=1)
    if own.ages:
        memo.heading("Ages", new_page=True)
        memo.table(*own.ages)
    memo.heading("Track record", new_page=own.ages is None)
    memo.paragraph(own.record or "There are too few earlier years to test the method.")
    for table in filter(None, [own.past, own.rivals]):
        memo.table(*table)
    if own.steps:
        memo.heading("Steps to the answer")
        memo.table(*_numbers_table("The forecast after each step", own.steps, "step", "why"))
        for finding in own.findings:
            memo.paragraph(for_a_reader(finding), NOTE)
    if own.tables:
        memo.heading("Evidence for the advice")
    for table in own.tables:
        memo.table(*table)


def _overview(memo: Document, result: _Result, summary: Summary) -> None:
    kinds = {own.counted for own in summary.stocks.values()}
    counted = kinds.pop() if len(kinds) == 1 else "It differs by stock, as each one's page says"
    total = getattr(result, "total", None)
    stocks = f"{len(summary.stocks)} stocks, each on a page of its own"
    if total:
        stocks = f"{len(summary.stocks) - 1} stocks and their total, each on a page of its own"
    _head(memo, summary, stocks, counted)
    memo.heading("Overview")
    memo.paragraph(summary.memo)
    if summary.warned:
        doubts = f"There are doubts about {summary.warned}. Each is given on the stock's page."
        memo.paragraph(doubts, WARNING, lead="Warning. ")
    for check in summary.unanswered:
        memo.paragraph(for_a_reader(str(check)), WARNING, lead="Warning. ")
    # Each stock's page has these, and here they would make the table too wide.
    memo.table(*summary.overview_without("buffered", "warnings", "off by", "interval held"))
    if summary.advice_overview:
        memo.table(*summary.advice_overview)
    picture = figures.all_stocks(result)
    if picture:
        memo.figure(picture)


def _page_of(memo: Document, result: _Result, summary: Summary, stock: str) -> None:
    own = summary.stocks[stock]
    memo.heading(f"{stock}: {own.heading}", new_page=True)
    memo.paragraph(f"\t{own.counted}", FIELD, lead="Counted")
    ages = [  # a table of their own would not fit the page
        age._replace(detail=f"80% interval: {age.detail}") if age.detail else age
        for age in own.age_numbers
    ]
    own = replace(own, numbers=[*own.forecast_numbers, *ages, *own.advised])
    own = replace(own, lead=joined(own.lead, own.record.partition(" Its 80%")[0]))
    _answer(memo, result, own, stock, summary.warnings(stock), room=_ROOM + 0.3, level=2)


def _answer(
    memo: Document,
    result: _Result,
    own: StockSummary,
    stock: str,
    warnings: Sequence[DataCheck],
    room: float,
    level: int,
) -> None:
    """The chart comes last and takes the room that is left, so that no words leave the page."""
    doubts = [for_a_reader(c.message if c.stock == stock else str(c)) for c in warnings]
    memo.paragraph(own.lead)
    for doubt in doubts:
        memo.paragraph(doubt, WARNING, lead="Warning. ")
    memo.table(*_numbers_table("The forecast, and how it compares", own.forecast_numbers))
    advice = own.advice or "No escapement goal was given for this stock, so there is no advice."
    memo.heading("Advice", level)
    headline = ". ".join(f"{n.title}: {n.value}" for n in own.advised if n.label != "catch")
    memo.paragraph(advice, lead=f"{headline}. " if headline else "")

    paragraphs = [own.lead, headline + advice, *doubts]
    lines = sum(ceil(len(text) / _LETTERS_IN_A_LINE) + 0.4 for text in paragraphs)
    rows = sum(ceil(max(len(number.detail), 1) / 65) for number in own.forecast_numbers)
    height = min(max(room - _LINE * lines - _ROW * rows, _LEAST_CHART), _MOST_CHART)
    memo.figure(figures.main_chart(result, stock), height)


def _numbers_table(
    title: str, numbers: Sequence[Number], item: str = "item", detail: str = "note"
) -> TextTable:
    rows = [(n.title, n.value, capitalised(n.detail)) for n in numbers]
    return TextTable(title, pd.DataFrame(rows, columns=[item, "value", detail]))


def _settings(memo: Document, result: _Result, summary: Summary) -> None:
    memo.heading("Data and settings")
    memo.paragraph(f"The data were read as {summary.layout}.")
    notes = [c for c in summary.notes if c.stock is None or len(summary.stocks) == 1]
    for note in dict.fromkeys(for_a_reader(check.message) for check in notes):
        memo.paragraph(note, "List Bullet")
    made = [line for line in result.provenance.lines() if line[0] != "Options"]
    options = dict(result.provenance.options)
    if isinstance(result, ForecastResult) and options.get("calibrate") and not result.vintages:
        options["calibrate"] = "asked for, but it could not be applied"
    rows = [*settings_in_words(options), *made]
    memo.table("What this memo was made from", pd.DataFrame(rows, columns=["setting", "value"]))
