"""The headers that people use for each role, and the names that they give their stocks."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.tables.table import Integers, Objects, Table
from salmonfc.wording import listed, quoted

__all__: list[str] = []

# These are keys (see cells.key). Where a table has several, the earliest wins.
STOCK = (
    *("stock", "stockname", "stocks", "population", "populationname", "pop", "river", "rivername"),
    *("stream", "creek", "cu", "cuname", "conservationunit", "system", "watershed", "stockid"),
)
RETURN_YEAR = ("returnyear", "runyear", "returnyr", "runyr", "retyear", "retyr", "ry")
BROOD_YEAR = ("broodyear", "broodyr", "brood", "by")
YEAR = ("year", "yr", "years", "calendaryear", "season", "date")


def rows_to_copy(values: NDArray[np.generic], blank: NDArray[np.bool_]) -> Integers | None:
    """Each row's source, if a value is written only at the head of its block of rows."""
    if blank[0] or ((values[1:] == values[:-1]) & ~blank[1:]).any():
        return None
    return np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))


def stock_names(table: Table, column: int, *, is_forecastr: bool = False) -> Objects:
    """Each row's stock. Spellings that differ only in case or spaces are one stock.

    A name may be written once, at the head of its rows. "NA" is a name, except in a ForecastR
    file, which R pads with it.
    """
    names = table.text(column)
    blank = table.missing(column) if is_forecastr else names == ""
    table.refuse(names == "=formula", column, "is not a name", "Write the stock's name.")
    if blank.any():
        written = names[~blank]
        if len(set(written)) == 1 and is_forecastr:
            names = np.full(len(names), written[0], dtype=object)
        elif (
            len(set(written)) == len(written)
            and (sources := rows_to_copy(names, blank)) is not None
        ):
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
