"""WDFW's joined table of coho spawners, catch, smolts and tags: a row for each stock and year."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck, from_notes
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import is_summary
from salmonfc.inputs.description import Description
from salmonfc.inputs.duplicates import refuse_duplicates
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.remedies import Reader
from salmonfc.inputs.tidy import TidyFile
from salmonfc.tables.cells import key
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import Vocabulary, header_keys, keys_and_roles
from salmonfc.tables.sources import Source
from salmonfc.tables.table import Table

__all__ = ["coho_dataset", "read_joined_table", "wdfw_lags"]

COUNTS = ("spawners", "catch", "smolts", "tags_released", "tags_recovered")
_SITE_FACTS = ("latitude", "longitude", "habitat_km", "hatchery_tags")

# Each role, then WDFW's header for it and other likely ones.
_HEADERS = {
    "stock": ("pop", "population", "StockLongName"),
    "stock_id": (),
    "year": (),
    "spawners": ("spwn", "escapement"),
    "catch": ("hvst", "harvest"),
    "smolts": ("smolt",),
    "tags_released": ("est_n_rel",),
    "tags_recovered": ("est_n_rec",),
    "latitude": ("lat",),
    "longitude": ("lon", "long"),
    "habitat_km": ("hab_km",),
    "hatchery_tags": ("hat",),
}
ROLES = tuple(_HEADERS)
_OPTIONAL = ("stock_id", "smolts", "tags_released", "tags_recovered", "hatchery_tags")
_HATCHERY = dict.fromkeys(("1", "1.0", "1,0", "true"), 1.0)
_HATCHERY |= dict.fromkeys(("0", "0.0", "0,0", "false"), 0.0)


def read_joined_table(source: Source, options: ReadOptions | None = None) -> pd.DataFrame:
    """Read and check the table, and sort it by stock and year.

    Returns:
        ``stock, stock_id, year, spawners, catch, smolts, tags_released, tags_recovered,
        latitude, longitude, habitat_km, hatchery_tags``. Smolts and tags carry the year of ocean
        entry. ``attrs["notes"]`` lists the assumptions made in reading.
    """
    file = COHO.read(source, options or ReadOptions())
    file.rows.attrs["notes"] = file.notes
    return file.rows


def holds_joined_table(table: Table) -> bool:
    """Whether a table has the habitat or the tags that only the coho model reads."""
    names = header_keys(table.header) | set(map(key, table.options.columns))
    return any(
        key(name) in names for name in ("habitat_km", "hab_km", "tags_released", "est_n_rel")
    )


def _vocabulary(options: ReadOptions) -> Vocabulary:
    def is_header(row: Row) -> bool:
        return "year" in keys_and_roles(row, options)

    return Vocabulary(is_header, is_header, lambda _: False, is_summary)


def _joined_from(tables: list[Table], options: ReadOptions) -> TidyFile:
    """The rows of one table, or of several sheets that each hold other stocks."""
    sheets = {found: _read(found) for found in map(_described, tables)}
    seen: set[str] = set()
    for found, (rows, _) in sheets.items():
        again = seen.intersection(rows["stock"])
        if again:
            raise found.table.error(f"{min(again)!r} is on another sheet too", "Keep it on one.")
        seen.update(rows["stock"])
    rows = pd.concat(rows for rows, _ in sheets.values())
    rows = rows.sort_values(["stock", "year"], ignore_index=True)
    totals = rows.assign(fish=rows["spawners"] + rows["catch"])
    return TidyFile.of(sheets, rows, totals, "WDFW's joined table of coho", options)


COHO = Reader(_vocabulary, _joined_from)


def _described(table: Table) -> Description:
    draft = Draft(table, ROLES)
    for role, names in _HEADERS.items():
        draft.find(role, (role, *names))
    needed = [role for role in _HEADERS if role not in _OPTIONAL]
    if table.name == table.sheet:
        needed.remove("stock")
    if "tags_released" in draft.roles or "tags_recovered" in draft.roles:
        needed += ["tags_released", "tags_recovered", "hatchery_tags"]
    lacking = [role for role in needed if role not in draft.roles]
    if lacking:
        raise draft.lacks(*lacking)
    return draft.finished("coho")


def _read(found: Description) -> tuple[pd.DataFrame, list[DataCheck]]:
    table, columns, notes = found.table, found.roles, list[str]()
    rows = pd.DataFrame({"stock": stock_names(found, notes).astype(str)})
    rows["stock_id"] = _stock_ids(table, columns.get("stock_id"), rows["stock"])
    rows["year"] = table.years(columns["year"])
    refuse_duplicates(table, {"stock": rows["stock"], "year": rows["year"]}, found.used())
    for role in COUNTS:
        rows[role] = table.counts(columns[role]) if role in columns else np.nan
    for role in ("latitude", "longitude", "habitat_km"):
        values = _site_numbers(table, columns[role], role)
        rows[role] = _one_for_each_stock(table, columns[role], values, rows["stock"])
    rows["hatchery_tags"] = (
        _check_tags(table, columns, rows) if "tags_released" in columns else False
    )

    zeros = int((rows[["spawners", "catch", "smolts"]] == 0).to_numpy().sum())
    if zeros:
        notes.append(f"Counts of zero ({zeros} in all) are left out: the model works with logs.")
    return rows, from_notes([*found.notes(), *notes])


def _stock_ids(table: Table, column: int | None, stocks: pd.Series) -> pd.Series:
    if column is None:
        return pd.Series("", index=stocks.index)
    labels = pd.Series(table.text(column)).str.replace(r"[.,]0+$", "", regex=True)
    ids = _one_for_each_stock(table, column, labels.mask(table.missing(column)), stocks)
    table.refuse(
        stocks != stocks.groupby(ids).transform("first"),
        column,
        "is already the number of a stock with another name",
        "Spell each stock's name the same way in every row.",
    )
    return ids


def _site_numbers(table: Table, column: int, role: str) -> pd.Series:
    values = table.numbers(column)
    bad, fault, remedy = {
        "latitude": (np.abs(values) > 84, "is not a latitude", "Use decimal degrees."),
        "longitude": (np.abs(values) > 180, "is not a longitude", "Use decimal degrees."),
        "habitat_km": (values <= 0, "is not a length of stream", "Give it in km, above zero."),
    }[role]
    table.refuse(bad, column, fault, remedy)
    if role == "longitude" and np.isfinite(values).any():
        remedy = "West is negative. The model measures distance on one flat map."
        far = np.abs(values - np.nanmedian(values)) > 20
        table.refuse(far, column, "is over 20 degrees from the other stocks", remedy)
    return pd.Series(values)


def _one_for_each_stock(
    table: Table, column: int, values: pd.Series, stocks: pd.Series
) -> pd.Series:
    """A fact that may be given in any of a stock's rows, but must not vary among them."""
    first = values.groupby(stocks).transform("first")
    table.refuse(first.isna(), column, "leaves this stock without a value", "Fill it in.")
    remedy = "The model takes one value for each stock. Make the rows agree."
    table.refuse(values.notna() & (values != first), column, "differs from an earlier row", remedy)
    return first


