"""Parse the tables of the Pacific Fishery Management Council's 2022 Preseason Report I.

The PDF's text layer gives each table's rows in order but scatters its headings, so the layouts
below name the stocks. That is safe because the file is pinned by its hash.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd
import pypdfium2

_FOOTNOTE_MARK = re.compile(r"[a-z]/")
_ROW = re.compile(r"(\d{4})((?:\s+(?:[\d,]+(?:\.\d+)?|-+|NA))+)\s*")

_SACRAMENTO_PAGES = (33, 34)
_SACRAMENTO_COUNTS = (
    *("troll", "sport", "non_retention", "ocean_harvest", "river_harvest"),
    *("natural_escapement", "hatchery_escapement", "escapement", "index"),
)


@dataclass(frozen=True)
class _Page:
    """A page of forecast, postseason estimate and their printed ratio, for several stocks."""

    number: int
    species: str
    stocks: tuple[str, ...]
    stacked: bool = False  # one stock below another, with March and April forecasts
    unit: int = 1000
    may_be_blank: frozenset[str] = field(default_factory=frozenset)


_PAGES = (
    _Page(41, "Chinook", ("KRFC",), unit=1),
    _Page(48, "Chinook", ("Columbia URB", "Columbia LRW"), stacked=True),
    _Page(49, "Chinook", ("Columbia LRH", "Columbia SCH"), stacked=True),
    _Page(50, "Chinook", ("Columbia MCB", "Columbia Summer"), stacked=True),
    _Page(
        51, "Chinook", ("Nook.-Samish H&N", "East Sound Bay", "Skagit Hatchery", "Skagit Natural")
    ),
    _Page(
        52,
        "Chinook",
        ("Stillaguamish Natural", "Snohomish Hatchery", "Snohomish Natural", "Tulalip Hatchery"),
    ),
    _Page(
        53, "Chinook", ("So Puget Sound H", "So Puget Sound N", "SJdF Hat + Nat", "Hood Canal H+N")
    ),
    _Page(
        74,
        "coho",
        ("Col. Hat early", "Col. Hat late", "Lower Col. N", "OR Coast Natural"),
        may_be_blank=frozenset({"Lower Col. N"}),
    ),
    _Page(
        75,
        "coho",
        ("STEP", "OR Coast N of Blanco", "CA+OR Co S of Blanco", "OPI-H Total"),
        may_be_blank=frozenset({"STEP"}),
    ),
    _Page(77, "coho", ("Quillayute Fall", "Hoh River", "Queets River")),
    _Page(78, "coho", ("Grays Harbor", "Willapa Bay"), may_be_blank=frozenset({"Willapa Bay"})),
    _Page(79, "coho", ("Skagit River", "Stillaguamish River", "Hood Canal")),
    _Page(80, "coho", ("Snohomish", "Str. Juan de Fuca")),
)


def parse_forecast_tables(path: Path) -> pd.DataFrame:
    """Every single-year row: ``species, stock, year, forecast, observed, printed_ratio``."""
    rows = []
    with pypdfium2.PdfDocument(path) as document:
        for page in _PAGES:
            split = _stacked if page.stacked else _side_by_side
            found = sorted(
                split(page, _year_rows(document, page.number)),
                key=lambda row: page.stocks.index(row[0]),
            )
            for stock, year, (forecast, observed, ratio) in found:
                fish = np.round([forecast * page.unit, observed * page.unit])
                rows.append((page.species, stock, year, *fish, ratio))
    columns = ["species", "stock", "year", "forecast", "observed", "printed_ratio"]
    return pd.DataFrame(rows, columns=columns)


def parse_sacramento_table(path: Path) -> pd.DataFrame:
    """Table II-1: harvests, escapements and the index in fish, and the rate as a fraction."""
    with pypdfium2.PdfDocument(path) as document:
        rows = dict(row for page in _SACRAMENTO_PAGES for row in _year_rows(document, page))
    printed = pd.DataFrame.from_dict(rows, orient="index", columns=[*_SACRAMENTO_COUNTS, "rate"])
    table = (printed[list(_SACRAMENTO_COUNTS)] * 1000).round()
    return table.assign(exploitation_rate=printed["rate"] / 100).reset_index(names="year")


_YearRows = list[tuple[int, list[float]]]
_StockRows = Iterator[tuple[str, int, list[float]]]


def _year_rows(document: pypdfium2.PdfDocument, number: int) -> _YearRows:
    """A page's rows for single years. Averages such as "1996-00" do not match."""
    text = _FOOTNOTE_MARK.sub("", document[number - 1].get_textpage().get_text_range())
    matches = filter(None, map(_ROW.fullmatch, text.splitlines()))
    return [(int(row[1]), [_number(cell) for cell in row[2].split()]) for row in matches]


def _number(cell: str) -> float:
    return float(cell.replace(",", "")) if cell[0].isdigit() else np.nan


def _side_by_side(page: _Page, rows: _YearRows) -> _StockRows:
    for year, cells in rows:
        stocks = page.stocks
        if len(cells) < 3 * len(stocks):
            stocks = tuple(stock for stock in stocks if stock not in page.may_be_blank)
        for stock, start in zip(stocks, range(0, len(cells), 3), strict=True):
            yield stock, year, cells[start : start + 3]


def _stacked(page: _Page, rows: _YearRows) -> _StockRows:
    block, previous_year = 0, 0
    for year, cells in rows:
        block += year < previous_year
        previous_year = year
        if len(cells) == 5:  # summer Chinook had no April forecast before 2012
            _march, april, observed, _march_ratio, april_ratio = cells
            yield page.stocks[block], year, [april, observed, april_ratio]
