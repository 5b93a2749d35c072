"""Recognise how a table of abundance is arranged, and what each of its columns is."""

import re
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from salmonfc.inputs import roles
from salmonfc.inputs.abundance import (
    AgeRows,
    fish_by_age,
    fish_column,
    forecastr_abundance,
    is_of_one_year,
    likeliest_fish,
    run_columns,
    spawner_columns,
    with_run,
)
from salmonfc.inputs.age_columns import (
    AgeSet,
    age_header,
    age_sets,
    choose_sets,
    cover,
    mark_shares,
    sum_of,
)
from salmonfc.inputs.ages import age_label
from salmonfc.inputs.options import LayoutName, ReadOptions
from salmonfc.inputs.words import YEARS, header_meaning
from salmonfc.tables.cells import key, text_of, year_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import keys_and_roles, years_across
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import quoted

ROLES = (
    *("stock", "year", "brood_year", "age", "freshwater_age", "ocean_age", "age_columns"),
    *("fish", "spawners", "smolts", "jacks", "species"),
)
QUANTITIES = ("run", "recruits", "count", "spawners", "catch", "smolts", "jacks")
_BY_BROOD = ("brood", "spawner-recruit")


@dataclass(frozen=True)
class Layout:
    """The arrangement, and the position of each column that has a role in it.

    Attributes:
        fish: The count in a long table, and the stated total, if any, in a wide one.
        share: In a long table whose ``fish`` is a year's total, the ages' shares and their whole.
        ages: The age columns of a wide table.
        stocks: The columns of a table with one for each stock, and their names.
        is_year_assumed: Whether a bare "Year" beside ages was taken to be the return year.
    """

    name: LayoutName
    stock: int | None
    year: int | None
    brood_year: int | None = None
    fish: int | None = None
    age: int | None = None
    freshwater_age: int | None = None
    ocean_age: int | None = None
    share: tuple[int, int] | None = None
    ages: list[AgeSet] = field(default_factory=list)
    stocks: dict[int, str] = field(default_factory=dict)
    is_year_assumed: bool = False

    @property
    def dated_by(self) -> int:
        """The column of return years, or else that of brood years."""
        column = self.brood_year if self.year is None else self.year
        assert column is not None
        return column


def is_usual_header(row: Row, options: ReadOptions) -> bool:
    """Whether a row names a year and some abundance, in their usual words."""
    keys = keys_and_roles(row, options)
    is_dated = keys & {*roles.YEAR, *roles.SEASON, *roles.RETURN_YEAR, *roles.BROOD_YEAR}
    return (
        bool(is_dated)
        and not _states_a_year(row)
        and (
            options.layout == "stock-columns"
            or not keys.isdisjoint((*roles.FISH, *roles.SPAWNERS, "stockabundance", "agecolumns"))
            or any(re.fullmatch(r"average.*|age\D*\d+", name) for name in keys)
            or sum(age_label(cell) is not None for cell in row) > 1
        )
    )


def is_header(row: Row, options: ReadOptions) -> bool:
    """Whether it does so in any words, or is a row of years."""
    meanings = {header_meaning(text_of(cell)).role for cell in row}
    keys = keys_and_roles(row, options)
    if not (meanings & {*YEARS} or keys & {"year", "broodyear"}) or _states_a_year(row):
        return bool(years_across(row)) or is_usual_header(row, options)
    return (
        not meanings.isdisjoint(QUANTITIES)
        or sum(age_header(cell) is not None for cell in row) > 1
        or is_usual_header([*row, "year"], options)
    )


def _states_a_year(row: Row) -> bool:
    """A line above the table, such as "Run year, 2024", is no header."""
    return any(key(label).endswith("year") and year_of(cell) for label, cell in pairwise(row))


