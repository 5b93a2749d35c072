"""A user's record of past forecasts and their outcomes."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs import roles
from salmonfc.inputs.abundance import other_numbers
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.shapes import usual_shape
from salmonfc.inputs.tidy import TidyFile
from salmonfc.inputs.words import header_meaning
from salmonfc.tables.cells import text_of
from salmonfc.tables.duplicates import refuse_duplicates
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import keys_and_roles, scale_of, years_across
from salmonfc.tables.options import Fix
from salmonfc.tables.pipeline import notes_of, read_tables, uses_of
from salmonfc.tables.sources import Source
from salmonfc.tables.table import MAX_FISH, Table
from salmonfc.wording import listed, quoted

__all__ = ["read_records"]

_YEARS = (*roles.YEAR, *roles.RETURN_YEAR, "forecastyear", *roles.SEASON)
_AMOUNTS = {
    "forecast": ("forecast", "forecasts", "preseasonforecast", "preseason", "predicted"),
    "observed": ("observed", "obs", "actual", "postseasonestimate", "postseason"),
}
ROLES = ("stock", "year", *_AMOUNTS)


def read_records(source: Source, options: ReadOptions | None = None) -> pd.DataFrame:
    """Read forecast records from a text table or a workbook, or check those in a frame.

    Args:
        source: A table of years, forecasts and outcomes, with or without a column of stocks.
        options: How to read an ambiguous file.

    Returns:
        ``stock, year, forecast, observed``, with the stocks in the file's order and their years
        ascending. ``observed`` is NaN where there is no outcome yet. ``attrs["notes"]`` holds
        sentences on anything that was assumed or left out, and ``attrs["simulated"]`` whether a
        line above the header calls the numbers simulated.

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
    file = read_records_file(source, options or ReadOptions())
    file.rows.attrs = {"notes": file.notes, "simulated": file.simulated}
    return file.rows


def read_records_file(source: Source, options: ReadOptions) -> TidyFile:
    tables = read_tables(
        source,
        options,
        is_header_row=partial(is_header, options=options),
        is_usual_header=partial(is_usual_header, options=options),
        knows=roles.is_understood,
    )
    return records_from(tables)


def is_usual_header(row: Row, options: ReadOptions) -> bool:
    keys = keys_and_roles(row, options)
    return all(not keys.isdisjoint(names) for names in (_YEARS, *_AMOUNTS.values()))


def is_header(row: Row, options: ReadOptions) -> bool:
    """Whether a row names a year and forecasts, or a year and a value that rows may label."""
    keys = keys_and_roles(row, options)
    meanings = {header_meaning(text_of(cell)).role for cell in row}
    if keys.isdisjoint(_YEARS) and meanings.isdisjoint(("year", "return_year")):
        return bool(years_across(row))
    return "forecast" in keys or not meanings.isdisjoint(("forecast", "count", "run"))


def holds_records(table: Table) -> bool:
    """Whether a table has forecasts, in a column or in labelled rows, and no stock's biology."""
    if "forecast" in table.options.columns or "observed" in table.options.columns:
        return True
    # Pred_Smolts is a predictor in a table of abundance.
    meanings = {header_meaning(name) for name in table.header if name[:5].lower() != "pred_"}
    named = {role for role, _ in meanings}
    if ("forecast", True) in meanings or {*_AMOUNTS} <= named:
        return "observed" in named or not (table.matching(roles.SPAWNERS) or "age" in named)
    columns = range(min(len(table.header), 30))
    labels = (
        {header_meaning(text_of(cell)).role for cell in table.sample(at)[:5]} for at in columns
    )
    return any("forecast" in found and len(found) > 1 for found in labels)


