"""The optional columns beside abundance: spawners, smolts, jacks, covariates and predictors."""

import re

import numpy as np
import pandas as pd

from salmonfc.inputs.counts import ALL_AGES
from salmonfc.inputs.layouts import SMOLTS, SPAWNERS, Layout
from salmonfc.tables.table import Floats, Table
from salmonfc.wording import quoted

__all__: list[str] = []

# These are indexed by the return year that they predict, and are in hand before it.
LAGS = {"lagged_covariates": 0, "predictors": 0}
_PREFIXED = re.compile(r"(cov|pred)[_. ]+(.+)", re.IGNORECASE)


def read_extras(table: Table, layout: Layout, cells: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Tidy tables by kind, for the optional columns that hold any values."""
    found: list[tuple[str, pd.DataFrame]] = []
    if layout.name != "stock-columns":
        found += _other_counts(table, layout, cells)
        for column, header in enumerate(table.header):
            if (prefixed := _PREFIXED.fullmatch(header)) and column not in table.used:
                table.named(header)  # Refuses a repeated name.
                is_count = prefixed[1].lower() == "pred"
                values = (table.counts if is_count else table.numbers)(column, shared=True)
                kind = "predictors" if is_count else "lagged_covariates"
                found.append((kind, _by_age(layout, cells, prefixed[2], values)))
    for column in dict.fromkeys(map(table.named, table.options.covariates)):
        if not _PREFIXED.fullmatch(table.header[column]):
            found.append(_covariate(table, layout, cells, column))
    kinds = dict.fromkeys(kind for kind, frame in found if len(frame))
    return {kind: pd.concat([f for k, f in found if k == kind and len(f)]) for kind in kinds}


def _other_counts(
    table: Table, layout: Layout, cells: pd.DataFrame
) -> list[tuple[str, pd.DataFrame]]:
    found = []
    headers = {"spawners": SPAWNERS, "smolts": SMOLTS}
    if (cells["age"] == ALL_AGES).all():
        headers["jacks"] = ("jack", "jackreturns", "jackescapement")
    for kind, names in headers.items():
        column = table.find(kind, *names)
        if column is None or (column == layout.fish and table.chosen(kind) is None):
            continue
        header, values = table.header[column], table.counts(column, shared=layout.age is not None)
        if np.isnan(values).all():
            continue
        by_brood, series = _annual(layout, cells, values)
        if series is None:
            table.note(f"{quoted(header)} was not used, because it differs within a year.")
        elif kind == "smolts" and by_brood:
            # The year in which a brood went to sea is not known, but its returns are.
            found.append(("predictors", _by_age(layout, cells, header, values)))
            table.note(f"{quoted(header)} was read as the smolts produced by each brood.")
        else:
            found.append((kind, series.rename(columns={"value": "fish"})))
            if kind == "smolts":
                table.note(f"{quoted(header)} was read as the smolts that went to sea each year.")
    return found


def _covariate(
    table: Table, layout: Layout, cells: pd.DataFrame, column: int
) -> tuple[str, pd.DataFrame]:
    header, values = table.header[column], table.numbers(column, shared=True)
    by_brood, series = _annual(layout, cells, values)
    if by_brood or series is None:
        table.note(
            f"{quoted(header)} was taken to be lagged already: known before its row's fish return."
        )
        return "lagged_covariates", _by_age(layout, cells, header, values)
    table.note(f"{quoted(header)} was taken to be measured in its row's year, and known after it.")
    return "covariates", series.assign(name=header)


def _annual(
    layout: Layout, cells: pd.DataFrame, values: Floats
) -> tuple[bool, pd.DataFrame | None]:
    """Whether a column is by brood year, and its one value a year if it has only one."""
    rows = cells.assign(value=values[cells["row"]]).dropna(subset="value")
    may_be_brood = layout.brood_year is not None and (rows["age"] != ALL_AGES).all()
    for by_brood, possible in ((True, may_be_brood), (False, layout.year is not None)):
        if not possible:
            continue
        years = rows["year"] - rows["age"] * by_brood
        series = rows[["stock", "value"]].assign(year=years).drop_duplicates()
        if not series.duplicated(["stock", "year"]).any():
            return by_brood, series[["stock", "year", "value"]]
    return False, None


def _by_age(layout: Layout, cells: pd.DataFrame, name: str, values: Floats) -> pd.DataFrame:
    """A row's value, set against the return year and total age of each count in that row."""
    rows = cells.assign(value=values[cells["row"]]).dropna(subset="value")
    if layout.name == "return":
        rows = rows[rows["age"] == ALL_AGES]
    # Classes of one total age, such as 1.3 and 2.2, share a value.
    means = rows.groupby(["stock", "year", "age"], observed=True)["value"].mean().reset_index()
    names = pd.Series([(name, age) for age in means["age"].tolist()], dtype=object)
    return means[["stock", "year", "value"]].assign(name=names)