def recognise(table: Table, wanted: LayoutName | None) -> tuple[Table, Layout]:
    """The layout, and the table with any column that had to be made by adding others."""
    table.allow_roles(*ROLES)
    year, brood_year = _years(table, wanted)
    if wanted == "stock-columns":
        return table, _stock_columns(table, brood_year if year is None else year)
    if wanted == "forecastr" or (wanted is None and table.matching(["stockabundance"])):
        stock, age = table.find("stock", *roles.STOCK), table.find("age", *roles.AGE)
        layout = Layout("forecastr", stock, year, brood_year, forecastr_abundance(table), age)
        return table, replace(layout, freshwater_age=_age_part(table, "freshwater_age"))

    may_be_wide = wanted not in ("long", "totals", "spawner-recruit")
    sets = age_sets(table) if may_be_wide else []
    is_wide = any(not each.wording for each in sets) or table.chosen("age_columns") is not None
    may_be_long = not is_wide and wanted not in ("totals", "spawner-recruit")
    long = _long(table, year, brood_year, wanted) if may_be_long else None
    return long or _one_row_a_year(table, year, brood_year, sets, wanted)


def _years(table: Table, wanted: LayoutName | None) -> tuple[int | None, int | None]:
    """The columns of return years and of brood years. A bare "Year" counts as the first."""
    brood = roles.year_column(table, "brood_year", roles.BROOD_YEAR, "brood_year")
    year = roles.year_column(table, "year", (*roles.RETURN_YEAR, *roles.YEAR), "return_year")
    if year is None and brood is None:
        year = roles.year_column(table, "year", roles.SEASON, "year")
    if year is None and brood is None:
        dated = [at for at in table.free() if roles.holds_years(table, at)]
        hint = " If it is the brood year, write brood_year in place of year."
        error = table.lacks("year", among=dated, hint=hint)
        error.fixes += tuple(Fix("column", f"brood_{fix.value}") for fix in error.fixes)
        raise error
    if wanted in _BY_BROOD and brood is None:
        return None, table.record_role("brood_year", year)
    if wanted in ("return", "totals") and year is None:
        return table.record_role("year", brood), None
    return year, brood


def _age_part(table: Table, role: str) -> int | None:
    column = table.chosen(role)
    if column is None:
        column = next(iter(roles.amounts(table, role, sure=True)), None)
    return table.record_role(role, column)


def _long(
    table: Table, year: int | None, brood: int | None, wanted: LayoutName | None
) -> tuple[Table, Layout] | None:
    """A row for each age, if there is a column of ages or the two years give them."""
    age = table.find("age", *roles.AGE)
    named = roles.clearly_named(table, roles.meant_as(table, "age"))
    if age is None and len(named) == 1:
        age = table.record_role("age", named[0])
    freshwater, ocean = _age_part(table, "freshwater_age"), _age_part(table, "ocean_age")
    if age is None and (freshwater is None or ocean is None):
        if None in (year, brood):
            if wanted == "long":
                raise table.lacks("age")
            return None
        ocean = None
    elif age is not None and freshwater is not None:
        ocean = None
    stock = roles.stock_column(table, year, brood, age, freshwater, ocean)
    years = [at for at in (year, brood) if at is not None]
    by_age = next(at for at in (age, ocean, brood) if at is not None)
    table, fish, share = fish_by_age(table, AgeRows.of(table, stock, years, by_age))
    return table, Layout("long", stock, year, brood, fish, age, freshwater, ocean, share)


