"""The dates of daily counts, however they are spelt."""

import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.arrays import Integers
from salmonfc.inputs.description import Description
from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR, plain, text_of
from salmonfc.tables.grid import DAY_ZERO
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import quoted

Dates = NDArray[np.datetime64]

_MONTH_NAMES = (
    *("january janvier", "february février", "march mars", "april avril", "may mai", "june juin"),
    *("july juillet", "august août", "september septembre", "october octobre"),
    *("november novembre", "december décembre"),
)
_MONTHS = {
    name[:letters]: month
    for month, names in enumerate(_MONTH_NAMES, start=1)
    for name in names.split()
    for letters in range(3, 10)
    if name[:letters] != "jui"
}
_TIME = re.compile(r"[ t:]+\d\d?:\d\d(:\d\d([.,]\d+)?)?( ?[ap]m)?( ?(z|utc|[+-]\d\d:?\d\d))?$")
_FILLER = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*|(?<=\d)(st|nd|rd|th)\b|\bof\b")
_SPREADSHEET_DAYS = range(10_000, 80_000)


class _DateParts(NamedTuple):
    """What a cell says. A year of 0 is not given, and with no month ``day`` is of the year."""

    year: int = 0
    month: int = 0
    day: int = 0
    could_swap: bool = False


class DateColumn(NamedTuple):
    """Each row's year (0 if not given), month (0 for a day of the year) and day."""

    years: Integers
    months: Integers
    days: Integers

    def in_years(self, years: Integers) -> Dates:
        """The dates in these years, with NaT for one that the year lacks, such as 29 February."""
        starts = (years - 1970).astype("datetime64[Y]")
        months = starts.astype("datetime64[M]") + np.maximum(self.months - 1, 0)
        dates = months.astype("datetime64[D]") + (self.days - 1)
        in_month = (self.months == 0) | (dates.astype("datetime64[M]") == months)
        return np.where(
            in_month & (dates.astype(starts.dtype) == starts), dates, np.datetime64("NaT", "D")
        )

    def new_years_passed(self, rows: Integers) -> Integers:
        """For one season's rows in order, 1 after they have gone from December to January."""
        places = 31 * np.maximum(self.months[rows] - 1, 0) + self.days[rows]
        for direction in (1, -1):
            steps = np.diff(places[::direction], prepend=places[::direction][0])
            if (steps < 0).sum() == 1 and steps.min() < -300:
                return np.cumsum((steps < 0).astype(np.int64))[::direction]
        return np.zeros(len(rows), dtype=np.int64)


def read_dates(found: Description, order: str | None, notes: list[str]) -> DateColumn:
    """A column of dates, of days of the year, or of days of the month in another column."""
    table, column, month = found.table, found.roles["date"], found.roles.get("month")
    texts, is_mmdd = table.text(column), "mmdd" in found.date_forms
    if month is not None:
        table.refuse(table.missing(month), month, "is not a month", "Write it as 6 or June.")
        texts, order = table.text(month) + " " + texts, "month-first"
    codes, distinct = pd.factorize(texts)
    parts = [date_parts(text, is_mmdd, table.day_zero) for text in distinct]
    spelt = np.array(parts, dtype=np.int64).reshape(-1, 4)
    years, months, days, could_swap = spelt[codes].T
    if could_swap.any() and (order or _order(table, column, spelt[codes])) == "day-first":
        months, days = np.where(could_swap, (days, months), (months, days))
    if "weeks" in found.date_forms and not months.any() and days.max() <= 54:
        notes.append("Weeks are numbered from 1 January: week 1 ends on the 7th.")
        days = np.minimum(7 * days, 365)
    dates = DateColumn(years, months, days)
    unreal = (months > 12) | (days < 1) | np.isnat(dates.in_years(np.where(years, years, 2000)))
    table.refuse(unreal, column, "is not a date", "Write it as 2025-06-30, or delete the row.")
    return dates


def date_parts(cell: str, is_mmdd: bool = False, day_zero: date = DAY_ZERO) -> _DateParts:
    text = _FILLER.sub(" ", _TIME.sub("", plain(cell).casefold().removeprefix("'")))
    whole = re.fullmatch(r"(\d{1,8})([.,]0+)?", text)
    if whole and is_mmdd and int(whole[1]) < _SPREADSHEET_DAYS.start:
        month, day = divmod(int(whole[1]), 100)
        return _DateParts(0, month, day) if month else _DateParts()
    if whole:
        return _from_number(int(whole[1]), day_zero)
    words, digits = re.findall(r"[^\W\d_]+", text), re.findall(r"\d+", text, re.ASCII)
    if any(len(number) > 4 for number in digits) or len(words) > 1:
        return _DateParts()
    year = 0
    if len(words) + len(digits) == 3 and digits:
        year_first = len(digits[0]) == 4
        year = _full_year(digits.pop(0 if year_first else -1))
        if year_first and not words:
            month, day = map(int, digits)
            return _DateParts(year, month, day) if year and month else _DateParts()
        if not year:
            return _DateParts()
    parts = [*(_MONTHS.get(word, 0) for word in words), *map(int, digits)]
    if len(parts) != 2 or not all(0 < part <= 31 for part in parts):
        return _DateParts()
    return _DateParts(year, parts[0], parts[1], could_swap=not words)


def _from_number(number: int, day_zero: date) -> _DateParts:
    """A day of the year, a spreadsheet's count of days, or 20250630."""
    if number in _SPREADSHEET_DAYS:
        day = day_zero + timedelta(days=number)
        return _DateParts(day.year, day.month, day.day)
    year, month, day_of_month = number // 10_000, number // 100 % 100, number % 100
    if FIRST_YEAR <= year <= LAST_YEAR and month:
        return _DateParts(year, month, day_of_month)
    return _DateParts(day=number if number <= 366 else 0)


def _full_year(digits: str) -> int:
    year = int(digits)
    if len(digits) == 2:
        return year + (2000 if 2000 + year <= date.today().year + 1 else 1900)
    return year if FIRST_YEAR <= year <= LAST_YEAR else 0


def _order(table: Table, column: int, spelt: Integers) -> str:
    """The order that a number over 12 proves; otherwise a question."""
    _, first, second, could_swap = spelt.T
    day_first, month_first = ((could_swap == 1) & (part > 12) for part in (first, second))
    if day_first.any() != month_first.any():
        return "day-first" if day_first.any() else "month-first"
    if day_first.any():
        table.refuse(
            min(day_first, month_first, key=np.sum),
            column,
            "has its day and month in the other order from most rows",
            "Write all the dates in one way, such as 2025-06-30.",
        )
    at = int(np.argmax((could_swap == 1) & (first != second)))
    raise table.question(
        f"the day and month of {quoted(text_of(table.cells(column)[at]))} are ambiguous",
        [[Fix("dates", "month-first")], [Fix("dates", "day-first")]],
        at=at,
        column=column,
    )
