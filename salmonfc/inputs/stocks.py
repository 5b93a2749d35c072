"""A user's table of abundance, in any of the usual layouts, as a :class:`Dataset`."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from salmonfc.history import Dataset
from salmonfc.inputs.ages import NOTATION_IN_WORDS
from salmonfc.inputs.checks import DataCheck, check_totals, for_years
from salmonfc.inputs.counts import UNKNOWN, Counts, read_counts
from salmonfc.inputs.extras import LAGS, read_extras
from salmonfc.inputs.layouts import Layout, is_header, recognise
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.totals import returns_and_totals
from salmonfc.tables.cells import key
from salmonfc.tables.sources import Source
from salmonfc.tables.table import Table, read_table
from salmonfc.wording import listed

__all__ = ["StockFile", "read_stocks"]

_LAYOUT_IN_WORDS = {
    "forecastr": "a ForecastR file",
    "long": "a long table",
    "brood": "a wide brood table",
    "return": "a wide return table",
    "totals": "a table of totals",
    "stock-columns": "a table of totals with a column for each stock",
}


@dataclass(frozen=True, eq=False)
class StockFile:
    """What was read from a table of abundance.

    Attributes:
        dataset: ``totals`` and, where the table has them, ``returns``, ``spawners``, ``smolts``,
            ``jacks`` and ``covariates``, each by the year observed. ``lagged_covariates`` and
            ``predictors`` are by the return year that they predict; their names are pairs of
            column name and total age, with age 0 for a value that serves all ages.
        layout: The layout that was recognised, in words.
        forecast_year: The year that the file states, or else the year after its last total.
        checks: Zeros, gaps, unreturned ages, short series, ignored columns and assumptions.
        abundance: What is counted, such as "Terminal Run".
        counted: What the totals are. With "recruits", from a spawner-recruit table without ages,
            every year is a brood year.
        forecast_years: The year that each stock would be forecast for if it were alone.
        simulated: Whether a line above the header says that the numbers are simulated.
    """

    dataset: Dataset
    layout: str
    forecast_year: int
    checks: tuple[DataCheck, ...]
    abundance: str
    counted: Literal["run", "escapement", "catch", "recruits"] = "run"
    forecast_years: Mapping[str, int] = field(default_factory=dict)
    simulated: bool = False


def read_stocks(
    source: Source, options: ReadOptions | None = None, *, as_of: int | None = None
) -> StockFile:
    """Read one stock or many from a CSV, TSV or xlsx file, or from a frame.

    Args:
        as_of: A year to be forecast. Earlier years are read as if the table ended there, so that
            later ones cannot decide which ages a total needs.

    Raises:
        InputError: If the table is faulty or ambiguous. The message gives the row and a remedy.
    """
    options = options or ReadOptions()
    table = read_table(source, options, is_header_row=partial(is_header, options=options))
    layout = recognise(table)
    counts = read_counts(table, layout, _stocks(table, layout, source))
    cells = counts.cells
    checks: list[DataCheck] = []
    extras = read_extras(table, layout, cells)

    stated_year = _stated_year(table) if layout.name == "forecastr" else None
    if stated_year is not None:
        late = cells["year"] >= stated_year
        message = "Abundance in {years} was ignored: it is not before the file's forecasting year."
        checks.extend(for_years("ignored", message, cells[late & cells["fish"].notna()]))
        cells = cells[~late]
    returns, totals, found = returns_and_totals(cells, may_be_unreturned=stated_year is None)
    if as_of is not None and cells["year"].min() < as_of <= cells["year"].max():
        earlier = returns_and_totals(cells[cells["year"] < as_of], may_be_unreturned=False)
        returns = pd.concat([earlier[0], returns[returns["year"] >= as_of]])
        totals = pd.concat([earlier[1], totals[totals["year"] >= as_of]])
    if totals.empty:
        raise table.error(
            "no year has a total, or a count for every main age"
            + (f", before the forecasting year {stated_year}" if stated_year else ""),
            "Fill in the counts, with 0 where no fish came.",
        )
    forecast_year = stated_year or int(totals["year"].max()) + 1
    checks += [*found, *check_totals(totals, forecast_year)]
    order = {stock: at for at, stock in enumerate(cells["stock"].cat.categories)}
    for stock in order.keys() - set(totals["stock"].unique()):
        checks.append(DataCheck("ignored", "It was left out, because no year has a total.", stock))
    checks.sort(key=lambda check: order[check.stock])

    tables = {"totals": totals, "returns": returns.drop(columns="row"), **extras}
    tidy = {kind: _tidy(frame) for kind, frame in tables.items() if len(frame)}
    dataset = Dataset(tidy, {kind: lag for kind, lag in LAGS.items() if kind in tidy})
    return StockFile(
        dataset,
        _in_words(layout, counts, len(dataset.stocks)),
        forecast_year,
        (*_file_checks(table, layout), *checks),
        _abundance(table, layout),
        forecast_years={
            str(stock): stated_year or int(last) + 1
            for stock, last in totals.groupby("stock", observed=True)["year"].max().items()
        },
    )


def _stocks(table: Table, layout: Layout, source: Source) -> pd.Categorical:
    """Each row's stock, in the file's order. A stock without a name takes the file's."""
    if layout.stock is None:
        name = "Stock" if isinstance(source, pd.DataFrame) else Path(source).stem
        return pd.Categorical.from_codes(np.zeros(len(table), dtype=int), [name])
    names = stock_names(table, layout.stock, is_forecastr=layout.name == "forecastr")
    return pd.Categorical.from_codes(*pd.factorize(names))


def _stated_year(table: Table) -> int | None:
    if (column := table.find("Forecasting_Year")) is None:
        return None
    years = table.years(column, required=False)
    if not years.any():
        return None
    year = int(years[years > 0][0])
    fault = f"is not the forecasting year given above, {year}"
    table.refuse((years > 0) & (years != year), column, fault, "Give one year, in the first row.")
    return year


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.sort_values([c for c in ("stock", "year", "age", "freshwater_age") if c in frame])
    if "freshwater_age" in frame and (frame["freshwater_age"] == UNKNOWN).all():
        frame = frame.drop(columns="freshwater_age")
    if "name" in frame:
        frame = frame[["stock", "year", "name", "value"]]
    return frame.astype({"stock": str}).reset_index(drop=True)


def _file_checks(table: Table, layout: Layout) -> list[DataCheck]:
    checks = [DataCheck("assumption", note) for note in table.notes]
    unused = table.unused()
    if layout.name == "forecastr":
        unused = [name for name in unused if not key(name).startswith("stock")]
    if unused:
        message = f"Not used: {listed(unused, 'column', most=12)}."
        checks.append(DataCheck("ignored", message))
    return checks


def _in_words(layout: Layout, counts: Counts, stocks: int) -> str:
    words = _LAYOUT_IN_WORDS[layout.name]
    if counts.notation:
        words += f" with {NOTATION_IN_WORDS[counts.notation]}"
    elif layout.name in ("forecastr", "long"):
        words += " without ages"
    return f"{words} ({stocks:,} stock{'s' * (stocks > 1)})"


def _abundance(table: Table, layout: Layout) -> str:
    if layout.spread or layout.fish is None:
        return "Return"
    return table.header[layout.fish].removeprefix("Average_").replace("_", " ")
