"""Turn the rows of each layout into counts by stock, return year and age."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.history import AgeClass
from salmonfc.inputs.ages import age_class, age_label, likely_notation
from salmonfc.inputs.layouts import Layout, says_return_year
from salmonfc.inputs.names import rows_to_copy
from salmonfc.inputs.options import OLDEST, AgeNotation
from salmonfc.tables.cells import key
from salmonfc.tables.table import Floats, Integers, Table
from salmonfc.wording import listed, quoted

__all__: list[str] = []

ALL_AGES = 0
UNKNOWN = -1
_ALL_AGES_LABELS = ("total", "totals", "all", "allages")
_AGE_REMEDY = "Write every age as a total (4), European (1.2) or Gilbert-Rich (4_2); see --ages."
_ROW_IS = "Say what a row is, with --layout brood or --layout return."


@dataclass(frozen=True)
class Counts:
    """``cells`` has ``stock, year, age, freshwater_age, fish`` and the table's ``row``.

    ``year`` is the return year. A total has age ``ALL_AGES``; ``fish`` is NaN if not given.
    """

    cells: pd.DataFrame
    notation: AgeNotation | None = None


def read_counts(table: Table, layout: Layout, stocks: pd.Categorical) -> Counts:
    if layout.name == "stock-columns":
        return _read_stock_columns(table, layout)
    return (_read_wide if layout.spread else _read_long)(table, layout, stocks)


def _cells(
    stocks: pd.Categorical,
    years: Integers,
    fish: Floats,
    age: int | Integers = ALL_AGES,
    freshwater: int | Integers = UNKNOWN,
) -> pd.DataFrame:
    columns = {"stock": stocks, "year": years, "age": age, "freshwater_age": freshwater}
    return pd.DataFrame({**columns, "fish": fish, "row": np.arange(len(years))})


def _duplicate_hint(layout: Layout) -> str:
    if layout.stock is None:
        return "If they are different stocks, name the column with --column stock=HEADER."
    return ""


def _notation(table: Table, labels: Sequence[str]) -> AgeNotation:
    if notation := table.options.ages or likely_notation(labels):
        return notation
    raise table.error(
        f"the ages {listed(sorted(set(labels)))} can be read in more than one way",
        "Say which, with --ages european, --ages gilbert-rich or --ages total.",
    )


def _freshwater(age: AgeClass) -> int:
    return UNKNOWN if age.freshwater is None else age.freshwater


def _read_stock_columns(table: Table, layout: Layout) -> Counts:
    assert layout.year is not None
    years, names = table.years(layout.year), list(layout.spread.values())
    table.refuse_duplicates({"year": years})
    frames = [
        _cells(pd.Categorical.from_codes(np.full(len(years), code), names), years, table.counts(at))
        for code, at in enumerate(layout.spread)
    ]
    return Counts(pd.concat(frames, ignore_index=True))


def _read_wide(table: Table, layout: Layout, stocks: pd.Categorical) -> Counts:
    by_brood = layout.name == "brood"
    column = layout.brood_year if by_brood else layout.year
    assert column is not None
    years = table.years(column)
    table.refuse_duplicates({"stock": stocks, "year": years}, _duplicate_hint(layout))

    notation = _notation(table, list(layout.spread.values()))
    classes: dict[AgeClass, int] = {}
    for at, label in layout.spread.items():
        if (age := age_class(label, notation)) is None:
            raise table.error(f"this is not an age in {notation} notation", _AGE_REMEDY, column=at)
        if classes.setdefault(age, at) != at:
            first = f"column {classes[age] + 1} ({quoted(table.header[classes[age]])})"
            cause = f"this is a duplicate of {first}: both are {age}"
            raise table.error(cause, "Add them together, or delete one.", column=at)

    fish = np.column_stack([table.counts(at) for at in classes.values()])
    totals = np.full(len(table), np.nan) if layout.fish is None else table.counts(layout.fish)
    fish = _from_shares(table, fish, totals)
    if not by_brood and table.options.layout is None and not says_return_year(table, column):
        if _has_unreturned_corner(fish, np.array([age.age for age in classes]), years):
            cause = "the last years lack their older ages, as in a brood table"
            raise table.error(cause, _ROW_IS, column=column)
        table.note(f"{quoted(table.header[column])} was taken to be the return year. {_ROW_IS}")

    frames = [
        _cells(stocks, years + by_brood * age.age, fish[:, at], age.age, _freshwater(age))
        for at, age in enumerate(classes)
    ]
    if not by_brood:
        frames.append(_cells(stocks, years, totals))
    return Counts(pd.concat(frames, ignore_index=True), notation)


def _from_shares(table: Table, fish: Floats, totals: Floats) -> Floats:
    """Age compositions, as proportions or percentages, become fish."""
    sums = np.nansum(fish, axis=1)
    filled = sums > 0
    for whole in (1, 100):
        are_shares = np.isclose(sums, whole, rtol=0.025) & ~np.isclose(sums, totals, rtol=0.025)
        if filled.sum() > 2 and are_shares.sum() > 0.6 * filled.sum():
            if np.isnan(totals).all():
                raise table.error(
                    f"the ages add up to {whole}, so they are shares and not fish",
                    "Add a column named Total, or give numbers of fish.",
                )
            table.note(f"The ages add up to {whole}, so they were read as shares of the total.")
            return fish * totals[:, None] / whole
    return fish


def _has_unreturned_corner(fish: Floats, ages: Integers, years: Integers) -> bool:
    """Whether the older of the common ages stop in earlier years, as they do in a brood table."""
    present = fish > 0
    common = present.mean(axis=0) > 0.5
    last = np.where(present, years[:, None], 0).max(axis=0)[common]
    return len(set(ages[common])) > 1 and len(set(last + ages[common])) < len(set(last))


def _read_long(table: Table, layout: Layout, stocks: pd.Categorical) -> Counts:
    assert layout.fish is not None
    ages, freshwater, notation = _row_ages(table, layout.age)
    years, broods = (_block_years(table, at, layout) for at in (layout.year, layout.brood_year))
    if layout.age is None and layout.name == "long":
        ages, notation = np.where((years > 0) & (broods > 0), years - broods, ALL_AGES), "total"
        assert layout.brood_year is not None
        impossible = (broods > 0) & (years > 0) & ((ages < 1) | (ages > OLDEST))
        table.refuse(impossible, layout.brood_year, "gives an impossible age", "Correct a year.")
    aged = ages != ALL_AGES
    if notation == "total":
        freshwater = _freshwater_column(table, ages)
    if (wrong := np.flatnonzero(aged & (years > 0) & (broods > 0) & (years != broods + ages))).size:
        at = wrong[0]
        raise table.error(
            f"fish of brood year {broods[at]} and total age {ages[at]} return in "
            f"{broods[at] + ages[at]}, not {years[at]}",
            "Correct the year or the age, or check the notation (--ages).",
            at=at,
            column=layout.year,
        )
    years = np.where(aged & (broods > 0), broods + ages, years)

    # A total beside ages may be a brood's; ForecastR leaves them all out.
    has_ages = np.isin(stocks.codes, stocks.codes[aged])
    spare = ~aged & has_ages & ((broods > 0) | (layout.name == "forecastr"))
    dated = layout.brood_year if layout.year is None else layout.year
    assert dated is not None
    table.refuse((years == 0) & ~spare, dated, "gives no return year", "Write it on every row.")
    if spare.any():
        table.note("The rows of totals were left out; totals are the sums of the ages.")

    cells = _cells(stocks, years, table.counts(layout.fish), ages, freshwater)[~spare]
    keys = {"stock": stocks[~spare], "year": years[~spare]}
    if aged.any():
        keys["age"] = _in_words(ages, freshwater)[~spare]
    table.where(~spare).refuse_duplicates(keys, _duplicate_hint(layout))
    if aged.any() and layout.brood_year is None and not says_return_year(table, dated):
        name = table.header[dated]
        table.note(
            f"{quoted(name)} was taken to be the return year. "
            f'If it is the brood year, use --column "brood_year={name}".'
        )
    return Counts(cells, notation if aged.any() else None)


def _in_words(ages: Integers, freshwater: Integers) -> pd.Categorical:
    """Each row's age as it should appear in a message."""
    _, firsts, codes = np.unique(100 * ages + freshwater, return_index=True, return_inverse=True)
    classes = zip(ages[firsts], freshwater[firsts], strict=True)
    words = [str(AgeClass(a, None if f == UNKNOWN else f)) if a else "total" for a, f in classes]
    return pd.Categorical.from_codes(codes, [word.removeprefix("age ") for word in words])


