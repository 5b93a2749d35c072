"""Daily counts, in the long layout (a row a date) or the wide one (a column a year)."""

import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import PurePath

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs import names
from salmonfc.inputs.counts import row_kinds
from salmonfc.inputs.daily_dates import (
    SEASON_HEADERS,
    DateColumn,
    Dates,
    is_day,
    read_dates,
    read_seasons,
    season_of,
)
from salmonfc.inputs.daily_runs import RUNS_ROLES
from salmonfc.inputs.daily_series import as_counts, looks_cumulative
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.roles import STOCK
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.cells import is_missing, key, text_of, year_of
from salmonfc.tables.duplicates import refuse_duplicates
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import header_keys, keys_and_roles
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import Fix, TableError
from salmonfc.tables.pipeline import notes_of, read_tables
from salmonfc.tables.sources import Source
from salmonfc.tables.table import MAX_FISH, ColumnUse, Objects, Table
from salmonfc.wording import listed, quoted, spans

# These are keys (see cells.key). Where a table has several, the earliest wins.
_DATE = (
    *("date", "countdate", "sampledate", "surveydate", "dates", "datetime", "timestamp"),
    *("weekending", "weekend", "enddate", "weekstarting", "weekbeginning", "weekstart", "weekof"),
    *("monthday", "mmdd", "dayofyear", "doy", "yday", "julianday", "juliandate", "julian", "jday"),
    *("jdate", "day", "mday", "dayofmonth", "week", "statweek", "statisticalweek"),
)
_DAY_OF_MONTH = ("day", "mday", "dayofmonth")
_COUNT = (
    *("fish", "count", "dailycount", "daily", "counts", "fishcount", "weeklycount", "number"),
    *("passage", "dailypassage", "cpue", "dailycpue", "index", "value", "n"),
)
_CUMULATIVE = re.compile(r"(?<![a-z])cum|to.?date|running|ytd", re.IGNORECASE)
_NOT_FISH = re.compile(
    r"temp|flow|discharge|cfs|cms|spill|gauge|gage|level|depth|height|turbid|secchi|hours|effort"
    r"|percent|%|propor|average|avg|mean|\b(id|code|lat|long?|se|sd|cv|year|month|week|day)\b",
    re.IGNORECASE,
)
_OTHER_DATE = re.compile(r"[a-z]+(?<!to)(?<!up)date|date(?!d)[a-z]+|(sample|count|survey)day")
_WEEK_STARTS = re.compile(r"week(start|begin|of)")
_NO_COUNT_CODES = (-999, -9999)
_LAYOUTS = (
    "Daily counts need a column of dates and one of counts, or a column of days and one for each "
    "year. `salmonfc examples DIR` writes one of each."
)


def read_daily(source: Source, options: ReadOptions | None = None) -> TidyFile:
    """Read daily, weekly or cumulative counts from a file or a frame, in either layout.

    Returns:
        Rows of ``stock, date, fish, days``: the fish counted in the ``days`` that end on ``date``.
        A day without a count has no row.
    """
    options = options or ReadOptions()
    return daily_from(open_daily(source, options), source, options)


def open_daily(source: Source, options: ReadOptions) -> list[Table]:
    """The sheets of daily counts, as named columns of cells."""
    own = {role: name for role, name in options.columns.items() if key(role) not in RUNS_ROLES}
    options = replace(options, columns=own)

    def is_header(row: Row) -> bool:
        return is_daily_header(row) or "date" in keys_and_roles(row, options)

    return read_tables(source, options, is_header_row=is_header)


def daily_from(tables: Sequence[Table], source: Source, options: ReadOptions) -> TidyFile:
    """The counts of one table, or of several sheets."""
    sheets = []
    for table in tables:
        if len(tables) > 1 and season_of(table.sheet):
            # Sheets named for years hold the seasons of one stock.
            table = replace(table, name=PurePath(str(source)).stem)
        sheets.append(_read(table, options))
    counts = pd.concat([sheet.rows for sheet in sheets], ignore_index=True)
    repeats = counts.duplicated(["stock", "date"])
    if repeats.any():
        stock, date = counts.loc[repeats.idxmax(), ["stock", "date"]]
        raise TableError(
            f"{source}: two sheets have a count of {quoted(stock)} for {date:%Y-%m-%d}. "
            "Delete one of them, or choose one sheet with --sheet."
        )
    return replace(sheets[0], rows=counts, notes=notes_of(tables))


