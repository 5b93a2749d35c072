"""A user's record of past forecasts and their outcomes."""

from collections.abc import Set as AbstractSet

import numpy as np
import pandas as pd

from salmonfc.inputs.names import RETURN_YEAR, STOCK, YEAR, stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.headers import scale_of
from salmonfc.tables.sources import Source
from salmonfc.tables.table import MAX_FISH, Floats, Table, read_table
from salmonfc.wording import listed

__all__ = ["read_records"]

_HEADERS = {
    "stock": STOCK,
    "year": (*YEAR[:-2], *RETURN_YEAR, "forecastyear", *YEAR[-2:]),
    "forecast": ("forecast", "forecasts", "preseasonforecast", "preseason", "predicted"),
    "observed": ("observed", "obs", "actual", "postseasonestimate", "postseason"),
}


def read_records(source: Source, options: ReadOptions | None = None) -> pd.DataFrame:
    """Read forecast records from a CSV, TSV or xlsx file, or check those in a frame.

    Returns:
        ``stock, year, forecast, observed``, with the stocks in the file's order and their years
        ascending. ``observed`` is NaN where there is no outcome yet. ``attrs["notes"]`` holds
        sentences on anything that was assumed or left out.

    Raises:
        InputError: For a missing column, a duplicate row, or a value that is not a positive number.
    """
    table = read_table(source, options or ReadOptions(), is_header=_is_header)
    table.allow_roles(*_HEADERS)
    found = {role: table.find(role, *aliases) for role, aliases in _HEADERS.items()}
    columns = {role: column for role, column in found.items() if column is not None}
    if missing := [role for role in found if role not in columns]:
        raise table.lacks(*missing)

    if scale_of(table.header[columns["forecast"]]) != scale_of(table.header[columns["observed"]]):
        raise table.error(
            "the headers give forecasts and outcomes in different units",
            "Put both in the same unit, and name it in both headers or in neither.",
        )

    stocks, years = stock_names(table, columns["stock"]), table.years(columns["year"])
    forecast = _positive(table, columns["forecast"], "Correct it, or delete the row.")
    observed = _positive(
        table, columns["observed"], "Correct it, or leave it empty if there is no outcome yet."
    )
    table.refuse_duplicates({"stock": stocks, "year": years})
    unused = np.isnan(forecast) & np.isnan(observed)
    table.refuse(
        np.isnan(forecast) & (~unused | unused.all()),
        columns["forecast"],
        "is not a positive number",
        "Give the forecast, or delete the row if none was made.",
    )
    if unused.any():
        rows = listed(table.row_numbers[unused], "row")
        table.note(f"Left out for having neither forecast nor outcome: {rows}.")

    records = pd.DataFrame(
        {"stock": stocks, "year": years, "forecast": forecast, "observed": observed}
    )[~unused]
    outcome_years = records["year"].where(records["observed"].notna())
    passed = records["year"] < outcome_years.groupby(records["stock"]).transform("max")
    if len(gaps := records.index[passed & outcome_years.isna()]):
        rows = listed(table.row_numbers[gaps], "row")
        table.note(f"There is no outcome in {rows}, although later years have one.")
    order = np.lexsort((records["year"], pd.factorize(records["stock"])[0]))
    records = records.iloc[order].reset_index(drop=True)
    records.attrs["notes"] = tuple(table.notes)
    return records


def _is_header(keys: AbstractSet[str]) -> bool:
    return all(not keys.isdisjoint(aliases) for aliases in _HEADERS.values())


def _positive(table: Table, column: int, remedy: str) -> Floats:
    values = table.numbers(column)
    table.refuse(values <= 0, column, "is not a positive number", remedy)
    absurd = (values > MAX_FISH) | (values < 1 / MAX_FISH)
    table.refuse(absurd, column, "is not a believable abundance", remedy)
    return values
