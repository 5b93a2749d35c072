"""Rows that repeat each other's keys, and the columns that would tell them apart."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted


def refuse_duplicates(
    table: Table,
    keys: Mapping[str, ArrayLike],
    *,
    may_be_stock: bool = False,
    may_be_freshwater_age: bool = False,
) -> None:
    """Raise an error if two rows agree on all of ``keys``, naming what tells them apart.

    Args:
        may_be_stock: Whether the table has no column of stocks yet, so that this might be one.
        may_be_freshwater_age: Likewise for freshwater ages, if the column holds numbers.
    """
    frame = pd.DataFrame(keys)
    repeats = np.flatnonzero(frame.duplicated())
    if not repeats.size:
        return
    at, repeated = int(repeats[0]), frame.iloc[repeats[0]]
    first = table.row_numbers[(frame == repeated).all(axis=1).argmax()]
    what = ", ".join(f"{name} {value}" for name, value in repeated.items())
    columns = telling_apart(table, frame)
    if not columns:
        cause = f"this is a duplicate of row {first} ({what})"
        raise table.error(cause, "Delete or correct one of the two rows.", at=at)
    values = {table.label(c): pd.Series(table.peek(c)).value_counts().index for c in columns}
    differences = [f"{quoted(name)} ({listed(found)})" for name, found in values.items()]
    # The example must be of values that do occur together.
    kinds = pd.DataFrame({table.label(c): table.peek(c) for c in columns}).value_counts()
    commonest = zip(values, kinds.index[0], strict=True)
    one_kind = " ".join(str(Fix("where", f"{name}={value}")) for name, value in commonest)
    name = table.label(columns[0])
    roles = ["stock"] if may_be_stock else []
    if may_be_freshwater_age and table.is_numeric(columns[0]):
        roles.append("freshwater_age")
    as_role = [Fix("column", f"{role}={name}") for role in roles]
    remedy = f"Keep one kind of row, as in {one_kind}, or repeat --where to keep several."
    for role, fix in zip(roles, as_role, strict=True):
        remedy += f" If {quoted(name)} is the {role.replace('_', ' ')}, use {fix}."
    raise table.error(
        f"this has the same {what} as row {first}; the rows differ in {listed(differences)}",
        remedy,
        at=at,
        fixes=[*(Fix("where", f"{name}={value}") for value in values[name][:50]), *as_role],
    )


def telling_apart(table: Table, keys: pd.DataFrame) -> list[int]:
    """The few unread columns of labels that part most of the rows with the same ``keys``."""
    groups = keys.groupby(list(keys), observed=True, dropna=False).ngroup().to_numpy()
    labels = {}
    for column in range(min(len(table.header), 100)):
        if column not in table.used:
            codes, distinct = table.codes(column)
            is_code = 4 * len(distinct) <= len(table) and len(distinct) <= 50
            if len(distinct) > 1 and (is_code or not table.is_numeric(column)):
                labels[column] = codes
    chosen: list[int] = []
    at_first = left = len(table) - len(np.unique(groups))
    while labels and left:
        parted = {c: pd.factorize(groups * len(table) + codes)[0] for c, codes in labels.items()}
        # Among equals, words before codes, and the fewer values the better.
        best = max(parted, key=lambda c: (parted[c].max(), -table.is_numeric(c), -labels[c].max()))
        remaining = len(table) - parted[best].max() - 1
        if remaining == left:
            break
        groups, left = parted[best], remaining
        chosen.append(best)
    return sorted(chosen) if 2 * left <= at_first else []
