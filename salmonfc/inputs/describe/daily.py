"""Describe daily counts, in the long layout (a row a date) or the wide one (a column a year)."""

import re

import numpy as np
import pandas as pd

from salmonfc.inputs.daily_dates import date_parts
from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.measures import measure_in, measure_in_title, measures_by_name
from salmonfc.inputs.describe.records import SEASONS
from salmonfc.inputs.describe.words import UNKNOWN_WORD
from salmonfc.inputs.description import Description
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.cells import is_missing, key, season_of, text_of, year_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import Vocabulary, header_keys, keys_and_roles
from salmonfc.tables.numerals import is_number
from salmonfc.tables.options import Doubt
from salmonfc.tables.selection import filled_down
from salmonfc.tables.table import Table

ROLES = ("stock", "date", "year", "month", "fish")

_NOT_FISH = frozenset({"conditions", "share", "statistic", "code", "year", "period", "gear"})
_OTHER_DATE = re.compile(r"[a-z]+(?<!to)(?<!up)date|date(?!d)[a-z]+|(sample|count|survey)day")
_SURVEYS = (
    "The heading speaks of surveys. The counts are added up as fish that passed, so any fish that "
    "two surveys saw is counted twice."
)
_LAYOUTS = (
    "Daily counts need a column of dates and one of counts, or a column of days and one for each "
    "year. `salmonfc examples DIR` writes one of each."
)


def vocabulary(options: ReadOptions) -> Vocabulary:
    def is_any_header(row: Row) -> bool:
        return is_header(row) or "date" in keys_and_roles(row, options)

    return Vocabulary(is_any_header, lambda _: False, lambda _: False, words.is_summary)


def is_header(row: Row) -> bool:
    """Whether a row could head daily counts."""
    if not header_keys(row).isdisjoint(words.DATE) or any(map(_names_a_date, row)):
        # A title such as "Date, 2025-07-01" is no header.
        has_date = any(year_of(cell) and not season_of(cell) for cell in row)
        return sum(not is_missing(cell) for cell in row) > 1 and not has_date
    years = [year for year in map(_season_named, row[1:]) if year]
    in_sequence = int((np.abs(np.diff(years)) <= 2).sum()) if len(set(years)) == len(years) else 0
    return not is_number(row[0]) and in_sequence >= (1 if is_missing(row[0]) else 3)


def holds_daily_counts(table: Table) -> bool:
    """Whether the rows are days. A yearly table may have a column of dates too."""
    if not is_header(list(table.header)):
        return False
    keys = [header_keys([name]) for name in table.header]
    named = [
        at for name in words.DATE if name != "mmdd" for at, own in enumerate(keys) if name in own
    ]
    named += [
        at for at, name in enumerate(table.header) if _names_a_date(name) or "mmdd" in keys[at]
    ]
    column = next(iter(named), 0)
    cells = set(table.text(column))
    days = [cell for cell in cells if date_parts(cell, "mmdd" in keys[column]).day]
    return len(days) > max(len(cells) / 2, 2 * len({year_of(cell) for cell in days}))


def describe_daily(table: Table) -> Description:
    draft = Draft(table, (*ROLES, "count"))
    draft.find("stock", (*words.STOCK, "species"))
    _find_dates(draft)
    seasons = _season_columns(draft)
    if not seasons:
        draft.find("year", SEASONS)
    if "date" not in draft.roles:
        if not seasons or 0 in (*seasons, *draft.roles.values()):
            cause = f"there is no column for 'date'. {table.contents()}"
            dated = [at for at in draft.free[:50] if _years_of_dates(table, at)]
            raise table.question(cause, draft.choices("date", dated), _LAYOUTS)
        draft.give("date", 0)
    counted = list(seasons) or _count_columns(draft)
    stocks = {} if seasons or len(counted) == 1 else {at: table.header[at] for at in counted}
    if stocks:
        draft.notes.append(
            f"Each of {table.names(counted)} was read as a stock. To choose one, or to add "
            "several, use --column fish=A+B."
        )
    elif not seasons:
        draft.give("fish", counted[0])

    table = draft.table
    has_count = ~np.all([table.missing(column) for column in counted], axis=0)
    if not has_count.any():
        raise table.error("there are no counts", _LAYOUTS)
    # A year or a month is often written only beside its first day.
    for at in (draft.roles[role] for role in ("year", "month") if role in draft.roles):
        if not table.text(at).all():
            table = table.with_column(at, filled_down(table.text(at)))
    draft.table, date = table.where(has_count), key(table.header[draft.roles["date"]])
    forms = {"mmdd": date in ("mmdd", "monthday"), "weeks": "week" in date}
    forms["week starts"] = date.startswith(words.WEEK_START)
    if any("survey" in draft.words(at) for at in counted):
        draft.notes.append(Doubt(_SURVEYS))
    names = table.sample(draft.roles["stock"]) if "stock" in draft.roles else []
    return draft.finished(
        "a column a year" if seasons else "a row a date",
        stocks=stocks,
        seasons=seasons,
        cumulative=frozenset(at for at in counted if "cumulative" in draft.words(at)),
        date_forms=frozenset(filter(forms.get, forms)),
        season=_season_named(table.sheet or "") or _season_named(table.file),
        measure=_measure(draft),
        measures=measures_by_name([*stocks.values(), *map(text_of, names)]),
    )


def _measure(draft: Draft) -> str | None:
    said = measure_in(draft.name(draft.roles["fish"])) if "fish" in draft.roles else None
    # A test fishery's title speaks of catch and gear, though its counts are an index.
    return said or ("escapement" if measure_in_title(draft) == "escapement" else None)


