"""Describe a table of abundance: how it is arranged, and what each of its columns is."""

import re
from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import numpy as np
import pandas as pd

from salmonfc.inputs.ages import AGE_REMEDY, NOTATIONS, age_class, age_label, likely_notation
from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.abundance import (
    AgeRows,
    add_run,
    beside_parts,
    fish_by_age,
    fish_candidates,
    fish_column,
    forecastr_abundance,
    likeliest_fish,
    run_columns,
    spawner_columns,
)
from salmonfc.inputs.describe.age_columns import (
    AgeSet,
    age_header,
    age_sets,
    choose_sets,
    cover,
    mark_shares,
    sum_of,
)
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.extras import with_extras
from salmonfc.inputs.describe.measures import with_measures
from salmonfc.inputs.describe.row_years import settle_year
from salmonfc.inputs.describe.shapes import usual_shape
from salmonfc.inputs.describe.words import YEARS, header_meaning
from salmonfc.inputs.description import Ages, Description
from salmonfc.inputs.options import AgeNotation, LayoutName, ReadOptions
from salmonfc.tables.cells import key, text_of, year_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import Vocabulary, keys_and_roles, years_across
from salmonfc.tables.options import Fix
from salmonfc.tables.table import FILE, Table
from salmonfc.wording import listed

ROLES = (
    *("stock", "year", "brood_year", "age", "freshwater_age", "ocean_age", "age_columns"),
    *("fish", "spawners", "smolts", "jacks", "species", "record"),
)
_QUANTITIES = ("run", "recruits", "count", "spawners", "catch", "smolts", "jacks")
_BY_BROOD = ("brood", "spawner-recruit")


def vocabulary(options: ReadOptions) -> Vocabulary:
    is_any, is_usual = (partial(test, options=options) for test in (is_header, is_usual_header))
    return Vocabulary(is_any, is_usual, words.is_understood, words.is_summary)


