"""What a reader returns: a tidy table, and how it was read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from salmonfc.errors import InputError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.describe.words import concepts
from salmonfc.inputs.description import ColumnUse, Description
from salmonfc.inputs.options import OTHER_STOCKS, ReadOptions, by_stock
from salmonfc.tables.numerals import comparable
from salmonfc.tables.selection import values_of
from salmonfc.tables.table import Table
from salmonfc.wording import as_spelt, listed, quoted

SIMULATED = "The file says that its numbers are simulated."


@dataclass(frozen=True)
class Measures:
    """What each stock's counts are.

    Attributes:
        known: The measures that the file or the user gave. Any other stock is taken to be a run.
        subset: The part of the file's fish that was read, such as "Origin: Wild", or nothing.
    """

    known: Mapping[str, str] = field(default_factory=dict)
    subset: str = ""

    def of(self, stock: str) -> str:
        return self.known.get(stock, "run")

    def shared(self, stocks: Sequence[str]) -> str | None:
        """The measure of these stocks, if they have one between them."""
        measures = set(map(self.of, stocks))
        return measures.pop() if len(measures) == 1 else None

    def titled(self, title: str) -> str:
        return f"{title} ({self.subset})" if self.subset else title


def given_measures(said: Mapping[str, str | None], options: ReadOptions) -> dict[str, str]:
    """What the user says of each stock, or else what is ``said`` already, where either is known."""
    given = {as_spelt(name, [*said]): each for name, each in by_stock(options.measure).items()}
    for name in given.keys() - {OTHER_STOCKS, *said}:
        stocks = listed([*map(quoted, said)], most=20)
        raise InputError(f"There is a measure for {quoted(name)}, which is not among {stocks}.")
    said = {stock: given.get(stock, given.get(OTHER_STOCKS, said[stock])) for stock in said}
    return {stock: measure for stock, measure in said.items() if measure}


def measures_of(stocks_in: Mapping[Description, Sequence[str]], options: ReadOptions) -> Measures:
    """What the user says of each table's stocks, or else what the table does."""
    said = {
        stock: found.measures.get(stock, found.measure)
        for found, stocks in stocks_in.items()
        for stock in stocks
    }
    found = next(iter(stocks_in))
    table, fish, parts = found.table, found.roles.get("fish"), []
    for name, values in options.where.items():
        kept = [*map(str, values_of(values))]
        if not {*map(comparable, kept)} <= {*map(comparable, [*said, "all"])}:
            parts.append(f"{name}: {' + '.join(kept)}")
    if fish is not None and fish not in table.sums and "part" in concepts(table.header[fish]):
        parts.append(table.header[fish])
    return Measures(given_measures(said, options), "; ".join(parts))


def repeating(
    described: Sequence[Description], options: ReadOptions, known: Mapping[str, str], stocks: int
) -> ReadOptions:
    """The options that repeat a reading. Sheets that differ are left to be described again."""
    each = [found.as_options(options) for found in described]
    same = each[0] if all(one == each[0] for one in each) else options
    is_shared = len(known) == stocks and len(set(known.values())) == 1
    return replace(same, measure=next(iter(known.values())) if is_shared else dict(known) or None)


def is_simulated(table: Table) -> bool:
    """Whether a line above the header is the examples' own label."""
    return any(title.lstrip("# ").startswith("Simulated example") for title in table.titles)


def located(sheets: Mapping[Description, Sequence[DataCheck]]) -> list[DataCheck]:
    """The checks of several tables. One on a whole table names it, unless all of them have it."""
    checks = []
    for found, own in sheets.items():
        place = f"Sheet {found.table.sheet!r}" if found.table.sheet else found.table.file
        for check in own:
            is_plain = check.stock or all(check in others for others in sheets.values())
            checks.append(check if is_plain else replace(check, message=f"{place}: {check}"))
    return list(dict.fromkeys(checks))


@dataclass(frozen=True, eq=False)
class TidyFile:
    """A file of forecast records, daily counts, final runs or coho counts.

    Attributes:
        rows: The table, with our own column names.
        layout: The layout that was recognised, in words.
        checks: What was assumed or left out, and what looks wrong.
        totals: ``stock, year, fish``, as a glimpse of what was read.
        columns: Each column's role, or why it was not used.
        simulated: Whether the file is labelled as one of our simulated examples.
        options: The options that would repeat this reading.
    """

    rows: pd.DataFrame
    layout: str
    checks: tuple[DataCheck, ...]
    totals: pd.DataFrame
    columns: tuple[ColumnUse, ...]
    simulated: bool
    measures: Measures
    options: ReadOptions

    @classmethod
    def of(
        cls,
        sheets: Mapping[Description, tuple[pd.DataFrame, Sequence[DataCheck]]],
        rows: pd.DataFrame,
        totals: pd.DataFrame,
        layout: str,
        options: ReadOptions,
    ) -> "TidyFile":
        """From the rows and the checks of each sheet or file that was described."""
        checks = located({found: own[1] for found, own in sheets.items()})
        simulated = any(is_simulated(found.table) for found in sheets)
        columns = tuple(dict.fromkeys(use for found in sheets for use in found.columns()))
        measures = measures_of(
            {found: own[0]["stock"].unique() for found, own in sheets.items()}, options
        )
        again = repeating([*sheets], options, measures.known, totals["stock"].nunique())
        return cls(rows, layout, tuple(checks), totals, columns, simulated, measures, again)

    @property
    def notes(self) -> tuple[str, ...]:
        said = [SIMULATED] if self.simulated else []
        return (*said, *map(str, self.checks))
