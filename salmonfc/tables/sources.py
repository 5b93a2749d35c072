"""Open a path or a frame as grids. A file's contents, not its name, say what it is."""

import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TypeAlias, cast

import pandas as pd

from salmonfc.errors import InputError
from salmonfc.tables import grid
from salmonfc.tables.delimited import read_delimited
from salmonfc.tables.grid import Grid, HeaderTest, Row, is_blank, too_large
from salmonfc.tables.options import TableOptions
from salmonfc.tables.workbook import read_workbook

Source: TypeAlias = str | PathLike[str] | pd.DataFrame
Sources: TypeAlias = Source | Sequence[Source]

_WORKBOOKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_OTHER_FORMATS = {
    b"%PDF": "a PDF",
    b"\x1f\x8b": "a compressed file (.gz, .rds or .RData)",
    b"{\\rtf": "a rich-text document",
    b"<?xml": "an XML document",
    b"<html": "a web page",
    b"<!doctype": "a web page",
}
_JSON = re.compile(rb'(\xef\xbb\xbf)?\s*(\{\s*"|\[\s*[\[{])')


@dataclass
class OpenedOnce(PathLike[str]):
    """A file that may be read many times, with its cells under each encoding and sheet."""

    path: str | PathLike[str]
    grids: dict[tuple[object, object], list[Grid]] = field(default_factory=dict)

    def __fspath__(self) -> str:
        return str(self.path)

    __str__ = __fspath__


def each_of(source: Sources) -> list[Source]:
    if not isinstance(source, list | tuple):
        return [cast(Source, source)]
    if not source:
        raise InputError("The list of files is empty. Name at least one.")
    return list(source)


def opened_once(source: Sources) -> list[Source]:
    """The same sources, with each file kept open."""
    return [
        OpenedOnce(one) if isinstance(one, str | PathLike) and type(one) is not OpenedOnce else one
        for one in each_of(source)
    ]


def open_grids(source: Source, options: TableOptions, is_header: HeaderTest) -> list[Grid]:
    """The cells of a frame or a text file, or of each sheet that may be the one wanted."""
    if isinstance(source, OpenedOnce):
        choice = options.encoding, options.sheet
        if choice not in source.grids:
            source.grids[choice] = open_grids(source.path, options, is_header)
        return source.grids[choice]
    if isinstance(source, pd.DataFrame):
        return [_frame_grid(source)]
    if not isinstance(source, str | PathLike):
        raise InputError(f"Give a file's path or a DataFrame, not a {type(source).__name__}.")
    name = str(source)
    data = read_bytes(Path(source), name)
    if data.startswith(_WORKBOOKS):
        return read_workbook(data, name, options.sheet)
    for signature, description in _OTHER_FORMATS.items():
        if data[: len(signature)].lower() == signature.lower():
            raise InputError(f"{name}: this is {description}. Save the table as plain xlsx or CSV.")
    if _JSON.match(data):
        raise InputError(f"{name}: this is JSON. Download or save the table as CSV or a workbook.")
    return [read_delimited(data, name, options.encoding, is_header)]


def read_bytes(path: Path, name: str) -> bytes:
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
