"""How a file was read, as data for the terminal or a page. Nothing is fitted."""

from dataclasses import dataclass, field, replace
from typing import Any, Literal

import pandas as pd

from salmonfc.history import AgeClass
from salmonfc.inputs import wdfw
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.daily import DAILY
from salmonfc.inputs.describe import annual, daily, records
from salmonfc.inputs.description import ColumnUse
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import RECORDS
from salmonfc.inputs.recruits import RECRUITS
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.stocks import StockFile, stock_reader
from salmonfc.inputs.tidy import SIMULATED, Measures, TidyFile
from salmonfc.tables.headers import Vocabulary
from salmonfc.tables.pipeline import read_tables
from salmonfc.tables.sources import Sources, opened_once
from salmonfc.tables.table import Table
from salmonfc.wording import in_full

__all__ = ["Inspection", "inspect_file"]

Kind = Literal["abundance", "records", "coho", "daily", "recruits"]

# The roles that --column may give in each kind of table, and those that may be sums, as A+B.
ROLES: dict[Kind, tuple[str, ...]] = {
    "abundance": annual.ROLES,
    "records": records.ROLES,
    "coho": wdfw.ROLES,
    "daily": daily.ROLES,
    "recruits": (*(role for role in annual.ROLES if role not in ("smolts", "record")), "recruits"),
}
SUMMABLE = ("fish", "age_columns", "forecast", "observed", "jacks", *wdfw.COUNTS)

_COMMANDS: dict[Kind, str] = {
    "abundance": "forecast",
    "records": "bias",
    "coho": "coho",
    "daily": "inseason",
    "recruits": "goal",
}
KINDS: dict[str, Kind] = {command: kind for kind, command in _COMMANDS.items()}
KINDS["buffer"] = "records"
_READERS: dict[Kind, Reader[Any]] = {
    "abundance": stock_reader(),
    "records": RECORDS,
    "coho": wdfw.COHO,
    "daily": DAILY,
    "recruits": RECRUITS,
}
_COUNTED = {"records": "outcome", "coho": "run", "daily": "season's count"}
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
        measures: What each stock's totals are, where the file or the options say.
        options: The options that would repeat this reading.
        counts: ``stock, date, fish``, if the table is of daily counts.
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
    measures: Measures = field(default_factory=Measures)
    options: ReadOptions = field(default_factory=ReadOptions)
    counts: pd.DataFrame = field(default_factory=pd.DataFrame)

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
                    f"{year}: {in_full(fish)}"
                    for _, year, fish in own.tail(_LAST_TOTALS).itertuples(index=False)
                ),
                "counts": self.measures.of(stock) if self.counted == "mixed" else "",
                "to forecast": str(self.forecast_years.get(stock, "")),
            }
            for stock, own in self.totals.groupby("stock", sort=False)
        ]
        frame = pd.DataFrame(rows)
        return frame.loc[:, (frame != "").any()]


def inspect_file(
    source: Sources, options: ReadOptions | None = None, kind: Kind | None = None
) -> Inspection:
    """Read a table of abundance, forecast records, the coho table or daily counts.

    Args:
        source: A file or a frame, or a list of them to be read as one table.
        kind: Which of them it is. By default its columns decide.

    Raises:
        InputError: As the command that takes such a file would.
    """
    options, source = options or ReadOptions(), opened_once(source)

    readings: list[tuple[Kind, Table, tuple[str, ...]]] = []

    def from_tables(tables: list[Table], tried: ReadOptions) -> StockFile | TidyFile:
        its_kind = kind or _kind(tables[0], tried)
        if kind is None and its_kind == "daily":  # `inseason` finds a header by rules of its own
            tables = DAILY.tables(source, tried)
        readings.append((its_kind, tables[0], tuple(each.sheet for each in tables if each.sheet)))
        return _READERS[its_kind].from_tables(tables, tried)

    vocabulary = _READERS[kind].vocabulary if kind else _any_vocabulary
    file = Reader(vocabulary, from_tables).read(source, options)
    its_kind, table, sheets_read = readings[0]  # any later one was a remedy's trial
    return replace(_inspection(its_kind, file), sheets=table.sheets, sheets_read=sheets_read)


def open_tables(source: Sources, options: ReadOptions, kind: Kind | None = None) -> list[Table]:
    """A file's named columns of cells, before any is given a role."""
    vocabulary = _READERS[kind].vocabulary if kind else _any_vocabulary
    return read_tables(source, options, vocabulary(options))


def _any_vocabulary(options: ReadOptions) -> Vocabulary:
    yearly = annual.vocabulary(options), records.vocabulary(options)
    return yearly[0]._replace(
        is_header=lambda row: any(each.is_header(row) for each in yearly) or daily.is_header(row),
        is_usual_header=lambda row: any(each.is_usual_header(row) for each in yearly),
    )


def _kind(table: Table, options: ReadOptions) -> Kind:
    has_ages = options.ages or options.return_age or options.min_age
    if options.layout or has_ages or options.covariates or "record" in options.columns:
        return "abundance"
    if options.dates or options.counts or "date" in options.columns:
        return "daily"
    if daily.holds_daily_counts(table):
        return "daily"
    if wdfw.holds_joined_table(table):
        return "coho"
    return "records" if records.holds_records(table) else "abundance"


def _inspection(kind: Kind, file: StockFile | TidyFile) -> Inspection:
    totals, ages, due, counts = file.totals, {}, {}, pd.DataFrame()
    said = [DataCheck("assumption", SIMULATED)] if file.simulated else []
    if isinstance(file, StockFile):
        ages, due = _ages(file), dict(file.forecast_years)
    elif kind == "records":
        due = totals[totals["fish"].isna()].groupby("stock")["year"].max().to_dict()
    elif kind == "daily":
        # This brings in SciPy, which yearly tables need not wait for.
        from salmonfc.inseason.seasons import season_totals

        for last in totals.loc[totals.groupby("stock")["date"].idxmax()].itertuples():
            message = f"By {last.date:%Y-%m-%d}, that year's counts add up to {in_full(last.fish)}."
            said.append(DataCheck("assumption", message, last.stock))
        totals, counts = season_totals(file.rows), file.rows
    return Inspection(
        kind,
        file.layout,
        file.counted if isinstance(file, StockFile) else _COUNTED[kind],
        file.columns,
        totals[["stock", "year", "fish"]].dropna().reset_index(drop=True),
        (*said, *file.checks),
        ages=ages,
        forecast_years=due,
        measures=file.measures,
        options=file.options,
        counts=counts,
    )


def _ages(file: StockFile) -> dict[str, list[AgeClass]]:
    ages: dict[str, list[AgeClass]] = {}
    returns = file.dataset.tables.get("returns", pd.DataFrame())
    classes = returns.reindex(columns=["stock", "age", "freshwater_age"]).drop_duplicates()
    for stock, age, winters in classes.sort_values(["age", "freshwater_age"]).to_numpy():
        ages.setdefault(stock, []).append(AgeClass(age, None if pd.isna(winters) else int(winters)))
    return ages
