"""Choose the column of fish, and check the choice against what it holds."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.inputs.roles import (
    FISH,
    SPAWNERS,
    amounts,
    clearly_named,
    meant_as,
    prefer_clearly_named,
)
from salmonfc.inputs.words import concepts, header_meaning
from salmonfc.tables.cells import key
from salmonfc.tables.options import Fix
from salmonfc.tables.selection import added, filled_down
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

ColumnTest = Callable[[int], bool]


def _any_column(_column: int) -> bool:
    return True


def run_columns(table: Table, usable: ColumnTest = _any_column) -> list[int]:
    """The best-named columns that may hold the whole run."""
    # A column named Run may hold "Spring" and "Fall".
    named = [at for at in table.matching(FISH) if table.is_numeric(at) and usable(at)]
    if named:
        return named
    spawners = spawner_columns(table)[:1]
    return [
        at
        for at in amounts(table, "run", "recruits")
        if usable(at) and all(_holds(table, at, part) for part in spawners)
    ]


def spawner_columns(table: Table) -> list[int]:
    return table.matching(SPAWNERS) or amounts(table, "spawners", sure=True)


def catch_columns(table: Table, spawners: int) -> list[int]:
    """The column of the whole catch, or else those of its parts. Tiny ones alone are rates."""
    catches = [*filter(table.is_numeric, meant_as(table, "catch"))]
    totals = [at for at in catches if "total" in concepts(table.header[at])]
    catches = prefer_clearly_named(table, totals) or catches
    least = 0.01 * pd.Series(table.peek_numbers(spawners)).dropna().quantile()
    return catches if any((table.peek_numbers(at) >= least).any() for at in catches) else []


def beside_parts(table: Table, run: int) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The rows whose run is catch plus escapement, and those of them whose catch is empty."""
    spawners = [at for at in spawner_columns(table) if at != run][:1]
    catches = catch_columns(table, spawners[0]) if spawners else []
    if not catches or run in catches:
        return np.zeros(len(table), dtype=bool), np.zeros(len(table), dtype=bool)
    catch = np.column_stack([table.peek_numbers(at) for at in catches])
    summed = np.nansum(catch, axis=1) + table.peek_numbers(spawners[0])
    adds_up = np.isclose(table.peek_numbers(run), summed, rtol=0.001, atol=0)
    return adds_up, adds_up & np.isnan(catch).all(axis=1)


def is_of_one_year(table: Table, fish: int) -> bool:
    """Whether the fish beside a brood year are that year's spawners or run, and not recruits."""
    name = table.header[fish]
    is_run = "run" in key(name) and beside_parts(table, fish)[0].mean() > 0.8
    return is_run or header_meaning(name).role == "spawners"


def _holds(table: Table, run: int, spawners: int) -> bool:
    """Whether a column with an unusual name can be the run of which these are the spawners."""
    if header_meaning(table.header[run]).is_sure:
        return True
    short = table.peek_numbers(run) < table.peek_numbers(spawners)
    return short.mean() < 0.1 and "part" not in concepts(table.header[run])


def with_run(table: Table, usable: ColumnTest = _any_column) -> Table:
    """The table with catch and escapement added, if it has one column of each and no run."""
    if table.chosen("fish") is not None or run_columns(table, usable):
        return table
    spawners = spawner_columns(table)
    if len(spawners) != 1:
        return table
    catches = clearly_named(table, catch_columns(table, spawners[0]))
    parts = sorted(catches + spawners)
    if len(catches) != 1 or not all(map(usable, parts)):
        return table
    catch, escapement = table.peek_numbers(catches[0]), table.peek_numbers(spawners[0])
    # A catch that is mostly unknown would make most runs so.
    if not np.isfinite(catch + escapement).sum() >= 0.8 * np.isfinite(escapement).sum() > 0:
        return table
    names = [table.header[at] for at in parts]
    alone = Fix("column", f"fish={table.label(spawners[0])}")
    table.note(
        f"{listed([quoted(name) for name in names])} were added to give the run. "
        f"To forecast escapement alone, use {alone}."
    )
    return added(table, parts, "+".join(names))


def likeliest_fish(table: Table, usable: ColumnTest = _any_column) -> list[int]:
    """The columns with the best claim to be the abundance: runs, then spawners, then any count."""

    def tiers() -> Iterator[list[int]]:
        yield [at for at in table.sums if at in table.free()]
        yield run_columns(table, usable)
        yield spawner_columns(table)
        yield amounts(table, "count", "observed", sure=True)
        yield amounts(table, "spawners") or amounts(table, "count")
        yield amounts(table, "catch") if len(other_numbers(table)) == 1 else []
        # Faulty numbers are to be reported, but "Spring" under "Run" is no fault.
        yield [] if other_numbers(table) else table.matching(FISH)

    return next(filter(None, ([*filter(usable, tier)] for tier in tiers())), [])


