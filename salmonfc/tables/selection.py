"""The rows that the user asked for (--where), and the columns that they asked to add (A+B)."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Integers
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.headers import YEAR_HEADER, scale_of
from salmonfc.tables.numerals import readings
from salmonfc.tables.options import Fix, TableError
from salmonfc.tables.table import Objects, Table
from salmonfc.wording import listed, quoted


def rows_to_copy(values: NDArray[np.generic], blank: NDArray[np.bool_]) -> Integers | None:
    """Each row's source, if a value is written only at the head of its block of rows."""
    if blank[0] or ((values[1:] == values[:-1]) & ~blank[1:]).any():
        return None
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))


def filled_down(texts: Objects) -> Objects:
    """The texts, with each blank one replaced by the last one above it."""
    return texts[np.maximum.accumulate(np.where(texts == "", 0, np.arange(len(texts))))]


def values_of(wanted: object) -> list[object]:
    """What a ``where`` keeps, which may be given as one value or as several."""
    return [*wanted] if isinstance(wanted, list | tuple | set) else [wanted]


def wanted_rows(tables: list[Table]) -> list[Table]:
    """The rows that meet every ``where``. A sheet may have none, so long as another has some."""
    for header, wanted in tables[0].options.where.items():
        values = values_of(wanted)
        columns = [_labels(table, table.named(header), values) for table in tables]
        present = list(dict.fromkeys(text for texts in columns for text in texts))
        for value in values:
            if _comparable(value) not in map(_comparable, present):
                raise _absent(tables[0], header, value, present)
        accepted = set(map(_comparable, values))
        matching = {text for text in present if _comparable(text) in accepted}
        masks = [np.array([text in matching for text in texts]) for texts in columns]
        tables = [
            _keeping(table, keep, header, texts)
            for table, keep, texts in zip(tables, masks, columns, strict=True)
            if keep.any()
        ]
    return tables


def _comparable(value: object) -> object:
    number = readings(text_of(value))[0]
    return number if np.isfinite(number) else text_of(value).casefold().replace(" ", "")


def _absent(table: Table, header: str, value: object, present: Sequence[str]) -> TableError:
    column = table.named(header)
    fixes = [Fix("where", f"{header}={text}") for text in present[:50]]
    return table.error(
        f"no row has the value {quoted(text_of(value))}",
        f"Choose from {listed([quoted(text) for text in present], most=12)}, as in {fixes[0]}.",
        column=column,
        fixes=fixes,
    )


def block_heads(table: Table, column: int) -> Integers | None:
    """The row that heads each row's block, if names or years are written once for each block."""
    if table.is_numeric(column) and not YEAR_HEADER.fullmatch(key(table.header[column])):
        return None
    texts = table.peek(column)
    blank = texts == ""
    return rows_to_copy(texts, blank) if 2 * blank.sum() >= len(blank) else None


def _labels(table: Table, column: int, wanted: Sequence[object]) -> list[str]:
    texts = table.text(column)
    table.roles.setdefault(column, "chooses the rows")
    heads = None if "" in wanted else block_heads(table, column)
    if heads is not None:
        table.note(f"Rows with no {quoted(table.header[column])} were given the one above them.")
        texts = texts[heads]
    return texts.tolist()


def _keeping(table: Table, keep: NDArray[np.bool_], header: str, texts: list[str]) -> Table:
    """The rows to keep. What is written once above a block moves to the block's first such row."""
    kept, rows = np.flatnonzero(keep), list(table.rows)
    named = table.named(header)
    for column in range(len(table.header)):
        heads = block_heads(table, column)
        if heads is not None:
            cells = table.cells(column)
            firsts = kept[np.unique(heads[kept], return_index=True)[1]]
            for at in firsts if column != named else kept:
                row = [*rows[at], *[""] * (column + 1 - len(rows[at]))]
                row[column] = cells[heads[at]] if column != named else texts[at]
                rows[at] = row
    return replace(table, rows=rows).where(keep)


def with_sums(table: Table) -> Table:
    """The table with a new column for each role that the user gave as a sum, such as A+B."""
    for header in table.options.columns.values():
        names = [name for name in header.split("+") if name.strip()]
        if len(names) > 1 and key(header) not in map(key, table.header):
            table = added(table, [table.named(name) for name in names], text_of(header))
    return table


def added(table: Table, columns: Sequence[int], name: str) -> Table:
    """The table with one more column, the sum of these. It is unknown if any of them is."""
    headers = listed([quoted(table.header[at]) for at in columns])
    if len({scale_of(table.header[at]) for at in columns}) > 1:
        raise table.error(f"{headers} are in different units", "Put them in one unit to add them.")
    if len(set(columns)) < len(columns):
        raise table.error(f"{quoted(name)} counts a column twice", "Name each column once.")
    parts = np.column_stack([table.numbers(at) for at in columns])
    unknown = np.isnan(parts)
    partial = unknown.any(axis=1) & ~unknown.all(axis=1)
    if partial.any():
        rows = listed(table.row_numbers[partial], "row")
        table.note(f"{headers} have no sum in {rows}, where one is empty. Write 0 for none.")
    width = len(table.header)
    for at in columns:
        table.roles.setdefault(at, f"part of {quoted(name)}")
    sums = ["" if np.isnan(value) else value for value in parts.sum(axis=1).tolist()]
    return replace(
        table,
        header=[*table.header, name],
        rows=[
            (*row[:width], *[""] * (width - len(row)), value)
            for row, value in zip(table.rows, sums, strict=True)
        ],
        sums={**table.sums, width: tuple(columns)},
    )