def is_daily_header(row: Row) -> bool:
    """Whether a row could head daily counts."""
    if not header_keys(row).isdisjoint(_DATE) or any(map(_names_a_date, row)):
        return sum(not is_missing(cell) for cell in row) > 1 and not any(map(_is_date, row))
    years = [year for year in map(season_of, row[1:]) if year]
    in_sequence = int((np.abs(np.diff(years)) <= 2).sum()) if len(set(years)) == len(years) else 0
    return not is_number(row[0]) and in_sequence >= (1 if is_missing(row[0]) else 3)


def holds_daily_counts(table: Table) -> bool:
    """Whether the rows are days. A yearly table may have a column of dates too."""
    if not is_daily_header(list(table.header)):
        return False
    named = [*table.matching(_DATE), *_date_like(table)]
    cells = set(table.peek(next(iter(named), 0)))
    days = [cell for cell in cells if is_day(cell)]
    return len(days) > max(len(cells) / 2, 2 * len({year_of(cell) for cell in days}))


def _read(table: Table, options: ReadOptions) -> TidyFile:
    table.allow_roles("stock", "date", "year", "month", "fish", "count")
    seasons = _season_columns(table)
    is_wide = len(seasons) > 1
    roles = _roles(table, is_wide)
    counted = list(seasons) if is_wide else _count_columns(table, roles)
    has_count = ~np.all([table.missing(column) for column in counted], axis=0)
    if not has_count.any():
        raise table.error("there are no counts", _LAYOUTS)
    for role in roles.keys() & {"year", "month"}:
        table = _filled_down(table, roles[role])
    table = table.where(has_count)
    dates = read_dates(table, roles["date"], options.dates, roles.get("month"))
    stocks = names.stock_names(table, roles.get("stock"))
    if is_wide:
        entries = _wide_entries(table, stocks, dates, seasons)
    else:
        entries = _long_entries(table, stocks, dates, roles, counted)
    entries = _one_a_day(table, entries, roles)

    counts = pd.concat(
        [_stock_counts(table, own, options) for _, own in entries.groupby("stock", sort=False)],
        ignore_index=True,
    )
    if _WEEK_STARTS.match(key(table.header[roles["date"]])):
        counts["date"] += pd.Timedelta(days=6)
        table.note("Each week's count is dated by the week's last day, when it is known.")
    unused = table.unused()
    if unused:
        table.note(f"Not used: {listed(unused, 'column')}.")
    layout = f"daily counts, {'a column a year' if is_wide else 'a row a date'}"
    uses = dict.fromkeys(counted, "fish") | {at: role for role, at in roles.items()}
    columns = tuple(ColumnUse(table.header[at], role) for at, role in uses.items())
    return TidyFile(counts, layout, tuple(table.notes), columns, table.simulated)


def _names_a_date(cell: object) -> bool:
    """Such as "Observation date", but not a title, nor "Count to date"."""
    return _OTHER_DATE.fullmatch(key(cell)) is not None and len(text_of(cell).split()) < 3


def _date_like(table: Table) -> list[int]:
    return [at for at, name in enumerate(table.header) if _names_a_date(name)]


def _is_date(cell: object) -> bool:
    """A title such as "Date, 2025-07-01" is no header."""
    return year_of(cell) is not None and season_of(cell) is None


