"""Decide whether a row is a brood or a year's return.

A bare "Year" is usually the return year. Two signs of a brood table overrule that, and one sign
is a reason to ask.
"""

from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import EXCESS
from salmonfc.inputs.counts import ALL_AGES, CLASS, read_counts
from salmonfc.inputs.describe.abundance import spawner_columns
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import RECRUITS, concepts, header_meaning, years_back
from salmonfc.inputs.description import Description
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.return_years import PINK_AGE
from salmonfc.tables.cells import key
from salmonfc.tables.options import Fix
from salmonfc.wording import listed

_STOCKS_EXAMINED = 200


def settle_year(draft: Draft, found: Description, options: ReadOptions) -> Description:
    """The description, with its year turned into a brood year if the evidence says it is one."""
    table, column = found.table, found.roles.get("year")
    if column is None or "brood_year" in found.roles or options.layout is not None:
        return found
    if draft.meaning(column).role in ("return_year", "brood_year") or found.layout == "forecastr":
        return found
    if found.layout != "return" and "year" in draft.chosen:
        return found
    cells, spawners = _trial(draft, found)
    has_ages = bool((cells["age"] != ALL_AGES).any())
    signs = (_signs_with_ages if has_ages else _signs_without_ages)(draft, found, cells, spawners)
    as_brood = Fix("layout", "brood" if has_ages else "spawner-recruit")
    as_return = Fix("layout", "return" if has_ages else "totals")
    if len(signs) == 1:
        cause = f"each row could be a brood year or a return year: {signs[0]}, as in a brood table"
        raise table.question(cause, [[as_brood], [as_return]], column=column)
    taken = f"{table.names([column])} was taken to be the"
    if signs:
        note = f"{taken} brood year, as in a brood table: {listed(signs)}. "
        note += f"If it is the return year, use {as_return}."
        roles = {"brood_year" if role == "year" else role: at for role, at in found.roles.items()}
        layout = {"return": "brood", "totals": "spawner-recruit"}.get(found.layout, found.layout)
        return replace(found, layout=layout, roles=roles, guesses=(*found.guesses, note))
    if has_ages or _word_signs(draft):
        note = f"{taken} return year. If it is the brood year, use {as_brood}."
        return replace(found, is_year_assumed=has_ages, guesses=(*found.guesses, note))
    return found


def _trial(draft: Draft, found: Description) -> tuple[pd.DataFrame, pd.Series]:
    """The first stocks' counts as returns, and their spawners by stock and year, if any."""
    table = found.table.where(pd.factorize(draft.stock_of_each_row())[0] < _STOCKS_EXAMINED)
    lags = {at: years_back(table.header[at]) for each in found.ages for at in each.labels}
    cells = read_counts(replace(found, table=table, lags=lags)).cells
    columns = [draft.chosen["spawners"]] if "spawners" in draft.chosen else spawner_columns(draft)
    has_own = columns and columns[0] != found.roles.get("fish")
    values = table.peek_numbers(columns[0])[cells["row"]] if has_own else np.nan
    by_year = cells.assign(value=values).groupby(["stock", "year"], observed=True)["value"]
    return cells, by_year.max().where(by_year.max() == by_year.min()).dropna()


def _recruits(draft: Draft) -> list[int]:
    return draft.matching(RECRUITS) or draft.clear(draft.amounts("recruits"))


def _word_signs(draft: Draft) -> list[str]:
    table = draft.table
    titles = concepts(" ".join([*table.titles[:3], table.sheet or ""]))
    per_spawner = [name for name in table.header if header_meaning(name) == ("ratio", True)]
    per_spawner = [name for name in per_spawner if not concepts(name) & {"catch", "smolts"}]
    signs = {
        "a column holds recruits": _recruits(draft),
        "a column holds returns per spawner": [
            name for name in per_spawner if "spawners" in concepts(name) or len(name) < 8
        ],
        "the title speaks of broods": "brood" in titles,
    }
    return [sign for sign, found in signs.items() if found]


def _fit(spawners: pd.Series, runs: pd.Series) -> tuple[int, int, float]:
    """The years with too many spawners, the years compared, and the correlation of their logs."""
    both = pd.concat([spawners, runs], axis=1, join="inner", keys=["spawners", "runs"])
    both = both[(both > 0).all(axis=1)]
    logs = np.log(both) - np.log(both).groupby(level=0, observed=True).transform("mean")
    correlation = logs.corr().iloc[0, 1] if len(both) >= 15 else np.nan
    return int((both["spawners"] > EXCESS * both["runs"]).sum()), len(both), correlation


def _signs_with_ages(
    draft: Draft, found: Description, cells: pd.DataFrame, spawners: pd.Series
) -> list[str]:
    aged = cells[cells["age"] != ALL_AGES]
    years = aged.groupby("stock", observed=True)["year"].transform("nunique")
    present = (aged["fish"] > 0).groupby([aged[name] for name in CLASS], observed=True)
    common = aged[present.transform("sum") > years / 2].dropna(subset="fish")
    signs = _corner(common, is_wide=found.layout == "return")

    if spawners.empty:
        return signs + _word_signs(draft)
    (over, of, together), (over_if_brood, of_if_brood, together_if_brood) = (
        _fit(spawners, _runs(aged, common, by_brood)) for by_brood in (False, True)
    )
    rate, rate_if_brood = over / max(of, 1), over_if_brood / max(of_if_brood, 1)
    if over > 1 and rate > 0.08 and rate_if_brood < rate / 3 and of_if_brood >= 5:
        signs.append(f"the spawners exceed their own row's fish in {over} of {of} rows")
    if together_if_brood > max(0.6, together + 0.4) and rate_if_brood <= rate:
        signs.append("the spawners rise and fall with the runs only if the rows are broods")
    is_refuted = over_if_brood > 1 and rate < rate_if_brood / 3 and not signs
    return [] if is_refuted else signs + _word_signs(draft)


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


def _signs_without_ages(
    draft: Draft, found: Description, cells: pd.DataFrame, spawners: pd.Series
) -> list[str]:
    """With no other reading to test, spawners above the fish are by themselves only a warning."""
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
    is_beside = _recruits(draft) and "run" in key(found.table.header[found.roles["fish"]])
    words = [] if is_beside else _word_signs(draft)
    return signs + words if words else signs[1:]
