"""Recognise from its header how a table of abundance is arranged."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from salmonfc.inputs.ages import age_label
from salmonfc.inputs.names import BROOD_YEAR, RETURN_YEAR, STOCK, YEAR
from salmonfc.inputs.options import LayoutName, ReadOptions
from salmonfc.tables.cells import key, year_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import header_keys, keys_and_roles
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

__all__: list[str] = []

ROLES = ("stock", "year", "brood_year", "age", "fish", "spawners", "smolts", "jacks")
SPAWNERS = (
    *("spawners", "spawner", "totalspawners", "escapement", "totalescapement", "esc"),
    *("spawningescapement", "effectivefemalespawners", "efs"),
)
SMOLTS = ("smolts", "smolt", "outmigrants")
_AGE = ("age", "ageclass", "totalage", "europeanage", "gilbertrichage", "grage", "agegroup")
_RECRUITS = ("totalrecruits", "recruits", "recruitment")
_TOTAL = (
    *("total", "totals", "totalreturns", "totalreturn", "totalrun", "totalabundance"),
    *("returns", "return", "run", "runsize", "terminalrun", "abundance", *_RECRUITS),
)
_FISH = (*_TOTAL, "fish", "count", "number", "numberoffish", "value", "n", "observed", "adults")


@dataclass(frozen=True)
class Layout:
    """The arrangement, and the position of each column that has a role in it.

    ``fish`` is the count in a long table and the stated total, if any, in a wide one.
    ``spread`` holds the columns of a wide table, with the age or stock that each is for.
    """

    name: LayoutName
    stock: int | None
    year: int | None
    brood_year: int | None = None
    age: int | None = None
    fish: int | None = None
    spread: dict[int, str] = field(default_factory=dict)


def is_header(row: Row, options: ReadOptions) -> bool:
    """Whether a row names a year and some abundance."""
    keys = keys_and_roles(row, options)
    if keys.isdisjoint((*YEAR, *RETURN_YEAR, *BROOD_YEAR)):
        return False
    if any(key(label).endswith("year") and year_of(cell) for label, cell in pairwise(row)):
        return False  # A line above the table, such as "Run year, 2024".
    return (
        options.layout == "stock-columns"
        or not keys.isdisjoint((*_FISH, *SPAWNERS, "stockabundance"))
        or any(name.startswith("average") for name in keys)
        or sum(age_label(cell) is not None for cell in row) > 1
        or any(re.fullmatch(r"age\D*\d+", name) for name in keys)
    )


def recognise(table: Table) -> Layout:
    table.allow_roles(*ROLES)
    wanted = table.options.layout
    stock = table.find("stock", *STOCK)
    brood_year = table.find("brood_year", *BROOD_YEAR)
    year = table.chosen("year")
    if year is None:
        year = table.find(*RETURN_YEAR, *(YEAR if brood_year is None else YEAR[:-2]))
    if year is None and brood_year is None:
        raise table.lacks("year")
    if wanted == "stock-columns":
        return _stock_columns(table, year)

    age = table.find("age", *_AGE)
    if wanted == "forecastr" or (wanted is None and table.matching(["stockabundance"])):
        return Layout("forecastr", stock, year, brood_year, age, _forecastr_abundance(table))
    spread = _age_columns(table)
    if wanted in ("brood", "return") or (wanted is None and spread):
        return _wide(table, stock, year, brood_year, spread)
    fish = _abundance(table)
    if wanted == "long" or (wanted is None and (age is not None or None not in (year, brood_year))):
        if age is None and None in (year, brood_year):
            raise table.lacks("age")
        return Layout("long", stock, year, brood_year, age, fish)
    if year is None:
        raise table.error(
            "the table is by brood year but has no ages, so the years of return are unknown",
            "Add a column of ages (2 for pink salmon), or one of return years.",
        )
    return Layout("totals", stock, year, fish=fish)


def says_return_year(table: Table, column: int) -> bool:
    """Whether the header is "Return year" or the like, and not a bare "Year"."""
    return not header_keys([table.header[column]]).isdisjoint(RETURN_YEAR)


def _age_columns(table: Table) -> dict[int, str]:
    taken = map(table.named, (*table.options.columns.values(), *table.options.covariates))
    labels = {at: age_label(name) for at, name in enumerate(table.header)}
    for at in taken:
        labels[at] = None
    found = {at: label for at, label in labels.items() if label is not None}
    # R names an unnamed column X1 or X.1, so a lone age must say that it is one.
    spelt_out = {at: label for at, label in found.items() if "age" in key(table.header[at])}
    return found if len(found) > 1 else spelt_out


def _wide(
    table: Table, stock: int | None, year: int | None, brood: int | None, spread: dict[int, str]
) -> Layout:
    if not spread:
        raise table.error("no column is an age class", "Name them as in Age4, 1.2 or 4_2.")
    for at, name in enumerate(table.header):
        is_given = name in (*table.options.covariates, *table.options.columns.values())
        if at not in spread and not is_given and re.match(r"age(class)?\d", key(name)):
            table.note(f"{quoted(name)} looks like an age, but is not one, and is not counted.")
    wanted, by = table.options.layout, year if brood is None else brood
    if wanted is None and year is not None:
        may_be_brood = table.matching(_RECRUITS) and not says_return_year(table, year)
        if brood is not None or may_be_brood:
            raise table.error(
                "each row could be a brood year or a return year",
                "Say which, with --layout brood or --layout return.",
            )
    total = table.chosen("fish")
    if total is None:
        total = next(iter(table.matching(_TOTAL)), None)
    if wanted == "brood" or (wanted is None and brood is not None):
        return Layout("brood", stock, None, by, fish=total, spread=spread)
    if year is None:
        raise table.lacks("year")
    return Layout("return", stock, year, fish=total, spread=spread)


def _abundance(table: Table) -> int:
    if (chosen := table.chosen("fish")) is not None:
        return chosen
    candidates = table.matching(_FISH) or table.matching(SPAWNERS)
    if len(candidates) > 1:
        names = [table.header[at] for at in candidates]
        raise table.error(
            f"the abundance could be in any of {listed([quoted(n) for n in names], 'column')}",
            f'Give each its own name and choose one, as in --column "fish={names[0]}".',
        )
    if not candidates:
        raise table.lacks("fish", hint=" If each column is a stock, use --layout stock-columns.")
    return candidates[0]


def _forecastr_abundance(table: Table) -> int:
    """ForecastR's Stock_Abundance says which of the Average_ columns is forecast."""
    if (chosen := table.chosen("fish")) is not None:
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
    return table.named(f"Average_{kind.replace(' ', '_')}")


def _stock_columns(table: Table, year: int | None) -> Layout:
    if year is None:
        raise table.lacks("year")
    others = {year, *map(table.named, table.options.covariates)}
    stocks = {at: name for at, name in enumerate(table.header) if name and at not in others}
    if not stocks:
        raise table.error("no column is a stock", "Put each stock's name above its totals.")
    for name in stocks.values():
        table.named(name)  # Refuses a repeated name.
    return Layout("stock-columns", None, year, spread=stocks)
