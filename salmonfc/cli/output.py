"""Results go to standard output; progress and warnings go to standard error."""

from __future__ import annotations

import re
import sys
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

import salmonfc
from salmonfc.cli.flags import OUTPUT, Flag, Group
from salmonfc.files import check_memo, check_report, check_workbook
from salmonfc.progress import progress_bar

if TYPE_CHECKING:
    import pandas as pd

    from salmonfc.goals.result import GoalResult
    from salmonfc.reports.write import Result

CsvFlag = Annotated[
    bool, typer.Option("--csv", help="Print CSV, at full precision.", rich_help_panel=OUTPUT)
]

FOLDED = "{} more notes are about years long past. See --verbose."

_FORMULA = re.compile(r'[ "]*[-=+@\t\r]')


@dataclass(frozen=True)
class Files:
    """The files that a command was asked to write."""

    report: Path | None = None
    xlsx: Path | None = None
    memo: Path | None = None

    def check(self, *inputs: Path | None) -> None:
        """Refuse, before any work is done, one that could not be written."""
        if self.report:
            check_report(self.report, inputs)
        if self.xlsx:
            check_workbook(self.xlsx, inputs)
        if self.memo:
            check_memo(self.memo, inputs)

    def write(self, result: Result | GoalResult) -> None:
        if self.report:
            with progress_bar("Drawing", unit="stock") as progress:
                salmonfc.write_report(result, self.report, progress)
            note(f"Wrote {self.report}.")
        if self.xlsx:
            salmonfc.write_workbook(result, self.xlsx)
            note(f"Wrote {self.xlsx}.")
        if self.memo:
            with progress_bar("Writing the memo", unit="stock") as progress:
                salmonfc.write_memo(result, self.memo, progress)  # type: ignore[arg-type]
            note(f"Wrote {self.memo}.")


FILE_FLAGS = Group(
    OUTPUT,
    [
        Flag("report", Path, "OUT.html", "Also write a page for a manager."),
        Flag("xlsx", Path, "OUT.xlsx", "Also write a workbook."),
    ],
    Files,
)
_MEMO = Flag("memo", Path, "OUT.docx", "Also write a memo, to edit in Word and sign.")
FILE_AND_MEMO_FLAGS = FILE_FLAGS._replace(flags=[_MEMO, *FILE_FLAGS.flags])


def note(message: str) -> None:
    sys.stdout.flush()  # keeps the order when both streams go to one file
    print(message, file=sys.stderr)


def _as_text(cell: str, opens_row: bool) -> str:
    """Text that no spreadsheet will run, even one that splits rows at semicolons or tabs."""
    if _FORMULA.match(cell):
        cell = f"'{cell}"
    if not opens_row:  # such a spreadsheet heeds only the quotation marks that open a row
        cell = re.sub(f"(?<=[;\t\r\n])(?={_FORMULA.pattern})", "'", cell)
    return '"' + cell.replace('"', '""') + '"' if re.search('[,;"\t\r\n]', cell) else cell


def _csv_lines(frame: pd.DataFrame) -> Iterator[str]:
    columns = []
    for position, (_, column) in enumerate(frame.items()):
        cells = zip(column, column.astype(str).mask(column.isna(), ""), strict=True)
        columns.append(
            [
                _as_text(cell, position == 0) if isinstance(cell, str) else shown
                for cell, shown in cells
            ]
        )
    yield ",".join(_as_text(str(name), False) for name in frame)
    yield from map(",".join, zip(*columns, strict=True))


def print_table(frame: pd.DataFrame, *, csv: bool, formats: Mapping[str, str] = {}) -> None:
    """Print CSV, or aligned columns rounded by ``formats`` (such as ``{"median": ",.0f"}``)."""
    if csv:
        print(*_csv_lines(frame), sep="\n")
    else:
        formatters = {name: f"{{:{spec}}}".format for name, spec in formats.items()}
        print(frame.to_string(index=False, formatters=formatters, na_rep=""))
