"""The yearly table that goes with daily counts: final runs, and preseason forecasts."""

from collections.abc import Set as AbstractSet

import numpy as np
import pandas as pd

from salmonfc.inputs import names
from salmonfc.inputs.daily_dates import SEASON_HEADERS, read_seasons
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.roles import STOCK
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.duplicates import refuse_duplicates
from salmonfc.tables.headers import scale_of
from salmonfc.tables.pipeline import notes_of, read_tables
from salmonfc.tables.sources import Source
from salmonfc.tables.table import Table
from salmonfc.wording import listed

RUNS_ROLES = ("run", "preseason")

_HEADERS = {
    "fish": (
        *("run", "finalrun", "totalrun", "runsize", "runs", "final", "observed", "actual", "fish"),
        *(
            "postseason",
            "return",
            "returns",
            "totalreturn",
            "abundance",
            "total",
            "n",
            "escapement",
        ),
    ),
    "preseason": ("preseason", "preseasonforecast", "forecast", "forecasts", "predicted"),
}


def read_runs(source: Source, options: ReadOptions | None = None) -> TidyFile:
    """Read each year's final run, its preseason forecast, or both.

    Returns:
        Rows of ``year, fish, preseason``, with NaN for what is not given, and ``stock`` if the
        table names any.
    """
    tables = read_tables(source, options or ReadOptions(), is_header=_is_header)
    runs = pd.concat([_runs(table, len(tables) > 1) for table in tables], ignore_index=True)
    return TidyFile(runs, "final runs", notes_of(tables))


def _runs(table: Table, is_one_of_several: bool) -> pd.DataFrame:
    years = read_seasons(table, table.require(*SEASON_HEADERS))
    stock = table.find(*STOCK, "species")
    keys = (
        {"year": years}
        if stock is None and not is_one_of_several
        else {"stock": names.stock_names(table, stock), "year": years}
    )
    refuse_duplicates(table, keys)
    columns = {role: table.find(*aliases) for role, aliases in _HEADERS.items()}
    if all(column is None for column in columns.values()):
        unread = [at for at in table.free() if at not in table.used and table.is_numeric(at)]
        raise table.lacks(*RUNS_ROLES, among=unread)
    if len({scale_of(table.header[at]) for at in columns.values() if at is not None}) > 1:
        raise table.error(
            "the headers give runs and forecasts in different units",
            "Put both in the same unit, and name it in both headers or in neither.",
        )
    runs = pd.DataFrame(keys)
    for role, column in columns.items():
        runs[role] = np.nan if column is None else table.counts(column)
    zeros = runs[list(columns)] == 0
    if zeros.any(axis=None):
        table.note(
            f"Zeros were read as unknown: {listed(table.row_numbers[zeros.any(axis=1)], 'row')}."
        )
        runs = runs.mask(zeros.reindex(columns=runs.columns, fill_value=False))
    unused = table.unused()
    if unused:
        table.note(f"Not used: {listed(unused, 'column')}. See --column run=HEADER.")
    return runs


def _is_header(keys: AbstractSet[str]) -> bool:
    """A sheet of daily counts, in the same workbook, may have years too."""
    has_values = any(not keys.isdisjoint(aliases) for aliases in _HEADERS.values())
    return has_values and not keys.isdisjoint(SEASON_HEADERS) and "date" not in keys
