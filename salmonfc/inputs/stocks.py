"""A user's table of abundance, in any of the usual layouts, as a :class:`Dataset`."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal, NamedTuple

import pandas as pd

from salmonfc.history import Dataset
from salmonfc.inputs import checks as data_checks
from salmonfc.inputs import misreadings
from salmonfc.inputs.adults import find_adults
from salmonfc.inputs.ages import NOTATION_IN_WORDS
from salmonfc.inputs.checks import DataCheck, for_years, from_notes
from salmonfc.inputs.counts import ALL_AGES, UNKNOWN, read_counts, summed_parts
from salmonfc.inputs.describe.annual import describe_annual, vocabulary
from salmonfc.inputs.describe.daily import holds_daily_counts
from salmonfc.inputs.describe.rules import holds_a_rule
from salmonfc.inputs.description import ColumnUse, Description, unused_headers
from salmonfc.inputs.due_years import first_due, year_stated, years_due
from salmonfc.inputs.extras import LAGS, read_extras, read_record
from salmonfc.inputs.options import AgeNotation, ReadOptions
from salmonfc.inputs.outliers import check_indicators, check_outliers
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.return_years import by_return_year
from salmonfc.inputs.tidy import (
    Measures,
    is_simulated,
    located,
    measures_of,
    repeating,
)
from salmonfc.inputs.totals import returns_and_totals
from salmonfc.tables.cells import key
from salmonfc.tables.options import Fix, TableError
from salmonfc.tables.reshape import files_joined
from salmonfc.tables.sources import Sources
from salmonfc.tables.table import Table
from salmonfc.wording import listed, plural, quoted

__all__ = ["StockFile", "read_stocks"]

Counted = Literal["run", "escapement", "catch", "index", "recruits", "mixed"]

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
            column name and total age, with age 0 for a value that serves all ages. ``young`` has
            the ages that the totals leave out, and ``record`` an agency's forecasts.
        layout: The layout that was recognised, in words.
        forecast_year: The year that the file states, or else the year after its last total.
        checks: Zeros, gaps, unreturned ages, short series, ignored columns and assumptions.
        abundance: What is counted, such as "Terminal Run".
        counted: What the totals are. With "recruits", from a spawner-recruit table without ages,
            every year is a brood year. With "mixed", the stocks' ``measures`` differ.
        forecast_years: The year that each stock would be forecast for if it were alone.
        simulated: Whether the file is labelled as one of our simulated examples.
        columns: Each column's role, or why it was not used.
        measures: What each stock's totals are, where the file or the options say.
        options: The options that would repeat this reading.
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
    measures: Measures = field(default_factory=Measures)
    options: ReadOptions = field(default_factory=ReadOptions)

    @property
    def totals(self) -> pd.DataFrame:
        """``stock, year, fish``, for each known total."""
        return self.dataset.tables["totals"]


def read_stocks(
    source: Sources, options: ReadOptions | None = None, *, as_of: int | None = None
) -> StockFile:
    """Read one stock or many from a text table, a workbook or a frame.

    Args:
        source: A ForecastR file, a brood or return table, a long table by age, or totals.
            A list of files is read as one table.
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
    return stock_reader(as_of).read(source, options or ReadOptions())


def stock_reader(as_of: int | None = None) -> Reader[StockFile]:
    return Reader(vocabulary, partial(stocks_from, as_of=as_of))


class _Sheet(NamedTuple):
    """One table's share of a file."""

    found: Description
    frames: dict[str, pd.DataFrame]
    checks: list[DataCheck]
    due: dict[str, int]
    stated_year: int | None
    layout: str
    is_by_brood: bool
    adults: dict[str, str]


