"""The names that people give their stocks, and what they say about the species."""

import re

import numpy as np
import pandas as pd

from salmonfc.inputs.roles import meant_as, prefer_clearly_named
from salmonfc.tables.cells import plain
from salmonfc.tables.selection import filled_down, rows_to_copy
from salmonfc.tables.table import Objects, Table
from salmonfc.wording import listed, quoted

_PINK = re.compile(
    r"(?<![a-z])(pinks?|gorbuscha|humpy|pk[eo]?)(?![a-z]| (creek|river|lake))", re.IGNORECASE
)
_OTHER_SPECIES = re.compile("sockeye|chinook|coho|chum|steelhead", re.IGNORECASE)


def pink_stocks(table: Table, cells: pd.DataFrame) -> set[str]:
    """The stocks that a column of species, or else their names or the title, call pink salmon."""
    firsts = cells.drop_duplicates("stock")
    names = firsts["stock"].tolist()
    column = table.chosen("species")
    if column is None:
        named = prefer_clearly_named(table, meant_as(table, "species"))
        column = table.record_role("species", next(iter(named), None))
    if column is None:
        around = " ".join([*table.titles, *table.header])
        labels = [f"{name}, {around}" for name in names]
    else:
        labels = filled_down(table.text(column))[firsts["row"]].tolist()
    return {
        name
        for name, label in zip(names, labels, strict=True)
        if _PINK.search(plain(label)) and not _OTHER_SPECIES.search(label)
    }


def stock_names(table: Table, column: int | None, *, is_forecastr: bool = False) -> Objects:
    """Each row's stock. Spellings that differ only in case or spaces are one stock.

    A name may be written once, at the head of its rows. "NA" is a name, except in a ForecastR
    file, which R pads with it. With no column, the one stock is named after its file or sheet.
    """
    if column is None:
        return np.full(len(table), table.name, dtype=object)
    names = table.text(column)
    blank = table.missing(column) if is_forecastr else names == ""
    table.refuse(names == "=formula", column, "is not a name", "Write the stock's name.")
    if blank.any():
        written = names[~blank]
        sources = rows_to_copy(names, blank) if len(set(written)) == len(written) else None
        if len(set(written)) == 1 and is_forecastr:
            names = np.full(len(names), written[0], dtype=object)
        elif sources is not None:
            names = names[sources]
            table.note("Rows with no stock name were given the name above them.")
        else:
            table.refuse(blank, column, "does not name a stock", "Write the name on every row.")
    spellings: dict[str, list[str]] = {}
    for name in pd.Series(names, dtype=object).value_counts().index:
        spellings.setdefault(name.casefold().replace(" ", ""), []).append(name)
    usual = {name: group[0] for group in spellings.values() for name in group[1:]}
    if not usual:
        return names
    changes = [f"{quoted(name)} as {quoted(kept)}" for name, kept in usual.items()]
    table.note(f"Names that differ only in case or spaces are one stock: read {listed(changes)}.")
    return np.array([usual.get(name, name) for name in names], dtype=object)
