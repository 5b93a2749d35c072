"""Choose the column of fish, and check the choice against what it holds."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import FISH, SPAWNERS
from salmonfc.tables.cells import key
from salmonfc.tables.headers import scale_of
from salmonfc.tables.options import Doubt, Fix
from salmonfc.tables.selection import filled_down
from salmonfc.tables.table import Table

ColumnTest = Callable[[int], bool]

# The order in which columns are offered as the abundance. "" is a name that is not understood.
_OFFERED = ("run", "recruits", "observed", "spawners", "count", "", "stock", "catch")


def _any_column(_column: int) -> bool:
    return True


def run_columns(draft: Draft, usable: ColumnTest = _any_column) -> list[int]:
    """The best-named columns that may hold the whole run."""
    # A column named Run may hold "Spring" and "Fall".
    named = [at for at in draft.matching(FISH) if draft.holds_numbers(at) and usable(at)]
    spawners = spawner_columns(draft)[:1]
    return named or [
        at
        for at in draft.amounts("run", "recruits")
        if usable(at) and all(_holds(draft, at, part) for part in spawners)
    ]


def _holds(draft: Draft, run: int, spawners: int) -> bool:
    """Whether a column with an unusual name can be the run of which these are the spawners."""
    if draft.meaning(run).is_sure:
        return True
    short = draft.table.peek_numbers(run) < draft.table.peek_numbers(spawners)
    return short.mean() < 0.1 and "part" not in draft.words(run)


def spawner_columns(draft: Draft) -> list[int]:
    return draft.matching(SPAWNERS) or draft.clear(draft.amounts("spawners"))


def catch_columns(draft: Draft, spawners: int) -> list[int]:
    """The column of the whole catch, or else those of its parts. Tiny ones alone are rates."""
    table = draft.table
    catches = [at for at in draft.meant_as("catch", "observed") if "catch" in draft.words(at)]
    catches = [at for at in catches if table.is_numeric(at) and at not in table.sums]
    wholes = draft.clear([at for at in catches if "total" in draft.words(at)])
    wholes = wholes or [at for at in catches if _is_sum(table, at, set(catches) - {at})]
    totals = [at for at in catches if "total" in draft.words(at)]
    catches = wholes or (totals if len(totals) > 1 else catches)
    least = 0.01 * pd.Series(table.peek_numbers(spawners)).dropna().quantile()
    sizes = (scale_of(table.header[at]) * table.peek_numbers(at) for at in catches)
    return catches if any((size >= least).any() for size in sizes) else []


def row_sums(table: Table, columns: list[int]) -> Floats:
    """A look at each row's sum over these columns, NaN where all are empty."""
    values = np.column_stack([table.peek_numbers(at) for at in columns])
    return np.where(np.isnan(values).all(axis=1), np.nan, np.nansum(values, axis=1))


def _is_sum(table: Table, column: int, parts: set[int]) -> bool:
    if len(parts) < 2:
        return False
    return np.isclose(table.peek_numbers(column), row_sums(table, [*parts]), rtol=0.01).mean() > 0.6


def beside_parts(draft: Draft, run: int) -> tuple[np.ndarray, np.ndarray]:
    """The rows whose run is catch plus escapement, and those of them whose catch is empty."""
    table, spawners = draft.table, [at for at in spawner_columns(draft) if at != run][:1]
    catches = catch_columns(draft, spawners[0]) if spawners else []
    if not catches or run in catches:
        return np.zeros(len(table), dtype=bool), np.zeros(len(table), dtype=bool)
    catch = row_sums(table, catches)
    summed = np.nan_to_num(catch) + table.peek_numbers(spawners[0])
    adds_up = np.isclose(table.peek_numbers(run), summed, rtol=0.001, atol=0)
    return adds_up, adds_up & np.isnan(catch)


