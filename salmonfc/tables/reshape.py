"""Turn a table whose years or blocks run across or whose rows are labelled, or join several."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.tables import grid
from salmonfc.tables.cells import key
from salmonfc.tables.headers import years_across
from salmonfc.tables.table import FILE, Objects, Table
from salmonfc.wording import listed


def years_down(table: Table, value_name: str) -> Table:
    """A row for each row and year, if the header holds the years."""
    years = years_across(table.header)
    if not years:
        return table
    if len(table) * len(years) > grid.MAX_ROWS:
        raise grid.too_large(table.source, "the table has too many values")
    others = [at for at in range(len(table.header)) if at not in years]
    labels = [table.cells(at) for at in others]
    values = np.column_stack([table.numbers(at) for at in years])
    note = "The years run across the top, so each column was read as a year."
    table = table.noted(note, *table.notes_on(years))
    rows: list[grid.Row] = [
        (*(column[at] for column in labels), year, _cell(value))
        for at, row in enumerate(values.tolist())
        for year, value in zip(years.values(), row, strict=True)
    ]
    header = [*(table.header[at] for at in others), "Year", value_name]
    numbers = np.repeat(table.row_numbers, len(years))
    return replace(table, header=header, rows=rows, row_numbers=numbers)


def labels_as_columns(
    table: Table, keys: pd.DataFrame, labels: Objects, columns: Sequence[int], values: Floats
) -> Table:
    """A row for each distinct row of ``keys``, with a new column of ``values`` for each label.

    The ``columns`` that held the labels and the values are left empty.
    """
    codes, labels = pd.factorize(labels)
    groups = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    firsts = np.unique(groups, return_index=True)[1]
    wide = np.full((len(firsts), len(labels)), np.nan)
    wide[groups, codes] = values

    def emptied(row: Sequence[object]) -> list[object]:
        kept = (at not in columns and at < len(row) for at in range(len(table.header)))
        return [row[at] if keep else "" for at, keep in enumerate(kept)]

    return replace(
        table,
        header=[*map(str, emptied(table.header)), *labels],
        rows=[
            (*emptied(table.rows[at]), *map(_cell, row))
            for at, row in zip(firsts, wide.tolist(), strict=True)
        ],
        row_numbers=table.row_numbers[firsts],
    )


def _cell(value: float) -> object:
    return "" if np.isnan(value) else value


def blocks_down(table: Table, blocks: Mapping[str, Mapping[str, int]], name: str) -> Table:
    """One block of columns below another. A new column, ``name``, says which each row is of."""
    if len(table) * len(blocks) > grid.MAX_ROWS:
        raise grid.too_large(table.source, "the table has too many values")
    taken = {at for block in blocks.values() for at in block.values()}
    shared = [at for at in range(len(table.header)) if at not in taken]
    parts = [*next(iter(blocks.values()))]
    rows: list[grid.Row] = [
        (label, *row)
        for label, block in blocks.items()
        for row in zip(*map(table.cells, [*shared, *map(block.__getitem__, parts)]), strict=True)
    ]
    header = [name, *(table.header[at] for at in shared), *parts]
    numbers = np.tile(table.row_numbers, len(blocks))
    return replace(table, header=header, rows=rows, row_numbers=numbers)


def files_joined(tables: list[Table]) -> list[Table]:
    """One table, if these are from several files with the same columns in any order."""
    first, keys = tables[0], [[*map(key, table.header)] for table in tables]
    are_alike = all(sorted(own) == sorted(set(keys[0])) for own in keys)
    if len({table.file for table in tables}) == 1 or not are_alike:
        return tables
    rows: list[grid.Row] = []
    for table, own in zip(tables, keys, strict=True):
        columns = [table.cells(own.index(name)) for name in keys[0]]
        rows += [(*row, table.file) for row in zip(*columns, strict=True)]
    joined = replace(
        first,
        source=listed([table.source for table in tables]),
        header=[*first.header, FILE],
        rows=rows,
        row_numbers=np.concatenate([table.row_numbers for table in tables]),
        notes=tuple(note for table in tables for note in table.notes),
    )
    return [joined]
