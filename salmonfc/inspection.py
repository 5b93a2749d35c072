"""How a file was read, as data for the terminal or a page. Nothing is fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from os import PathLike
from typing import Literal

import pandas as pd

from salmonfc.history import AgeClass
from salmonfc.inputs import daily, layouts, records, wdfw
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.roles import is_understood
from salmonfc.inputs.stocks import stocks_from
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.grid import Row
from salmonfc.tables.pipeline import SIMULATED, read_tables
from salmonfc.tables.sources import OpenedOnce, Source
from salmonfc.tables.table import ColumnUse, Table

__all__ = ["Inspection", "inspect_file"]

Kind = Literal["abundance", "records", "coho", "daily"]

# The roles that --column may give in each kind of table, and those that may be sums, as A+B.
ROLES: dict[Kind, tuple[str, ...]] = {
    "abundance": layouts.ROLES,
    "records": records.ROLES,
    "coho": wdfw.ROLES,
    "daily": ("stock", "date", "year", "month", "fish"),
}
SUMMABLE = ("fish", "age_columns", "forecast", "observed", "jacks", *wdfw.COUNTS)

_COMMANDS = {"abundance": "forecast", "records": "bias", "coho": "coho", "daily": "inseason"}
_LAST_TOTALS = 3


@dataclass(frozen=True, eq=False)
class Inspection:
    """What a reader made of a file.

    Attributes:
        layout: The layout, in words.
        counted: What the totals are, such as "run" or "escapement". Recruits are by brood year.
        columns: Each column's role, or why it was not used.
        totals: ``stock, year, fish``, for each known total.
        checks: What was assumed, and what looks wrong.
        sheets: The workbook's visible sheets, of which ``sheets_read`` were read.
        ages: Each stock's age classes, if the table has any.
        forecast_years: The year for which each stock is due a forecast, if the table says.
    """

    kind: Kind
    layout: str
    counted: str
    columns: tuple[ColumnUse, ...]
    totals: pd.DataFrame
    checks: tuple[DataCheck, ...]
    sheets: tuple[str, ...] = ()
    sheets_read: tuple[str, ...] = ()
    ages: dict[str, list[AgeClass]] = field(default_factory=dict)
    forecast_years: dict[str, int] = field(default_factory=dict)

    @property
    def command(self) -> str:
        """The command that takes such a file."""
        return _COMMANDS[self.kind]

    def stocks(self) -> pd.DataFrame:
        """A row of text for each stock: its years, ages, last totals and forecast year."""
        rows = [
            {
                "stock": stock,
                "years": f"{own['year'].min()}-{own['year'].max()} ({len(own)})",
                "ages": " ".join(str(age).removeprefix("age ") for age in self.ages.get(stock, ())),
                "last totals": "; ".join(
                    f"{year}: {fish:,.0f}" if fish >= 100 else f"{year}: {fish:.3g}"
                    for _, year, fish in own.tail(_LAST_TOTALS).itertuples(index=False)
                ),
                "to forecast": str(self.forecast_years.get(stock, "")),
            }
            for stock, own in self.totals.groupby("stock", sort=False)
        ]
        frame = pd.DataFrame(rows)
        return frame.loc[:, (frame != "").any()]


def inspect_file(
    source: Source, options: ReadOptions | None = None, kind: Kind | None = None
) -> Inspection:
    """Read a table of abundance, forecast records, the coho table or daily counts.

    Args:
        kind: Which of them it is. By default its columns decide.

    Raises:
        InputError: As the command that takes such a file would.
    """
    options = options or ReadOptions()
    if isinstance(source, str | PathLike):
        source = OpenedOnce(source)
    tables = open_tables(source, options, kind)
    if kind is None:
        kind = _kind(tables[0], options)
        if kind == "daily":  # `inseason` finds a header by rules of its own
            tables = open_tables(source, options, kind)
    if kind == "abundance":
        found = _abundance(tables, options)
    elif kind == "daily":
        found = _daily(daily.daily_from(tables, source, options))
    elif kind == "records":
        found = _records(records.records_from(tables))
    else:
        found = _coho(wdfw.joined_from(tables))
    sheets_read = tuple(table.sheet for table in tables if table.sheet)
    return replace(found, sheets=tables[0].sheets, sheets_read=sheets_read)


def open_tables(source: Source, options: ReadOptions, kind: Kind | None = None) -> list[Table]:
    """A file's named columns of cells, before any is given a role."""
    if kind == "daily":
        return daily.open_daily(source, options)
    # Unless the kind is given, a header of any kind will do.
    readers = {None: (layouts, records), "records": (records,)}.get(kind, (layouts,))

    def is_header(row: Row) -> bool:
        if any(reader.is_header(row, options) for reader in readers):
            return True
        return kind is None and daily.is_daily_header(row)

    def is_usual(row: Row) -> bool:
        return any(each.is_usual_header(row, options) for each in readers)

    return read_tables(
        source, options, is_header_row=is_header, is_usual_header=is_usual, knows=is_understood
    )


def _kind(table: Table, options: ReadOptions) -> Kind:
    if options.layout or options.ages or options.return_age or options.covariates:
        return "abundance"
    if options.dates or options.counts or "date" in options.columns:
        return "daily"
    if daily.holds_daily_counts(table):
        return "daily"
    if wdfw.holds_joined_table(table):
        return "coho"
    return "records" if records.holds_records(table) else "abundance"


def _abundance(tables: Sequence[Table], options: ReadOptions) -> Inspection:
    file = stocks_from(tables, options)
    ages: dict[str, list[AgeClass]] = {}
    returns = file.dataset.tables.get("returns")
    if returns is not None:
        classes = returns.reindex(columns=["stock", "age", "freshwater_age"]).drop_duplicates()
        for stock, age, winters in classes.sort_values(["age", "freshwater_age"]).to_numpy():
            ages.setdefault(stock, []).append(
                AgeClass(age, None if pd.isna(winters) else int(winters))
            )
    checks = file.checks
    if file.simulated:
        checks = (DataCheck("assumption", SIMULATED), *checks)
    return Inspection(
        "abundance",
        file.layout,
        file.counted,
        file.columns,
        file.dataset.tables["totals"],
        checks,
        ages=ages,
        forecast_years=dict(file.forecast_years),
    )


def _records(file: TidyFile) -> Inspection:
    found = _inspection("records", file, "outcome", file.rows.rename(columns={"observed": "fish"}))
    pending = file.rows[file.rows["observed"].isna()]
    return replace(found, forecast_years=pending.groupby("stock")["year"].max().to_dict())


def _coho(file: TidyFile) -> Inspection:
    runs = file.rows.assign(fish=file.rows["spawners"] + file.rows["catch"])
    return _inspection("coho", file, "run", runs)


def _daily(file: TidyFile) -> Inspection:
    # This brings in SciPy, which yearly tables need not wait for.
    from salmonfc.inseason.seasons import season_totals

    return _inspection("daily", file, "season's count", season_totals(file.rows))


def _inspection(kind: Kind, file: TidyFile, counted: str, totals: pd.DataFrame) -> Inspection:
    totals = totals[["stock", "year", "fish"]].dropna().reset_index(drop=True)
    return Inspection(kind, file.layout, counted, file.columns, totals, file.checks)