def records_from(tables: Sequence[Table]) -> TidyFile:
    """The records of one table or of several sheets."""
    shaped = [usual_shape(table, (*_AMOUNTS, "run"), _positive) for table in tables]
    records = pd.concat([*map(_read, shaped)], ignore_index=True)
    if len(tables) > 1:
        _refuse_repeats(records, tables)
    order = np.lexsort((records["year"], pd.factorize(records["stock"])[0]))
    records = records.iloc[order].reset_index(drop=True)
    simulated = any(table.simulated for table in tables)
    return TidyFile(records, "forecast records", notes_of(shaped), uses_of(shaped), simulated)


def _refuse_repeats(records: pd.DataFrame, tables: Sequence[Table]) -> None:
    repeats = records[records.duplicated(["stock", "year"])]
    if len(repeats):
        stock, year = repeats.iloc[0][["stock", "year"]]
        fixes = [Fix("sheet", str(table.sheet)) for table in tables]
        remedy = f"Delete one, or read one sheet at a time, as in {fixes[0]}."
        raise tables[0].error(f"{stock} {year} is on two sheets", remedy, fixes=fixes)


def _read(table: Table) -> pd.DataFrame:
    table.allow_roles(*ROLES)
    year = roles.year_column(table, "year", _YEARS, "year", "return_year")
    forecast, observed = (_amount_column(table, role) for role in _AMOUNTS)
    if year is None or forecast is None or observed is None:
        found = {"year": year, "forecast": forecast, "observed": observed}
        among = other_numbers(table)
        among = [at for at in among if roles.holds_years(table, at) == (year is None)]
        raise table.lacks(*(role for role in found if found[role] is None), among=among)
    if scale_of(table.header[forecast]) != scale_of(table.header[observed]):
        raise table.error(
            "the headers give forecasts and outcomes in different units",
            "Put both in the same unit, and name it in both headers or in neither.",
        )

    stock = roles.stock_column(table, year)
    records = pd.DataFrame({"stock": stock_names(table, stock), "year": table.years(year)})
    records["forecast"] = _positive(
        table, forecast, "Correct it, or leave it empty if none was made."
    )
    records["observed"] = _positive(
        table, observed, "Correct it, or leave it empty if there is no outcome yet."
    )
    refuse_duplicates(table, dict(records[["stock", "year"]]), may_be_stock=stock is None)
    unmade = records["forecast"].isna()
    if unmade.all():
        raise table.error("there are no forecasts", "Fill them in.", column=forecast)
    if unmade.any():
        table.note(f"Left out for having no forecast: {listed(table.row_numbers[unmade], 'row')}.")

    records = records[~unmade]
    outcome_years = records["year"].where(records["observed"].notna())
    passed = records["year"] < outcome_years.groupby(records["stock"]).transform("max")
    gaps = records.index[passed & outcome_years.isna()]
    if len(gaps):
        rows = listed(table.row_numbers[gaps], "row")
        table.note(f"There is no outcome in {rows}, although later years have one.")
    return records


def _amount_column(table: Table, role: str) -> int | None:
    column = table.find(role, *_AMOUNTS[role])
    if column is not None:
        return column
    fits = roles.amounts(table, role)
    if not fits and role == "observed":
        fits = roles.amounts(table, "run", sure=True)
    if not fits:
        return None
    if len(fits) > 1:
        fixes = [Fix("column", f"{role}={table.label(at)}") for at in fits]
        names = listed([quoted(table.header[at]) for at in fits], "column")
        remedy = f"Choose one, as in {fixes[0]}."
        raise table.error(f"{role!r} could be in any of {names}", remedy, fixes=fixes)
    name = table.header[fits[0]]
    if header_meaning(name) != (role, True):
        table.note(f"{quoted(name)} was read as {role!r}. If not, use --column {role}=HEADER.")
    return table.record_role(role, fits[0])


def _positive(table: Table, column: int, remedy: str = "Correct it, or leave it empty.") -> Floats:
    values = table.numbers(column)
    table.refuse(values <= 0, column, "is not a positive number", remedy)
    absurd = (values > MAX_FISH) | (values < 1 / MAX_FISH)
    table.refuse(absurd, column, "is not a believable abundance", remedy)
    return values
