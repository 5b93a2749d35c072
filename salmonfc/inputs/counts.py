"""Turn the rows of each layout into counts by stock, year and age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.history import AgeClass
from salmonfc.inputs.age_columns import AgeSet
from salmonfc.inputs.ages import age_class, age_label, likely_notation
from salmonfc.inputs.layouts import Layout
from salmonfc.inputs.options import OLDEST, AgeNotation
from salmonfc.inputs.words import years_back
from salmonfc.tables.cells import key
from salmonfc.tables.duplicates import refuse_duplicates, telling_apart
from salmonfc.tables.options import Fix
from salmonfc.tables.selection import rows_to_copy, values_of
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

ALL_AGES = 0
UNKNOWN = -1
_ALL_AGES_LABELS = ("total", "totals", "all", "allages")
_AGE_REMEDY = "Write every age as a total (4), European (1.2) or Gilbert-Rich (4_2); see --ages."
_NOTATIONS: tuple[AgeNotation, ...] = ("european", "gilbert-rich", "total")
CLASS = ["stock", "age", "freshwater_age"]
_KEYS = ["stock", "year", "age", "freshwater_age"]


@dataclass(frozen=True)
class Counts:
    """``cells`` has ``stock, year, age, freshwater_age, fish``, and the table's ``row``.

    ``year`` is the return year unless the table gives only brood years. A total has age
    ``ALL_AGES``; ``fish`` is NaN if not given. Cells that differ only in ``part`` are to be added.
    """

    cells: pd.DataFrame
    notations: tuple[AgeNotation, ...] = ()


def read_counts(
    table: Table, layout: Layout, stocks: pd.Categorical, notation: AgeNotation | None
) -> Counts:
    """``notation`` is that of the ages, if the user gave it."""
    if layout.name == "stock-columns":
        return _read_stock_columns(table, layout)
    is_long = layout.name in ("long", "forecastr")
    return (_read_long if is_long else _read_wide)(table, layout, stocks, notation)


def summed_parts(table: Table, cells: pd.DataFrame) -> pd.DataFrame:
    """One cell for each stock, year and age. A sum is unknown if any of its parts is."""
    if not cells["part"].any() or not cells.duplicated(_KEYS).any():
        return cells.drop(columns="part")
    several = [quoted(name) for name in _many_valued(table)]
    if several:
        table.note(f"Rows that differ only in {listed(several)} were added together.")
    groups = cells.groupby(_KEYS, observed=True, sort=False)
    fish = groups["fish"].sum().where(groups["fish"].count() == groups.size())
    return pd.concat([fish, groups["row"].first()], axis=1).reset_index()


def _many_valued(table: Table) -> list[str]:
    return [name for name, kept in table.options.where.items() if len(values_of(kept)) > 1]


def row_kinds(table: Table) -> Integers:
    """A number for each kind of row that the user asked to keep, such as wild and hatchery."""
    kinds = pd.DataFrame({name: table.peek(table.named(name)) for name in _many_valued(table)})
    if kinds.empty:
        return np.zeros(len(table), dtype=np.int64)
    return np.asarray(kinds.groupby(list(kinds)).ngroup())


def lag_of(table: Table, layout: Layout, column: int) -> int:
    """Tables made for a regression set earlier counts beside the run that they predict."""
    name = table.header[column]
    lag = 0 if layout.year is None else years_back(name)
    if lag:
        table.note(f"{quoted(name)} is of an earlier year, so it was moved back by {lag}.")
    return lag


def _refuse_duplicates(
    table: Table, layout: Layout, keys: dict[str, ArrayLike], parts: Integers
) -> None:
    refuse_duplicates(
        table,
        {**keys, "kind": parts} if parts.any() else keys,
        may_be_stock=layout.stock is None,
        may_be_freshwater_age=layout.age is not None and layout.freshwater_age is None,
    )


def _cells(
    stocks: pd.Categorical,
    years: Integers,
    fish: Floats,
    part: int | Integers = 0,
    age: int | Integers = ALL_AGES,
    freshwater: int | Integers = UNKNOWN,
) -> pd.DataFrame:
    columns = {"stock": stocks, "year": years, "age": age, "freshwater_age": freshwater}
    return pd.DataFrame({**columns, "fish": fish, "row": np.arange(len(years)), "part": part})


def _notation(table: Table, labels: Sequence[str], given: AgeNotation | None) -> AgeNotation:
    notation = given or likely_notation(labels)
    if notation:
        return notation
    distinct = sorted(set(labels))
    fixes = [Fix("ages", n) for n in _NOTATIONS if all(age_class(label, n) for label in distinct)]
    raise table.error(
        f"the ages {listed(distinct)} can be read in more than one way",
        f"Say which, with {' or '.join(map(str, fixes))}." if fixes else _AGE_REMEDY,
        fixes=fixes,
    )


def _freshwater(age: AgeClass) -> int:
    return UNKNOWN if age.freshwater is None else age.freshwater


def _read_stock_columns(table: Table, layout: Layout) -> Counts:
    years, names = table.years(layout.dated_by), list(layout.stocks.values())
    refuse_duplicates(table, {"year": years})
    frames = [
        _cells(pd.Categorical.from_codes(np.full(len(years), code), names), years, table.counts(at))
        for code, at in enumerate(layout.stocks)
    ]
    return Counts(pd.concat(frames, ignore_index=True))


def _read_wide(
    table: Table, layout: Layout, stocks: pd.Categorical, given: AgeNotation | None
) -> Counts:
    """A row for each year, with its total, its ages or both."""
    years, parts = table.years(layout.dated_by), row_kinds(table)
    totals = np.full(len(table), np.nan) if layout.fish is None else table.counts(layout.fish)
    frames, notations = [], []
    in_two_notations = len({ages.in_total_ages for ages in layout.ages}) > 1
    for number, ages in enumerate(layout.ages):
        notation = "total" if in_two_notations and ages.in_total_ages else given
        notations.append(_notation(table, list(ages.labels.values()), notation))
        part = parts if in_two_notations else parts * len(layout.ages) + number
        for age, at in _classes(table, ages, notations[-1]).items():
            fish = _shares(table, at) * totals / ages.whole if ages.whole else table.counts(at)
            counted_in = years - lag_of(table, layout, at)
            frames.append(_cells(stocks, counted_in, fish, part, age.age, _freshwater(age)))
        if ages.whole:
            table.note(
                f"The ages add up to {ages.whole}, so they were read as shares of the total."
            )
    _refuse_duplicates(table, layout, {"stock": stocks, "year": years}, parts)
    if layout.fish is not None or layout.year is not None:
        frames.append(_cells(stocks, years, totals, parts))
    cells = pd.concat(frames, ignore_index=True)
    if in_two_notations:
        cells = _in_one_notation(table, cells)
    elif len(layout.ages) > 1:
        starts = [quoted(table.header[min(ages.labels)]) for ages in layout.ages]
        table.note(f"The sets of ages that start at {listed(starts)} were added together.")
    return Counts(cells, tuple(dict.fromkeys(notations)))


def _classes(table: Table, ages: AgeSet, notation: AgeNotation) -> dict[AgeClass, int]:
    classes: dict[AgeClass, int] = {}
    for at, label in sorted(ages.labels.items()):
        age = age_class(label, notation)
        if age is None:
            raise table.error(f"this is not an age in {notation} notation", _AGE_REMEDY, column=at)
        if classes.setdefault(age, at) != at:
            first = f"column {classes[age] + 1} ({quoted(table.header[classes[age]])})"
            cause = f"this is a duplicate of {first}: both are {age}"
            raise table.error(cause, "Add them together, or delete one.", column=at)
        table.reasons.pop(at, None)
        table.record_role(f"{'share' if ages.whole else 'fish'} at {age}", at)
    return classes


def _shares(table: Table, column: int) -> Floats:
    shares = table.numbers(column, percent=True)
    table.refuse(shares < 0, column, "is negative, which a share cannot be", "Correct it.")
    return shares


def _in_one_notation(table: Table, cells: pd.DataFrame) -> pd.DataFrame:
    """Each stock keeps its finer ages, unless its total ages cover more years."""
    is_fine = cells["freshwater_age"] != UNKNOWN
    is_coarse = ~is_fine & (cells["age"] != ALL_AGES)
    fine, coarse = (
        cells["row"]
        .where(kind & (cells["fish"] > 0))
        .groupby(cells["stock"], observed=True)
        .transform("nunique")
        for kind in (is_fine, is_coarse)
    )
    table.note("The ages are given in two notations. Only one was read for each stock.")
    return cells[np.where(fine >= coarse, ~is_coarse, ~is_fine)]


def _read_long(
    table: Table, layout: Layout, stocks: pd.Categorical, given: AgeNotation | None
) -> Counts:
    years, broods = (_block_years(table, at, layout) for at in (layout.year, layout.brood_year))
    ages, freshwater, notation = _long_ages(table, layout, years, broods, given)
    aged = ages != ALL_AGES
    wrong = np.flatnonzero(aged & (years > 0) & (broods > 0) & (years != broods + ages))
    if wrong.size:
        at = wrong[0]
        raise table.error(
            f"fish of brood year {broods[at]} and total age {ages[at]} return in "
            f"{broods[at] + ages[at]}, not {years[at]}",
            "Correct the year or the age, or check the notation (--ages).",
            at=at,
            column=layout.year,
        )
    years = broods if layout.year is None else np.where(aged & (broods > 0), broods + ages, years)

    # A total beside ages may be a brood's; ForecastR leaves them all out.
    has_ages = np.isin(stocks.codes, stocks.codes[aged])
    spare = ~aged & has_ages & ((broods > 0) | (layout.name == "forecastr"))
    undated = (years == 0) & ~spare
    table.refuse(undated, layout.dated_by, "gives no return year", "Write it on every row.")
    if spare.any():
        table.note("The rows of totals were left out; totals are the sums of the ages.")

    cells = _cells(stocks, years, _long_fish(table, layout), row_kinds(table), ages, freshwater)
    cells, rows = cells[~spare], table.where(~spare)
    if notation == "total" and layout.freshwater_age is None:
        cells = _with_repeated_ages(rows, cells)
    keys: dict[str, ArrayLike] = {"stock": stocks[~spare], "year": years[~spare]}
    if aged.any():
        keys["age"] = _in_words(ages, freshwater)[~spare]
    _refuse_duplicates(rows, layout, keys, cells["part"].to_numpy())
    return Counts(cells, (notation,) if notation and aged.any() else ())


def _long_fish(table: Table, layout: Layout) -> Floats:
    assert layout.fish is not None
    if layout.share is None:
        return table.counts(layout.fish)
    column, whole = layout.share
    table.note(f"{quoted(table.header[column])} was read as each age's share of the total.")
    totals = pd.Series(table.counts(layout.fish, shared=True))
    sources = rows_to_copy(np.arange(len(table)), totals.isna().to_numpy())
    if sources is not None:
        # A total may be written once, on the first of its year's rows.
        years = _block_years(table, layout.dated_by, layout)
        totals = totals.fillna(pd.Series(totals.to_numpy()[sources]).where(years == years[sources]))
    return np.asarray(_shares(table, column) * totals / whole)


def _with_repeated_ages(table: Table, cells: pd.DataFrame) -> pd.DataFrame:
    """Classes such as 1.3 and 2.2 may each have a row that gives only their total age, 5.

    Then some ages, but not all, come twice in most years, and with different counts.
    """
    keys = [*_KEYS, "part"]
    repeats = cells.duplicated(keys)
    if not repeats.any() or telling_apart(table, cells[keys]):
        return cells
    by_age = repeats.groupby([cells["stock"], cells["age"]], observed=True).agg(["sum", "size"])
    twice = by_age[by_age["sum"] > 0]
    is_habit = ((twice["sum"] >= 3) & (3 * twice["sum"] >= twice["size"])).all()
    copies = (cells.duplicated([*keys, "fish"]) & (cells["fish"] > 0)).sum()
    if not is_habit or len(twice) == len(by_age) or copies > 0.2 * repeats.sum():
        return cells
    ages = listed(sorted(set(cells["age"][repeats])), "age")
    table.note(f"Most years have more than one row for {ages}. Those rows were added together.")
    turn = cells.groupby(keys, observed=True).cumcount()
    return cells.assign(part=cells["part"] * (turn.max() + 1) + turn)


def _long_ages(
    table: Table, layout: Layout, years: Integers, broods: Integers, given: AgeNotation | None
) -> tuple[Integers, Integers, AgeNotation | None]:
    """Each row's total age and winters in fresh water, from whichever columns give them."""
    ages, freshwater, notation = _row_ages(table, layout.age, given)
    if layout.age is None and layout.ocean_age is not None and layout.freshwater_age is not None:
        fresh, sea = (
            _winters(table, at, OLDEST) for at in (layout.freshwater_age, layout.ocean_age)
        )
        return fresh + sea + 1, fresh, "european"
    if layout.age is None and layout.name == "long":
        ages, notation = np.where((years > 0) & (broods > 0), years - broods, ALL_AGES), "total"
        assert layout.brood_year is not None
        impossible = (broods > 0) & (years > 0) & ((ages < 1) | (ages > OLDEST))
        table.refuse(impossible, layout.brood_year, "gives an impossible age", "Correct a year.")
    column = layout.ocean_age if layout.freshwater_age is None else layout.freshwater_age
    if notation == "total" and column is not None and not table.missing(column).all():
        winters = _winters(table, column, ages)
        freshwater = winters if column == layout.freshwater_age else ages - winters - 1
        freshwater = np.where(ages == ALL_AGES, UNKNOWN, freshwater)
    return ages, freshwater, notation