def add_run(draft: Draft, usable: ColumnTest = _any_column) -> None:
    """Add catch to escapement, if the table has one clear column of each and no run."""
    spawners = spawner_columns(draft)
    if "fish" in draft.chosen or run_columns(draft, usable) or len(spawners) != 1:
        return
    table, every = draft.table, catch_columns(draft, spawners[0])
    catches = draft.clear(every)
    parts = sorted(catches + spawners)
    units = {scale_of(table.header[at]) for at in parts}
    if len(catches) != 1 or len(units) > 1 or not all(map(usable, parts)):
        return
    catch, escapement = table.peek_numbers(catches[0]), table.peek_numbers(spawners[0])
    # A catch that is mostly unknown would make most runs so.
    if not np.isfinite(catch + escapement).sum() >= 0.8 * np.isfinite(escapement).sum() > 0:
        return
    beyond = [at for at in every if (table.peek_numbers(at) > catch).mean() > 0.1]
    if beyond:
        raise table.question(
            f"{table.names(catches)} is not the whole catch, since it is less than "
            f"{table.names(beyond)}",
            [[table.choice("fish", *each)] for each in (sorted(every + spawners), spawners)],
            "To add other columns, join their names with +.",
        )
    draft.notes.append(
        f"{table.names(parts)} were added to give the run. "
        f"To forecast escapement alone, use {table.choice('fish', *spawners)}."
    )
    draft.sum_of(parts)
    run = catch + escapement
    for at in () if "total" in draft.words(catches[0]) else draft.other_numbers():
        is_unknown = draft.meaning(at).role in ("", "stock") and draft.holds_fish(at)
        if is_unknown and 0.02 < pd.Series(table.peek_numbers(at) / run).median() < 2:
            message = f"{table.names([at])} is not in the run. If it is a catch, add it with +."
            draft.notes.append(Doubt(message))


def likeliest_fish(draft: Draft, usable: ColumnTest = _any_column) -> list[int]:
    """The columns with the best claim to be the abundance: runs, then spawners, then any count."""

    def tiers() -> Iterator[list[int]]:
        yield [at for at in draft.table.sums if at in draft.free]
        yield run_columns(draft, usable)
        yield spawner_columns(draft)
        yield draft.clear(draft.amounts("count", "observed"))
        yield draft.amounts("spawners") or draft.amounts("count")
        yield [draft.chosen["spawners"]] if "spawners" in draft.chosen else []
        yield draft.amounts("catch") if len(draft.other_numbers()) == 1 else []
        yield [at for at in draft.meant_as("catch") if draft.name(at) != draft.table.header[at]]
        # Faulty numbers are to be reported, but "Spring" under "Run" is no fault.
        faulty = [at for at in draft.matching(FISH) if not draft.is_run_of_years(at)]
        yield [] if draft.other_numbers() else faulty

    return next(filter(None, ([*filter(usable, tier)] for tier in tiers())), [])


def fish_column(draft: Draft, usable: ColumnTest = _any_column) -> int:
    if "fish" in draft.chosen:
        return draft.chosen["fish"]
    table, found = draft.table, likeliest_fish(draft, usable)
    # A year's run may stand beside the recruits from its spawners. The year's name says which.
    recruits = [at for at in found if draft.meaning(at).role == "recruits"]
    runs = [at for at in found if "run" in key(table.header[at])]
    if len(recruits) == len(runs) == 1 and len(found) == 2:
        found = runs if "year" in draft.roles else recruits
    others = [at for at in draft.other_numbers() if draft.meaning(at).role in ("", "stock")]
    unknown = [at for at in others if not draft.meaning(at).role]
    is_doubtful = not (draft.clear(found) or {*found} & {*table.sums, *draft.chosen.values()})
    # "Late Run", beside "Adams" and "Chilko", is one stock of several.
    may_be_stocks = is_doubtful and len({*found, *others}) > 1 and not spawner_columns(draft)
    at_sea = draft.amounts("sea_age")
    if not found and len(at_sea) > 1:
        draft.notes.append(f"{table.names(at_sea)} were added together.")
        return draft.sum_of(at_sea)
    if not found:
        raise draft.lacks("fish", candidates=fish_candidates(draft, [], may_be_stocks))
    if len(found) > 1 or (may_be_stocks and len(unknown) > 1):
        names = table.names(found + others if may_be_stocks else found, "column")
        raise table.question(
            f"the abundance could be in any of {names}",
            fish_candidates(draft, found, may_be_stocks),
            "To add some columns together, join their names with +.",
        )
    if is_doubtful:
        name = table.names(found)
        draft.notes.append(
            f"{name} was taken to be the abundance. If not, use --column fish=HEADER."
        )
    return found[0]


