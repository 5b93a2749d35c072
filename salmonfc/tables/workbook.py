"""Workbooks (xlsx, xls and ods): the values that their sheets show."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date, datetime

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR, Merged, text_of
from salmonfc.tables.grid import Grid, is_blank
from salmonfc.tables.options import ALL, Fix, TableError
from salmonfc.tables.workbook_xml import Archive, Extras


def read_workbook(data: bytes, source: str, wanted: str | int | None) -> list[Grid]:
    """The sheet that the user named, or else all that are visible."""
    with _refusing_damage(source):
        archive = Archive(data, source)
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        titles = [sheet.name for sheet in sheets]
        shown = [s.name for s in sheets if s.visible == SheetVisibleEnum.Visible] or titles
        grids = []
        for title in _named(titles, shown, wanted, source) or shown:
            place = f"{source}, sheet {title!r}"
            extras = archive.extras(title, place)
            rows = _rows(book, title, extras, archive.day_zero)
            cells = Grid(place, [*rows.values()], [*rows], sheet=title, sheets=tuple(shown))
            grids.append(replace(cells, day_zero=archive.day_zero, hidden=extras.hidden))
    if not grids:
        raise TableError(f"{source}: the workbook has no sheet of cells. Add the table to it.")
    return grids


@contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except (TableError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # A panic in calamine's Rust is no Exception.
        cause = "this is not a workbook (xlsx, xls or ods), or it is damaged"
        if isinstance(error, PasswordError):
            cause = "the workbook has a password"
        raise TableError(
            f"{source}: {cause}. Open it in your spreadsheet program and save it as plain xlsx "
            "or CSV."
        ) from error


def _named(titles: list[str], shown: list[str], wanted: str | int | None, source: str) -> list[str]:
    by_name = {str(number): title for number, title in enumerate(shown, start=1)}
    by_name |= {text_of(title).casefold(): title for title in titles}
    if wanted is None:
        return []
    name = text_of(wanted).casefold()
    # A sheet that is itself called "All" is the one meant.
    if name in by_name:
        return [by_name[name]]
    if name == ALL:
        return []
    raise TableError(
        f"{source}: there is no sheet {wanted!r}. Choose from {shown}, or use --sheet all.",
        fixes=[Fix("sheet", title) for title in shown],
    )


def _rows(
    book: CalamineWorkbook, title: str, extras: Extras, day_zero: date
) -> dict[int, list[object]]:
    """The rows that are not blank, by their numbers."""
    sheet = book.get_sheet_by_name(title)
    rows = {
        at: [cell if type(cell) in (float, str) else _shown(cell, day_zero) for cell in values]
        for at, values in enumerate(sheet.to_python(skip_empty_area=False))
        if values.count("") < len(values)
    }
    for (at, column), cell in extras.faults.items():
        row = rows.setdefault(at, [])
        row.extend([""] * (column + 1 - len(row)))
        row[column] = cell
    last = max(rows, default=0)
    covered: dict[int, int] = {}
    for (top, left), (bottom, _) in sorted(sheet.merged_cell_ranges or extras.merges):
        shown = rows.get(top, [])[left : left + 1]
        # Ranges cannot overlap, and a damaged file's must not be walked again and again.
        if not is_blank(shown) and top > covered.get(left, -1):
            covered[left] = bottom
            for at in range(top + 1, min(bottom, last) + 1):
                if left < len(rows.get(at, [])):
                    rows[at][left] = Merged(shown[0])
    return {at + 1: rows[at] for at in sorted(rows) if not is_blank(rows[at])}


def _shown(value: object, day_zero: date) -> object:
    if isinstance(value, date):
        day = ((value.date() if isinstance(value, datetime) else value) - day_zero).days
        # 2020 typed in a cell formatted as a date is stored as day 2020, which is in 1905.
        return day if FIRST_YEAR <= day <= LAST_YEAR else value
    return str(value).upper() if isinstance(value, bool) else value