def _check_tags(table: Table, columns: Mapping[str, int], rows: pd.DataFrame) -> pd.Series:
    """Check the tag counts, and say for each row whether its stock's tags are from a hatchery."""
    released, recovered = rows["tags_released"], rows["tags_recovered"]
    at, flag = columns["tags_recovered"], columns["hatchery_tags"]
    table.refuse(recovered > released, at, "is more than the tags released", "Correct one of them.")
    table.refuse((recovered > 0) & released.isna(), at, "has no tags released", "Give both counts.")
    origin = pd.Series(table.text(flag)).str.lower().map(_HATCHERY)
    remedy = "Write 1 if the tagged fish are from a hatchery, and 0 if they are wild."
    table.refuse(origin.isna() & ~table.missing(flag), flag, "is neither 0 nor 1", remedy)
    tagged = recovered.notna().groupby(rows["stock"]).transform("any")
    return _one_for_each_stock(table, flag, origin.where(tagged, 0.0), rows["stock"]) == 1


def wdfw_lags(lag: int) -> dict[str, int]:
    """The delays of Auerbach et al. (2021), where spawners and catch are ``lag`` years old."""
    adults = dict.fromkeys(("totals", "spawners", "catch"), lag)
    return adults | {"smolts": 1, "tags_released": 2, "tags_recovered": 2}


def coho_dataset(
    table: pd.DataFrame, lags: Mapping[str, int] | None = None, first_year: int | None = None
) -> Dataset:
    """A joined table from ``first_year`` on, as a Dataset whose totals are spawners plus catch.

    The default ``lags`` are the shortest possible, ``wdfw_lags(1)``.
    """
    if first_year is not None:
        last = table["year"].max()
        if first_year > last:
            raise InputError(f"The table ends in {last}, before the first year, {first_year}.")
        table = table[table["year"] >= first_year]
    counts = {"totals": table["spawners"] + table["catch"]} | {k: table[k] for k in COUNTS}
    return Dataset(
        {kind: table[["stock", "year"]].assign(fish=fish) for kind, fish in counts.items()},
        wdfw_lags(1) if lags is None else lags,
        table.groupby("stock", sort=False)[list(_SITE_FACTS)].first().reset_index(),
    )
