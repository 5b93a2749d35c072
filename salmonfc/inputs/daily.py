"""Daily counts as a tidy table, from one file or several."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs.checks import DataCheck, from_notes
from salmonfc.inputs.daily_dates import DateColumn, Dates, read_dates
from salmonfc.inputs.daily_series import as_counts
from salmonfc.inputs.describe.daily import describe_daily, vocabulary
from salmonfc.inputs.describe.records import RUNS_ROLES
from salmonfc.inputs.describe.running_totals import running_totals
from salmonfc.inputs.describe.words import DAILY_COUNT
from salmonfc.inputs.description import Description, unused_headers
from salmonfc.inputs.duplicates import refuse_duplicates
from salmonfc.inputs.misreadings import check_measure, refuse_data_as_heading
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.cells import key, season_of
from salmonfc.tables.options import Doubt, Fix
from salmonfc.tables.selection import row_kinds
from salmonfc.tables.sources import Sources
from salmonfc.tables.table import MAX_FISH, Objects, Table
from salmonfc.wording import listed, quoted, spans

_NO_COUNT_CODES = (-999, -9999)


def read_daily(source: Sources, options: ReadOptions | None = None) -> TidyFile:
    """Read daily, weekly or cumulative counts from files or frames, in either layout.

    Returns:
        Rows of ``stock, date, fish, days``: the fish counted in the ``days`` that end on ``date``.
        A day without a count has no row.
    """
    return DAILY.read(source, options or ReadOptions())


def _daily_from(tables: list[Table], options: ReadOptions) -> TidyFile:
    own = {role: name for role, name in options.columns.items() if key(role) not in RUNS_ROLES}
    sheets = {}
    for table in tables:
        # Several files, or sheets that are named for years, hold the seasons of one stock.
        is_a_season = len(tables) > 1 and (table.name == table.file or season_of(table.name))
        name = _without_year(tables[0].file) if is_a_season else table.name
        found = describe_daily(replace(table, name=name, options=replace(options, columns=own)))
        sheets[found] = _read(found, options)
    first = next(iter(sheets))
    # Where files overlap, they must agree.
    entries = pd.concat(rows for rows, _ in sheets.values()).drop_duplicates(
        ["stock", "date", "value"]
    )
    for stock, date in entries[["stock", "date"]][entries.duplicated(["stock", "date"])].to_numpy():
        cause = f"another file or sheet has another count of {quoted(stock)} for {date:%Y-%m-%d}"
        raise first.table.error(cause, "Delete one of them. If they are two stocks, name each.")

    notes: list[str] = []
    by_stock = entries.groupby("stock", sort=False)
    counts = pd.concat([_stock_counts(first, own, options, notes) for _, own in by_stock])
    counts = counts.reset_index(drop=True)
    totals = counts.groupby(["stock", counts["date"].dt.year.rename("year")], sort=False)
    sums = totals.agg({"fish": "sum", "date": "max"}).reset_index()
    layout = " or ".join(dict.fromkeys(found.layout for found in sheets))
    file = TidyFile.of(sheets, counts, sums, f"daily counts, {layout}", options)
    headers = {
        f.table.header[f.roles["fish"]]
        for f in sheets
        if "fish" in f.roles and "stock" not in f.roles
    }
    named = {key(name): quoted(name) for name in headers if key(name) not in DAILY_COUNT}
    if len(named) > 1 and by_stock.ngroups < len(sheets):
        notes.append(
            Doubt(f"{listed(sorted(named.values()))} were joined as the counts of one stock.")
        )
    stocks = list(by_stock.groups)
    checks = [*from_notes(notes), *check_measure(first, stocks, entries["value"], file.measures)]
    return replace(file, checks=(*file.checks, *checks))


DAILY = Reader(vocabulary, _daily_from)


def _without_year(name: str) -> str:
    return re.sub(r"[ ._-]*(?<!\d)(19|20)\d\d$", "", name) or name


def _read(found: Description, options: ReadOptions) -> tuple[pd.DataFrame, list[DataCheck]]:
    """One table's numbers as ``stock, date, value``, and whether each is called ``cumulative``."""
    notes: list[str] = []
    refuse_data_as_heading(found)
    dates, stocks = read_dates(found, options.dates, notes), stock_names(found, notes)
    entries = (_wide_entries if found.seasons else _long_entries)(found, stocks, dates, notes)
    entries = _one_a_day(found, entries, notes)
    if "week starts" in found.date_forms:
        entries["date"] += pd.Timedelta(days=6)
        notes.append("Each week's count is dated by the week's last day, when it is known.")
    unused = unused_headers(found.columns())
    if unused:
        notes.append(f"Not used: {listed(list(dict.fromkeys(unused)), 'column')}.")
    entries["cumulative"] = entries["column"].isin(found.cumulative)
    return entries, from_notes([*found.notes(), *notes])


