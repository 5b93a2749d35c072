"""The options for reading a table, shared so that every command offers the same ones."""

import inspect
from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Annotated, Any

import typer

from salmonfc.inputs.options import AgeNotation, CountKind, DateOrder, LayoutName, ReadOptions
from salmonfc.tables.options import DecimalMark, Fix

Command = Callable[..., None]

FileArgument = Annotated[
    Path, typer.Argument(metavar="FILE", help="A text table (CSV) or a workbook (xlsx, xls, ods).")
]

# Each option's type, the word that stands for its value, and its help.
_FOR_ANY_TABLE: dict[str, tuple[Any, str | None, str]] = {
    "column": (
        list[str],
        "ROLE=HEADER",
        "Say which column plays a role, as in stock=Creek or fish=Harvest+Escapement. "
        "May be repeated.",
    ),
    "where": (list[str], "COLUMN=VALUE", "Keep only these rows. May be repeated."),
    "sheet": (str, "NAME", "The workbook's sheet, by name or number, or all."),
    "decimal": (DecimalMark, None, "The decimal mark, if 1,234 or 1.234 is ambiguous."),
    "encoding": (str, "NAME", "The text encoding, such as cp1251."),
}
_FOR_ABUNDANCE: dict[str, tuple[Any, str | None, str]] = {
    "layout": (LayoutName, None, "How the table is arranged."),
    "ages": (AgeNotation, None, "How ages are written: 4, 1.2 or 42."),
    "return_age": (int, "N", "The age of all recruits, in a brood table without ages."),
    "covariate": (list[str], "HEADER", "Use this column as a covariate. May be repeated."),
    "covariate_lag": (
        str,
        "LAG",
        "When those covariates act, as brood+2 or run-1; run-0 if they are lagged already.",
    ),
}
_FOR_DAILY_COUNTS: dict[str, tuple[Any, str | None, str]] = {
    "dates": (DateOrder, None, "Which comes first in a date such as 6/7."),
    "counts": (CountKind, None, "Whether daily counts are running totals."),
}


def reading_options(
    *, abundance: bool = False, daily: bool = False
) -> Callable[[Command], Command]:
    """Give a command the flags for reading, which reach it as its parameter ``options``.

    Args:
        abundance: Whether to add the flags that only a table of abundance needs.
        daily: Whether to add those that only daily counts need.
    """
    flags = (_FOR_ABUNDANCE if abundance else {}) | (_FOR_DAILY_COUNTS if daily else {})
    flags |= _FOR_ANY_TABLE

    def decorate(command: Command) -> Command:
        @wraps(command)
        def with_flags(**arguments: Any) -> None:
            options = ReadOptions()
            for name in flags:
                given = arguments.pop(name, None)
                for value in given if isinstance(given, list) else [given] * (given is not None):
                    options = options.with_fix(Fix(name.replace("_", "-"), str(value)))
            command(**arguments, options=options)

        own = inspect.signature(command, eval_str=True).parameters
        parameters = [own[name] for name in own if name != "options"]
        parameters += [_parameter(name, *flag) for name, flag in flags.items()]
        vars(with_flags)["__signature__"] = inspect.Signature(parameters)
        with_flags.__annotations__ = {each.name: each.annotation for each in parameters}
        return with_flags

    return decorate


def _parameter(name: str, kind: Any, metavar: str | None, purpose: str) -> inspect.Parameter:
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=purpose)
    annotation = Annotated[kind | None, option]
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation
    )
