"""A result as a tidy workbook: one table a sheet, with numbers as numbers and text as text."""

import io
from collections.abc import Iterable, Mapping
from datetime import date
from numbers import Real
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.files import write_atomically
from salmonfc.inputs.checks import DataCheck
from salmonfc.provenance import Provenance
from salmonfc.reports.page import SIMULATED, check_outputs

_MOST_ROWS = 1_048_575  # Excel's limit, less the header
_WIDEST = 90
_FORMATS = {"weight": "0%", "p_short": "0%", "share_in": "0%"}


def checks_sheet(checks: Iterable[DataCheck], advice_notes: Iterable[str]) -> pd.DataFrame:
    """What was noticed about the data, and then what the advice assumes."""
    rows = [(check.stock, check.topic, check.message) for check in checks]
    rows += [("", "advice", note) for note in advice_notes]
    return pd.DataFrame(rows, columns=["stock", "topic", "message"])


def write_sheets(
    path: str | PathLike[str],
    sheets: Mapping[str, pd.DataFrame],
    summary: str,
    provenance: Provenance,
    simulated: bool,
) -> None:
    """Write each frame as a sheet, and last a sheet that says how the workbook was made."""
    import xlsxwriter

    check_outputs(None, Path(path), *provenance.files)
    about = [("Warning", SIMULATED)] * simulated + [("Summary", summary), *provenance.lines()]
    sheets = {**sheets, "About": pd.DataFrame(about, columns=["item", "value"])}
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, frame in sheets.items():
            if len(frame) > _MOST_ROWS:
                raise InputError(f"{path}: {name} has too many rows for a sheet. Use fewer stocks.")
            is_first = not book.worksheets()
            _write_sheet(
                book, name, frame.assign(data="simulated") if simulated and is_first else frame
            )
    write_atomically(Path(path), content.getvalue())


def _write_sheet(book: Any, name: str, frame: pd.DataFrame) -> None:
    sheet = book.add_worksheet(name)
    heading = book.add_format({"bold": True, "bottom": 1, "bg_color": "#F3F7FA"})
    for column, (title, values) in enumerate(frame.items()):
        longest = max([len(text) for text in values if isinstance(text, str)], default=0)
        look = {"num_format": _number_format(str(title), values), "text_wrap": longest > _WIDEST}
        width = min(max(longest, len(str(title)) + 2, 10), _WIDEST) + 2
        sheet.set_column(column, column, width, book.add_format(look | {"valign": "top"}))
        sheet.write_string(0, column, str(title), heading)
        for row, value in enumerate(values, start=1):
            if pd.isna(value) or value == "":
                continue
            if isinstance(value, date):
                sheet.write_datetime(row, column, value)
            elif isinstance(value, Real) and np.isfinite(float(value)):
                sheet.write_number(row, column, value)
            else:
                sheet.write_string(row, column, str(value))  # never a formula or a link
    sheet.freeze_panes(1, 1)
    if len(frame):
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)


def _number_format(title: str, values: pd.Series) -> str:
    """Cells hold every digit; this is only how they are shown."""
    if pd.api.types.infer_dtype(values).startswith("date"):
        return "yyyy-mm-dd"
    if title in _FORMATS or not pd.api.types.is_float_dtype(values):
        return _FORMATS.get(title, "General")
    if title == "year" or values.dropna().isin(range(1000)).all():
        return "0"
    return "#,##0" if values.abs().median() >= 100 else "#,##0.00#"
