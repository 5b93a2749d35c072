"""A user's table of abundance, in any of the usual layouts, as a :class:`Dataset`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from salmonfc.history import Dataset
from salmonfc.inputs import checks as data_checks
from salmonfc.inputs.ages import NOTATION_IN_WORDS
from salmonfc.inputs.checks import DataCheck, for_years
from salmonfc.inputs.counts import ALL_AGES, UNKNOWN, Counts, read_counts, summed_parts
from salmonfc.inputs.daily import holds_daily_counts
from salmonfc.inputs.due_years import first_due, year_stated, years_due
from salmonfc.inputs.extras import LAGS, read_extras
from salmonfc.inputs.layouts import QUANTITIES, Layout, is_header, is_usual_header, recognise
from salmonfc.inputs.measures import Counted, abundance_name, what_is_counted
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ALREADY_LAGGED, ReadOptions
from salmonfc.inputs.remarks import file_checks
from salmonfc.inputs.roles import explain_unused, is_understood
from salmonfc.inputs.row_years import by_return_year, settle_year
from salmonfc.inputs.shapes import usual_shape
from salmonfc.inputs.totals import returns_and_totals
from salmonfc.tables.options import Fix, TableError
from salmonfc.tables.pipeline import read_tables
from salmonfc.tables.sources import Source
from salmonfc.tables.table import ColumnUse, Table
from salmonfc.wording import listed, plural, quoted

__all__ = ["StockFile", "read_stocks"]

_LAYOUT_IN_WORDS = {
    "forecastr": "a ForecastR file",
    "long": "a long table",
    "brood": "a wide brood table",
    "return": "a wide return table",
    "totals": "a table of totals",
    "stock-columns": "a table of totals with a column for each stock",
    "spawner-recruit": "a spawner-recruit table",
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
        columns: Each column's role, or why it was not used.
    """

    dataset: Dataset
    layout: str
    forecast_year: int
    checks: tuple[DataCheck, ...]
    abundance: str
    counted: Counted = "run"
    forecast_years: Mapping[str, int] = field(default_factory=dict)
    simulated: bool = False
    columns: tuple[ColumnUse, ...] = ()


def read_stocks(
    source: Source, options: ReadOptions | None = None, *, as_of: int | None = None
) -> StockFile:
    """Read one stock or many from a text table, a workbook or a frame.

    Args:
        source: A ForecastR file, a brood or return table, a long table by age, or totals.
        options: How to read an ambiguous file.
        as_of: A year to be forecast. Earlier years are read as if the table ended there, so that
            later ones cannot decide which ages a total needs.

    Returns:
        The tidy tables, as its ``dataset``, and how they were read.

    Raises:
        InputError: If the table is faulty or ambiguous. The message gives the row and a remedy.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> table = pd.DataFrame({"Return year": [2023, 2024], "Age 3": [50, 80], "Age 4": 200})
        >>> file = salmonfc.read_stocks(table)
        >>> file.layout
        'a wide return table with total ages (1 stock)'
        >>> file.dataset.tables["totals"]
           stock  year   fish
        0  Stock  2023  250.0
        1  Stock  2024  280.0
    """
    options = options or ReadOptions()
    tables = read_tables(
        source,
        options,
        is_header_row=partial(is_header, options=options),
        is_usual_header=partial(is_usual_header, options=options),
        knows=is_understood,
    )
    try:
        return stocks_from(tables, options, as_of)
    except TableError as error:
        if not holds_daily_counts(tables[0]):
            raise
        cause = "these are daily counts, and a forecast needs one row for each year"
        remedy = "Use salmonfc inseason, or get each season's total from salmonfc inspect --csv."
        raise tables[0].error(cause, remedy) from error


def stocks_from(
    tables: Sequence[Table], options: ReadOptions, as_of: int | None = None
) -> StockFile:
    files = [_read(table, options, as_of) for table in tables]
    return files[0] if len(files) == 1 else _together(files, tables)


