"""Turn a table whose years or blocks run across the top, or whose rows name what they hold."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.tables import grid
from salmonfc.tables.cells import plain
from salmonfc.tables.duplicates import refuse_duplicates
from salmonfc.tables.headers import years_across
from salmonfc.tables.selection import block_heads
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted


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
    table.note("The years run across the top, so each column was read as a year.")
    rows: list[grid.Row] = [
        (*(column[at] for column in labels), year, _cell(value))
        for at, row in enumerate(values.tolist())
        for year, value in zip(years.values(), row, strict=True)
    ]
    header = [*(table.header[at] for at in others), "Year", value_name]
    numbers = np.repeat(table.row_numbers, len(years))
    return replace(table, header=header, rows=rows, row_numbers=numbers, used=set(), roles={})


def labels_as_columns(
    table: Table, keys: Mapping[str, int], label: int, value: int, values: Floats
) -> Table:
    """A row for each set of ``keys``, with a new column of ``values`` for each ``label``."""
    texts = {}
    for name, at in keys.items():
        heads = block_heads(table, at)
        texts[name] = table.peek(at) if heads is None else table.peek(at)[heads]
    spelt, spellings = pd.factorize(table.text(label))
    same, _ = pd.factorize(np.array([plain(text).casefold().strip(".") for text in spellings]))
    codes, labels = same[spelt], spellings[np.unique(same, return_index=True)[1]]
    table.used.update(keys.values())
    refuse_duplicates(table, {**texts, "label": labels[codes]}, may_be_stock="stock" not in keys)
    groups = pd.DataFrame(texts).groupby(list(texts), sort=False).ngroup().to_numpy()
    firsts = np.unique(groups, return_index=True)[1]
    wide = np.full((len(firsts), len(labels)), np.nan)
    wide[groups, codes] = values
    table.note(
        f"{quoted(table.header[label])} says what each row holds, so "
        f"{listed([quoted(name) for name in labels])} were read as columns."
    )

    def emptied(row: Sequence[object]) -> list[object]:
        kept = (at not in (label, value) and at < len(row) for at in range(len(table.header)))
        return [row[at] if keep else "" for at, keep in enumerate(kept)]

    table.used.difference_update((label, value, *keys.values()))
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
    return replace(table, header=header, rows=rows, row_numbers=numbers, used=set(), roles={})