def _season_columns(table: Table) -> dict[int, int]:
    """The column of counts for each season, without its running totals or shares."""
    seasons = {at: year for at, year in enumerate(map(season_of, table.header)) if year}
    if not seasons and table.titles:
        # The years may stand in a row of their own, each over "Daily" and "Cumulative".
        years = [year for year in map(season_of, table.titles[-1].split()) if year]
        daily = table.matching(_COUNT)
        if len(years) > 1 and len(daily) == len(years):
            return dict(zip(sorted(daily), years, strict=True))
    plain = {
        at: year
        for at, year in seasons.items()
        if not re.search(f"{_CUMULATIVE.pattern}|percent|prop", table.header[at], re.IGNORECASE)
    }
    return {at: year for at, year in seasons.items() if at in plain or year not in plain.values()}


def _roles(table: Table, is_wide: bool) -> dict[str, int]:
    found = {
        "stock": table.find(*STOCK, "species"),
        "date": table.find(*_DATE),
        "year": None if is_wide else table.find(*SEASON_HEADERS),
    }
    is_bare_day = found["date"] is None or found["date"] in table.matching(_DAY_OF_MONTH)
    dates = _date_like(table) if is_bare_day else []
    if dates:
        found["date"] = dates[0]
    month, day = table.find("month"), table.find(*_DAY_OF_MONTH)
    if month is not None and day is not None and found["date"] == day:
        found["month"] = month
    if found["date"] is None:
        if not is_wide or season_of(table.header[0]) or found["stock"] == 0:
            raise table.lacks("date", hint=f" {_LAYOUTS}")
        found["date"] = 0
    return {role: column for role, column in found.items() if column is not None}


def _filled_down(table: Table, column: int) -> Table:
    """A year or a month is often written only beside its first day."""
    cells = pd.Series(table.peek(column), dtype="string")
    if (cells != "").all():
        return table
    filled = cells.mask(cells == "").ffill().fillna("")
    padded = ([*row, *[""] * (column - len(row))] for row in table.rows)
    rows: list[Row] = [
        [*row[:column], cell, *row[column + 1 :]] for row, cell in zip(padded, filled, strict=True)
    ]
    return replace(table, rows=rows)


def _count_columns(table: Table, roles: dict[str, int]) -> list[int]:
    """The column of counts or, if nothing else names the stocks, one for each."""
    for column in (table.chosen("count"), table.chosen("fish")):
        if column is not None:
            return [column]
    named = table.matching(_COUNT)
    if named and not _numbers_the_rows(table, named[0]):
        return [table.require(*_COUNT)]
    taken = {*roles.values(), *named[:1], *table.matching((*_DATE, *SEASON_HEADERS))}
    numeric = [
        at
        for at, name in enumerate(table.header)
        if name and at not in taken and not _NOT_FISH.search(name.replace("_", " "))
        if table.is_numeric(at)
    ]
    columns = [at for at in numeric if not _CUMULATIVE.search(table.header[at])] or numeric
    if not columns:
        raise table.lacks("fish", hint=f" {_LAYOUTS}")
    if len(columns) > 1 and "stock" in roles and len(set(table.text(roles["stock"]))) > 1:
        fixes = [Fix("column", f"fish={table.header[at]}") for at in columns]
        raise table.error(
            "several columns could be the counts",
            f"Use {' or '.join(map(str, fixes[:4]))}.",
            fixes=fixes,
        )
    return columns


def _numbers_the_rows(table: Table, column: int) -> bool:
    """As a column called "Index" or "N" may."""
    return len(table) > 50 and (np.diff(table.peek_numbers(column)) == 1).mean() > 0.9


def _entries(table: Table, column: int, stocks: Objects | str, dates: Dates) -> pd.DataFrame:
    """One column's counts as ``stock, date, value``, with the ``row`` and ``column`` of each."""
    values: Floats = table.numbers(column)
    table.refuse(np.abs(values) > MAX_FISH, column, "is too large to be a count", "Correct it.")
    # Where no fish ever fall back, -99 is a code too.
    codes = (*_NO_COUNT_CODES, -99)
    coded = np.isin(values, codes if np.isin(values[values < 0], codes).all() else _NO_COUNT_CODES)
    if coded.any():
        table.note(f"{values[coded][0]:g} was read as a day without a count.")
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
    table: Table, stocks: Objects, dates: DateColumn, seasons: dict[int, int]
) -> pd.DataFrame:
    first_column: dict[int, int] = {}
    for at, year in seasons.items():
        other = first_column.setdefault(year, at)
        if other != at:
            raise table.error(
                f"columns {other + 1} and {at + 1} are both for {year}",
                "Keep one column of counts for each year.",
            )
    later = _later_years(table, dates, stocks)
    return pd.concat(
        _entries(table, at, stocks, dates.in_years(year + later)) for at, year in seasons.items()
    )


