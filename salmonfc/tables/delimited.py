"""Text files: their encoding, their delimiter and their rows."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import compress, islice
from typing import Any

from salmonfc.tables import grid
from salmonfc.tables.grid import Grid, HeaderTest, Row, find_header, is_blank, too_large
from salmonfc.tables.options import Fix, TableError, UnansweredError

# UTF-32 comes first because its mark begins with UTF-16's.
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0e-\x19]")
_DELIMITERS = ",\t;| "
_DECLARED_DELIMITER = re.compile(r'"?sep=([^\n])"?[,;\t ]*\n', re.IGNORECASE)
_SAVE_AS_UTF8 = "Save it as 'CSV UTF-8', or name its encoding with --encoding."
_CODE_PAGES = ("cp1251", "cp1252", "cp932", "mac-roman")
# Other scripts, read as Western European, come out as runs of accents and symbols.
_NOT_WESTERN = re.compile("[^\x00-\x7f\xa0]{3}|[a-z][ŽŒ‡‰ƒ]")


def read_delimited(data: bytes, source: str, encoding: str | None, is_header: HeaderTest) -> Grid:
    text, notes = decode(data, source, encoding)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Spreadsheets often save a long tail of empty rows, which is no part of the table.
    end = text.find("\n", len(text.rstrip("\n,;\t ")))
    text = text if end < 0 else text[:end]
    if text.count("\n") > grid.MAX_ROWS + grid.HEADER_SEARCH_ROWS:
        raise too_large(source, "the file has too many rows")
    declared = _DECLARED_DELIMITER.match(text)
    if declared:
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = _find_delimiter(text[:200_000], is_header)
    rows, numbers = _rows(text, delimiter, source)
    return Grid(source, rows, numbers, delimiter, tuple(notes))


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4 > start.count(0) - high_bytes.count(0):
            return encoding
    return None


def decode(data: bytes, source: str, given: str | None) -> tuple[str, list[str]]:
    stated = _marked_encoding(data) or given
    if not stated and len(_CONTROL_BYTE.findall(data[:2000])) > len(data[:2000]) / 25:
        raise TableError(f"{source}: this is not a text file. Save the table as CSV or xlsx.")
    try:
        return data.decode(stated or "utf-8"), []
    except LookupError:
        raise TableError(f"There is no text encoding named {given!r}. {_SAVE_AS_UTF8}") from None
    except UnicodeError as error:
        start = getattr(error, "start", 0)
    row = len(data[: start + 1].splitlines())
    western = "" if stated else data.decode("cp1252", errors="replace")
    partly_utf8 = not data.decode("utf-8", errors="ignore").isascii()
    if stated or partly_utf8 or "\ufffd" in western or _NOT_WESTERN.search(western):
        fault = f"{source}, row {row}: the text is not in the encoding {stated or 'UTF-8'}."
        pages = [[Fix("encoding", name)] for name in _CODE_PAGES if _decodes(data, name)]
        raise UnansweredError(TableError(fault, row), pages, _SAVE_AS_UTF8)
    word = re.split(r'[,;\t"\r\n]', western[max(start - 20, 0) : start])[-1]
    word += re.split(r'[,;\t"\r\n]', western[start : start + 20])[0]
    return western, [
        f"The file is not UTF-8, so it was read as Windows-1252, which gives {word!r} in row "
        f"{row}. If that is wrong, use --encoding."
    ]


def _decodes(data: bytes, encoding: str) -> bool:
    return "\ufffd" not in data.decode(encoding, errors="replace")


def _rows(text: str, delimiter: str, source: str) -> tuple[list[Row], list[int]]:
    """The rows that are not blank, and the line on which each starts."""
    rows: list[tuple[str, ...]] = []
    with suppress(csv.Error):
        # The garbage collector skips tuples of strings, which matters in a long file.
        rows = list(map(tuple, _reader(text, delimiter)))
    numbers: Sequence[int] = range(1, len(rows) + 1)
    if len(rows) != text.count("\n") + 2:
        numbers = [number for number, _ in _numbered(text, delimiter, source)]
    if max(map(len, rows)) > grid.MAX_COLUMNS:
        widest = max(range(len(rows)), key=lambda at: len(rows[at]))
        raise too_large(source, f"row {numbers[widest]} has too many columns")
    keep = [bool(row) and (row[0][:1].isalnum() or not is_blank(row)) for row in rows]
    return list(compress(rows, keep)), list(compress(numbers, keep))


def _reader(text: str, delimiter: str) -> Any:
    if delimiter == " ":
        text = re.sub(r"(?m)(?<! ) +$", "", text)
    # The empty last line is swallowed by a quotation that is never closed.
    return csv.reader(io.StringIO(text + "\n\n"), delimiter=delimiter, skipinitialspace=True)


def _numbered(text: str, delimiter: str, source: str) -> Iterator[tuple[int, Row]]:
    """Each row with its first line, for a text whose cells may span lines or be left open."""
    reader = _reader(text, delimiter)
    number, row = 1, []
    try:
        for row in reader:
            if reader.line_num > number and _swallows_rows(row, delimiter):
                raise csv.Error
            yield number, row
            start, number = number, reader.line_num + 1
        if row:
            number = start
            raise csv.Error
    except csv.Error:
        raise TableError(
            f'{source}, row {number}: a cell opens a quotation (") and does not close it, or is '
            "far too long. Close or remove the quotation mark.",
            number,
        ) from None


def _swallows_rows(row: list[str], delimiter: str) -> bool:
    """Whether a cell of several lines holds data, as happens between two stray quotation marks."""
    data = re.compile(rf"(?:\n|{re.escape(delimiter)})\d{{4}}{re.escape(delimiter)}\d")
    return any("\n" in cell and data.search(cell) for cell in row)


def _find_delimiter(start: str, is_header: HeaderTest) -> str:
    """The delimiter that gives most cells under a header or, failing that, splits most rows."""
    scores: dict[str, tuple[int, int]] = {}
    for delimiter in _DELIMITERS:
        if delimiter == " " and any(map(any, scores.values())):
            break
        rows: list[Row] = []
        with suppress(TableError):
            found = (row for _, row in _numbered(start, delimiter, "") if not is_blank(row))
            rows.extend(row[: grid.MAX_COLUMNS] for row in islice(found, grid.HEADER_SEARCH_ROWS))
        top = find_header(rows, is_header)
        cells = 0 if top is None else sum(len(row) for row in rows if len(row) == len(rows[top]))
        split = sum(len(row) > 1 for row in rows)
        scores[delimiter] = cells, split if 2 * split > len(rows) else 0
    return max(scores, key=scores.__getitem__)
