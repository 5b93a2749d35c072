"""Which column plays each role: the user's choice, a usual name, or a name whose words fit."""

from collections.abc import Sequence

import pandas as pd

from salmonfc.inputs.ages import age_label
from salmonfc.inputs.words import concepts, header_meaning
from salmonfc.tables.cells import text_of, year_of
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table

# These are keys (see cells.key). Where a table has several, the earliest wins.
STOCK = (
    *("stock", "stockname", "stocks", "population", "populationname", "pop", "river", "rivername"),
    *("stream", "creek", "cu", "cuname", "conservationunit", "system", "watershed", "stockid"),
)
RETURN_YEAR = ("returnyear", "runyear", "returnyr", "runyr", "retyear", "retyr", "ry")
BROOD_YEAR = ("broodyear", "broodyr", "brood", "by")
YEAR = ("year", "yr", "years", "calendaryear")
SEASON = ("season", "date")
AGE = ("age", "ageclass", "totalage", "europeanage", "gilbertrichage", "grage", "agegroup")
SPAWNERS = (
    *("spawners", "spawner", "totalspawners", "escapement", "totalescapement", "esc"),
    *("spawningescapement", "effectivefemalespawners", "efs"),
)
SMOLTS = ("smolts", "smolt", "outmigrants")
JACKS = ("jacks", "jack", "jackreturns", "jackescapement")
RECRUITS = ("totalrecruits", "recruits", "recruitment")
TOTAL = (
    *("total", "totals", "totalreturns", "totalreturn", "totalrun", "totalabundance"),
    *("returns", "return", "run", "runsize", "terminalrun", "abundance", *RECRUITS),
)
FISH = (*TOTAL, "fish", "count", "number", "numberoffish", "value", "n", "observed", "adults")
_WHY_UNUSED = {
    "stock": "the stocks are named elsewhere; see --column stock=HEADER",
    "run": "the fish are taken from elsewhere; see --column fish=HEADER",
    "catch": "it is not needed; to count it, see --column fish=A+B",
    "species": "it is not needed; to keep one species, see --where",
    "ratio": "it is a ratio, not a count",
    "share": "it is a share, not a count",
    "remark": "it describes the counts; to choose rows by it, see --where",
}
_WHY_UNUSED["count"] = _WHY_UNUSED["recruits"] = _WHY_UNUSED["run"]


def explain_unused(table: Table) -> None:
    """Give a reason to each column that was not read although its name is understood."""
    for at, name in enumerate(table.header):
        reason = _WHY_UNUSED.get(header_meaning(name).role)
        if reason and at not in table.used:
            table.reasons.setdefault(at, reason)


def is_understood(header: str) -> bool:
    found = header_meaning(header)
    return found.is_sure or found.role == "ratio"


def meant_as(table: Table, *roles: str) -> list[int]:
    """The free columns whose words give one of these roles."""
    return [at for at in table.free() if header_meaning(table.header[at]).role in roles]


def clearly_named(table: Table, columns: list[int]) -> list[int]:
    """Those of ``columns`` whose headers leave no doubt about their role."""
    return [at for at in columns if header_meaning(table.header[at]).is_sure]


def prefer_clearly_named(table: Table, columns: list[int]) -> list[int]:
    """Those of ``columns`` that are clearly named or, if none is, all of them."""
    return clearly_named(table, columns) or columns


def amounts(table: Table, *roles: str, sure: bool = False) -> list[int]:
    """The columns for these roles that hold numbers, and that are not of one age.

    Clearly named ones are preferred. With ``sure``, no others will do.
    """
    fits = meant_as(table, *roles)
    fits = [at for at in fits if table.is_numeric(at) and not age_label(table.header[at])]
    return clearly_named(table, fits) if sure else prefer_clearly_named(table, fits)


def year_column(table: Table, role: str, names: Sequence[str], *meanings: str) -> int | None:
    column = table.chosen(role)
    if column is None and table.matching(names):
        column = table.find(*names)
    if column is None:
        fits = [
            at
            for at in prefer_clearly_named(table, meant_as(table, *meanings))
            if holds_years(table, at)
        ]
        column = fits[0] if len(fits) == 1 else None
    return table.record_role(role, column)


def holds_years(table: Table, column: int) -> bool:
    cells = table.sample(column)
    return 0 < len(cells) <= 2 * sum(year_of(cell) is not None for cell in cells)


def optional_count(table: Table, role: str, names: Sequence[str]) -> int | None:
    """The column of spawners, smolts or jacks. A doubtful name is offered, and not used."""
    column = table.find(role, *names)
    if column is not None:
        return column
    fits = amounts(table, role)
    sure = clearly_named(table, fits)
    sure = [at for at in sure if "females" not in concepts(table.header[at])] or sure
    for at in fits:
        if [at] != sure and at not in table.used:
            fix = Fix("column", f"{role}={table.label(at)}")
            table.reasons.setdefault(at, f"to use it as the {role}, give {fix}")
    return table.record_role(role, sure[0]) if len(sure) == 1 else None


def stock_column(table: Table, *keys: int | None) -> int | None:
    """The column of stocks. A name such as "Site" counts only if years repeat without it."""
    column = table.find("stock", *STOCK)
    if column is not None:
        return column
    places = [at for at in table.free() if _names_stocks(table, at)]
    if not places:
        return None
    rows = pd.DataFrame({at: table.peek(at) for at in keys if at is not None})
    repeats = {at: int(rows.assign(place=table.peek(at)).duplicated().sum()) for at in places}
    best = min(places, key=lambda at: (repeats[at], table.is_numeric(at)))
    return table.record_role("stock", best) if 2 * repeats[best] < rows.duplicated().sum() else None


def _names_stocks(table: Table, column: int) -> bool:
    """Whether a column is headed like a place, and holds no such words as "Catch" or "Wild"."""
    header = table.header[column]
    if "stock" not in concepts(header) or concepts(header) & {"remark", "year", "age"}:
        return False
    labels = [text_of(cell) for cell in table.sample(column)]
    kinds = sum(is_understood(label) or concepts(label) - {"catch"} == {"part"} for label in labels)
    is_named_so = header_meaning(header).role == "stock" or not table.is_numeric(column)
    return is_named_so and 2 * kinds < len(labels)
