"""Signs in the finished tables that a file was misread, whichever way it was described.

If another reading fits better, the user is asked. Otherwise the doubt is a warning.
"""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import LEAST_ESTIMATE, DataCheck, spawners_beside_runs
from salmonfc.inputs.counts import ALL_AGES
from salmonfc.inputs.description import Description
from salmonfc.inputs.tidy import Measures
from salmonfc.tables.cells import year_of
from salmonfc.tables.headers import scale_of
from salmonfc.tables.options import Fix
from salmonfc.tables.selection import kinds_kept, row_kinds
from salmonfc.wording import spans

UNIT = "unit"
_NINES = (9999, 99999, 999999, 9999999)
_CELLS_EXAMINED, _STOCKS_COMPARED, _CLEAR_LEAD = 20_000, 20, 0.3


def refuse_data_as_heading(found: Description) -> None:
    table = found.table
    dated = [at for role, at in found.roles.items() if role in ("year", "brood_year", "date")]
    for at in dated:
        if year_of(table.header[at]):
            cause = (
                "this heading is itself a year or a date, so the first row of data would be lost"
            )
            raise table.error(cause, "Add a row of column names above it.", column=at)


def refuse_what_is_not_fish(found: Description, cells: pd.DataFrame) -> None:
    """Years, shares, or a total that stands once for each age."""
    table, fish = found.table, found.roles.get("fish")
    remedy = "Name the column of fish with --column fish=HEADER, or add one to the file."
    counted = cells[cells["fish"] > 0].head(_CELLS_EXAMINED)
    leads = (counted["fish"] - counted["year"]).abs()
    if len(counted) >= 5 and leads.max() <= 12 and counted["fish"].nunique() >= 5:
        raise table.question("these are years, and not fish", found.rivals, remedy, column=fish)
    aged = counted[counted["age"] != ALL_AGES]
    for years in (aged["year"], aged["year"] - aged["age"]):
        rows = aged.groupby([aged["stock"], aged["part"], years], observed=True)["fish"]
        rows = rows.agg(["size", "min", "max", "sum"])
        rows = rows[rows["size"] > 1]
        if len(rows) < 3:
            continue
        is_repeated = (rows["min"] == rows["max"]).mean() >= 0.9 and rows["max"].nunique() > 1
        # Some runs are split evenly between two ages, for want of scales. That has a warning.
        may_be_split = rows["size"].max() == 2 and (found.ages or "fish" in table.options.columns)
        if is_repeated and not may_be_split:
            cause = "the count is the same at every age of a year, so it is a total"
            raise table.question(cause, found.rivals, remedy, column=fish)
        for whole in (1, 100):
            if np.isclose(rows["sum"], whole, rtol=0.025).mean() > 0.6:
                cause = (
                    f"the ages add up to {whole}, so they and their total are shares and not fish"
                )
                raise table.question(cause, found.rivals, remedy)


def check_measure(
    found: Description, stocks: Sequence[str], fish: pd.Series, measures: Measures
) -> Iterator[DataCheck]:
    """Signs that the counts are not what they are taken to be."""
    measure = measures.shared(stocks)
    # A saved measure may outlive the column that it was about.
    if found.measure in ("escapement", "catch") and measure == "run":
        message = f"The counts are called the run, as you asked, but the file says {found.measure}."
        yield DataCheck("reading", message)
    if measure != "index":
        yield from _check_unit(found, fish, stocks[0] in measures.known)


def _check_unit(found: Description, fish: pd.Series, is_said: bool) -> Iterator[DataCheck]:
    """Counts that may be shares, an index or thousands. ``is_said`` if their measure is known."""
    fish = fish[fish > 0]
    if len(fish) < 5 or any(scale_of(found.table.header[at]) > 1 for at in found.used()):
        return
    if any(np.isclose(fish, whole, rtol=0.025).all() for whole in (1, 100)):
        message = f"Every count is about {fish.median():.0f}, so these may be shares and not fish."
        yield DataCheck("reading", message)
    elif np.isclose(fish, fish.round(), rtol=0, atol=1e-6).mean() < 0.5 and (
        fish.quantile(0.9) < LEAST_ESTIMATE
    ):
        message = "The counts are not whole fish, so they may be an index or in thousands. "
        message += "Forecasts and goals are in the same unit."
        if not is_said:
            message += " Say what they are with --measure."
        yield DataCheck(UNIT, message, is_warning=not is_said)


