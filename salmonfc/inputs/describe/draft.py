"""A description in the making, and the ways of finding the column for a role."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.inputs.ages import age_label
from salmonfc.inputs.checks import LEAST_ESTIMATE
from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.words import FOREIGN, Meaning, concepts, header_meaning
from salmonfc.inputs.description import Description
from salmonfc.tables.cells import key, text_of, year_of
from salmonfc.tables.headers import header_keys
from salmonfc.tables.options import Fix, TableError
from salmonfc.tables.selection import added, filled_down
from salmonfc.tables.table import Table
from salmonfc.wording import listed, nearest

_MAY_BE_FISH = ("", "run", "recruits", "count", "spawners", "catch", "observed")
_NO_NAME = ("", "x", "1", "x1", "unnamed0")  # as R and pandas name a column that had no name


class Draft:
    """The roles found so far. A role is the user's choice, a usual name, or a name whose words fit.

    Attributes:
        free: The columns to which the user gave no role.
    """

    def __init__(self, table: Table, allowed: Sequence[str]) -> None:
        self.table = table
        self.roles: dict[str, int] = {}
        self.reasons: dict[int, str] = {}
        self.notes: list[str] = []
        self.chosen: dict[str, int] = {}
        self.chosen_ages: list[int] = []
        self.free = list(range(len(table.header)))
        self._meanings: dict[int, Meaning] = {}
        self._names: dict[int, str] = {}
        known = {key(role): role for role in allowed}
        for role, headers in table.options.columns.items():
            if key(role) not in known:
                raise TableError(
                    f"{role!r} is not a column's role. The nearest is {nearest(role, allowed)!r}. "
                    f"Choose from {list(allowed)}."
                )
            columns = table.all_named(headers)
            if known[key(role)] == "age_columns":
                self.chosen_ages = columns
            else:
                self.chosen[known[key(role)]] = self.sum_of(columns)
        taken = {*self.chosen.values(), *map(table.named, table.options.covariates)}
        self.free = [at for at in self.free if at not in taken]

    def finished(self, layout: str, **facts: Any) -> Description:
        roles, notes = dict(self.roles), tuple(self.notes)
        return Description(
            self.table, layout, roles, reasons=dict(self.reasons), guesses=notes, **facts
        )

    def sum_of(self, columns: Sequence[int]) -> int:
        """The one column, or a new one that adds these up."""
        if len(columns) == 1:
            return columns[0]
        self.table = added(self.table, columns)
        self.free.append(len(self.table.header) - 1)
        return self.free[-1]

    def give(self, role: str, column: int | None) -> int | None:
        """Record a role's column, or that it has none, and hand the column back."""
        self.roles.pop(role, None)
        if column is not None:
            self.roles[role] = column
        return column

    def name(self, column: int) -> str:
        """A column's heading. A bare "Total" that only adds up the catches is their total."""
        if column not in self._names:
            header = self.table.header[column]
            is_catch = concepts(header) == {"total"} and self._adds_up_catches(column)
            self._names[column] = "Total catch" if is_catch else header
        return self._names[column]

    def _adds_up_catches(self, total: int) -> bool:
        table, said = self.table, [concepts(name) for name in self.table.header[:100]]
        numeric = [at for at in range(len(said)) if self.holds_numbers(at)]
        spawners = [at for at in numeric if "spawners" in said[at]]
        parts = [at for at in numeric if "catch" in said[at] and at not in spawners]
        if len(parts) < 2:
            return False
        # "Net" is a catch too, but not "Weir", which holds at least the spawners.
        for at in (at for at in numeric if spawners and said[at] <= FOREIGN):
            if (table.peek_numbers(at) >= 0.8 * table.peek_numbers(spawners[0])).mean() < 0.8:
                parts.append(at)
        summed = np.nansum([table.peek_numbers(at) for at in parts], axis=0)
        return bool(np.isclose(table.peek_numbers(total), summed, rtol=0.002).mean() > 0.8)

    def words(self, column: int) -> frozenset[str]:
        return concepts(self.name(column))

    def meaning(self, column: int) -> Meaning:
        """What a heading means, weighed against its values: a column of years is never fish."""
        if column not in self._meanings:
            name = self.name(column)
            found = header_meaning(name)
            if found.role in _MAY_BE_FISH and self.is_run_of_years(column):
                found = Meaning("other years")
                if "year" in concepts(name) or (column == 0 and key(name) in _NO_NAME):
                    kinds = {"brood": "brood_year", "run": "return_year"}
                    found = Meaning(next((kinds[w] for w in kinds if w in concepts(name)), "year"))
            self._meanings[column] = found
        return self._meanings[column]

    def holds_years(self, column: int) -> bool:
        cells = self.table.sample(column)
        has_years = 0 < len(cells) <= 2 * sum(year_of(cell) is not None for cell in cells)
        return has_years or self.table.holds_seasons(column)

    def is_run_of_years(self, column: int) -> bool:
        """Counts of about 2,000 are years too, but do not follow one another."""
        if not self.holds_years(column):
            return False
        steps = np.diff(sorted(set(filter(None, map(year_of, self.table.sample(column))))))
        return len(steps) >= 4 and bool(np.mean(steps <= 2) >= 0.8)

    def holds_numbers(self, column: int) -> bool:
        """Whether a column holds numbers that are not a run of years."""
        return self.table.is_numeric(column) and not self.is_run_of_years(column)

    def holds_fish(self, column: int) -> bool:
        """Whether the values could be numbers of fish, whatever the heading says."""
        values = pd.Series(self.table.top().peek_numbers(column)).dropna()
        is_whole = (values % 1 == 0).mean() > 0.9 or values.median() >= LEAST_ESTIMATE
        return is_whole and values.nunique() > min(2, len(values) - 1) and values.quantile(0.1) >= 0

    def matching(self, names: Iterable[str]) -> list[int]:
        """The free columns with these names, best name first."""
        keys = {at: header_keys([self.name(at)]) for at in self.free}
        groups = ([at for at in keys if key(name) in keys[at]] for name in names)
        return list(dict.fromkeys(at for group in groups for at in group))

    def find(self, role: str, names: Sequence[str]) -> int | None:
        """Give a role to the user's choice, or to the first of these names that is there."""
        if role in self.chosen:
            return self.give(role, self.chosen[role])
        table = self.table
        found = next(filter(None, (self.matching([name]) for name in names)), [])
        # A wide table may repeat its dates before each block of columns.
        if any((table.text(at) != table.text(found[0])).any() for at in found[1:]):
            choices = [[Fix("column", f"{role}=column {at + 1}")] for at in found]
            raise table.question(table.clash(found), choices, "Or rename or delete one of them.")
        return self.give(role, next(iter(found), None))

    def meant_as(self, *roles: str) -> list[int]:
        """The free columns whose words give one of these roles."""
        return [at for at in self.free if self.meaning(at).role in roles]

    def clear(self, columns: list[int]) -> list[int]:
        """Those of ``columns`` whose headers leave no doubt about their role."""
        return [at for at in columns if self.meaning(at).is_sure]

    def clearest(self, columns: list[int]) -> list[int]:
        return self.clear(columns) or columns

    def amounts(self, *roles: str) -> list[int]:
        """The clearest columns for these roles that hold numbers, and that are not of one age."""
        fits = [at for at in self.meant_as(*roles) if self.table.is_numeric(at)]
        return self.clearest([at for at in fits if not age_label(self.table.header[at])])

    def other_numbers(self) -> list[int]:
        """The named columns of numbers that have no role yet, and that may be fish."""
        never = ("remark", "conditions", "index", "other years", *words.YEARS)
        spare = [at for at in self.free if self.table.header[at] and at not in self.roles.values()]
        return [
            at for at in spare if self.table.is_numeric(at) and self.meaning(at).role not in never
        ]

    def year(self, role: str, names: Sequence[str], *meanings: str) -> int | None:
        if self.find(role, names) is None:
            fits = [*filter(self.holds_years, self.clearest(self.meant_as(*meanings)))]
            self.give(role, fits[0] if len(fits) == 1 else None)
        return self.roles.get(role)

    def stock(self) -> int | None:
        """The column of stocks. A name such as "Site" counts only if rows repeat without it."""
        keys = [at for role, at in self.roles.items() if role.endswith(("year", "age"))]
        places = [] if self.find("stock", words.STOCK) is not None else self.free
        places = [at for at in places if self._names_stocks(at)]
        if places:
            table = self.table
            rows = pd.DataFrame({at: table.text(at) for at in keys})
            repeats = {at: rows.assign(place=table.text(at)).duplicated().sum() for at in places}
            best = min(places, key=lambda at: (repeats[at], table.is_numeric(at)))
            self.give("stock", best if 2 * repeats[best] < rows.duplicated().sum() else None)
        return self.roles.get("stock")

    def stock_of_each_row(self) -> pd.Series:
        if "stock" not in self.roles:
            return pd.Series(self.table.name, range(len(self.table)))
        return pd.Series(filled_down(self.table.text(self.roles["stock"])))

    def _names_stocks(self, column: int) -> bool:
        """Whether a column is headed like a place, and holds no such words as "Catch" or "Wild"."""
        said, role = self.words(column), self.meaning(column).role
        if "stock" not in said or role == "remark" or said & {"year", "age"}:
            return False
        labels = [text_of(cell) for cell in self.table.sample(column)]
        kinds = sum(words.is_understood(x) or concepts(x) - {"catch"} == {"part"} for x in labels)
        return (role == "stock" or not self.table.is_numeric(column)) and 2 * kinds < len(labels)

    def lacks(self, *roles: str, candidates: Sequence[Sequence[Fix]] = ()) -> TableError:
        """The question to ask if no column was found for these roles."""
        return self.table.question(
            f"there is no column for {listed([*map(repr, roles)])}. {self.table.contents()}",
            candidates,
            f"Say which it is with --column {roles[0]}=HEADER, or add it to the file.",
        )

    def choices(self, role: str, columns: Iterable[int]) -> list[list[Fix]]:
        return [[self.table.choice(role, at)] for at in columns]
