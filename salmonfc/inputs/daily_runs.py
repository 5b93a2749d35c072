"""The yearly table that goes with daily counts: final runs, and preseason forecasts."""

from typing import Any

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import DataCheck, from_notes
from salmonfc.inputs.describe.records import describe_runs, runs_vocabulary
from salmonfc.inputs.description import Description, unused_headers
from salmonfc.inputs.duplicates import refuse_duplicates, telling_apart
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.sources import Source
from salmonfc.tables.table import Table
from salmonfc.wording import listed


def read_runs(source: Source, options: ReadOptions | None = None) -> TidyFile:
    """Read each year's final run, its preseason forecast, or both.

    Returns:
        Rows of ``year, fish, preseason``, with NaN for what is not given, and ``stock`` if the
        table names any.
    """
    return Reader(runs_vocabulary, _runs_from).read(source, options or ReadOptions())


def _runs_from(tables: list[Table], options: ReadOptions) -> TidyFile:
    sheets = {found: _read(found) for found in map(describe_runs, tables)}
    runs = pd.concat([rows for rows, _ in sheets.values()], ignore_index=True)
    are_named = len(sheets) > 1 or "stock" in next(iter(sheets)).roles
    rows = runs if are_named else runs.drop(columns="stock")
    return TidyFile.of(sheets, rows, runs, "final runs", options)


def _refuse_parts(found: Description, keys: dict[str, Any]) -> None:
    """--where applies to the counts, so it is no remedy for this table's rows."""
    columns = telling_apart(found.table, pd.DataFrame(keys), found.used())
    if columns:
        cause = f"a year has several rows, which differ in {found.table.names(columns, 'column')}"
        raise found.table.error(cause, "Give one row for each year, with its whole run.")


def _read(found: Description) -> tuple[pd.DataFrame, list[DataCheck]]:
    table, roles, notes = found.table, found.roles, list[str]()
    keys = {"stock": stock_names(found, notes), "year": table.years(roles["year"], of_seasons=True)}
    _refuse_parts(found, keys)
    refuse_duplicates(table, keys, range(len(table.header)))
    runs = pd.DataFrame(keys)
    for name, role in (("fish", "run"), ("preseason", "preseason")):
        runs[name] = table.counts(roles[role]) if role in roles else np.nan
    zeros = runs[["fish", "preseason"]] == 0
    if zeros.any(axis=None):
        rows = listed(table.row_numbers[zeros.any(axis=1)], "row")
        notes.append(f"Zeros were read as unknown: {rows}.")
        runs = runs.mask(zeros.reindex(columns=runs.columns, fill_value=False))
    unused = unused_headers(found.columns())
    if unused:
        notes.append(f"Not used: {listed(unused, 'column')}. See --column run=HEADER.")
    return runs, from_notes([*found.notes(), *notes])
