"""Turn the rows of each layout into counts by stock, year and age."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.history import AgeClass
from salmonfc.inputs.ages import AGE_REMEDY, age_class, age_label
from salmonfc.inputs.description import Ages, Description
from salmonfc.inputs.duplicates import refuse_duplicates, telling_apart
from salmonfc.inputs.names import stock_names
from salmonfc.inputs.options import OLDEST, AgeNotation
from salmonfc.tables.cells import key
from salmonfc.tables.selection import kinds_kept, row_kinds, rows_to_copy
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

ALL_AGES = 0
UNKNOWN = -1
CLASS = ["stock", "age", "freshwater_age"]
_KEYS = ["stock", "year", "age", "freshwater_age"]
_ALL_AGES_LABELS = ("total", "totals", "all", "allages")


class Counts(NamedTuple):
    """``cells`` has ``stock, year, age, freshwater_age, fish``, and the table's ``row``.

    ``year`` is the return year unless the table gives only brood years. A total has age
    ``ALL_AGES``; ``fish`` is NaN if not given. Cells that differ only in ``part`` are to be added.
    """

    cells: pd.DataFrame
    notations: tuple[AgeNotation, ...]
    notes: list[str]


def read_counts(found: Description) -> Counts:
    if found.stocks:
        return Counts(_read_stock_columns(found), (), [])
    notes: list[str] = []
    stocks = pd.Categorical.from_codes(*pd.factorize(stock_names(found, notes)))
    if found.layout in ("long", "forecastr"):
        return _read_long(found, stocks, notes)
    notations = tuple(dict.fromkeys(ages.notation for ages in found.ages))
    return Counts(_read_wide(found, stocks), notations, notes)


def summed_parts(table: Table, cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """One cell for each stock, year and age. A sum is unknown if any of its parts is."""
    if not cells["part"].any() or not cells.duplicated(_KEYS).any():
        return cells.drop(columns="part")
    if kinds_kept(table):
        notes.append(
            f"Rows that differ only in {table.names(kinds_kept(table))} were added together."
        )
    groups = cells.groupby(_KEYS, observed=True, sort=False)
    fish = groups["fish"].sum().where(groups["fish"].count() == groups.size())
    return pd.concat([fish, groups["row"].first()], axis=1).reset_index()


def _refuse_duplicates(
    table: Table, found: Description, keys: dict[str, ArrayLike], parts: Integers
) -> None:
    roles = ["stock", "freshwater_age"] if "age" in found.roles else ["stock"]
    lacking = [role for role in roles if role not in found.roles and not found.stocks]
    refuse_duplicates(
        table, {**keys, "kind": parts} if parts.any() else keys, found.used(), lacking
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


def _freshwater(age: AgeClass) -> int:
    return UNKNOWN if age.freshwater is None else age.freshwater


def _read_stock_columns(found: Description) -> pd.DataFrame:
    table, names = found.table, list(found.stocks.values())
    years, parts = table.years(found.dated_by), row_kinds(table)
    _refuse_duplicates(table, found, {"year": years}, parts)
    frames = []
    for code, at in enumerate(found.stocks):
        stocks = pd.Categorical.from_codes(np.full(len(years), code), names)
        frames.append(_cells(stocks, years, table.counts(at), parts))
    return pd.concat(frames, ignore_index=True)


def _read_wide(found: Description, stocks: pd.Categorical) -> pd.DataFrame:
    """A row for each year, with its total, its ages or both."""
    table, total = found.table, found.roles.get("fish")
    years, parts = table.years(found.dated_by), row_kinds(table)
    totals = np.full(len(table), np.nan) if total is None else table.counts(total)
    frames = []
    in_two_notations = len({ages.notation == "total" for ages in found.ages}) > 1
    for number, ages in enumerate(found.ages):
        part = parts if in_two_notations else parts * len(found.ages) + number
        for age, at in _classes(table, ages).items():
            fish = _shares(table, at) * totals / ages.whole if ages.whole else table.counts(at)
            counted_in = years - found.lags.get(at, 0)
            frames.append(_cells(stocks, counted_in, fish, part, age.age, _freshwater(age)))
    _refuse_duplicates(table, found, {"stock": stocks, "year": years}, parts)
    if total is not None or "year" in found.roles:
        frames.append(_cells(stocks, years, totals, parts))
    cells = pd.concat(frames, ignore_index=True)
    return _in_one_notation(cells) if in_two_notations else cells


def _classes(table: Table, ages: Ages) -> dict[AgeClass, int]:
    classes: dict[AgeClass, int] = {}
    for at, label in sorted(ages.labels.items()):
        age = age_class(label, ages.notation)
        if age is None:
            cause = f"this is not an age in {ages.notation} notation"
            raise table.error(cause, AGE_REMEDY, column=at)
        if classes.setdefault(age, at) != at:
            first = f"column {classes[age] + 1} ({quoted(table.header[classes[age]])})"
            cause = f"this is a duplicate of {first}: both are {age}"
            raise table.error(cause, "Add them together, or delete one.", column=at)
    return classes


def _shares(table: Table, column: int) -> Floats:
    shares = table.numbers(column, percent=True)
    table.refuse(shares < 0, column, "is negative, which a share cannot be", "Correct it.")
    return shares


def _in_one_notation(cells: pd.DataFrame) -> pd.DataFrame:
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
    return cells[np.where(fine >= coarse, ~is_coarse, ~is_fine)]


def _read_long(found: Description, stocks: pd.Categorical, notes: list[str]) -> Counts:
    table, roles = found.table, found.roles
    years, broods = (_block_years(found, role, notes) for role in ("year", "brood_year"))
    dated_by = years if "year" in roles else broods
    ages, freshwater, notation = _long_ages(found, years, broods)
    aged = ages != ALL_AGES
    wrong = np.flatnonzero(aged & (years > 0) & (broods > 0) & (years != broods + ages))
    if wrong.size:
        at = wrong[0]
        raise table.error(
            f"fish of brood year {broods[at]} and total age {ages[at]} return in "
            f"{broods[at] + ages[at]}, not {years[at]}",
            "Correct the year or the age, or check the notation (--ages).",
            at=at,
            column=roles["year"],
        )
    years = broods if "year" not in roles else np.where(aged & (broods > 0), broods + ages, years)

    # A total beside ages may be a brood's; ForecastR leaves them all out.
    has_ages = np.isin(stocks.codes, stocks.codes[aged])
    spare = ~aged & has_ages & ((broods > 0) | (found.layout == "forecastr"))
    undated = (years == 0) & ~spare
    table.refuse(undated, found.dated_by, "gives no return year", "Write it on every row.")
    if spare.any():
        notes.append("The rows of totals were left out; totals are the sums of the ages.")

    cells = _cells(stocks, years, _long_fish(found, dated_by), row_kinds(table), ages, freshwater)
    cells, rows = cells[~spare], table.where(~spare)
    if notation == "total" and "freshwater_age" not in roles:
        cells = _with_repeated_ages(rows, cells, found, notes)
    keys: dict[str, ArrayLike] = {"stock": stocks[~spare], "year": years[~spare]}
    if aged.any():
        keys["age"] = _in_words(ages, freshwater)[~spare]
    _refuse_duplicates(rows, found, keys, cells["part"].to_numpy())
    return Counts(cells, (notation,) if notation and aged.any() else (), notes)


def _long_fish(found: Description, years: Integers) -> Floats:
    table, fish = found.table, found.roles["fish"]
    if found.whole is None:
        return table.counts(fish)
    totals = pd.Series(table.counts(fish, shared=True))
    sources = rows_to_copy(np.arange(len(table)), totals.isna().to_numpy())
    if sources is not None:
        # A total may be written once, on the first of its year's rows.
        totals = totals.fillna(pd.Series(totals.to_numpy()[sources]).where(years == years[sources]))
    return np.asarray(_shares(table, found.roles["share"]) * totals / found.whole)


def _with_repeated_ages(
    table: Table, cells: pd.DataFrame, found: Description, notes: list[str]
) -> pd.DataFrame:
    """Classes such as 1.3 and 2.2 may each have a row that gives only their total age, 5.

    Then some ages, but not all, come twice in most years, and with different counts.
    """
    keys = [*_KEYS, "part"]
    repeats = cells.duplicated(keys)
    if not repeats.any() or telling_apart(table, cells[keys], found.used()):
        return cells
    by_age = repeats.groupby([cells["stock"], cells["age"]], observed=True).agg(["sum", "size"])
    twice = by_age[by_age["sum"] > 0]
    is_habit = ((twice["sum"] >= 3) & (3 * twice["sum"] >= twice["size"])).all()
    copies = (cells.duplicated([*keys, "fish"]) & (cells["fish"] > 0)).sum()
    if not is_habit or len(twice) == len(by_age) or copies > 0.2 * repeats.sum():
        return cells
    ages = listed(sorted(set(cells["age"][repeats])), "age")
    notes.append(f"Most years have more than one row for {ages}. Those rows were added together.")
    turn = cells.groupby(keys, observed=True).cumcount()
    return cells.assign(part=cells["part"] * (turn.max() + 1) + turn)


def _long_ages(
    found: Description, years: Integers, broods: Integers
) -> tuple[Integers, Integers, AgeNotation | None]:
    """Each row's total age and winters in fresh water, from whichever columns give them."""
    table, roles = found.table, found.roles
    ages, freshwater, notation = _row_ages(table, roles.get("age"), found.notation)
    if "age" not in roles and {"freshwater_age", "ocean_age"} <= roles.keys():
        fresh, sea = (
            _winters(table, roles[part], OLDEST) for part in ("freshwater_age", "ocean_age")
        )
        return fresh + sea + 1, fresh, "european"
    if "age" not in roles and found.layout == "long":
        ages, notation = np.where((years > 0) & (broods > 0), years - broods, ALL_AGES), "total"
        impossible = (broods > 0) & (years > 0) & ((ages < 1) | (ages > OLDEST))
        table.refuse(impossible, roles["brood_year"], "gives an impossible age", "Correct a year.")
    column = roles.get("freshwater_age", roles.get("ocean_age"))
    if notation == "total" and column is not None and not table.missing(column).all():
        winters = _winters(table, column, ages)
        freshwater = winters if "freshwater_age" in roles else ages - winters - 1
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


