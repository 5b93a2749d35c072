"""A workbook's first sheet: the answer in plain words, a chart, and a key to the other sheets."""

import datetime
from collections.abc import Mapping, Sequence
from math import ceil
from typing import Any, NamedTuple

import pandas as pd

from salmonfc.plain import for_a_reader
from salmonfc.reports.key import HEADINGS, SHEETS
from salmonfc.summary import SIMULATED, StockSummary, Summary
from salmonfc.wording import long_date

NAME = "Summary"
_COLUMNS, _WIDTH, _FIRST_WIDTH = 7, 13, 24
_CHART_ROWS = 17
_BLUE, _PALE_BLUE, _INK = "#0072B2", "#7FB8D8", "#222222"


class Chart(NamedTuple):
    """The first of the ``rows``' columns is along the bottom. Each other one is a series.

    A series called "Observed" is drawn as counts, and one with "interval" in its name as a bound.
    """

    title: str
    rows: pd.DataFrame
    unit: str


def write_front_sheet(
    book: Any, summary: Summary, chart: Chart, sheets: Mapping[str, pd.DataFrame]
) -> None:
    page = _Page(book)
    page.line(summary.title, look="title")
    page.line(f"Made on {long_date(datetime.date.today())}.")
    if summary.simulated:
        page.line(SIMULATED, look="warning")
    if len(summary.stocks) == 1:
        _stock(page, summary, *next(iter(summary.stocks.items())))
    else:
        page.line(summary.memo)
        if summary.warned:
            doubts = f"Warning. There are doubts about {summary.warned}: see below."
            page.line(doubts, look="warning")
    for check in summary.unanswered:
        page.line(f"Warning. {for_a_reader(str(check))}", look="warning")
    page.heading(chart.title)
    chart_row = page.row
    page.row += _CHART_ROWS
    for stock, own in summary.stocks.items() if len(summary.stocks) > 1 else ():
        page.heading(f"{stock}: {own.heading}")
        _stock(page, summary, stock, own)

    page.heading("The other sheets")
    for name in sheets:
        page.line(name, SHEETS[name])
    page.heading("Key to their headings")
    headings = {h for name, rows in sheets.items() if name != "Your table" for h in rows}
    for names, meaning in HEADINGS.items():
        present = [name for name in names.split(", ") if name in headings]
        if present:
            page.line(", ".join(present), meaning)
    page.heading("The numbers in the chart")
    _add_chart(book, page, chart, chart_row)


def _stock(page: "_Page", summary: Summary, stock: str, own: StockSummary) -> None:
    page.line(own.lead or own.paragraph)
    for check in summary.warnings(stock):
        page.line(f"Warning. {for_a_reader(check.message)}", look="warning")
    if own.counted:
        page.line("Counted", own.counted)
    for number in own.numbers:
        page.line(number.title, " – ".join(filter(None, [number.value, number.detail])))


class _Page:
    """Lines of wrapped text, down a sheet. They are written as text, and never as formulas."""

    def __init__(self, book: Any) -> None:
        self.sheet, self.row = book.add_worksheet(NAME), 0
        self.sheet.hide_gridlines(2)
        self.sheet.fit_to_pages(1, 0)
        self.sheet.set_column(0, 0, _FIRST_WIDTH)
        self.sheet.set_column(1, _COLUMNS - 1, _WIDTH)
        looks: dict[str, dict[str, Any]] = {
            "text": {},
            "label": {"bold": True},
            "title": {"bold": True, "font_size": 16, "font_color": "#0B3C56"},
            "heading": {"bold": True, "font_size": 12, "font_color": "#0B3C56", "bottom": 1},
            "warning": {"bg_color": "#FDEBDC"},
        }
        self.looks = {
            name: book.add_format(look | {"text_wrap": True, "valign": "top"})
            for name, look in looks.items()
        }

    def heading(self, text: str) -> None:
        self.row += 1
        self.line(text, look="heading")

    def line(self, *texts: str, look: str = "text") -> None:
        """One text across the page, or a label and its text."""
        *labels, text = texts
        room, lines = _WIDTH * (_COLUMNS - 1) + _FIRST_WIDTH, 1
        for label in labels:
            self.sheet.write_string(self.row, 0, label, self.looks["label"])
            room, lines = room - _FIRST_WIDTH, ceil(len(label) / _FIRST_WIDTH)
        self.sheet.merge_range(self.row, len(labels), self.row, _COLUMNS - 1, "", self.looks[look])
        self.sheet.write_string(self.row, len(labels), text, self.looks[look])
        # A spreadsheet does not fit a merged row to its text.
        size = {"title": 1.6, "heading": 1.15}.get(look, 1)
        lines = max(lines, ceil(len(text) * size / room))
        self.sheet.set_row(self.row, 15 * size * lines + 2)
        self.row += 1


