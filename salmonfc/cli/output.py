"""Results go to standard output; progress and warnings go to standard error."""

from __future__ import annotations

import sys
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import pandas as pd

CsvFlag = Annotated[bool, typer.Option("--csv", help="Print CSV, at full precision.")]

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def note(message: str) -> None:
    print(message, file=sys.stderr)


def _as_text(cell: object) -> object:
    """A leading apostrophe stops a spreadsheet from running a name as a formula."""
    if isinstance(cell, str) and cell.lstrip(" ").startswith(_FORMULA_STARTS):
        return f"'{cell}"
    return cell


def print_table(frame: pd.DataFrame, *, csv: bool, formats: Mapping[str, str] = {}) -> None:
    """Print CSV, or aligned columns rounded by ``formats`` (such as ``{"median": ",.0f"}``)."""
    if csv:
        text = frame.select_dtypes(exclude="number").columns
        safe = frame.assign(**{name: frame[name].map(_as_text) for name in text})
        safe.to_csv(sys.stdout, index=False, lineterminator="\n")
    else:
        formatters = {name: f"{{:{spec}}}".format for name, spec in formats.items()}
        print(frame.to_string(index=False, formatters=formatters, na_rep=""))
