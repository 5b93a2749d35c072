"""A result as a tidy workbook: one table a sheet, with numbers as numbers and text as text."""

import io
from collections.abc import Mapping
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from salmonfc.errors import InputError
from salmonfc.files import write_atomically
from salmonfc.provenance import Provenance
from salmonfc.reports.front_sheet import Chart, write_front_sheet
from salmonfc.summary import SIMULATED, Summary

_MOST_ROWS = 1_048_575  # Excel's limit, less the header
_WIDEST = 90
_SHARES = (
    "weight",
    "share_in",
    "rate",
    "rule_rate",
    "p_short",
    "p_miss",
    "p_half",
    "p_none",
    "p_over",
)
_FORMATS = dict.fromkeys(_SHARES, "0%")


def write_sheets(
    path: Path,
    sheets: Mapping[str, pd.DataFrame],
    summary: Summary,
    provenance: Provenance,
    last: Mapping[str, pd.DataFrame],
    chart: Chart,
) -> None:
    """Write the summary, the ``sheets``, the checks, how it was made, and then the ``last``."""
    sheets = {
        **sheets,
        "Answer": _with_warnings(sheets["Answer"], summary),
        "Checks": _checks(summary),
        "About": _about(summary, provenance),
    }
    if any(answer.steps for answer in summary.stocks.values()):
        sheets["Working"] = _working(summary)
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        write_front_sheet(book, summary, chart, {**sheets, **last})
        for name, frame in {**sheets, **last}.items():
            if len(frame) > _MOST_ROWS:
                raise InputError(f"{path}: {name} has too many rows for a sheet. Use fewer stocks.")
            _write_sheet(book, name, frame)
    write_atomically(path, content.getvalue())


def _with_warnings(answer: pd.DataFrame, summary: Summary) -> pd.DataFrame:
    if summary.simulated:
        answer = answer.assign(data="simulated")
    warnings = [
        " ".join(check.message for check in summary.warnings(stock)) for stock in answer["stock"]
    ]
    # A buffered forecast comes with a warning of its own, for its year.
    return answer.assign(warning=warnings) if any(warnings) and "warning" not in answer else answer


def _checks(summary: Summary) -> pd.DataFrame:
    """What was noticed about the data, and then what the advice assumes."""
    rows = [(check.stock, check.topic, check.message) for check in summary.checks]
    rows += [
        ("", "advice", note) for note in (*summary.hints, *summary.cautions, *summary.left_out)
    ]
    return pd.DataFrame(rows, columns=["stock", "topic", "message"])


def _working(summary: Summary) -> pd.DataFrame:
    """Each stock's numbers, steps, findings and equations, as they are shown elsewhere."""
    rows = []
    for stock, own in summary.stocks.items():
        lines = [("answer", *number) for number in own.numbers]
        lines += [("step", *step) for step in own.steps]
        lines += [("finding", "", "", words) for words in (*own.findings, own.weights) if words]
        lines += [("fit", equation.model, "", equation.text) for equation in own.equations]
        rows += [(stock, *line) for line in lines]
    return pd.DataFrame(rows, columns=["stock", "kind", "item", "value", "detail"])


def _about(summary: Summary, provenance: Provenance) -> pd.DataFrame:
    rows = [("Warning", SIMULATED)] if summary.simulated else []
    rows.append(("Summary", summary.memo))
    rows += [("Warning", str(check)) for check in summary.checks if check.is_warning]
    return pd.DataFrame(rows + provenance.lines(), columns=["item", "value"])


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
    _fit_rows(sheet, frame)
    sheet.freeze_panes(1, 1)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)
    sheet.repeat_rows(0)
    if len(frame):
        sheet.autofilter(0, 0, len(frame), frame.shape[1] - 1)
    if "warning" in frame and name == "Answer":
        # Its column may be off the screen, so the whole row is shaded.
        shaded = book.add_format({"bg_color": "#FDEBDC"})
        for row in (np.flatnonzero(frame["warning"] != "") + 1).tolist():
            sheet.conditional_format(
                row, 0, row, frame.shape[1] - 1, {"type": "no_blanks", "format": shaded}
            )


def _fit_rows(sheet: Any, frame: pd.DataFrame) -> None:
    """Excel fits a row to its wrapped text by itself, but LibreOffice does not."""
    texts = frame.select_dtypes(exclude="number").to_numpy()
    for row, cells in enumerate(texts, start=1):
        longest = max((len(cell) for cell in cells if isinstance(cell, str)), default=0)
        if longest > _WIDEST:
            sheet.set_row(row, 15 * (1 + longest // _WIDEST))


def _number_format(title: str, values: pd.Series) -> str:
    """Cells hold every digit; this is only how they are shown."""
    if pd.api.types.infer_dtype(values).startswith("date"):
        return "yyyy-mm-dd"
    if title in _FORMATS or not pd.api.types.is_float_dtype(values):
        return _FORMATS.get(title, "General")
    if title == "year" or values.dropna().isin(range(1000)).all():
        return "0"
    return "#,##0" if values.abs().median() >= 100 else "#,##0.00#"