def _add_chart(book: Any, page: _Page, chart: Chart, row: int) -> None:
    """The chart is the spreadsheet's own, so that it can be restyled."""
    if chart.rows.empty:
        return
    along = chart.rows.iloc[:, 0]
    are_names, are_dates = isinstance(along.iloc[0], str), along.dtype.kind == "M"
    is_small = chart.rows.iloc[:, 1:].max(axis=None) < 100
    formats = ["d mmm" if are_dates else "0", "0.00" if is_small else "#,##0"]
    first = _write_numbers(book, page, chart.rows, formats)

    drawn = book.add_chart({"type": "line" if are_names else "scatter"})
    for column, name in enumerate(chart.rows.columns[1:], start=1):
        drawn.add_series(
            {
                "name": name,
                "categories": [NAME, first, 0, first + len(along) - 1, 0],
                "values": [NAME, first, column, first + len(along) - 1, column],
                **_look(name, are_names, len(along)),
            }
        )
    x_axis = {"name": chart.rows.columns[0], "num_format": formats[0]}
    if along.name == "Year":
        x_axis |= {"min": along.min() - 1, "max": along.max() + 1}
        x_axis["major_unit"] = ceil((along.max() - along.min() + 2) / 12)
    drawn.set_x_axis(x_axis)
    grid = {"visible": True, "line": {"color": "#E5E5E5"}}
    drawn.set_y_axis(
        {"name": chart.unit, "min": 0, "major_gridlines": grid, "num_format": formats[1]}
    )
    drawn.set_title({"none": True})
    drawn.set_legend({"position": "top"})
    drawn.set_size({"width": 740, "height": 20 * _CHART_ROWS - 6})
    page.sheet.insert_chart(row, 0, drawn, {"y_offset": 4, "description": chart.title})


def _write_numbers(book: Any, page: _Page, rows: pd.DataFrame, formats: Sequence[str]) -> int:
    """Returns the first row of numbers."""
    heading = book.add_format({"bold": True, "text_wrap": True, "align": "right"})
    along, numbers = (book.add_format({"num_format": f, "align": "right"}) for f in formats)
    page.sheet.set_row(page.row, 32)
    for column, (name, values) in enumerate(rows.items()):
        page.sheet.write_string(page.row, column, name, heading)
        for row, value in enumerate(values, start=page.row + 1):
            if isinstance(value, str):
                page.sheet.write_string(row, column, value, along)
            elif pd.notna(value):
                page.sheet.write(row, column, value, numbers if column else along)
    return page.row + 1


def _look(name: str, are_names: bool, points: int) -> dict[str, Any]:
    colour, marker, line = _BLUE, "square", {"width": 1.5}
    if name == "Observed":
        colour, marker, line = _INK, "circle", {"width": 0.75}
    if "interval" in name:
        colour, marker = _PALE_BLUE, "long_dash"
        line = {"width": 1, "dash_type": "dash"}  # type: ignore[dict-item]
    if points > 40 and name != "Recruits":
        marker = "none"
    if "interval" in name and not are_names:
        marker = "none"
    fill = {"color": colour}
    return {
        "line": {"none": True} if are_names or name == "Recruits" else {**line, **fill},
        "marker": {"type": marker, "size": 8 if are_names else 5, "fill": fill, "border": fill},
    }
