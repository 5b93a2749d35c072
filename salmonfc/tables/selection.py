"""The rows that the user asked for (--where), and sums of columns (A+B)."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.arrays import Integers
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.headers import YEAR_HEADER, scale_of
from salmonfc.tables.numerals import comparable
from salmonfc.tables.options import ALL, Fix, TableError
from salmonfc.tables.table import Objects, Table
from salmonfc.wording import listed, quoted

_FEW_LABELS = 6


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
        tables = [table if "" in values else _labelled(table, header) for table in tables]
        columns = [table.text(table.named(header)).tolist() for table in tables]
        present = {text: comparable(text) for text in dict.fromkeys(chain(*columns))}
        accepted = set(map(comparable, values))
        if accepted == {ALL} and ALL not in present.values():
            continue
        for value in values:
            if comparable(value) not in present.values():
                raise _absent(tables[0], header, value, list(present))
        others = [quoted(text) for text in present if present[text] not in accepted]
        if 0 < len(others) <= _FEW_LABELS:
            note = f"Left out: the rows whose {quoted(header)} is {listed(others)}."
            tables = [table.noted(note) for table in tables]
        masks = [np.array([present[text] in accepted for text in texts]) for texts in columns]
        tables = [_keeping(t, keep) for t, keep in zip(tables, masks, strict=True) if keep.any()]
    return tables


def kinds_kept(table: Table) -> list[int]:
    """The columns of which the user kept several values, such as wild and hatchery."""
    where = {table.named(name): values_of(kept) for name, kept in table.options.where.items()}
    return [at for at, kept in where.items() if len(kept) > 1 or comparable(kept[0]) == ALL]


def row_kinds(table: Table) -> Integers:
    """A number for each kind of row that the user kept. Rows that differ only in kind are added."""
    kinds = pd.DataFrame({at: table.text(at) for at in kinds_kept(table)})
    if kinds.empty:
        return np.zeros(len(table), dtype=np.int64)
    return np.asarray(kinds.groupby(list(kinds)).ngroup())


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
    texts = table.text(column)
    blank = texts == ""
    return rows_to_copy(texts, blank) if 2 * blank.sum() >= len(blank) else None


def _labelled(table: Table, header: str) -> Table:
    """The table with a label that is written once for each block written on all of its rows."""
    column = table.named(header)
    heads = block_heads(table, column)
    if heads is None:
        return table
    note = f"Rows with no {quoted(table.header[column])} were given the one above them."
    return table.with_column(column, table.text(column)[heads]).noted(note)


def _keeping(table: Table, keep: NDArray[np.bool_]) -> Table:
    """The rows to keep. What is written once above a block moves to the block's first such row."""
    kept = np.flatnonzero(keep)
    for column in range(len(table.header)):
        heads = block_heads(table, column)
        if heads is not None:
            cells = table.cells(column)
            firsts = kept[np.unique(heads[kept], return_index=True)[1]]
            cells[firsts] = cells[heads[firsts]]
            table = table.with_column(column, cells)
    return table.where(keep)


def added(table: Table, columns: Sequence[int]) -> Table:
    """The table with one more column, the sum of these. It is unknown if any of them is."""
    name, headers = "+".join(map(table.label, columns)), table.names(columns)
    if len({scale_of(table.header[at]) for at in columns}) > 1:
        raise table.error(f"{headers} are in different units", "Put them in one unit to add them.")
    if len(set(columns)) < len(columns):
        raise table.error(f"{quoted(name)} counts a column twice", "Name each column once.")
    parts = np.column_stack([table.numbers(at) for at in columns])
    unknown = np.isnan(parts)
    partial = unknown.any(axis=1) & ~unknown.all(axis=1)
    if partial.any():
        rows = listed(table.row_numbers[partial], "row")
        table = table.noted(
            f"{headers} have no sum in {rows}, where one is empty. Write 0 for none."
        )
    width = len(table.header)
    sums = ["" if np.isnan(value) else value for value in parts.sum(axis=1).tolist()]
    table = replace(table, header=[*table.header, name], sums={**table.sums, width: tuple(columns)})
    return table.with_column(width, sums)
