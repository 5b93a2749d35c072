"""The names that people give their stocks."""

import numpy as np
import pandas as pd

from salmonfc.inputs.description import Description
from salmonfc.tables.selection import rows_to_copy
from salmonfc.tables.table import Objects
from salmonfc.wording import listed, quoted


def stock_names(found: Description, notes: list[str]) -> Objects:
    """Each row's stock. Spellings that differ only in case or spaces are one stock.

    A name may be written once, at the head of its rows. "NA" is a name, except in a ForecastR
    file, which R pads with it. With no column, the one stock is named after its file or sheet.
    """
    table, column = found.table, found.roles.get("stock")
    is_forecastr = found.layout == "forecastr"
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
            notes.append("Rows with no stock name were given the name above them.")
        else:
            table.refuse(blank, column, "does not name a stock", "Write the name on every row.")
    spellings: dict[str, list[str]] = {}
    for name in pd.Series(names, dtype=object).value_counts().index:
        spellings.setdefault(name.casefold().replace(" ", ""), []).append(name)
    usual = {name: group[0] for group in spellings.values() for name in group[1:]}
    if not usual:
        return names
    changes = [f"{quoted(name)} as {quoted(kept)}" for name, kept in usual.items()]
    notes.append(f"Names that differ only in case or spaces are one stock: read {listed(changes)}.")
    return np.array([usual.get(name, name) for name in names], dtype=object)