def fish_candidates(draft: Draft, found: list[int], may_be_stocks: bool) -> list[list[Fix]]:
    """The options that might name the abundance, likeliest first. ``found`` are named like it."""
    table = draft.table
    roles = {at: draft.meaning(at).role for at in draft.other_numbers() if at not in draft.reasons}
    others = [at for at in roles if roles[at] in _OFFERED and at not in found]
    others = [at for at in others if roles[at] not in ("", "stock") or draft.holds_fish(at)]
    others.sort(key=lambda at: ("total" not in draft.words(at), _OFFERED.index(roles[at])))
    columns = found + others if may_be_stocks or not found else found
    candidates = draft.choices("fish", columns)
    parts = [at for at in columns if roles.get(at) == "catch"]
    parts += [at for at in columns if "part" in draft.words(at)]
    are_apart = not any(draft.words(at) & {"total", "observed"} for at in columns)
    if 1 < len(columns) <= 6 and are_apart and len({*parts}) >= len(columns) - 1:
        candidates.insert(0, [table.choice("fish", *sorted(columns))])
    at_sea = draft.amounts("sea_age")
    if len(at_sea) > 1:
        candidates.insert(0, [table.choice("fish", *at_sea)])
    if may_be_stocks and "stock" not in draft.roles and len(columns) > 1:
        is_likely = not parts and all(roles[at] in ("", "stock") for at in others)
        candidates.insert(0 if is_likely else len(candidates), [Fix("layout", "stock-columns")])
    return candidates


class AgeRows(NamedTuple):
    """The first rows of a long table, with the groups that each year's ages form."""

    table: Table
    groups: list[pd.Series]

    @classmethod
    def of(cls, draft: Draft, age: int) -> "AgeRows":
        top, roles, groups = draft.table.top(), draft.roles, []
        stocks = filled_down(top.text(roles["stock"])) if "stock" in roles else ""
        for year in (roles[role] for role in ("year", "brood_year") if role in roles):
            rows = pd.DataFrame(
                {"stock": stocks, "year": filled_down(top.text(year)), "age": top.text(age)}
            )
            by_year = rows.groupby(["stock", "year"])
            groups.append(by_year.ngroup().where(by_year["age"].transform("nunique") > 1))
        return cls(top, groups)

    def _by_year(self, column: int) -> Iterator[pd.DataFrame]:
        values = pd.Series(self.table.peek_numbers(column))
        for group in self.groups:
            years = values.groupby(group).agg(["min", "max", "sum"])
            if (years["max"] > 0).sum() > 1:
                yield years[years["max"] > 0]

    def is_annual(self, column: int) -> bool:
        """Whether a column has one value a year."""
        return any((years["min"] == years["max"]).mean() >= 0.9 for years in self._by_year(column))

    def whole(self, column: int) -> int | None:
        """1 or 100, if that is what a column adds up to in most years."""
        for years in self._by_year(column):
            for whole in (1, 100):
                if len(years) > 2 and np.isclose(years["sum"], whole, rtol=0.025).mean() > 0.6:
                    return whole
        return None


def fish_by_age(draft: Draft, rows: AgeRows) -> int | None:
    """Find a long table's column of fish. If that is a year's total, return its shares' whole."""

    def is_by_age(column: int) -> bool:
        return column in draft.table.sums or not (rows.is_annual(column) or rows.whole(column))

    add_run(draft, is_by_age)
    sums, named = draft.table.sums, [*draft.amounts("share"), *likeliest_fish(draft)]
    shares = [at for at in named if at not in sums and rows.whole(at)]
    # A run with its shares says more than escapement or a sample's count at each age.
    has_better = shares and run_columns(draft) and not run_columns(draft, is_by_age)
    if "fish" not in draft.chosen and likeliest_fish(draft, is_by_age) and not has_better:
        for at in likeliest_fish(draft):
            if not is_by_age(at):
                draft.reasons[at] = "it is a year's total or share, not the fish at one age"
        draft.give("fish", fish_column(draft, is_by_age))
        return None

    fish = fish_column(draft, lambda at: at not in shares or len(named) == 1)
    draft.give("fish", fish)
    if fish in shares or not shares or not AgeRows(draft.table.top(), rows.groups).is_annual(fish):
        return None
    draft.give("share", shares[0])
    draft.notes.append(
        f"{draft.table.names(shares[:1])} was read as each age's share of the total."
    )
    return rows.whole(shares[0])


def forecastr_abundance(draft: Draft) -> int:
    """ForecastR's Stock_Abundance says which of the Average_ columns is forecast."""
    table, column = draft.table, draft.find("abundance", ["stockabundance"])
    if "fish" in draft.chosen:
        return draft.chosen["fish"]
    if column is None:
        raise draft.lacks("fish")
    kinds = {key(kind): kind for kind in table.text(column)[~table.missing(column)]}
    if len(kinds) != 1:
        raise table.error(
            f"it names {len(kinds)} kinds of abundance",
            "Write one, such as Escapement or Terminal Run, in the first row.",
            column=column,
        )
    (kind,) = kinds.values()
    return table.named(f"Average_{kind.replace(' ', '_')}")