def _in_words(ages: Integers, freshwater: Integers) -> pd.Categorical:
    """Each row's age as it should appear in a message."""
    _, firsts, codes = np.unique(100 * ages + freshwater, return_index=True, return_inverse=True)
    classes = zip(ages[firsts], freshwater[firsts], strict=True)
    words = [str(AgeClass(a, None if f == UNKNOWN else f)) if a else "total" for a, f in classes]
    return pd.Categorical.from_codes(codes, [word.removeprefix("age ") for word in words])


def _winters(table: Table, column: int, ages: int | Integers) -> Integers:
    winters = table.counts(column, shared=True)
    possible = (winters % 1 == 0) & (winters < ages)
    remedy = "Give the winters as a whole number below the total age."
    table.refuse((ages != ALL_AGES) & ~possible, column, "is not a number of winters", remedy)
    return np.where(possible, winters, UNKNOWN).astype(np.int64)


def _block_years(table: Table, column: int | None, layout: Layout) -> Integers:
    """A column of years, 0 where there is none. One year may head the block of its ages."""
    if column is None:
        return np.zeros(len(table), dtype=np.int64)
    years = table.years(column, required=False)
    is_only_year = None in (layout.year, layout.brood_year)
    blank: NDArray[np.bool_] = years == 0
    if is_only_year and layout.age is not None and 2 * blank.sum() >= len(blank):
        sources = rows_to_copy(years, blank)
        if sources is not None:
            table.note("Rows with no year were given the year above them.")
            return years[sources]
    return years


def _row_ages(
    table: Table, column: int | None, given: AgeNotation | None
) -> tuple[Integers, Integers, AgeNotation | None]:
    if column is None or table.missing(column).all():
        return np.full(len(table), ALL_AGES), np.full(len(table), UNKNOWN), None
    codes, texts = pd.factorize(table.text(column))
    is_total = np.array([key(text) in _ALL_AGES_LABELS for text in texts])
    labels = np.array([age_label(text) or "" for text in texts], dtype=object)
    table.refuse(((labels == "") & ~is_total)[codes], column, "is not an age", _AGE_REMEDY)
    notation = _notation(table, labels[codes[~is_total[codes]][:10_000]].tolist(), given)
    classes = [age_class(label, notation) for label in labels]
    bad = np.array([age is None for age in classes]) & ~is_total
    table.refuse(bad[codes], column, f"is not an age in {notation} notation", _AGE_REMEDY)
    pairs = np.array([(a.age, _freshwater(a)) if a else (ALL_AGES, UNKNOWN) for a in classes])
    return pairs[codes, 0], pairs[codes, 1], notation
