"""Results go to standard output; progress and warnings go to standard error."""

from __future__ import annotations

import re
import sys
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    import pandas as pd

CsvFlag = Annotated[bool, typer.Option("--csv", help="Print CSV, at full precision.")]

_FORMULA = re.compile(r'[ "]*[-=+@\t\r]')


def note(message: str) -> None:
    print(message, file=sys.stderr)


def write_outputs(writers: Mapping[Path | None, Callable[[Path], None]]) -> None:
    """Write each file that was asked for, and say so."""
    for path, write in writers.items():
        if path:
            write(path)
            note(f"Wrote {path}.")


def _as_text(cell: str, opens_row: bool) -> str:
    """Text that no spreadsheet will run, even one that splits rows at semicolons or tabs."""
    if _FORMULA.match(cell):
        cell = f"'{cell}"
    if not opens_row:  # such a spreadsheet heeds only the quotation marks that open a row
        cell = re.sub(f"(?<=[;\t\r\n])(?={_FORMULA.pattern})", "'", cell)
    return '"' + cell.replace('"', '""') + '"' if re.search('[,;"\t\r\n]', cell) else cell


def _csv_lines(frame: pd.DataFrame) -> Iterator[str]:
    columns = [
        [
            _as_text(cell, position == 0) if isinstance(cell, str) else "" if missing else shown
            for cell, shown, missing in zip(column, column.astype(str), column.isna(), strict=True)
        ]
        for position, (_, column) in enumerate(frame.items())
    ]
    yield ",".join(_as_text(str(name), False) for name in frame)
    yield from map(",".join, zip(*columns, strict=True))


def print_table(frame: pd.DataFrame, *, csv: bool, formats: Mapping[str, str] = {}) -> None:
    """Print CSV, or aligned columns rounded by ``formats`` (such as ``{"median": ",.0f"}``)."""
    if csv:
        print(*_csv_lines(frame), sep="\n")
    else:
        formatters = {name: f"{{:{spec}}}".format for name, spec in formats.items()}
        print(frame.to_string(index=False, formatters=formatters, na_rep=""))
