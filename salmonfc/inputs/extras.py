"""The columns beside abundance: spawners, smolts, jacks, indicators and an agency's forecasts."""

import re

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats, Integers
from salmonfc.inputs.counts import ALL_AGES, CLASS
from salmonfc.inputs.description import Description
from salmonfc.inputs.totals import MINOR_SHARE
from salmonfc.tables.options import Doubt
from salmonfc.tables.selection import row_kinds
from salmonfc.wording import listed, spans

# These are indexed by the return year that they predict, and are in hand before it.
LAGS = {"lagged_covariates": 0, "predictors": 0, "record": 0}
PREFIXED = re.compile(r"(cov|pred)[_. ]+(.+)", re.IGNORECASE)


def read_extras(
    found: Description, cells: pd.DataFrame, notes: list[str]
) -> dict[str, pd.DataFrame]:
    """Tidy tables by kind, for the optional columns that hold any values."""
    kinds = [kind for kind in ("spawners", "smolts", "jacks") if kind in found.roles]
    read = [_other_count(found, cells, kind, notes) for kind in kinds]
    read += [_covariate(found, cells, column, notes) for column in found.covariates]
    frames: dict[str, list[pd.DataFrame]] = {}
    for kind, frame in read:
        if len(frame):
            frames.setdefault(kind, []).append(frame)
    return {kind: pd.concat(own) for kind, own in frames.items()}


def read_record(
    found: Description, cells: pd.DataFrame, is_young: np.ndarray, notes: list[str]
) -> pd.DataFrame:
    """An agency's forecast of each year's total, as ``stock, year, fish``."""
    table, column = found.table, found.roles["record"]
    name, values = table.names([column]), table.counts(column, shared="age" in found.roles)
    if (values == 0).any():
        rows = listed(table.row_numbers[values == 0], "row")
        notes.append(f"A 0 in {name} was read as no forecast: {rows}.")
    given = cells.assign(fish=values[cells["row"]], kind=row_kinds(table)[cells["row"]])
    given, keys = given.assign(is_young=is_young)[given["fish"] > 0], ["stock", "year", "kind"]
    if given.empty:
        raise table.error("it holds no forecasts", "Fill it in, or name another.", column=column)
    # A forecast on the row of a year's total is of that total, whatever its ages have.
    is_total = given["age"] == ALL_AGES
    given = given[
        is_total | ~is_total.groupby([given[key] for key in keys], observed=True).transform("any")
    ]
    if (given.groupby(keys, observed=True)["fish"].nunique() > 1).any():
        notes.append(f"{name} differs between ages, so each year's forecasts were added up.")
        given = _with_every_age(given[~given["is_young"]], name, notes)
    else:
        given = given.drop_duplicates(keys)
    return given.groupby(["stock", "year"], observed=True)["fish"].sum().reset_index()


def _with_every_age(given: pd.DataFrame, name: str, notes: list[str]) -> pd.DataFrame:
    """Leave out the years that lack a forecast of an age that usually has one, and that matters."""
    by_age = given[given["age"] != ALL_AGES]
    wide = by_age.pivot_table("fish", ["stock", "year"], CLASS[1:], "sum", observed=True)
    usual = wide.div(wide.sum(axis=1), axis=0).fillna(0).groupby("stock", observed=True)
    partial = wide.index[(usual.transform("median") * wide.isna()).sum(axis=1) > MINOR_SHARE]
    if len(partial):
        years = spans(partial.get_level_values("year"))
        notes.append(Doubt(f"{name} lacks a main age in {years}, so it was not used there."))
    return given[~pd.MultiIndex.from_frame(given[["stock", "year"]]).isin(partial)]


def _other_count(
    found: Description, cells: pd.DataFrame, kind: str, notes: list[str]
) -> tuple[str, pd.DataFrame]:
    table, column = found.table, found.roles[kind]
    name, values = table.names([column]), table.counts(column, shared="age" in found.roles)
    by_brood, series = _annual(found, cells, values, row_kinds(table))
    if series is None and column in table.sums.get(found.roles.get("fish", -1), ()):
        series = _over_ages(cells, values)
    if series is None:
        notes.append(f"{name} was not used, because it differs within a year.")
    if series is None or series.empty:
        return kind, pd.DataFrame()
    if kind == "smolts" and by_brood:
        # The year in which a brood went to sea is not known, but its returns are.
        notes.append(f"{name} was read as the smolts produced by each brood.")
        return "predictors", _by_age(found, cells, table.header[column], values)
    if kind == "smolts":
        notes.append(f"{name} was read as the smolts that went to sea each year.")
    series["year"] -= 0 if by_brood else found.lags.get(column, 0)
    return kind, series.rename(columns={"value": "fish"})


