"""Bring a table to the usual shape: years down the side, and a column for each quantity."""

import re
from collections.abc import Callable, Collection
from dataclasses import replace

import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs.ages import age_label
from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.words import FOREIGN, YEARS, concepts, header_meaning
from salmonfc.inputs.duplicates import refuse_duplicates
from salmonfc.tables.cells import key, plain, text_of, year_of
from salmonfc.tables.headers import header_keys
from salmonfc.tables.reshape import blocks_down, labels_as_columns, years_down
from salmonfc.tables.selection import block_heads
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

_KEYS = ("stock", *YEARS, "age", "freshwater_age", "ocean_age", "species")


def usual_shape(
    table: Table, quantities: Collection[str], values: Callable[[Table, int], Floats]
) -> Table:
    """The table itself, unless its years or stocks run across or its rows name their quantity.

    Args:
        quantities: The meanings that a row's label may have, such as "forecast" and "observed".
        values: Reads and checks a column of those quantities.
    """
    turned = years_down(table, "Value")
    if turned is not table:
        table = replace(turned, header=_names_beside_years(turned))
    blocks = _stock_blocks(table, quantities)
    if blocks:
        note = f"{listed([*map(quoted, blocks)])} were read as stocks, each with its columns."
        table = blocks_down(table, blocks, "Stock").noted(note)
    table = _with_stock_as_spawners(table)
    label = _label_column(table, quantities)
    if label is None:
        return table
    found = {role: _key_column(table, role, label) for role in _KEYS}
    keys = {role: at for role, at in found.items() if at is not None}
    numeric = [at for at in range(len(table.header)) if at not in keys.values()]
    numeric = [at for at in numeric if table.is_numeric(at) and table.header[at]]
    numeric = [
        at for at in numeric if header_meaning(table.header[at]).role in ("count", "run")
    ] or numeric
    rows = pd.DataFrame({role: table.text(at) for role, at in keys.items()})
    if len(numeric) != 1 or keys.keys().isdisjoint(YEARS) or not rows.duplicated().any():
        return table
    for role, at in keys.items():
        heads = block_heads(table, at)
        if heads is not None:
            rows[role] = table.text(at)[heads]
    labels = pd.Series(table.text(label))
    spellings = {text: plain(text).casefold().strip(".") for text in labels.unique()}
    labels = labels.groupby(labels.map(spellings)).transform("first").to_numpy(object)
    used = {label, numeric[0], *keys.values()}
    refuse_duplicates(table, {**rows, "label": labels}, used, [] if "stock" in keys else ["stock"])
    fish = values(table, numeric[0])
    names = listed([quoted(name) for name in dict.fromkeys(labels)])
    note = f"{table.names([label])} says what each row holds, so {names} were read as columns."
    table = table.noted(note, *table.notes_on(numeric))
    return labels_as_columns(table, rows, labels, [label, numeric[0]], fish)


def _names_beside_years(table: Table) -> list[str]:
    """A corner cell such as "Brood year" names the years to its right, not the labels below it."""
    *names, year, value = table.header
    for at, name in enumerate(names):
        is_corner = header_meaning(name).role in YEARS and not any(map(year_of, table.sample(at)))
        year = name if is_corner else year
        labels = table.sample(at) if is_corner or not name else []
        if labels:
            names[at] = "Age" if all(map(age_label, labels)) else "Series"
    return [*names, year, value]


def _stock_blocks(table: Table, quantities: Collection[str]) -> dict[str, dict[str, int]]:
    """The columns of each stock, if all are headed as in "Alder forecast" and "Alder actual"."""
    options = table.options
    if options.where or options.covariates or not header_keys(table.header).isdisjoint(words.STOCK):
        return {}
    chosen = {
        key(name) for names in options.columns.values() for name in (names, *names.split("+"))
    }

    def is_quantity(name: str) -> bool:
        return (header_meaning(name).role in quantities and header_meaning(name).is_sure) or bool(
            age_label(name)
        )

    blocks: dict[str, dict[str, int]] = {}
    for at, header in enumerate(table.header):
        if is_quantity(header):
            return {}
        splits = [
            (header[: gap.start()], header[gap.end() :]) for gap in re.finditer("[ _]", header)
        ]
        for stock, part in splits[:10]:
            if is_quantity(part):
                blocks.setdefault(stock, {})[part] = at
                break
    parts = {frozenset(block) for block in blocks.values()}
    are_names = all(set() < concepts(stock) - {"stock"} <= FOREIGN for stock in blocks)
    if any(key(table.header[at]) in chosen for block in blocks.values() for at in block.values()):
        return {}
    is_one_chosen = any(name.startswith("column") for name in chosen)
    are_alike = len(blocks) > 1 == len(parts) and len(*parts) > 1
    return blocks if are_alike and are_names and not is_one_chosen else {}


def _with_stock_as_spawners(table: Table) -> Table:
    """In a table of "stock and recruits", the stock is a number of spawners and not a name."""
    named = [at for at, name in enumerate(table.header) if "stock" in header_keys([name])]
    named, roles = (
        [*filter(table.is_numeric, named)],
        {header_meaning(h).role for h in table.header},
    )
    is_chosen = any(key(name) == "stock" for name in table.options.columns.values())
    if is_chosen or not (named and roles & {"recruits", "run"}) or "spawners" in roles:
        return table
    # A stock that is known by a number has many rows.
    if len(set(table.text(named[0]))) < max(5, 0.7 * len(table)):
        return table
    note = f"{table.names(named[:1])} holds numbers of fish, so it is the spawners."
    header = ["Spawners" if at == named[0] else name for at, name in enumerate(table.header)]
    return replace(table, header=header).noted(note)


def _label_column(table: Table, quantities: Collection[str]) -> int | None:
    """The column whose cells name at least two quantities, unless the user has spoken for it."""
    options = table.options
    spoken_for = {key(name) for name in (*options.where, *options.columns.values())}
    for at, name in enumerate(table.header):
        if (
            key(name) not in spoken_for
            and header_meaning(name).role != "age"
            and not table.is_numeric(at)
        ):
            labels = [text_of(cell) for cell in table.sample(at)]
            found = [age_label(label) or header_meaning(label).role for label in labels]
            known = [role for role in found if role in quantities or role[:1].isdigit()]
            if len(set(known)) > 1 and 2 * len(known) >= len(labels):
                return at
    return None


def _key_column(table: Table, role: str, label: int) -> int | None:
    header = table.options.columns.get(role)
    if header is not None:
        return table.named(header)
    fits = [at for at, name in enumerate(table.header) if header_meaning(name).role == role]
    return max(set(fits) - {label}, key=lambda at: len(table.sample(at)), default=None)