def _entries(
    table: Table, column: int, stocks: Objects | str, dates: Dates, notes: list[str]
) -> pd.DataFrame:
    """One column's counts as ``stock, date, value``, with the ``row`` and ``column`` of each."""
    values: Floats = table.numbers(column)
    table.refuse(np.abs(values) > MAX_FISH, column, "is too large to be a count", "Correct it.")
    # Where no fish ever fall back, -99 is a code too.
    codes = (*_NO_COUNT_CODES, -99)
    coded = np.isin(values, codes if np.isin(values[values < 0], codes).all() else _NO_COUNT_CODES)
    if coded.any():
        notes.append(f"{values[coded][0]:g} was read as a day without a count.")
    negative = values[(values < 0) & ~coded]
    is_amid_run = (values < 0) & (pd.Series(values).mask(values < 0).ffill() > -100 * values)
    if len(set(negative)) == 1 and is_amid_run.sum() > 1 and negative[0] in (-1, -9):
        code = Fix("missing", f"{negative[0]:g}")
        notes.append(Doubt(f"{code.value} stands amid the run. If it means no count, give {code}."))
    # A wide table has a row for 29 February, which most years fill with a zero or a repeat.
    is_filler = (values == 0) | (values == np.roll(values, 1)) | np.isnan(values)
    table.refuse(
        np.isnat(dates) & ~is_filler & ~coded,
        column,
        "is a count for a day that this year does not have",
        "Move it to a real date, or leave the cell empty.",
    )
    frame = pd.DataFrame({"stock": stocks, "date": dates.astype("datetime64[s]"), "value": values})
    return frame.assign(row=np.arange(len(table)), column=column)[~coded].dropna()


def _wide_entries(
    found: Description, stocks: Objects, dates: DateColumn, notes: list[str]
) -> pd.DataFrame:
    table, seasons = found.table, found.seasons
    first_column: dict[int, int] = {}
    for at, year in seasons.items():
        other = first_column.setdefault(year, at)
        if other != at:
            raise table.error(
                f"columns {other + 1} and {at + 1} are both for {year}",
                "Keep one column of counts for each year.",
            )
    later = _later_years(dates, [stocks], notes)
    return pd.concat(
        _entries(table, at, stocks, dates.in_years(year + later), notes)
        for at, year in seasons.items()
    )


def _long_entries(
    found: Description, stocks: Objects, dates: DateColumn, notes: list[str]
) -> pd.DataFrame:
    table, roles, years = found.table, found.roles, dates.years
    if not years.all():
        if "year" in roles:
            given = table.years(roles["year"], of_seasons=True)
        else:
            given = np.full(len(table), found.season or 0)
            remedy = "Write it as 2025-06-30, or add a column of years."
            table.refuse(years + given == 0, roles["date"], "has no year", remedy)
            notes.append("The dates have no year, so it was taken from the file's or sheet's name.")
        years = np.where(years, years, given + _later_years(dates, [stocks, given], notes))
    days = dates.in_years(years)
    if not found.stocks:
        return _entries(table, roles["fish"], stocks, days, notes)
    return pd.concat(_entries(table, at, name, days, notes) for at, name in found.stocks.items())


def _later_years(dates: DateColumn, seasons: list[np.ndarray], notes: list[str]) -> np.ndarray:
    """1 for the rows of a season that come after its New Year."""
    later = np.zeros(len(dates.days), dtype=np.int64)
    for rows in pd.Series(later).groupby(seasons).indices.values():
        later[rows] = dates.new_years_passed(rows)
    if later.any():
        notes.append(
            "The days cross New Year, so each year was read as the one its season starts in."
        )
    return later


def _one_a_day(found: Description, entries: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Add up a day's hours, and the kinds of row that --where keeps. Refuse any other repeat."""
    table = found.table
    if not entries.duplicated(["stock", "date"]).any():
        return entries
    dates = pd.Series(table.text(found.roles["date"]), dtype=object)
    clock = dates.str.extract(r"(\d\d?:\d\d.*)")[0]
    parts = {"time": clock.fillna("").to_numpy(), "kind": row_kinds(table)}
    lacking = [] if "stock" in found.roles else ["stock"]
    for _, own in entries.groupby("column"):
        keys = {"stock": own["stock"].to_numpy(), "date": own["date"].dt.date.to_numpy()}
        keys |= {name: part[own["row"]] for name, part in parts.items() if part.any()}
        rows = table.where(np.isin(np.arange(len(table)), own["row"]))
        refuse_duplicates(rows, keys, found.used(), lacking)
    notes.append("The counts of each day were added together.")
    days = entries.groupby(["stock", "date"], as_index=False, sort=False)
    return days.agg({"value": "sum", "column": "min"})


def _stock_counts(
    found: Description, entries: pd.DataFrame, options: ReadOptions, notes: list[str]
) -> pd.DataFrame:
    entries = entries.set_index("date").sort_index()
    is_running = running_totals(found.table, entries, options.counts, notes)
    counts = as_counts(entries["value"], is_running)
    periods = counts["days"].groupby(counts["date"].dt.year).median()
    longer = periods[periods > 1]
    if len(longer):
        which = "" if len(longer) == len(periods) else f" in {spans(longer.index)}"
        note = f"Each count{which} was read as the total of about {longer.median():.0f} days, "
        note += "up to its date."
        # Surveys of the fish that are present would look just so.
        is_new = periods.iloc[-1] > 1 == periods.median()
        notes.append(Doubt(f"{note} Surveys cannot be used in that way.") if is_new else note)
    if (counts["fish"] < 0).any():
        notes.append("Negative counts were kept, as fish that fell back.")
    return counts.assign(stock=entries["stock"].iloc[0])[["stock", "date", "fish", "days"]]
