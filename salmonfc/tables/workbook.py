"""Excel workbooks: choosing the sheet, and reading the values that it shows."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime
from itertools import islice
from typing import Any

from openpyxl import load_workbook
from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries
from openpyxl.utils.datetime import to_excel

from salmonfc.errors import InputError
from salmonfc.tables import grid
from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR, Merged, Uncalculated, text_of
from salmonfc.tables.grid import Grid, HeaderTest, find_header, is_blank, too_large

__all__: list[str] = []

_LAST_EXCEL_ROW = 1_048_576
# openpyxl's streaming mode reports neither merged cells nor formulas that lack a result.
_MERGE = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"')
_NO_RESULT = re.compile(
    rb'<c r="([A-Z]+\d+)"(?![^>]*t="str")[^>]*>\s*<f\b[^>]*(?:/>|>[^<]*</f>)\s*'
    rb"(?:<v\s*/>|<v></v>)?\s*</c>"
)


def read_workbook(data: bytes, source: str, sheet: str | int | None, is_header: HeaderTest) -> Grid:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, warnings.catch_warnings():
            # Its warnings concern styles and extensions, which hold no data.
            warnings.filterwarnings("ignore", module="openpyxl")
            if (size := sum(part.file_size for part in archive.infolist())) > grid.MAX_BYTES:
                raise too_large(source, f"the workbook unpacks to {size / 1024**2:,.1f} MB")
            book = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
            chosen = _choose(book.worksheets, source, sheet, is_header)
            source = f"{source}, sheet {chosen.title!r}"
            rows = dict(_rows(chosen, source))
            _mark_special_cells(rows, archive.read(chosen._worksheet_path), source)
    except InputError:
        raise
    except Exception as error:  # A damaged archive can fail anywhere in zipfile or openpyxl.
        raise InputError(
            f"{source}: this is not an xlsx workbook, or it is damaged. "
            "Open it in your spreadsheet program and save it as xlsx or CSV."
        ) from error
    numbers = sorted(rows)
    return Grid(source, [rows[number] for number in numbers], numbers)


def _choose(sheets: list[Any], source: str, wanted: str | int | None, is_header: HeaderTest) -> Any:
    if wanted is not None:
        by_name = {str(number): sheet for number, sheet in enumerate(sheets, start=1)}
        by_name |= {text_of(sheet.title).casefold(): sheet for sheet in sheets}
        if (name := text_of(wanted).casefold()) not in by_name:
            titles = [sheet.title for sheet in sheets]
            raise InputError(f"{source}: there is no sheet {wanted!r}. Choose from {titles}.")
        return by_name[name]
    visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
    tops = {
        sheet: [row for _, row in islice(_rows(sheet, source), grid.HEADER_SEARCH_ROWS)]
        for sheet in visible
    }
    tables = [sheet for sheet, top in tops.items() if find_header(top, is_header) is not None]
    if len(tables) > 1:
        raise InputError(
            f"{source}: the sheets {[sheet.title for sheet in tables]} each hold a table. "
            f'Choose one, as in --sheet "{tables[0].title}".'
        )
    return tables[0] if tables else max(tops, key=lambda sheet: len(tops[sheet]))


def _rows(sheet: Any, source: str) -> Iterator[tuple[int, list[object]]]:
    # The size that a sheet states can be too small, which would drop rows silently.
    sheet.reset_dimensions()
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), start=1):
        cells += len(values)
        if number > _LAST_EXCEL_ROW or cells > grid.MAX_BYTES:
            raise too_large(source, "the sheet has too many cells")
        row = [_shown(value, sheet.parent.epoch) for value in values]
        if not is_blank(row):
            yield number, row


def _shown(value: object, epoch: datetime) -> object:
    if isinstance(value, datetime) and FIRST_YEAR <= (day := to_excel(value, epoch)) <= LAST_YEAR:
        # 2020 typed in a cell formatted as a date is stored as day 2020, which is in 1905.
        return day
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else value


def _mark_special_cells(rows: dict[int, list[object]], xml: bytes, source: str) -> None:
    room = grid.MAX_BYTES

    def put(number: int, column: int, cell: object) -> None:
        nonlocal room
        row = rows.setdefault(number, [])
        room -= max(column - len(row), 1)
        if room < 0:
            raise too_large(source, "the sheet has too many cells")
        row.extend([""] * (column - len(row)))
        row[column - 1] = cell

    for reference in _NO_RESULT.findall(xml) if b"<f" in xml else ():
        number, column = coordinate_to_tuple(reference.decode())
        put(number, column, Uncalculated())
    last = max(rows, default=0)
    for reference in _MERGE.findall(xml) if b"mergeCell" in xml else ():
        left, top, _, bottom = range_boundaries(reference.decode())
        shown = rows.get(top, [])[left - 1 : left]
        if not is_blank(shown):
            for number in range(top + 1, min(bottom, last) + 1):
                if number in rows:
                    put(number, left, Merged(shown[0]))
