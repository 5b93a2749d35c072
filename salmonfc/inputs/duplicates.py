"""Rows that repeat each other's keys, and the columns that would tell them apart."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.inputs.describe.words import concepts, header_meaning, is_summary
from salmonfc.tables.options import ALL, Fix
from salmonfc.tables.table import FILE, Table
from salmonfc.wording import listed, quoted

_MOST_NAMED = 3


def refuse_duplicates(
    table: Table, keys: Mapping[str, ArrayLike], used: Collection[int], roles: Sequence[str] = ()
) -> None:
    """Raise an error if two rows agree on all of ``keys``, naming what tells them apart.

    Args:
        used: The columns that are read already.
        roles: The roles that the table lacks, and that a column which tells rows apart might have.
    """
    frame = pd.DataFrame(keys)
    repeats = np.flatnonzero(frame.duplicated())
    if not repeats.size:
        return
    at, repeated = int(repeats[0]), frame.iloc[repeats[0]]
    first = table.place_of((frame == repeated).all(axis=1).argmax()).removeprefix(
        f"{table.source}, "
    )
    what = ", ".join(f"{name} {value}" for name, value in repeated.items())
    columns = telling_apart(table, frame, used)
    if not columns:
        cause = f"this is a duplicate of {first} ({what})"
        raise table.error(cause, "Delete or correct one of the two rows.", at=at)
    labels = {c: list(pd.Series(table.text(c)).value_counts().index) for c in columns}
    differences = [f"{quoted(table.label(c))} ({listed(found)})" for c, found in labels.items()]
    column = columns[0]
    # A row of totals holds the others already.
    in_order = sorted(labels[column], key=lambda label: not _is_whole(label))
    candidates = [[table.choice(role, column)] for role in roles]
    kept = [[Fix("where", f"{table.label(column)}={label}")] for label in in_order]
    if all(_can_be_added(table.header[c], labels[c]) for c in columns):
        added = [fix for c in columns for fix in _keeping_all(table, c, labels[c])]
        candidates = [added, *candidates, *kept]
    else:
        candidates = kept[:_MOST_NAMED] + candidates + kept[_MOST_NAMED:]
    raise table.question(
        f"this has the same {what} as {first}; the rows differ in {listed(differences)}",
        candidates,
        "The rows that --where keeps are added together.",
        at=at,
    )


def _is_whole(label: str) -> bool:
    return is_summary(label) or concepts(label) == {"total"}


def _can_be_added(header: str, labels: list[str]) -> bool:
    """Hatchery and wild fish can. A total and its parts cannot, nor can two methods' estimates."""
    are_versions = header == FILE or bool(concepts(header) & {"version", "maker", "conditions"})
    are_versions |= any(header_meaning(label).role == "forecast" for label in labels[:50])
    return not are_versions and not any(map(_is_whole, labels[:50]))


def _keeping_all(table: Table, column: int, labels: list[str]) -> list[Fix]:
    # Next year's sets or traps may have other numbers, and must be added too.
    are_few = len(labels) <= _MOST_NAMED and all(labels) and not table.is_numeric(column)
    return [
        Fix("where", f"{table.label(column)}={text}") for text in (labels if are_few else [ALL])
    ]


def telling_apart(table: Table, keys: pd.DataFrame, used: Collection[int]) -> list[int]:
    """The few unread columns of labels that part most of the rows with the same ``keys``."""
    groups = keys.groupby(list(keys), observed=True, dropna=False).ngroup().to_numpy()
    labels = {}
    for column in range(min(len(table.header), 100)):
        if column not in used:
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