def fish_column(table: Table, usable: ColumnTest = _any_column) -> int:
    chosen = table.chosen("fish")
    if chosen is not None:
        return chosen
    found = likeliest_fish(table, usable)
    # A year's run may stand beside the recruits from its spawners. The year's name says which.
    recruits = [at for at in found if header_meaning(table.header[at]).role == "recruits"]
    runs = [at for at in found if "run" in key(table.header[at])]
    if len(recruits) == len(runs) == 1 and len(found) == 2:
        found = runs if "year" in table.roles.values() else recruits
    others = [at for at in other_numbers(table) if not header_meaning(table.header[at]).role]
    is_doubtful = all(
        not header_meaning(table.header[at]).is_sure and at not in table.sums for at in found
    )
    # "Late Run", beside "Adams" and "Chilko", is one stock of several.
    may_be_stocks = is_doubtful and len({*found, *others}) > 1 and not spawner_columns(table)
    by_stock = [Fix("layout", "stock-columns")] if may_be_stocks else []
    hint = "".join(f" If each column is a stock, use {fix}." for fix in by_stock)
    if not found:
        error = table.lacks("fish", among=other_numbers(table), hint=hint)
        error.fixes += tuple(by_stock)
        raise error
    if len(found) > 1 or (may_be_stocks and len(others) > 1):
        if may_be_stocks:
            found += others
        fixes = [Fix("column", f"fish={table.label(at)}") for at in found]
        names = listed([quoted(table.header[at]) for at in found], "column")
        raise table.error(
            f"the abundance could be in any of {names}",
            f"Choose one, as in {fixes[0]}, or add some with + between their names.{hint}",
            fixes=fixes + by_stock,
        )
    if is_doubtful:
        name = quoted(table.header[found[0]])
        table.note(f"{name} was taken to be the abundance. If not, use --column fish=HEADER.")
    table.record_role("fish", found[0])
    return found[0]


def other_numbers(table: Table) -> list[int]:
    """The named columns of numbers that have no role yet, those of unknown meaning first."""
    roles = {at: header_meaning(table.header[at]).role for at in table.free() if table.header[at]}
    free = [at for at in roles if at not in table.roles and roles[at] != "remark"]
    return sorted(filter(table.is_numeric, free), key=lambda at: roles[at] != "")


class AgeRows(NamedTuple):
    """The first rows of a long table, with the groups that each year's ages form."""

    table: Table
    groups: list[pd.Series]

    @classmethod
    def of(cls, table: Table, stock: int | None, years: Sequence[int], age: int) -> "AgeRows":
        top = table.top()
        stocks = "" if stock is None else filled_down(top.peek(stock))
        groups = []
        for year in years:
            rows = pd.DataFrame(
                {"stock": stocks, "year": filled_down(top.peek(year)), "age": top.peek(age)}
            )
            by_year = rows.groupby(["stock", "year"])
            groups.append(by_year.ngroup().where(by_year["age"].transform("nunique") > 1))
        return cls(top, groups)

    def _by_year(self, column: int) -> Iterator[pd.DataFrame]:
        values = pd.Series(self.table.peek_numbers(column))
        for group in self.groups:
            years = values.groupby(group).agg(["min", "max", "sum", "count"])
            if (years["max"] > 0).sum() > 1:
                yield years[years["max"] > 0]

    def is_annual(self, column: int, least_rows: int = 1) -> bool:
        """Whether a column has one value a year, written on at least so many of its rows."""
        return any(
            ((years["min"] == years["max"]) & (years["count"] >= least_rows)).mean() >= 0.9
            for years in self._by_year(column)
        )

    def whole(self, column: int) -> int | None:
        """1 or 100, if that is what a column adds up to in most years."""
        for years in self._by_year(column):
            for whole in (1, 100):
                if len(years) > 2 and np.isclose(years["sum"], whole, rtol=0.025).mean() > 0.6:
                    return whole
        return None


def fish_by_age(table: Table, rows: AgeRows) -> tuple[Table, int, tuple[int, int] | None]:
    """A long table's column of fish. If that is a year's total, its shares and their whole too."""

    def is_by_age(column: int) -> bool:
        return column in table.sums or not (rows.is_annual(column) or rows.whole(column))

    table = with_run(table, is_by_age)
    named = [*amounts(table, "share"), *likeliest_fish(table)]
    wholes = [(at, rows.whole(at)) for at in named if at not in table.sums]
    shares = [(at, whole) for at, whole in wholes if whole]
    chosen = table.chosen("fish")
    # A run with its shares says more than escapement or a sample's count at each age.
    has_better = shares and run_columns(table) and not run_columns(table, is_by_age)
    if chosen is None and likeliest_fish(table, is_by_age) and not has_better:
        for at in likeliest_fish(table):
            if not is_by_age(at):
                table.reasons[at] = "it is a year's total or share, not the fish at one age"
        return table, fish_column(table, is_by_age), None

    fish = fish_column(table, lambda at: at not in dict(shares) or len(named) == 1)
    if fish in dict(shares):
        cause = f"the ages add up to {dict(shares)[fish]}, so they are shares and not fish"
        raise table.error(cause, "Add a column named Total, or give numbers of fish.", column=fish)
    if fish not in table.sums and shares and rows.is_annual(fish):
        table.record_role("share of the total", shares[0][0])
        return table, fish, shares[0]
    if chosen is None and fish not in table.sums and rows.is_annual(fish, least_rows=2):
        fixes = [Fix("column", f"fish={table.label(at)}") for at in other_numbers(table)]
        raise table.error(
            "this is the same at every age of a year, so it is a total and not the fish at one age",
            f"Name the column of fish at each age, as in {fixes[0]}."
            if fixes
            else "Add a column of the fish at each age, or of their shares.",
            column=fish,
            fixes=fixes,
        )
    return table, fish, None


def forecastr_abundance(table: Table) -> int:
    """ForecastR's Stock_Abundance says which of the Average_ columns is forecast."""
    chosen = table.chosen("fish")
    if chosen is not None:
        return chosen
    column = table.require("Stock_Abundance")
    kinds = {key(kind): kind for kind in table.text(column)[~table.missing(column)]}
    if len(kinds) != 1:
        raise table.error(
            f"it names {len(kinds)} kinds of abundance",
            "Write one, such as Escapement or Terminal Run, in the first row.",
            column=column,
        )
    (kind,) = kinds.values()
    fish = table.named(f"Average_{kind.replace(' ', '_')}")
    table.record_role("fish", fish)
    return fish
