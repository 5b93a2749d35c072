"""A user's control rule: the harvest rate that is allowed at each size of run."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs.checks import DataCheck, from_notes
from salmonfc.inputs.describe.rules import STEPS, VOCABULARY, describe_rule, is_in_per_cent
from salmonfc.inputs.description import Description
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.cells import text_of
from salmonfc.tables.options import Doubt, TableError, UnansweredError
from salmonfc.tables.pipeline import NO_DATA, read_tables
from salmonfc.tables.sources import Source
from salmonfc.tables.table import Table

_PLAIN = "Save the rule alone, as a CSV in UTF-8, with numbers such as 122000 and 0.25."


class RuleFile(NamedTuple):
    """``rows`` of ``run, rate`` in rising order of run, with ``stock`` if the table names any."""

    rows: pd.DataFrame
    checks: list[DataCheck]


def read_rule(source: Source) -> RuleFile:
    try:
        return _read(describe_rule(_table(source)))
    except UnansweredError as question:
        # The options for reading apply to the counts, so they are no remedy for this table.
        needs_an_option = not question.otherwise or "--" in question.otherwise
        remedy = _PLAIN if needs_an_option else question.otherwise
        raise TableError(f"{question.fault} {remedy}", question.row, question.column) from None


def _table(source: Source) -> Table:
    try:
        return read_tables(source, ReadOptions(), VOCABULARY)[0]
    except TableError as error:
        if NO_DATA not in str(error):
            raise
        # Rows such as "<30000, 0%" hold no plain number, so they were all taken for notes.
        raise TableError(f"{error} {STEPS}") from None


def _read(found: Description) -> RuleFile:
    table, roles, notes = found.table, found.roles, list[str]()
    rows = pd.DataFrame({"run": table.counts(roles["run"]), "rate": _rates(table, roles["rate"])})
    for role in ("run", "rate"):
        table.refuse(
            rows[role].isna(), roles[role], "is no number", "Fill it in, or delete the row."
        )
    rows["stock"] = stock_names(found, notes) if "stock" in roles else ""
    table.refuse(
        rows.groupby(["stock", "run"]).cumcount() > 1,
        roles["run"],
        "is given three times",
        "Two rows make a step. If the rows are for different stocks, name them in a column stock.",
    )
    # A table may run from the largest run down, and its steps must then be turned round too.
    parts = [
        own.iloc[::-1] if own["run"].iloc[0] > own["run"].iloc[-1] else own
        for _, own in rows.groupby("stock", sort=False)
    ]
    rows = pd.concat(parts).sort_values("run", kind="stable", ignore_index=True)
    # A rule has few rows and each counts, so one that was left out is a doubt.
    checks = from_notes(
        Doubt(note) if note.startswith("Left out") else note for note in (*found.notes(), *notes)
    )
    return RuleFile(rows if "stock" in roles else rows.drop(columns="stock"), checks)


def _rates(table: Table, column: int) -> Floats:
    """Fractions. A bare 25 is taken for 25% only if the heading says so."""
    values = table.numbers(column, percent=True)
    has_sign = np.array([text_of(cell).endswith("%") for cell in table.cells(column)])
    are_per_cent = is_in_per_cent(table.header[column]) and bool((values[~has_sign] > 1).any())
    # A workbook holds 25% as 0.25. In text, 0.25 under such a heading could mean either.
    if table.delimiter and is_in_per_cent(table.header[column]) and not are_per_cent:
        remedy = "Write it with its % sign, or take the % out of the heading."
        table.refuse(
            ~has_sign & (values > 0), column, "could be a fraction, or in per cent", remedy
        )
    rates = np.where(has_sign | are_per_cent, values / 100, values)
    table.refuse(
        (rates < 0) | (rates > 1),
        column,
        "is not a rate from 0 to 1",
        "Write a quarter as 0.25 or 25%, or head the column 'rate (%)'.",
    )
    return rates