def _one_row_a_year(
    table: Table, year: int | None, brood: int | None, sets: list[AgeSet], wanted: LayoutName | None
) -> tuple[Table, Layout]:
    if year is not None and brood is not None:
        if wanted is None:
            raise table.error(
                "each row could be a brood year or a return year",
                "Say which, with --layout brood or --layout return.",
                fixes=[Fix("layout", "brood"), Fix("layout", "return")],
            )
        year, brood = (None, brood) if wanted in _BY_BROOD else (year, None)
    stock = roles.stock_column(table, year, brood)
    total, runs = _stated_total(table), run_columns(table)
    least = [at for at in spawner_columns(table) if year is not None and _is_part(table, sets, at)]
    compared = next(iter(runs or least), None) if total is None else total
    mark_shares(table.top(), sets, compared)
    sets = choose_sets(table.top(), sets, compared)
    _note_failed_ages(table, sets)

    if sets and not sets[0].whole:
        if total is None and runs and _fills_gaps(table.top(), sets, runs[0]):
            total = runs[0]
    elif not sets and wanted == "return" and not likeliest_fish(table):
        raise table.error("no column is an age class", "Name them as in Age4, 1.2 or 4_2.")
    elif total is None or not sets:
        table = table if year is None else with_run(table)
        if sets and not (likeliest_fish(table) if brood is None else runs):
            raise table.error(
                f"the ages add up to {sets[0].whole}, so they are shares and not fish",
                "Add a column named Total, or give numbers of fish.",
            )
        total = fish_column(table)
    if sets:
        table.record_role("total of the ages", total)
        return table, Layout(
            "return" if brood is None else "brood", stock, year, brood, total, ages=sets
        )
    if brood is not None and (wanted or not is_of_one_year(table.top(), total or 0)):
        return table, Layout("spawner-recruit", stock, None, brood, total)
    return table, Layout("totals", stock, brood if year is None else year, fish=total)


def _stated_total(table: Table) -> int | None:
    total = table.chosen("fish")
    if total is None:
        named = table.matching(roles.TOTAL)
        total = next((at for at in named if table.is_numeric(at) or not table.sample(at)), None)
    return table.record_role("fish", total)


def _is_part(table: Table, sets: list[AgeSet], spawners: int) -> bool:
    """Whether the ages may be a lone class or an aged sample, to be set against the escapement."""
    if len(sets) != 1:
        return False
    is_sample = bool(sets[0].wording) and cover(table.top(), sets, spawners) < 0.2
    return is_sample or len(sets[0].labels) == 1


def _fills_gaps(table: Table, sets: list[AgeSet], column: int) -> bool:
    """Whether a column is the sum of the ages, and is known in years when they are not."""
    is_alone = np.isnan(sum_of(table, sets)) & (table.peek_numbers(column) > 0)
    return bool(is_alone.any()) and abs(cover(table, sets, column) - 1) < 0.02


def _note_failed_ages(table: Table, sets: list[AgeSet]) -> None:
    """A column that was meant as an age, and is not read as one, takes fish from every total."""
    ages = {at for each in sets for at in each.labels}
    if len(ages) == 1:
        table.note(f"{quoted(table.header[min(ages)])} is the only age, so it is all of the fish.")
    for at in table.free():
        name = table.header[at]
        is_among_them = ages & {at - 1, at + 1} and not re.match("cov|pred", key(name))
        is_numbered = re.search(r"(?<!\d)\d\d?(?!\d)", name) and header_meaning(name).role in (
            "",
            "age",
        )
        is_the_rest = re.fullmatch("other(s|ages)?|unaged|unknown(age)?", key(name))
        if is_among_them and (is_numbered or is_the_rest) and at not in {*ages, *table.reasons}:
            table.reasons[at] = "it looks like an age, but is not one"
            table.note(f"{quoted(name)} looks like an age, but is not one, and is not counted.")


def _stock_columns(table: Table, year: int | None) -> Layout:
    others = {year, *map(table.named, (*table.options.covariates, *table.options.where))}
    stocks = {at: name for at, name in enumerate(table.header) if name and at not in others}
    if not stocks:
        raise table.error("no column is a stock", "Put each stock's name above its totals.")
    for at, name in stocks.items():
        table.named(name)  # Refuses a repeated name.
        table.record_role(f"fish of the stock {quoted(name)}", at)
    return Layout("stock-columns", None, year, stocks=stocks)
