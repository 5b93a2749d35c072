"""Decide whether a row is a brood or a year's return, and date each count by its return.

A bare "Year" is usually the return year. Two signs of a brood table overrule that, and one sign
is a reason to ask.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.inputs.abundance import spawner_columns
from salmonfc.inputs.checks import EXCESS, in_alternate_years
from salmonfc.inputs.counts import ALL_AGES, CLASS, UNKNOWN
from salmonfc.inputs.layouts import Layout
from salmonfc.inputs.names import pink_stocks
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.roles import RECRUITS, amounts
from salmonfc.inputs.words import concepts, header_meaning
from salmonfc.tables.cells import key
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

PINK_AGE = 2
_STOCKS_EXAMINED = 200


def settle_year(table: Table, layout: Layout, cells: pd.DataFrame, options: ReadOptions) -> Layout:
    """The layout, with its year turned into a brood year if the evidence says that it is one."""
    column = layout.year
    if column is None or layout.brood_year is not None or options.layout is not None:
        return layout
    name = table.header[column]
    is_wide = layout.name == "return"
    if header_meaning(name).role in ("return_year", "brood_year") or layout.name == "forecastr":
        return layout
    if not is_wide and table.chosen("year") is not None:
        return layout
    cells = cells[cells["stock"].cat.codes < _STOCKS_EXAMINED]
    has_ages = bool((cells["age"] != ALL_AGES).any())
    signs = (_signs_with_ages if has_ages else _signs_without_ages)(table, layout, cells)
    as_brood = Fix("layout", "brood" if has_ages else "spawner-recruit")
    as_return = Fix("layout", "return" if has_ages else "totals")
    if len(signs) == 1:
        raise table.error(
            f"each row could be a brood year or a return year: {signs[0]}, as in a brood table",
            f"Say what a row is, with {as_brood} or {as_return}.",
            column=column,
            fixes=[as_brood, as_return],
        )
    if not signs:
        if has_ages or _word_signs(table):
            table.note(
                f"{quoted(name)} was taken to be the return year. "
                f"If it is the brood year, use {as_brood}."
            )
        return replace(layout, is_year_assumed=has_ages)
    table.note(
        f"{quoted(name)} was taken to be the brood year, as in a brood table: {listed(signs)}. "
        f"If it is the return year, use {as_return}."
    )
    table.record_role("brood_year", column)
    by_brood = {"return": "brood", "totals": "spawner-recruit"}.get(layout.name, layout.name)
    return replace(layout, name=by_brood, year=None, brood_year=column)  # type: ignore[arg-type]


def _recruits(table: Table) -> list[int]:
    return table.matching(RECRUITS) or amounts(table, "recruits", sure=True)


def _word_signs(table: Table) -> list[str]:
    titles = concepts(" ".join([*table.titles[:3], table.sheet or ""]))
    per_spawner = [name for name in table.header if header_meaning(name) == ("ratio", True)]
    per_spawner = [name for name in per_spawner if not concepts(name) & {"catch", "smolts"}]
    signs = {
        "a column holds recruits": _recruits(table),
        "a column holds returns per spawner": [
            name for name in per_spawner if "spawners" in concepts(name) or len(name) < 8
        ],
        "the title speaks of broods": "brood" in titles,
    }
    return [sign for sign, found in signs.items() if found]


def _spawners(table: Table, layout: Layout, cells: pd.DataFrame) -> pd.Series:
    """A look at the spawners by stock and year, if they have a column of their own."""
    found = [at for at in (table.chosen("spawners"), *spawner_columns(table)) if at is not None]
    has_own = found and found[0] != layout.fish
    rows, places = np.unique(cells["row"], return_inverse=True)
    examined = table.where(np.isin(np.arange(len(table)), rows))
    values = examined.peek_numbers(found[0])[places] if has_own else np.nan
    by_year = cells.assign(value=values).groupby(["stock", "year"], observed=True)["value"]
    return by_year.max().where(by_year.max() == by_year.min()).dropna()


def _fit(spawners: pd.Series, runs: pd.Series) -> tuple[int, int, float]:
    """The years with too many spawners, the years compared, and the correlation of their logs."""
    both = pd.concat([spawners, runs], axis=1, join="inner", keys=["spawners", "runs"])
    both = both[(both > 0).all(axis=1)]
    logs = np.log(both) - np.log(both).groupby(level=0, observed=True).transform("mean")
    correlation = logs.corr().iloc[0, 1] if len(both) >= 15 else np.nan
    return int((both["spawners"] > EXCESS * both["runs"]).sum()), len(both), correlation


def _signs_with_ages(table: Table, layout: Layout, cells: pd.DataFrame) -> list[str]:
    aged = cells[cells["age"] != ALL_AGES]
    years = aged.groupby("stock", observed=True)["year"].transform("nunique")
    present = (aged["fish"] > 0).groupby([aged[name] for name in CLASS], observed=True)
    common = aged[present.transform("sum") > years / 2].dropna(subset="fish")
    signs = _corner(common, is_wide=layout.name == "return")

    spawners = _spawners(table, layout, cells)
    if spawners.empty:
        return signs + _word_signs(table)
    (over, of, together), (over_if_brood, of_if_brood, together_if_brood) = (
        _fit(spawners, _runs(aged, common, by_brood)) for by_brood in (False, True)
    )
    rate, rate_if_brood = over / max(of, 1), over_if_brood / max(of_if_brood, 1)
    if over > 1 and rate > 0.08 and rate_if_brood < rate / 3 and of_if_brood >= 5:
        signs.append(f"the spawners exceed their own row's fish in {over} of {of} rows")
    if together_if_brood > max(0.6, together + 0.4) and rate_if_brood <= rate:
        signs.append("the spawners rise and fall with the runs only if the rows are broods")
    is_refuted = over_if_brood > 1 and rate < rate_if_brood / 3 and not signs
    return [] if is_refuted else signs + _word_signs(table)


def _runs(aged: pd.DataFrame, common: pd.DataFrame, by_brood: bool) -> pd.Series:
    """The runs under one reading, in the years that have all their common ages."""
    fish, classes = (
        rows.groupby(
            [rows["stock"], (rows["year"] + by_brood * rows["age"]).rename("year")], observed=True
        )["fish"]
        for rows in (aged, common)
    )
    counted = classes.count()
    is_whole = counted == counted.groupby(level=0, observed=True).transform("max")
    return fish.sum().reindex(counted.index[is_whole])


def _corner(common: pd.DataFrame, *, is_wide: bool) -> list[str]:
    """A brood table's older ages stop in earlier rows, each in step with its age."""

    def steps(rows: pd.DataFrame, edge: str, least: int) -> pd.Series:
        ends = rows.groupby(CLASS, observed=True)["year"].agg(edge).reset_index()
        ends["returned"] = ends["year"] + ends["age"]
        counts = ends.groupby("stock", observed=True)[["year", "returned"]].nunique()
        return (counts["returned"] < counts["year"]) & (counts["year"] >= least)

    # Zeros may stand for fish still at sea, but one zero may be chance.
    some = common[common["fish"] > 0]
    found = steps(common, "max", 2) | steps(some, "max", 3)
    if found.any() and not found.all():
        return [f"the last years of {found.idxmax()} lack their older ages"]
    if found.any() or (is_wide and steps(some.assign(stock=""), "max", 2).any()):
        return ["the last years lack their older ages"]
    if steps(common, "min", 3).any():
        return ["the first years lack their younger ages"]
    return []


