"""The optional columns beside abundance: spawners, smolts, jacks, covariates and predictors."""

import re

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats, Integers
from salmonfc.inputs.counts import ALL_AGES, lag_of, row_kinds
from salmonfc.inputs.layouts import Layout
from salmonfc.inputs.roles import JACKS, SMOLTS, SPAWNERS, optional_count
from salmonfc.inputs.words import concepts
from salmonfc.tables.table import Table
from salmonfc.wording import quoted

# These are indexed by the return year that they predict, and are in hand before it.
LAGS = {"lagged_covariates": 0, "predictors": 0}
_PREFIXED = re.compile(r"(cov|pred)[_. ]+(.+)", re.IGNORECASE)


def read_extras(
    table: Table, layout: Layout, cells: pd.DataFrame, *, are_lagged: bool
) -> dict[str, pd.DataFrame]:
    """Tidy tables by kind, for the optional columns that hold any values.

    Args:
        are_lagged: Whether the user says that each covariate is known before its row's return.
    """
    found: list[tuple[str, pd.DataFrame]] = []
    if layout.name != "stock-columns":
        found += _other_counts(table, layout, cells)
        for column, header in enumerate(table.header):
            prefixed = _PREFIXED.fullmatch(header)
            if prefixed and column not in table.used:
                table.named(header)  # Refuses a repeated name.
                is_count = prefixed[1].lower() == "pred"
                values = (table.counts if is_count else table.numbers)(column, shared=True)
                kind = "predictors" if is_count else "lagged_covariates"
                table.record_role("predictor" if is_count else "lagged covariate", column)
                found.append((kind, _by_age(layout, cells, prefixed[2], values)))
    for column in dict.fromkeys(map(table.named, table.options.covariates)):
        if not _PREFIXED.fullmatch(table.header[column]):
            found.append(_covariate(table, layout, cells, column, are_lagged))
    kinds = dict.fromkeys(kind for kind, frame in found if len(frame))
    return {kind: pd.concat([f for k, f in found if k == kind and len(f)]) for kind in kinds}


def _other_counts(
    table: Table, layout: Layout, cells: pd.DataFrame
) -> list[tuple[str, pd.DataFrame]]:
    found = []
    for kind, names in (("spawners", SPAWNERS), ("smolts", SMOLTS), ("jacks", JACKS)):
        is_chosen = table.chosen(kind) is not None
        column = optional_count(table, kind, names)
        if column is None:
            continue
        if column == layout.fish and not is_chosen:
            table.record_role("fish", column)
            continue
        reason = _obstacle(table, layout, cells, kind, column, is_chosen=is_chosen)
        if reason:
            table.reasons[column] = reason
            continue
        header, values = table.header[column], table.counts(column, shared=layout.age is not None)
        if np.isnan(values).all():
            continue
        by_brood, series = _annual(layout, cells, values, row_kinds(table))
        if series is None and column in table.sums.get(layout.fish or 0, ()):
            series = _over_ages(cells, values)
        if series is None:
            table.reasons[column] = "it differs within a year"
            table.note(f"{quoted(header)} was not used, because it differs within a year.")
        elif kind == "smolts" and by_brood:
            # The year in which a brood went to sea is not known, but its returns are.
            found.append(("predictors", _by_age(layout, cells, header, values)))
            table.note(f"{quoted(header)} was read as the smolts produced by each brood.")
        else:
            series["year"] -= 0 if by_brood else lag_of(table, layout, column)
            found.append((kind, series.rename(columns={"value": "fish"})))
            if kind == "smolts":
                table.note(f"{quoted(header)} was read as the smolts that went to sea each year.")
    return found


def _obstacle(
    table: Table, layout: Layout, cells: pd.DataFrame, kind: str, column: int, *, is_chosen: bool
) -> str:
    """Why a column of spawners, smolts or jacks cannot be used as such, or nothing."""
    if kind == "jacks" and layout.year is None:
        return "jacks are needed by the year of their return, and a row here is a brood"
    if is_chosen:
        return ""
    if kind == "jacks" and (cells["age"] != ALL_AGES).any():
        return "the jack models use the ages, unless you give --column jacks=HEADER"
    if "brood" in concepts(table.header[column]) and layout.brood_year is None:
        return "it belongs to a brood, and a row here is a year's return"
    return ""


def _covariate(
    table: Table, layout: Layout, cells: pd.DataFrame, column: int, is_lagged: bool
) -> tuple[str, pd.DataFrame]:
    header, values = table.header[column], table.numbers(column, shared=True)
    by_brood, series = _annual(layout, cells, values)
    if is_lagged or by_brood or series is None:
        table.record_role("lagged covariate", column)
        table.note(
            f"{quoted(header)} was taken to be lagged already: known before its row's fish return."
        )
        return "lagged_covariates", _by_age(layout, cells, header, values)
    table.record_role("covariate", column)
    return "covariates", series.assign(name=header)


def _annual(
    layout: Layout, cells: pd.DataFrame, values: Floats, kinds: Integers | None = None
) -> tuple[bool, pd.DataFrame | None]:
    """Whether a column is by brood year, and its one value a year if it has only one.

    Rows of different ``kinds``, such as wild and hatchery, each have a value, and those are added.
    """
    rows = cells.assign(value=values[cells["row"]]).dropna(subset="value")
    is_aged = (rows["age"] != ALL_AGES).all() or layout.year is None
    may_be_brood = layout.brood_year is not None and is_aged
    for by_brood, possible in ((True, may_be_brood), (False, layout.year is not None)):
        if not possible:
            continue
        years = rows["year"] - rows["age"] * by_brood
        kind = 0 if kinds is None else kinds[rows["row"]]
        series = rows[["stock", "value"]].assign(year=years, kind=kind).drop_duplicates()
        if not series.duplicated(["stock", "year", "kind"]).any():
            by_year = series.groupby(["stock", "year"], observed=True)
            return by_brood, by_year["value"].sum().reset_index()
    return False, None


def _over_ages(cells: pd.DataFrame, values: Floats) -> pd.DataFrame:
    """Each year's sum of a count that is given by age, where no age is empty."""
    years = cells.assign(value=values[cells["row"]]).groupby(["stock", "year"], observed=True)
    return years["value"].sum()[years["value"].count() == years.size()].reset_index()


def _by_age(layout: Layout, cells: pd.DataFrame, name: str, values: Floats) -> pd.DataFrame:
    """A row's value, set against the return year and total age of each count in that row."""
    rows = cells.assign(value=values[cells["row"]]).dropna(subset="value")
    if layout.name == "return":
        rows = rows[rows["age"] == ALL_AGES]
    # Classes of one total age, such as 1.3 and 2.2, share a value.
    means = rows.groupby(["stock", "year", "age"], observed=True)["value"].mean().reset_index()
    names = pd.Series([(name, age) for age in means["age"].tolist()], dtype=object)
    return means[["stock", "year", "value"]].assign(name=names)
