"""Open a path or a frame as grids. A file's contents, not its name, say what it is."""

from collections.abc import Hashable
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from salmonfc.errors import InputError
from salmonfc.tables import grid
from salmonfc.tables.delimited import read_delimited
from salmonfc.tables.grid import Grid, HeaderTest, Row, is_blank, too_large
from salmonfc.tables.options import TableOptions
from salmonfc.tables.workbook import read_workbook

Source: TypeAlias = str | PathLike[str] | pd.DataFrame

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file (.gz, .rds or .RData)",
    b"{\\rtf": "a rich-text document",
    b"<?xml": "an XML document",
    b"<html": "a web page",
    b"<!doctype": "a web page",
}


@dataclass
class OpenedOnce(PathLike[str]):
    """A file in which several readers will look for a table, with the same options."""

    path: str | PathLike[str]
    grids: list[Grid] | None = None

    def __fspath__(self) -> str:
        return str(self.path)

    __str__ = __fspath__


def open_grids(source: Source, options: TableOptions, is_header: HeaderTest) -> list[Grid]:
    """The cells of a frame or a text file, or of each sheet that may be the one wanted."""
    if isinstance(source, OpenedOnce):
        source.grids = source.grids or open_grids(source.path, options, is_header)
        return [replace(cells, notes=list(cells.notes)) for cells in source.grids]
    if isinstance(source, pd.DataFrame):
        return [_frame_grid(source)]
    if not isinstance(source, str | PathLike):
        raise InputError(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
    name = str(source)
    data = _read_bytes(Path(source), name)
    if data.startswith(_WORKBOOKS):
        return read_workbook(data, name, options.sheet)
    for signature, description in _OTHER_FORMATS.items():
        if data[: len(signature)].lower() == signature.lower():
            raise InputError(f"{name}: this is {description}. Save the table as plain xlsx or CSV.")
    return [read_delimited(data, name, options.encoding, is_header)]


def _read_bytes(path: Path, name: str) -> bytes:
    try:
        path = path.expanduser() if path.parts[:1] == ("~",) else path
        if path.is_dir():
            raise InputError(f"{name} is a folder. Name a CSV file or a workbook in it.")
        size = path.stat().st_size
        if size > grid.MAX_BYTES:
            raise too_large(name, f"the file is {size / 1024**2:,.1f} MB")
        with path.open("rb") as file:
            data = file.read(grid.MAX_BYTES + 1)
    except FileNotFoundError:
        raise InputError(f"{name}: there is no such file. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"Cannot read {name}: {error.strerror or error}. "
            "Check that you may read it, and that no other program has it locked."
        ) from error
    if len(data) > grid.MAX_BYTES:
        raise too_large(name, "the input is too long")
    return data


def _frame_grid(frame: pd.DataFrame) -> Grid:
    """A frame's rows are numbered from 1. A named index counts as columns."""
    name = "The DataFrame"
    if len(frame) > grid.MAX_ROWS:
        raise too_large(name, f"it has {len(frame):,} rows")
    levels = [level for level in frame.index.names if level and level not in frame.columns]
    if levels:
        frame = frame.reset_index(levels)
    frame = frame.map(lambda cell: cell if isinstance(cell, Hashable) else str(cell))
    cells = frame.astype(object).where(frame.notna(), "").to_numpy().tolist()
    rows: list[Row] = [list(frame.columns), *cells]
    numbers = [number for number, row in enumerate(rows) if not is_blank(row)]
    return Grid(name, [rows[number] for number in numbers], numbers)
