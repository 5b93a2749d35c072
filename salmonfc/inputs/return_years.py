"""Date the counts of a brood table by the year of their return."""

import pandas as pd

from salmonfc.inputs.checks import in_alternate_years
from salmonfc.inputs.counts import ALL_AGES, UNKNOWN
from salmonfc.inputs.description import Description
from salmonfc.tables.table import Table
from salmonfc.wording import listed

PINK_AGE = 2


def by_return_year(
    found: Description, cells: pd.DataFrame, return_age: int | None, notes: list[str]
) -> pd.DataFrame:
    """The counts by the year of their return. Recruits of unknown age stay by brood year."""
    if "year" in found.roles:
        return cells
    is_total = cells["age"] == ALL_AGES
    if not is_total.any():
        return cells.assign(year=cells["year"] + cells["age"])
    with_fish = cells[cells["fish"] > 0]
    has_ages = cells["stock"].isin(with_fish["stock"][with_fish["age"] != ALL_AGES].unique())
    _compare_with_totals(found.table, cells[has_ages], notes)
    recruits = _without_last_zeros(found.table, cells[is_total & ~has_ages], notes)
    born = recruits[recruits["fish"] > 0].groupby("stock", observed=True, sort=False)["year"]
    ageless = [*born.groups]
    if return_age is None and ageless:
        pinks = found.pinks | {stock for stock, years in born if in_alternate_years(years.tolist())}
        known = [stock for stock in ageless if stock in pinks]
        if known:
            notes.append(
                f"Pink salmon return at age {PINK_AGE}, which dates the broods of {listed(known)}."
            )
        elif not has_ages.any():
            return recruits
        lost = [stock for stock in ageless if stock not in pinks]
        if lost:
            notes.append(
                f"Left out for having no ages, and so no years of return: {listed(lost)}. "
                "Choose them with --where to forecast their recruits."
            )
            recruits = recruits[~recruits["stock"].isin(lost)]
            cells = cells.assign(stock=cells["stock"].cat.remove_categories(lost))
    recruits = recruits[recruits["stock"].isin(ageless)]
    recruits = recruits.assign(age=return_age or PINK_AGE, freshwater_age=UNKNOWN)
    aged = cells[~is_total & ~cells["stock"].isin(ageless) & cells["stock"].notna()]
    dated = pd.concat([aged, recruits.astype({"stock": aged["stock"].dtype})], ignore_index=True)
    return dated.assign(year=dated["year"] + dated["age"])


def _without_last_zeros(table: Table, recruits: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """A spreadsheet's sum over the ages is 0 for a brood that is still at sea."""
    returned = recruits["year"].where(recruits["fish"] > 0)
    last = returned.groupby(recruits["stock"], observed=True).transform("max")
    at_sea = (recruits["year"] > last) & (recruits["fish"] == 0)
    if at_sea.any():
        notes.append(
            f"Recruits of 0 in {listed(table.row_numbers[recruits['row'][at_sea]], 'row')} were "
            "read as not yet returned. If the broods before lack their older ages, empty them too."
        )
    return recruits.assign(fish=recruits["fish"].mask(at_sea))


def _compare_with_totals(table: Table, cells: pd.DataFrame, notes: list[str]) -> None:
    is_total = cells["age"] == ALL_AGES
    stated, summed = (cells[rows].groupby("row")["fish"].sum() for rows in (is_total, ~is_total))
    ratios = (summed[summed > 0] / stated[stated > 0]).dropna()
    off = ratios.index[(ratios - 1).abs() > 0.05]
    if len(off):
        rows = listed(table.row_numbers[off], "row")
        notes.append(f"The brood's total is not the sum of its ages in {rows}. The ages are used.")