def _covariate(
    found: Description, cells: pd.DataFrame, column: int, notes: list[str]
) -> tuple[str, pd.DataFrame]:
    table, kind = found.table, found.covariates[column]
    values = (table.counts if kind == "predictors" else table.numbers)(column, shared=True)
    header = table.header[column]
    prefixed = PREFIXED.fullmatch(header)
    if prefixed:
        return kind, _by_age(found, cells, prefixed[2], values)
    by_brood, series = _annual(found, cells, values)
    if kind == "covariates" and not by_brood and series is not None:
        return kind, series.assign(name=header)
    notes.append(
        f"{table.names([column])} was taken to be lagged already, as by --covariate-lag run-0: "
        "known before its row's fish return."
    )
    return "lagged_covariates", _by_age(found, cells, header, values)


def _annual(
    found: Description, cells: pd.DataFrame, values: Floats, kinds: Integers | None = None
) -> tuple[bool, pd.DataFrame | None]:
    """Whether a column is by brood year, and its one value a year if it has only one.

    Rows of different ``kinds``, such as wild and hatchery, each have a value, and those are added.
    """
    stocks, years, ages, rows = _known(cells, values)
    is_aged = (ages != ALL_AGES).all() or "year" not in found.roles
    may_be_brood = "brood_year" in found.roles and is_aged
    kind = np.zeros(len(rows), dtype=int) if kinds is None else kinds[rows]
    for by_brood, possible in ((True, may_be_brood), (False, "year" in found.roles)):
        if not possible:
            continue
        dated = years - ages * by_brood
        firsts, groups = _groups(stocks, dated, kind)
        if (values[rows] == values[rows[firsts]][groups]).all():
            once, summed = _groups(stocks[firsts], dated[firsts])
            sums = np.bincount(summed, values[rows[firsts]]).astype(float)
            return by_brood, _series(cells, stocks[firsts][once], dated[firsts][once], sums)
    return False, None


def _over_ages(cells: pd.DataFrame, values: Floats) -> pd.DataFrame:
    """Each year's sum of a count that is given by age, where no age is empty."""
    years = cells.assign(value=values[cells["row"]]).groupby(["stock", "year"], observed=True)
    return years["value"].sum()[years["value"].count() == years.size()].reset_index()


def _by_age(found: Description, cells: pd.DataFrame, name: str, values: Floats) -> pd.DataFrame:
    """A row's value, set against the return year and total age of each count in that row."""
    stocks, years, ages, rows = _known(cells, values, only_totals=found.layout == "return")
    # Classes of one total age, such as 1.3 and 2.2, share a value.
    firsts, groups = _groups(stocks, years, ages)
    means = np.bincount(groups, values[rows]) / np.bincount(groups)
    series = _series(cells, stocks[firsts], years[firsts], means)
    series["name"] = pd.Series([(name, age) for age in ages[firsts].tolist()], dtype=object)
    return series


# A table may have dozens of indicators, and for each pandas would take longer than its forecast.
def _known(cells: pd.DataFrame, values: Floats, only_totals: bool = False) -> list[Integers]:
    """The stock's code, the year, the age and the row of each cell whose row has a value."""
    ages, rows = cells["age"].to_numpy(), cells["row"].to_numpy()
    kept = ~np.isnan(values[rows]) & ((ages == ALL_AGES) | (not only_totals))
    columns = cells["stock"].cat.codes.to_numpy(), cells["year"].to_numpy(), ages, rows
    return [column[kept].astype(np.int64) for column in columns]


def _groups(*keys: Integers) -> tuple[Integers, Integers]:
    """The first row of each distinct set of keys, in order, and the group of every row."""
    joined = np.ravel_multi_index(keys, [key.max(initial=0) + 1 for key in keys])
    _, firsts, groups = np.unique(joined, return_index=True, return_inverse=True)
    return firsts, groups


def _series(cells: pd.DataFrame, stocks: Integers, years: Integers, values: Floats) -> pd.DataFrame:
    names = pd.Categorical.from_codes(stocks, dtype=cells["stock"].dtype)
    return pd.DataFrame({"stock": names, "year": years, "value": values})
