"""Find a table's columns by name or by role, and word the errors that say where a fault is."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from salmonfc.arrays import Integers
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.headers import header_keys
from salmonfc.tables.options import Fix, TableError, TableOptions
from salmonfc.wording import listed, quoted


@dataclass(frozen=True)
class Columns:
    """All of a ``Table`` that can be known without its cells. Columns are addressed by position.

    Attributes:
        notes: The assumptions made in reading. Like the roles, they grow as the table is read.
        roles: What each column was read as.
    """

    source: str
    header: list[str]
    row_numbers: Integers
    options: TableOptions
    notes: list[str]
    roles: dict[int, str] = field(default_factory=dict)

    def note(self, message: str) -> None:
        if message not in self.notes:
            self.notes.append(message)

    def error(
        self,
        cause: str,
        remedy: str,
        *,
        at: int | None = None,
        column: int | None = None,
        fixes: Sequence[Fix] = (),
    ) -> TableError:
        """An error about the table, or about its row at position ``at``."""
        place = self.source
        if at is not None:
            place += f", row {self.row_numbers[at]}"
        if column is not None:
            place += f", column {quoted(self.header[column])}"
        row = None if at is None else int(self.row_numbers[at])
        header = None if column is None else self.header[column]
        return TableError(f"{place}: {cause}. {remedy}", row, header, fixes)

    def label(self, column: int) -> str:
        """A name by which the user can choose a column, even if its header is blank or repeated."""
        name = self.header[column]
        return name if name and self.header.count(name) == 1 else f"column {column + 1}"

    def named(self, header: str) -> int:
        """The column whose header the user gave, or whose number, as in "column 3"."""
        exact = [at for at, name in enumerate(self.header) if name == text_of(header)]
        similar = [at for at, name in enumerate(self.header) if key(name) == key(header) != ""]
        numbered = [at for at in range(len(self.header)) if key(header) == f"column{at + 1}"]
        if not (exact or similar or numbered):
            raise self.error(f"there is no column {quoted(header)}", self._columns_are())
        return self._only(exact or similar or numbered)

    def chosen(self, role: str) -> int | None:
        """The column that the user gave this role, if any."""
        headers = {key(name): header for name, header in self.options.columns.items()}
        return self.record_role(
            role, self.named(headers[key(role)]) if key(role) in headers else None
        )

    def record_role(self, role: str, column: int | None) -> int | None:
        """Record a column's role, and hand the column back."""
        if column is not None:
            self.roles[column] = role.replace("_", " ")
        return column

    def free(self) -> list[int]:
        """The columns to which the user gave no role."""
        taken = {self.named(h) for h in (*self.options.columns.values(), *self.options.covariates)}
        return [at for at in range(len(self.header)) if at not in taken]

    def matching(self, names: Iterable[str]) -> list[int]:
        """The columns with these names, best name first, except those given a role by the user."""
        keys = {at: header_keys([self.header[at]]) for at in self.free()}
        groups = ([at for at in keys if key(name) in keys[at]] for name in names)
        return list(dict.fromkeys(at for group in groups for at in group))

    def find(self, role: str, *aliases: str) -> int | None:
        """The column for a role: the user's choice, or the first of these names that is there."""
        chosen = self.chosen(role)
        if chosen is not None:
            return chosen
        found = next(filter(None, (self.matching([name]) for name in (role, *aliases))), None)
        return self.record_role(role, None if found is None else self._only(found, role))

    def require(self, role: str, *aliases: str) -> int:
        column = self.find(role, *aliases)
        if column is None:
            raise self.lacks(role)
        return column

    def lacks(self, *roles: str, among: Sequence[int] = (), hint: str = "") -> TableError:
        """The error for missing columns. ``among`` are the likeliest ones for the first role."""
        fixes = [Fix("column", f"{roles[0]}={self.label(at)}") for at in among]
        return self.error(
            f"there is no column for {listed([repr(role) for role in roles])}",
            f"{self._columns_are()} Add or rename a column in the header row, or say which it "
            f"is, as in {fixes[0] if fixes else Fix('column', f'{roles[0]}=HEADER')}.{hint}",
            fixes=fixes,
        )

    def allow_roles(self, *roles: str) -> None:
        for role in self.options.columns:
            if key(role) not in map(key, roles):
                raise TableError(f"{role!r} is not a column's role. Choose from {list(roles)}.")

    def _only(self, columns: list[int], role: str = "") -> int:
        if len(columns) > 1:
            first, second = columns[:2]
            fixes = [Fix("column", f"{role}=column {at + 1}") for at in columns if role]
            raise self.error(
                f"columns {first + 1} and {second + 1} ({quoted(self.header[first])} and "
                f"{quoted(self.header[second])}) have the same name",
                "Rename or delete one of them" + (f", or choose with {fixes[0]}." if role else "."),
                fixes=fixes,
            )
        return columns[0]

    def _columns_are(self) -> str:
        names = [quoted(name) for name in self.header if name]
        return f"The columns are {listed(names, most=25)}."