def _block_years(found: Description, role: str, notes: list[str]) -> Integers:
    """A column of years, 0 where there is none. One year may head the block of its ages."""
    if role not in found.roles:
        return np.zeros(len(found.table), dtype=np.int64)
    years = found.table.years(found.roles[role], required=False)
    is_only_year = not {"year", "brood_year"} <= found.roles.keys()
    blank: NDArray[np.bool_] = years == 0
    if is_only_year and "age" in found.roles and 2 * blank.sum() >= len(blank):
        sources = rows_to_copy(years, blank)
        if sources is not None:
            notes.append("Rows with no year were given the year above them.")
            return years[sources]
    return years


def _row_ages(
    table: Table, column: int | None, notation: AgeNotation | None
) -> tuple[Integers, Integers, AgeNotation | None]:
    if column is None or notation is None or table.missing(column).all():
        return np.full(len(table), ALL_AGES), np.full(len(table), UNKNOWN), None
    codes, texts = pd.factorize(table.text(column))
    is_total = np.array([key(text) in _ALL_AGES_LABELS for text in texts])
    labels = np.array([age_label(text) or "" for text in texts], dtype=object)
    table.refuse(((labels == "") & ~is_total)[codes], column, "is not an age", AGE_REMEDY)
    classes = [age_class(label, notation) for label in labels]
    bad = np.array([age is None for age in classes]) & ~is_total
    table.refuse(bad[codes], column, f"is not an age in {notation} notation", AGE_REMEDY)
    pairs = np.array([(a.age, _freshwater(a)) if a else (ALL_AGES, UNKNOWN) for a in classes])
    return pairs[codes, 0], pairs[codes, 1], notation