def stocks_from(tables: list[Table], options: ReadOptions, as_of: int | None = None) -> StockFile:
    """Each sheet is described and read by itself, so their columns may differ."""
    try:
        sheets = [_read(describe_annual(t, options), options, as_of) for t in files_joined(tables)]
    except TableError as error:
        if holds_a_rule(tables[0]):
            cause = "this is a control rule, and has no years"
            raise tables[0].error(
                cause, "Give it with --rule, beside a table of counts."
            ) from error
        if not holds_daily_counts(tables[0]):
            raise
        cause = "these are daily counts, and a forecast needs one row for each year"
        remedy = "Use salmonfc inseason, or get each season's total from salmonfc inspect --csv."
        raise tables[0].error(cause, remedy) from error
    _refuse_clashes(sheets)
    first, described = sheets[0], [sheet.found for sheet in sheets]
    due = {stock: year for sheet in sheets for stock, year in sheet.due.items()}
    measures = measures_of({sheet.found: [*sheet.due] for sheet in sheets}, options)
    again = repeating(described, options, {} if first.is_by_brood else measures.known, len(due))
    if any(check.topic == "biology" and check.fixes for sheet in sheets for check in sheet.checks):
        again = replace(again, layout=None)  # an open question is asked again next year
    if first.is_by_brood:
        measures = replace(measures, known=dict.fromkeys(due, "recruits"))
    adults = {sheet.adults.get(stock, "") for sheet in sheets for stock in sheet.due}
    if len(adults) == 1:
        measures = replace(measures, subset="; ".join(filter(None, [measures.subset, *adults])))
    counted: Any = measures.shared([*due]) or "mixed"

    checks = located({s.found: [*s.checks, *_measure_checks(s, measures)] for s in sheets})
    years = due if as_of is None else dict.fromkeys(due, as_of)
    kinds = dict.fromkeys(kind for sheet in sheets for kind in sheet.frames)
    frames = {k: pd.concat([s.frames.get(k) for s in sheets], ignore_index=True) for k in kinds}
    layout = " or ".join(dict.fromkeys(sheet.layout for sheet in sheets))
    if len(sheets) > 1:
        layout += f" on each of {len(sheets)} {'sheets' if tables[0].sheet else 'files'}"
    stated_year = first.stated_year if len(sheets) == 1 else None
    return StockFile(
        dataset=Dataset(frames, {kind: lag for kind, lag in LAGS.items() if kind in frames}),
        layout=f"{layout} ({len(due):,} {plural('stock', len(due))})",
        forecast_year=stated_year or first_due(due, frames["totals"]),
        checks=tuple(data_checks.with_old_marked(checks, years)),
        abundance=_abundance_name(first.found, counted),
        counted=counted,
        forecast_years=due,
        simulated=any(map(is_simulated, tables)),
        columns=tuple(dict.fromkeys(use for found in described for use in found.columns())),
        measures=measures,
        options=again,
    )


def _read(found: Description, options: ReadOptions, as_of: int | None) -> _Sheet:
    """One table, as it is described."""
    table = found.table
    misreadings.refuse_data_as_heading(found)
    cells, notations, notes = read_counts(found)
    misreadings.refuse_what_is_not_fish(found, cells)
    doubts = [*misreadings.check_codes(cells), *misreadings.check_kinds(found, cells)]
    cells = by_return_year(found, cells, options.return_age, notes)
    extras = read_extras(found, cells, notes)
    summed = summed_parts(table, cells, notes)
    adults = find_adults(table, summed, options.min_age, as_of, extras.get("jacks"))
    if "record" in found.roles:
        extras["record"] = read_record(found, cells, adults.is_young(cells), notes)
    stated_year, cells = year_stated(found), adults.cells
    returns, totals, checks = _totals(table, cells[~adults.is_young(cells)], stated_year, as_of)
    checks += adults.checks
    if len(adults.young):
        # Whether a zero is a count, or only stands for fish still at sea, takes every age to tell.
        every_age = _totals(table, cells, stated_year, as_of, may_be_empty=True)[0]
        extras["young"] = every_age[adults.is_young(every_age)].drop(columns="row")
    alternate = data_checks.alternate_runs(totals)
    due = years_due(totals, alternate, stated_year)

    checks += data_checks.check_totals(totals, stated_year, alternate)
    checks += data_checks.check_age_shares(returns)
    known = (rows if as_of is None else rows[rows["year"] < as_of] for rows in (totals, returns))
    checks += check_outliers(*known)
    checks += check_indicators(extras, as_of)
    order = {stock: at for at, stock in enumerate(cells["stock"].cat.categories)}
    for stock in order.keys() - due.keys():
        checks.append(DataCheck("ignored", "It was left out, because no year has a total.", stock))
    checks.sort(key=lambda check: order[check.stock])
    # Ages that were assigned, or made from shares, go together in any table.
    are_shares = found.whole or any(ages.whole for ages in found.ages)
    are_assigned = any(check.topic == "fixed age shares" for check in checks)
    if found.is_year_assumed and not (are_shares or are_assigned):
        checks[:0] = misreadings.check_cohorts(found, returns, totals, extras.get("spawners"))
    unused = unused_headers(found.columns())
    if found.layout == "forecastr":
        unused = [name for name in unused if not key(name).startswith("stock")]
    if unused:
        checks.insert(0, DataCheck("ignored", f"Not used: {listed(unused, 'column', most=12)}."))
    checks[:0] = [*from_notes([*found.notes(), *notes]), *misreadings.check_catches(found), *doubts]

    frames = {"totals": totals, "returns": returns.drop(columns="row"), **extras}
    frames = {kind: _tidy(frame) for kind, frame in frames.items() if len(frame)}
    is_by_brood = "year" not in found.roles and bool((cells["age"] == ALL_AGES).all())
    layout = _in_words(found, notations)
    return _Sheet(found, frames, checks, due, stated_year, layout, is_by_brood, adults.labels)