def is_usual_header(row: Row, options: ReadOptions) -> bool:
    """Whether a row names a year and some abundance, in their usual words."""
    keys = keys_and_roles(row, options)
    is_dated = keys & {*words.YEAR, *words.SEASON, *words.RETURN_YEAR, *words.BROOD_YEAR}
    return (
        bool(is_dated)
        and not _states_a_year(row)
        and (
            options.layout == "stock-columns"
            or not keys.isdisjoint((*words.FISH, *words.SPAWNERS, "stockabundance", "agecolumns"))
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
        not meanings.isdisjoint((*_QUANTITIES, "sea_age"))
        or sum(age_header(cell) is not None for cell in row) > 1
        or is_usual_header([*row, "year"], options)
    )


def _states_a_year(row: Row) -> bool:
    """A line above the table, such as "Run year, 2024", is no header."""
    return any(key(label).endswith("year") and year_of(cell) for label, cell in pairwise(row))


def describe_annual(table: Table, options: ReadOptions) -> Description:
    """Every guess about a table of abundance, in order."""
    if options.layout != "stock-columns":
        table = usual_shape(table, _QUANTITIES, Table.counts)
    draft = Draft(table, ROLES)
    _find_years(draft, options.layout)
    found = _arrangement(draft, options)
    found = settle_year(draft, found, options)
    found = with_measures(draft, found)
    return with_extras(draft, found, options)


def _find_years(draft: Draft, wanted: LayoutName | None) -> None:
    """The columns of return years and of brood years. A bare "Year" counts as the first."""
    brood = draft.year("brood_year", words.BROOD_YEAR, "brood_year")
    year = draft.year("year", (*words.RETURN_YEAR, *words.YEAR), "return_year")
    if year is None and brood is None:
        year = draft.year("year", words.SEASON, "year")
    if year is None and brood is None:
        dated = [*filter(draft.holds_years, draft.free)]
        candidates = draft.choices("year", dated) + draft.choices("brood_year", dated)
        raise draft.lacks("year", candidates=candidates)
    if wanted in _BY_BROOD and brood is None:
        draft.roles = {"brood_year": draft.roles["year"]}
    if wanted in ("return", "totals", "stock-columns") and year is None:
        draft.roles = {"year": draft.roles["brood_year"]}


def _arrangement(draft: Draft, options: ReadOptions) -> Description:
    wanted = options.layout
    if wanted == "stock-columns":
        return _stock_columns(draft)
    if wanted == "forecastr" or (wanted is None and draft.matching(["stockabundance"])):
        draft.find("stock", words.STOCK)
        draft.find("age", words.AGE)
        draft.find("forecasting_year", ["forecastingyear"])
        draft.give("fish", forecastr_abundance(draft))
        _age_part(draft, "freshwater_age")
        return draft.finished("forecastr", notation=_row_notation(draft, options.ages))

    is_ageless = wanted in ("totals", "spawner-recruit")
    sets = [] if is_ageless or wanted == "long" else age_sets(draft)
    is_wide = any(not each.wording for each in sets) or bool(draft.chosen_ages)
    long = None if is_wide or is_ageless else _long(draft, options)
    return long or _one_row_a_year(draft, sets, options)


def _age_part(draft: Draft, role: str) -> int | None:
    named = next(iter(draft.clear(draft.amounts(role))), None)
    return draft.give(role, draft.chosen.get(role, named))


def _long(draft: Draft, options: ReadOptions) -> Description | None:
    """A row for each age, if there is a column of ages or the two years give them."""
    age, named = draft.find("age", words.AGE), draft.clear(draft.meant_as("age"))
    if age is None and len(named) == 1:
        age = draft.give("age", named[0])
    freshwater, ocean = _age_part(draft, "freshwater_age"), _age_part(draft, "ocean_age")
    has_ages = age is not None or None not in (freshwater, ocean)
    if not has_ages or None not in (age, freshwater):
        ocean = draft.give("ocean_age", None)
    if not has_ages and not {"year", "brood_year"} <= draft.roles.keys():
        if options.layout == "long":
            raise draft.lacks("age")
        draft.give("freshwater_age", None)
        return None
    draft.stock()
    by_age = next(at for at in (age, ocean, draft.roles.get("brood_year")) if at is not None)
    whole = fish_by_age(draft, AgeRows.of(draft, by_age))
    return draft.finished("long", notation=_row_notation(draft, options.ages), whole=whole)


def _row_notation(draft: Draft, given: AgeNotation | None) -> AgeNotation | None:
    if "age" not in draft.roles:
        return None
    codes, texts = pd.factorize(draft.table.text(draft.roles["age"]))
    labels = np.array([age_label(text) or "" for text in texts], dtype=object)[codes[:10_000]]
    return given or _notation(draft.table, labels[labels != ""].tolist())


def _notation(table: Table, labels: Sequence[str]) -> AgeNotation:
    notation = likely_notation(labels)
    if notation:
        return notation
    distinct = sorted(set(labels))
    fitting = [each for each in NOTATIONS if all(age_class(label, each) for label in distinct)]
    raise table.question(
        f"the ages {listed(distinct)} can be read in more than one way",
        [[Fix("ages", each)] for each in fitting],
        "" if fitting else AGE_REMEDY,
    )


def _one_row_a_year(draft: Draft, sets: list[AgeSet], options: ReadOptions) -> Description:
    wanted, by_brood = options.layout, _is_by_brood(draft, options.layout)
    draft.stock()
    top, total, runs = draft.table.top(), _stated_total(draft), run_columns(draft)
    least = [at for at in spawner_columns(draft) if not by_brood and _is_part(top, sets, at)]
    compared = next(iter(runs or least), None) if total is None else total
    mark_shares(top, sets, compared)
    sets = choose_sets(draft, sets, compared)
    _note_failed_ages(draft, sets)

    if sets and not sets[0].whole:
        if total is None and runs and _fills_gaps(top, sets, runs[0]):
            total = runs[0]
    elif not sets and wanted == "return" and not likeliest_fish(draft) and total is None:
        raise top.error("no column is an age class", "Name them as in Age4, 1.2 or 4_2.")
    elif total is None or not sets:
        if not by_brood:
            add_run(draft)
        if sets and not (runs if by_brood else likeliest_fish(draft)):
            draft.reasons.update(dict.fromkeys(sets[0].labels, "it is a share"))
            raise top.question(
                f"the ages add up to {sets[0].whole}, so they are shares and not fish",
                fish_candidates(draft, [], may_be_stocks=False),
                "Name the total with --column fish=HEADER, or give numbers of fish.",
            )
        total = fish_column(draft)
    draft.give("fish", total)
    if sets:
        return _with_ages(draft, sets, options.ages)
    if by_brood and (wanted or not _is_of_one_year(draft, draft.roles["fish"])):
        return draft.finished("spawner-recruit")
    if by_brood:
        draft.give("year", draft.roles.pop("brood_year"))
    return draft.finished("totals")


def _is_by_brood(draft: Draft, wanted: LayoutName | None) -> bool:
    """A row has one year. If the table gives both, the user must say which."""
    if {"year", "brood_year"} <= draft.roles.keys():
        if wanted is None:
            candidates = [[Fix("layout", "brood")], [Fix("layout", "return")]]
            raise draft.table.question(
                "each row could be a brood year or a return year", candidates
            )
        draft.give("year" if wanted in _BY_BROOD else "brood_year", None)
    return "brood_year" in draft.roles


def _with_ages(draft: Draft, sets: list[AgeSet], given: AgeNotation | None) -> Description:
    table, ages = draft.table, []
    uses = {draft.roles["fish"]: "total of the ages"} if "fish" in draft.roles else {}
    in_two_notations = len({each.in_total_ages for each in sets}) > 1
    for each in sets:
        notation = "total" if in_two_notations and each.in_total_ages else given
        notation = notation or _notation(table, [*each.labels.values()])
        ages.append(Ages(dict(each.labels), notation, each.whole))
        for at, label in each.labels.items():
            uses[at] = f"{'share' if each.whole else 'fish'} at {age_class(label, notation)}"
        if each.whole:
            draft.notes.append(
                f"The ages add up to {each.whole}, so they were read as shares of the total."
            )
    if in_two_notations:
        draft.notes.append("The ages are given in two notations. Only one was read for each stock.")
    elif len(sets) > 1:
        starts = table.names([min(each.labels) for each in sets])
        draft.notes.append(f"The sets of ages that start at {starts} were added together.")
    return draft.finished("return" if "year" in draft.roles else "brood", ages=ages, uses=uses)


def _stated_total(draft: Draft) -> int | None:
    named = draft.matching(words.TOTAL)
    named = [at for at in named if draft.holds_numbers(at) or not draft.table.sample(at)]
    return draft.chosen.get("fish", next(iter(named), None))


def _is_of_one_year(draft: Draft, fish: int) -> bool:
    """Whether the fish beside a brood year are that year's spawners or run, and not recruits."""
    is_run = "run" in key(draft.table.header[fish]) and beside_parts(draft, fish)[0].mean() > 0.8
    return is_run or draft.meaning(fish).role == "spawners"


def _is_part(table: Table, sets: list[AgeSet], spawners: int) -> bool:
    """Whether the ages may be a lone class or an aged sample, to be set against the escapement."""
    if len(sets) != 1:
        return False
    is_sample = bool(sets[0].wording) and cover(table, sets, spawners) < 0.2
    return is_sample or len(sets[0].labels) == 1


def _fills_gaps(table: Table, sets: list[AgeSet], column: int) -> bool:
    """Whether a column is the sum of the ages, and is known in years when they are not."""
    is_alone = np.isnan(sum_of(table, sets)) & (table.peek_numbers(column) > 0)
    return bool(is_alone.any()) and abs(cover(table, sets, column) - 1) < 0.02


def _note_failed_ages(draft: Draft, sets: list[AgeSet]) -> None:
    """A column that was meant as an age, and is not read as one, takes fish from every total."""
    table, ages = draft.table, {at for each in sets for at in each.labels}
    if len(ages) == 1:
        draft.notes.append(f"{table.names([*ages])} is the only age, so it is all of the fish.")
    for at in set(draft.free) - ages - draft.reasons.keys():
        name = table.header[at]
        is_among_them = ages & {at - 1, at + 1} and not re.match("cov|pred", key(name))
        is_numbered = re.search(r"(?<!\d)\d\d?(?!\d)", name) and draft.meaning(at).role in (
            "",
            "age",
        )
        is_the_rest = re.fullmatch("other(s|ages)?|unaged|unknown(age)?", key(name))
        if is_among_them and (is_numbered or is_the_rest):
            draft.reasons[at] = "it looks like an age, but is not one"
            draft.notes.append(
                f"{table.names([at])} looks like an age, but is not one, and is not counted."
            )


def _stock_columns(draft: Draft) -> Description:
    table = draft.table
    draft.give("brood_year", None)
    others = {draft.roles["year"], *map(table.named, table.options.where)}
    others.update(map(table.named, table.options.covariates), [draft.chosen.get("record", -1)])
    stocks = {at: name for at, name in enumerate(table.header) if name and at not in others}
    stocks = {at: name for at, name in stocks.items() if name != FILE}
    if not stocks:
        raise table.error("no column is a stock", "Put each stock's name above its totals.")
    for name in stocks.values():
        table.named(name)  # Refuses a repeated name.
    return draft.finished("stock-columns", stocks=stocks)