def _read(table: Table, options: ReadOptions, as_of: int | None) -> StockFile:
    """Every stage from one table's columns to its stocks, in order."""
    # What each column is.
    if options.layout != "stock-columns":
        table = usual_shape(table, QUANTITIES, Table.counts)
    table, layout = recognise(table, options.layout)

    # The counts, by stock, return year and age.
    names = stock_names(table, layout.stock, is_forecastr=layout.name == "forecastr")
    stocks = pd.Categorical.from_codes(*pd.factorize(names))
    counts = read_counts(table, layout, stocks, options.ages)
    layout = settle_year(table, layout, counts.cells, options)
    cells = by_return_year(table, layout, counts.cells, options.return_age)
    extras = read_extras(table, layout, cells, are_lagged=options.covariate_lag == ALREADY_LAGGED)
    cells = summed_parts(table, cells)

    # Their totals, and the year that is due.
    stated_year = year_stated(table) if layout.name == "forecastr" else None
    returns, totals, checks = _totals(table, cells, stated_year, as_of)
    is_by_brood = layout.year is None and bool((cells["age"] == ALL_AGES).all())
    counted = "recruits" if is_by_brood else what_is_counted(table, layout)
    alternate = data_checks.alternate_runs(totals)
    years = years_due(totals, alternate, stated_year)

    # What the user should know.
    checks += data_checks.check_totals(totals, stated_year, alternate)
    checks += data_checks.check_age_shares(returns)
    if "spawners" in extras and counted == "run":
        checks += data_checks.check_spawners(totals, extras["spawners"])
    order = {stock: at for at, stock in enumerate(cells["stock"].cat.categories)}
    for stock in order.keys() - years.keys():
        checks.append(DataCheck("ignored", "It was left out, because no year has a total.", stock))
    checks.sort(key=lambda check: order[check.stock])
    # Ages that were assigned go together in any table, and have a warning of their own.
    if layout.is_year_assumed and all(check.topic != "fixed age shares" for check in checks):
        checks[:0] = data_checks.check_cohorts(returns)

    explain_unused(table)
    frames = {"totals": totals, "returns": returns.drop(columns="row"), **extras}
    return StockFile(
        _dataset({kind: _tidy(frame) for kind, frame in frames.items() if len(frame)}),
        _in_words(layout, counts, len(years)),
        stated_year or first_due(years, totals),
        (*file_checks(table, layout, counted, options), *checks),
        abundance_name(table, layout, counted),
        counted,
        years,
        table.simulated,
        tuple(table.uses()),
    )


def _totals(
    table: Table, cells: pd.DataFrame, stated_year: int | None, as_of: int | None
) -> tuple[pd.DataFrame, pd.DataFrame, list[DataCheck]]:
    ignored: list[DataCheck] = []
    if stated_year is not None:
        late = cells["year"] >= stated_year
        message = "Abundance in {years} was ignored: it is not before the file's forecasting year."
        ignored.extend(for_years("ignored", message, cells[late & cells["fish"].notna()]))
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
    return returns, totals, ignored + found


def _dataset(tables: dict[str, pd.DataFrame]) -> Dataset:
    return Dataset(tables, {kind: lag for kind, lag in LAGS.items() if kind in tables})


def _together(files: list[StockFile], tables: Sequence[Table]) -> StockFile:
    """The stocks of several sheets. Each sheet is read by itself, so their columns may differ."""
    first = files[0]
    homes: dict[str, Table] = {}
    for file, table in zip(files, tables, strict=True):
        fixes = [Fix("sheet", str(each.sheet)) for each in (tables[0], table)]
        remedy = f"Read one sheet at a time, as in {fixes[0]}."
        if file.counted != first.counted:
            cause = f"this counts {file.counted}, but {tables[0].sheet!r} counts {first.counted}"
            raise table.error(cause, remedy, fixes=fixes)
        for stock in file.dataset.stocks:
            home = homes.setdefault(stock, table)
            if home is not table:
                raise table.error(f"{quoted(stock)} is in {home.sheet!r} too", remedy, fixes=fixes)

    kinds = dict.fromkeys(kind for file in files for kind in file.dataset.tables)
    merged = {
        kind: pd.concat([file.dataset.tables.get(kind) for file in files], ignore_index=True)
        for kind in kinds
    }
    checks = [
        check
        if check.stock or all(check in other.checks for other in files)
        else replace(check, message=f"Sheet {table.sheet!r}: {check.message}")
        for file, table in zip(files, tables, strict=True)
        for check in file.checks
    ]
    years = {stock: year for file in files for stock, year in file.forecast_years.items()}
    layouts = dict.fromkeys(file.layout.rpartition(" (")[0] for file in files)
    return replace(
        first,
        dataset=_dataset(merged),
        layout=f"{' or '.join(layouts)} on each of {len(files)} sheets ({len(homes):,} stocks)",
        forecast_year=first_due(years, merged["totals"]),
        checks=tuple(dict.fromkeys(checks)),
        forecast_years=years,
        simulated=any(file.simulated for file in files),
        columns=tuple(dict.fromkeys(use for file in files for use in file.columns)),
    )


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.sort_values([c for c in ("stock", "year", "age", "freshwater_age") if c in frame])
    if "freshwater_age" in frame and (frame["freshwater_age"] == UNKNOWN).any():
        winters = frame["freshwater_age"]
        frame = frame.assign(freshwater_age=winters.mask(winters == UNKNOWN))
        frame = frame.dropna(axis=1, how="all")
    if "name" in frame:
        frame = frame[["stock", "year", "name", "value"]]
    return frame.astype({"stock": str}).reset_index(drop=True)


def _in_words(layout: Layout, counts: Counts, stocks: int) -> str:
    words = _LAYOUT_IN_WORDS[layout.name]
    if counts.notations:
        words += f" with {listed([NOTATION_IN_WORDS[notation] for notation in counts.notations])}"
    elif layout.name in ("forecastr", "long"):
        words += " without ages"
    return f"{words} ({stocks:,} {plural('stock', stocks)})"