def _measure_checks(sheet: _Sheet, measures: Measures) -> Iterator[DataCheck]:
    """The checks that depend on what is counted."""
    stocks, totals = [*sheet.due], sheet.frames["totals"]
    yield from misreadings.check_measure(sheet.found, stocks, totals["fish"], measures)
    if "spawners" in sheet.frames and measures.shared(stocks) == "run":
        yield from data_checks.check_spawners(totals, sheet.frames["spawners"])


def _totals(
    table: Table,
    cells: pd.DataFrame,
    stated_year: int | None,
    as_of: int | None,
    may_be_empty: bool = False,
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
    if totals.empty and not may_be_empty:
        raise table.error(
            "no year has a total, or a count for every main age"
            + (f", before the forecasting year {stated_year}" if stated_year else ""),
            "Fill in the counts, with 0 where no fish came.",
        )
    return returns, totals, ignored + found


def _refuse_clashes(sheets: list[_Sheet]) -> None:
    homes: dict[str, Table] = {}
    for sheet in sheets:
        table = sheet.found.table
        candidates = [
            [Fix("sheet", each.sheet)] for each in (sheets[0].found.table, table) if each.sheet
        ]
        if sheet.is_by_brood != sheets[0].is_by_brood:
            cause = "recruits by brood year cannot be read together with the counts of single years"
            raise table.question(cause, candidates, "Read one table at a time.")
        for stock in sheet.due:
            if homes.setdefault(stock, table) is not table:
                cause = f"{quoted(stock)} is in {homes[stock].source} too"
                raise table.question(cause, candidates, "Read one table at a time.")


def _abundance_name(found: Description, counted: str) -> str:
    fish, is_run = found.roles.get("fish"), counted in ("run", "mixed")
    if found.ages or fish is None or ("year" not in found.roles and is_run):
        return "Return" if is_run else counted.capitalize()
    return found.table.header[fish].removeprefix("Average_").replace("_", " ")


def _tidy(frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.sort_values([c for c in ("stock", "year", "age", "freshwater_age") if c in frame])
    if "freshwater_age" in frame and (frame["freshwater_age"] == UNKNOWN).any():
        winters = frame["freshwater_age"]
        frame = frame.assign(freshwater_age=winters.mask(winters == UNKNOWN))
        frame = frame.dropna(axis=1, how="all")
    if "name" in frame:
        frame = frame[["stock", "year", "name", "value"]]
    return frame.astype({"stock": str}).reset_index(drop=True)


def _in_words(found: Description, notations: Sequence[AgeNotation]) -> str:
    words = _LAYOUT_IN_WORDS[found.layout]
    if notations:
        return f"{words} with {listed([NOTATION_IN_WORDS[notation] for notation in notations])}"
    return f"{words} without ages" if found.layout in ("forecastr", "long") else words