def _signs_without_ages(table: Table, layout: Layout, cells: pd.DataFrame) -> list[str]:
    """With no other reading to test, spawners above the fish are by themselves only a warning."""
    spawners = _spawners(table, layout, cells)
    if spawners.empty:
        return []
    fish = cells.groupby(["stock", "year"], observed=True)["fish"].sum(min_count=1).dropna()
    over, of, _ = _fit(spawners, fish)
    signs = []
    if over > max(1, 0.1 * of):
        signs.append(f"the spawners exceed the fish in {over} of {of} rows")
    last, last_spawners = (
        series.reset_index().groupby("stock", observed=True)["year"].max()
        for series in (fish, spawners)
    )
    if (last_spawners - last >= PINK_AGE).mean() > 0.5:
        signs.append("the spawners go on for years after the fish stop")
    # Beside a column of runs, recruits say nothing about the year.
    is_beside = _recruits(table) and "run" in key(table.header[layout.fish or 0])
    words = [] if is_beside else _word_signs(table)
    return signs + words if words else signs[1:]


def by_return_year(
    table: Table, layout: Layout, cells: pd.DataFrame, return_age: int | None
) -> pd.DataFrame:
    """The counts by the year of their return. Recruits of unknown age stay by brood year."""
    if layout.year is not None:
        return cells
    is_total = cells["age"] == ALL_AGES
    if not is_total.any():
        return cells.assign(year=cells["year"] + cells["age"])
    with_fish = cells[cells["fish"] > 0]
    has_ages = cells["stock"].isin(with_fish["stock"][with_fish["age"] != ALL_AGES].unique())
    _compare_with_totals(table, cells[has_ages])
    recruits = _without_last_zeros(table, cells[is_total & ~has_ages])
    born = recruits[recruits["fish"] > 0].groupby("stock", observed=True, sort=False)["year"]
    ageless = [*born.groups]
    if return_age is None and ageless:
        pinks = pink_stocks(table, recruits)
        pinks |= {stock for stock, years in born if in_alternate_years(years.tolist())}
        known = [stock for stock in ageless if stock in pinks]
        if known:
            table.note(
                f"Pink salmon return at age {PINK_AGE}, which dates the broods of {listed(known)}."
            )
        elif not has_ages.any():
            return recruits
        lost = [stock for stock in ageless if stock not in pinks]
        if lost:
            table.note(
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


def _without_last_zeros(table: Table, recruits: pd.DataFrame) -> pd.DataFrame:
    """A spreadsheet's sum over the ages is 0 for a brood that is still at sea."""
    returned = recruits["year"].where(recruits["fish"] > 0)
    last = returned.groupby(recruits["stock"], observed=True).transform("max")
    at_sea = (recruits["year"] > last) & (recruits["fish"] == 0)
    if at_sea.any():
        table.note(
            f"Recruits of 0 in {listed(table.row_numbers[recruits['row'][at_sea]], 'row')} were "
            "read as not yet returned. If the broods before lack their older ages, empty them too."
        )
    return recruits.assign(fish=recruits["fish"].mask(at_sea))


def _compare_with_totals(table: Table, cells: pd.DataFrame) -> None:
    is_total = cells["age"] == ALL_AGES
    stated, summed = (cells[rows].groupby("row")["fish"].sum() for rows in (is_total, ~is_total))
    ratios = (summed[summed > 0] / stated[stated > 0]).dropna()
    off = ratios.index[(ratios - 1).abs() > 0.05]
    if len(off):
        rows = listed(table.row_numbers[off], "row")
        table.note(f"The brood's total is not the sum of its ages in {rows}. The ages are used.")
