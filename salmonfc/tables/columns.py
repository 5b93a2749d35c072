"""Find a table's columns by the names that a user gives, and say where a fault is."""

from collections.abc import Sequence
from dataclasses import dataclass

from salmonfc.arrays import Integers
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.options import Fix, TableError, TableOptions, UnansweredError
from salmonfc.wording import listed, quoted


@dataclass(frozen=True)
class Columns:
    """All of a ``Table`` that can be known without its cells. Columns are addressed by position."""

    source: str
    header: list[str]
    row_numbers: Integers
    options: TableOptions

    def error(
        self,
        cause: str,
        remedy: str = "",
        *,
        at: int | None = None,
        column: int | None = None,
        fixes: Sequence[Fix] = (),
    ) -> TableError:
        """An error about the table, or about its row at position ``at``."""
        place = self.source if at is None else self.place_of(at)
        if column is not None:
            place += f", column {quoted(self.header[column])}"
        row = None if at is None else int(self.row_numbers[at])
        header = None if column is None else self.header[column]
        return TableError(f"{place}: {cause}. {remedy}".strip(), row, header, fixes)

    def place_of(self, at: int) -> str:
        return f"{self.source}, row {self.row_numbers[at]}"

    def question(
        self,
        cause: str,
        candidates: Sequence[Sequence[Fix]],
        otherwise: str = "",
        *,
        at: int | None = None,
        column: int | None = None,
    ) -> UnansweredError:
        """A fault that one of the ``candidates``, each a set of options, may overcome."""
        return UnansweredError(self.error(cause, at=at, column=column), candidates, otherwise)

    def label(self, column: int) -> str:
        """A name by which the user can choose a column, even if its header is blank or repeated."""
        name = self.header[column]
        return name if name and self.header.count(name) == 1 else f"column {column + 1}"

    def choice(self, role: str, *columns: int) -> Fix:
        """The option that gives a role to a column, or to the sum of several."""
        return Fix("column", f"{role}={'+'.join(map(self.label, columns))}")

    def names(self, columns: Sequence[int], noun: str = "") -> str:
        return listed([quoted(self.header[at] or self.label(at)) for at in columns], noun)

    def named(self, header: str) -> int:
        """The column whose header the user gave, or whose number, as in "column 3"."""
        exact = [at for at, name in enumerate(self.header) if name == text_of(header)]
        similar = [at for at, name in enumerate(self.header) if key(name) == key(header) != ""]
        numbered = [at for at in range(len(self.header)) if key(header) == f"column{at + 1}"]
        found = exact or similar or numbered
        if not found:
            raise self.error(f"there is no column {quoted(header)}", f"{self.contents()}.")
        if len(found) > 1:
            raise self.error(self.clash(found), "Rename or delete one of them.")
        return found[0]

    def all_named(self, headers: str) -> list[int]:
        """The columns of a sum such as A+B. A header may itself hold a plus, as "Age 6+" does."""
        if key(headers) in map(key, self.header):
            return [self.named(headers)]
        pieces, found = headers.split("+"), []
        while pieces:
            sizes = range(min(len(pieces), 4), 0, -1)
            size = next((n for n in sizes if text_of("+".join(pieces[:n])) in self.header), 1)
            name, pieces = "+".join(pieces[:size]), pieces[size:]
            if name.strip():
                found.append(self.named(name))
        return found or [self.named(headers)]

    def clash(self, columns: Sequence[int]) -> str:
        first, second = columns[:2]
        return (
            f"columns {first + 1} and {second + 1} ({self.names(columns[:2])}) have the same name"
        )

    def contents(self) -> str:
        return f"The columns are {listed([quoted(name) for name in self.header if name], most=25)}"