def _freshwater_column(table: Table, ages: Integers) -> Integers:
    """Winters in fresh water, if they have a column beside the total age."""
    column = table.find("freshwater_age", "fwage")
    if column is None or table.missing(column).all():
        return np.full(len(table), UNKNOWN)
    winters, aged = table.counts(column), ages != ALL_AGES
    possible = (winters % 1 == 0) & (winters < ages)
    remedy = "Give the winters in fresh water, a whole number below the total age."
    table.refuse(aged & ~possible, column, "is not a freshwater age", remedy)
    return np.where(aged, winters, UNKNOWN).astype(np.int64)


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


def _row_ages(table: Table, column: int | None) -> tuple[Integers, Integers, AgeNotation | None]:
    if column is None or table.missing(column).all():
        return np.full(len(table), ALL_AGES), np.full(len(table), UNKNOWN), None
    codes, texts = pd.factorize(table.text(column))
    is_total = np.array([key(text) in _ALL_AGES_LABELS for text in texts])
    labels = np.array([age_label(text) or "" for text in texts], dtype=object)
    table.refuse(((labels == "") & ~is_total)[codes], column, "is not an age", _AGE_REMEDY)
    notation = _notation(table, labels[codes[~is_total[codes]][:10_000]].tolist())
    classes = [age_class(label, notation) for label in labels]
    bad = np.array([age is None for age in classes]) & ~is_total
    table.refuse(bad[codes], column, f"is not an age in {notation} notation", _AGE_REMEDY)
    pairs = np.array([(a.age, _freshwater(a)) if a else (ALL_AGES, UNKNOWN) for a in classes])
    return pairs[codes, 0], pairs[codes, 1], notation