def _names_a_date(cell: object) -> bool:
    """Such as "Observation date", but not a title, nor "Count to date"."""
    return _OTHER_DATE.fullmatch(key(cell)) is not None and len(text_of(cell).split()) < 3


def _season_named(cell: object) -> int | None:
    """The season of a label such as "2019 daily", but not of "Mean since 2010"."""
    year = season_of(cell)
    is_other = year and re.search(r"(?i)av[eg]|mean|median|min|max|since|%", text_of(cell))
    return None if is_other else year


def _find_dates(draft: Draft) -> None:
    """A full date, or else a month and a day, or else whatever is named like a date."""
    table, date = draft.table, draft.find("date", words.DATE)
    is_day = date is not None and not header_keys([table.header[date]]).isdisjoint(
        words.DAY_OF_MONTH
    )
    named = [at for at in draft.free if _names_a_date(table.header[at])]
    if named and "date" not in draft.chosen and (date is None or is_day):
        draft.give("date", named[0])
    elif is_day or ("month" in draft.chosen and date is not None):
        if "month" in draft.chosen and "date" not in draft.chosen and not is_day:
            draft.find("date", words.DAY_OF_MONTH + words.DATE)
        draft.find("month", ["month"])


def _years_of_dates(table: Table, column: int) -> set[int]:
    """The years of a column's dates, if they are written as dates and with their years."""
    cells = table.cells(column)[:: 1 + len(table) // 100]
    return {date_parts(text_of(cell)).year for cell in cells if not is_number(cell)} - {0}


def _season_columns(draft: Draft) -> dict[int, int]:
    """The column of counts for each season, without its running totals or shares."""
    table = draft.table
    # Dates of many years leave no room for a year in a heading, as in "Gate (from 2018 on)".
    has_own_years = "date" in draft.roles and len(_years_of_dates(table, draft.roles["date"])) > 2
    if has_own_years or ("fish" in draft.chosen and draft.matching(SEASONS)):
        return {}
    seasons = {at: year for at, year in enumerate(map(_season_named, table.header)) if year}
    if not seasons:
        return _seasons_above(draft)
    plain = {seasons[at] for at in seasons if not draft.words(at) & {"cumulative", "share"}}
    for at in list(seasons):
        if draft.words(at) & {"cumulative", "share"} and seasons[at] in plain:
            del seasons[at]
    return seasons if len(seasons) > 1 else {}


def _seasons_above(draft: Draft) -> dict[int, int]:
    """The years may stand in a row of their own, each over "Daily" and "Cumulative"."""
    table, never = draft.table, {"cumulative", *_NOT_FISH}
    plain = [at for at in draft.free if table.header[at] and not draft.words(at) & never]
    daily = sorted(draft.matching(words.DAILY_COUNT)) or sorted({*plain} - {*draft.roles.values()})
    for row in reversed(table.above):
        labels = np.array([*map(text_of, row), *[""] * len(table.header)], dtype=object)
        years = [year for year in map(_season_named, labels) if year]
        if len(years) == len(daily) > 1:
            return dict(zip(daily, years, strict=True))
        above = {at: _season_named(filled_down(labels)[at]) for at in daily if len(years) > 1}
        if above and all(labels[at] for at in daily[:1]):
            return {at: year for at, year in above.items() if year}
    return {}


def _count_columns(draft: Draft) -> list[int]:
    """The column of counts or, if nothing else names the stocks, one for each."""
    table, named = draft.table, draft.matching(words.DAILY_COUNT)
    chosen = draft.chosen.get("count", draft.chosen.get("fish"))
    if chosen is not None:
        return [chosen]
    # A column called "Index" or "N" may only number the rows.
    steps = np.diff(table.peek_numbers(named[0])) if named else np.zeros(0)
    if named and not (len(steps) >= 50 and (steps == 1).mean() > 0.9):
        draft.find("fish", words.DAILY_COUNT)
        return [draft.roles["fish"]]
    taken = {*draft.roles.values(), *named[:1], *draft.matching((*words.DATE, *SEASONS))}
    numeric = [at for at in draft.free if table.header[at] and at not in taken]
    numeric = [at for at in numeric if table.is_numeric(at) and _may_be_fish(draft, at)]
    columns = [at for at in numeric if "cumulative" not in draft.words(at)] or numeric
    if not columns:
        raise table.error(f"there is no column for 'fish'. {table.contents()}", _LAYOUTS)
    if len(columns) > 1 and "stock" in draft.roles and len(table.sample(draft.roles["stock"])) > 1:
        raise table.question("several columns could be the counts", draft.choices("fish", columns))
    return columns


def _may_be_fish(draft: Draft, column: int) -> bool:
    """Where a name says nothing, or says two things as "John Day" does, the values decide."""
    said, values = draft.words(column), pd.Series(draft.table.top().peek_numbers(column)).dropna()
    # A run starts from next to nothing, and rises and falls from day to day.
    is_a_run = values.quantile(0.1) < 0.05 * values.quantile(0.95)
    is_a_run &= (values.diff() < 0).mean() > 0.15
    if said & _NOT_FISH:
        is_name = UNKNOWN_WORD in said and "statistic" not in said
        return is_name and is_a_run and draft.holds_fish(column)
    is_a_measurement = said == {UNKNOWN_WORD} and (values % 1 != 0).mean() > 0.5 and not is_a_run
    is_alone = sum(map(draft.holds_numbers, draft.free[:50])) == 1
    return (is_alone or not is_a_measurement) and not draft.is_run_of_years(column)