def _long_entries(
    table: Table, stocks: Objects, dates: DateColumn, roles: dict[str, int], counted: list[int]
) -> pd.DataFrame:
    years = dates.years
    if not years.all():
        if "year" in roles:
            given = read_seasons(table, roles["year"])
        else:
            given = np.full(len(table), season_of(table.sheet) or 0)
            remedy = "Write it as 2025-06-30, or add a column of years."
            table.refuse(years + given == 0, roles["date"], "has no year", remedy)
        years = np.where(years, years, given + _later_years(table, dates, stocks, given))
    days = dates.in_years(years)
    if len(counted) == 1:
        return _entries(table, counted[0], stocks, days)
    headers = [table.header[at] for at in counted]
    table.note(f"Each of {listed([quoted(name) for name in headers])} was read as a stock.")
    return pd.concat(_entries(table, at, table.header[at], days) for at in counted)


def _later_years(table: Table, dates: DateColumn, *season_keys: np.ndarray) -> np.ndarray:
    """1 for the rows of a season that come after its New Year."""
    later = np.zeros(len(table), dtype=np.int64)
    for rows in pd.Series(later).groupby(list(season_keys)).indices.values():
        later[rows] = dates.new_years_passed(rows)
    if later.any():
        table.note(
            "The days cross New Year, so each year was read as the one its season starts in."
        )
    return later


def _one_a_day(table: Table, entries: pd.DataFrame, roles: dict[str, int]) -> pd.DataFrame:
    """Add up a day's hours, and the kinds of row that --where keeps. Refuse any other repeat."""
    if not entries.duplicated(["stock", "date"]).any():
        return entries
    clock = pd.Series(table.text(roles["date"]), dtype=object).str.extract(r"(\d\d?:\d\d.*)")[0]
    parts = {"time": clock.fillna("").to_numpy(), "kind": row_kinds(table)}
    for _, own in entries.groupby("column"):
        keys = {"stock": own["stock"].to_numpy(), "date": own["date"].dt.date.to_numpy()}
        keys |= {name: part[own["row"]] for name, part in parts.items() if part.any()}
        rows = table.where(np.isin(np.arange(len(table)), own["row"]))
        refuse_duplicates(rows, keys, may_be_stock="stock" not in roles)
    table.note("The counts of each day were added together.")
    days = entries.groupby(["stock", "date"], as_index=False, sort=False)
    return days.agg({"value": "sum", "column": "min"})


def _stock_counts(table: Table, entries: pd.DataFrame, options: ReadOptions) -> pd.DataFrame:
    stock, header = entries["stock"].iloc[0], table.header[entries["column"].iloc[0]]
    series = entries.set_index("date")["value"].sort_index()
    cumulative = options.counts == "cumulative"
    if options.counts is None and (_CUMULATIVE.search(header) or looks_cumulative(series)):
        cumulative = True
        table.note("The counts were read as cumulative. If they are not, use --counts daily.")
    counts = as_counts(series, cumulative=cumulative)
    periods = counts["days"].groupby(counts["date"].dt.year).median()
    longer = periods[periods > 1]
    if len(longer):
        which = "" if len(longer) == len(periods) else f" in {spans(longer.index)}"
        table.note(
            f"Each count{which} was read as the total of about {longer.median():.0f} days, "
            "up to its date."
        )
    if (counts["fish"] < 0).any():
        table.note("Negative counts were kept, as fish that fell back.")
    return counts.assign(stock=stock)[["stock", "date", "fish", "days"]]