def check_codes(cells: pd.DataFrame) -> Iterator[DataCheck]:
    """A count that is all nines, and comes again and again, or tops the record."""
    for code in _NINES:
        times = (cells["fish"] == code).sum()
        if times > 1 + len(cells) / 1000 or (times and cells["fish"].max() == code):
            message = f"{code} was read as fish, but may be a code for no count."
            yield DataCheck("reading", message, fixes=(Fix("missing", str(code)),))


def check_kinds(found: Description, cells: pd.DataFrame) -> Iterator[DataCheck]:
    """Where kinds of row are added, a year that lacks a usual kind counts it as no fish."""
    if not kinds_kept(found.table):
        return
    kinds = cells.assign(kind=row_kinds(found.table)[cells["row"]]).dropna(subset="fish")
    name = found.table.names(kinds_kept(found.table))
    if (kinds.groupby("kind")["fish"].max() <= 1).any() and kinds["fish"].max() > LEAST_ESTIMATE:
        yield DataCheck("reading", f"Some of the kinds in {name} look like shares, and not fish.")
    for stock, own in kinds.groupby("stock", observed=True):
        wide = own.groupby(["year", "kind"])["fish"].sum().unstack()
        is_usual = (wide.count() > len(wide) / 2) & (wide.mean() > 0.05 * wide.mean().sum())
        years = wide.index[wide.loc[:, is_usual].isna().any(axis=1)].tolist()
        if years:
            message = f"A usual kind in {name} has no row for {spans(years)}, and so counts as 0."
            yield DataCheck("totals", message, stock, years=tuple(years))


def check_catches(found: Description) -> Iterator[DataCheck]:
    """A column like a catch that is left out of what is forecast."""
    table, fish = found.table, found.roles.get("fish", -1)
    parts = table.sums.get(fish, (fish,))
    left_out = [at for at in found.catches if at not in parts]
    if not left_out:
        return
    fixes = (table.choice("fish", *sorted([*parts, *left_out])),)
    if len(parts) == 1 and "fish" not in table.options.columns:
        message = f"This is escapement only, without {table.names(left_out)}."
        yield DataCheck("escapement only", message, fixes=fixes)
    elif any(at in found.catches for at in parts):
        message = f"The run leaves out what looks like more catch: {table.names(left_out)}."
        yield DataCheck("reading", message, fixes=fixes)


def check_cohorts(
    found: Description, returns: pd.DataFrame, totals: pd.DataFrame, spawners: pd.DataFrame | None
) -> Iterator[DataCheck]:
    """Siblings rise and fall together: along a brood table's rows, and a return table's diagonals.

    Alone this is only a warning, because ages got from a run's total go together along its row too.
    """
    codes = pd.factorize(returns["stock"])[0]
    stocks = [own for _, own in returns[codes < _STOCKS_COMPARED].groupby("stock", observed=True)]
    leads = pd.Series([_lead_of_rows(own) for own in stocks], dtype=float).dropna()
    if leads.empty or leads.median() <= _CLEAR_LEAD:
        return
    sign = "ages rise and fall together within a row, as those of one brood do"
    as_brood, as_return = Fix("layout", "brood"), Fix("layout", "return")
    if spawners is not None:
        over = spawners_beside_runs(totals, spawners)["is_over"]
        if over.sum() > max(1, 0.08 * len(over)):
            raise found.table.question(
                f"each row could be a brood year or a return year: the {sign}, and the spawners "
                f"exceed their row's fish in {over.sum()} of {len(over)} rows",
                [[as_brood], [as_return]],
                column=found.dated_by,
            )
    message = f"The {sign}. If a row is a brood, this reading is wrong."
    yield DataCheck("biology", message, fixes=(as_brood,))


def _lead_of_rows(returns: pd.DataFrame) -> float:
    """How much better the changes in neighbouring ages correlate in one year than in one brood."""
    wide = returns.groupby(["year", "age"])["fish"].sum().unstack()
    wide = wide.loc[:, wide.mean() >= 0.05 * wide.mean().sum()]
    years = range(wide.index.min(), wide.index.max() + 1)
    changes = np.log(wide.where(wide > 0)).reindex(years).diff()
    older = changes.rename(columns=lambda age: age - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        leads = [
            changes[age].corr(older[age], min_periods=12)
            - changes[age].corr(older[age].shift(-1), min_periods=12)
            for age in changes.columns.intersection(older.columns)
        ]
    return float(pd.Series(leads, dtype=float).mean())
