"""The flags for reading a table, shared so that every command offers the same ones."""

from typing import Any

from salmonfc.cli.flags import READING, Flag, Group
from salmonfc.inputs.options import AgeNotation, CountKind, DateOrder, LayoutName, ReadOptions
from salmonfc.tables.options import DecimalMark, Fix

_ANY_TABLE = [
    Flag(
        "column",
        list[str],
        "ROLE=HEADER",
        "Say which column plays a role, as in stock=Creek or fish=Harvest+Escapement. "
        "May be repeated.",
    ),
    Flag(
        "where",
        list[str],
        "COLUMN=VALUE",
        "Keep only these rows. Repeat it, or give the value all, to add kinds of row.",
    ),
    Flag("missing", list[str], "TEXT", "A code that means no count, as -99. May be repeated."),
    Flag("sheet", str, "NAME", "The workbook's sheet, by name or number, or all."),
    Flag("decimal", DecimalMark, None, "The decimal mark, if 1,234 or 1.234 is ambiguous."),
    Flag("encoding", str, "NAME", "The text encoding, such as cp1251."),
]
MEASURE = Flag(
    "measure",
    list[str],
    "[STOCK=]KIND",
    "What the counts are: run, escapement, catch or index. May be repeated for each stock.",
)
AGES = [
    Flag("layout", LayoutName, None, "How the table is arranged."),
    Flag("ages", AgeNotation, None, "How ages are written: 4, 1.2 or 42."),
    Flag("return-age", int, "N", "The age of all recruits, in a brood table without ages."),
    Flag("min-age", int, "N", "Forecast the fish of this total age and up. Younger ones predict."),
]
ABUNDANCE = [
    *AGES,
    Flag("record", str, "HEADER", "An agency's own forecasts, to score and to combine with ours."),
    Flag("covariate", list[str], "HEADER", "Use this column as an indicator. May be repeated."),
    Flag(
        "covariate-lag",
        str,
        "LAG",
        "When those covariates act, as brood+2 or run-1; run-0 if they are lagged already.",
    ),
]
DAILY_COUNTS = [
    Flag("dates", DateOrder, None, "Which comes first in a date such as 6/7."),
    Flag("counts", CountKind, None, "Whether daily counts are running totals."),
]


def reading_flags(*more: Flag) -> Group:
    """The flags for any table, after those that this kind of table needs."""
    return Group(READING, [*more, *_ANY_TABLE], _read_options)


def _read_options(**given: Any) -> ReadOptions:
    options = ReadOptions()
    for name, values in given.items():
        for value in values if isinstance(values, list) else [values]:
            options = options.with_fix(Fix(name.replace("_", "-"), str(value)))
    return options
