"""A user's record of past forecasts and their outcomes."""

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import DataCheck, from_notes
from salmonfc.inputs.describe.records import describe_records, vocabulary
from salmonfc.inputs.description import Description
from salmonfc.inputs.duplicates import refuse_duplicates
from salmonfc.inputs.misreadings import refuse_data_as_heading
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.options import Fix
from salmonfc.tables.reshape import files_joined
from salmonfc.tables.sources import Source
from salmonfc.tables.table import Table
from salmonfc.wording import listed

__all__ = ["read_records"]


def read_records(source: Source, options: ReadOptions | None = None) -> pd.DataFrame:
    """Read forecast records from a text table or a workbook, or check those in a frame.

    Args:
        source: A table of years, forecasts and outcomes, with or without a column of stocks.
        options: How to read an ambiguous file.

    Returns:
        ``stock, year, forecast, observed``, with the stocks in the file's order and their years
        ascending. ``observed`` is NaN where there is no outcome yet. ``attrs["notes"]`` holds
        sentences on anything that was assumed or left out, and ``attrs["simulated"]`` whether
        the file is labelled as one of our simulated examples.

    Raises:
        InputError: For a missing column, a duplicate row, or a value that is not a positive number.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> table = pd.DataFrame({"Year": [2024, 2025], "Preseason": [1000, 1200]})
        >>> salmonfc.read_records(table.assign(River="Example", Actual=[800, None]))
             stock  year  forecast  observed
        0  Example  2024    1000.0     800.0
        1  Example  2025    1200.0       NaN
    """
    file = RECORDS.read(source, options or ReadOptions())
    file.rows.attrs = {"notes": file.notes, "simulated": file.simulated}
    return file.rows


def _records_from(tables: list[Table], options: ReadOptions) -> TidyFile:
    sheets = {found: _read(found) for found in map(describe_records, files_joined(tables))}
    records = pd.concat([rows for rows, _ in sheets.values()], ignore_index=True)
    repeats = records[records.duplicated(["stock", "year"])]
    if len(repeats):
        stock, year = repeats.iloc[0][["stock", "year"]]
        candidates = [[Fix("sheet", table.sheet)] for table in tables if table.sheet]
        raise tables[0].question(f"{stock} {year} is in two tables", candidates, "Or delete one.")
    order = np.lexsort((records["year"], pd.factorize(records["stock"])[0]))
    records = records.iloc[order].reset_index(drop=True)
    totals = records.rename(columns={"observed": "fish"})
    return TidyFile.of(sheets, records, totals, "forecast records", options)


RECORDS = Reader(vocabulary, _records_from)


def _read(found: Description) -> tuple[pd.DataFrame, list[DataCheck]]:
    table, roles, notes = found.table, found.roles, list[str]()
    refuse_data_as_heading(found)
    records = pd.DataFrame({"stock": stock_names(found, notes), "year": table.years(roles["year"])})
    for role, reason in (("forecast", "none was made"), ("observed", "there is no outcome yet")):
        records[role] = table.positive(roles[role], f"Correct it, or leave it empty if {reason}.")
    lacking = [] if "stock" in roles else ["stock"]
    refuse_duplicates(table, dict(records[["stock", "year"]]), found.used(), lacking)
    unmade = records["forecast"].isna()
    if unmade.all():
        raise table.error("there are no forecasts", "Fill them in.", column=roles["forecast"])
    if unmade.any():
        notes.append(
            f"Left out for having no forecast: {listed(table.row_numbers[unmade], 'row')}."
        )

    records = records[~unmade]
    outcome_years = records["year"].where(records["observed"].notna())
    passed = records["year"] < outcome_years.groupby(records["stock"]).transform("max")
    gaps = records.index[passed & outcome_years.isna()]
    if len(gaps):
        rows = listed(table.row_numbers[gaps], "row")
        notes.append(f"There is no outcome in {rows}, although later years have one.")
    return records, from_notes([*found.notes(), *notes])
