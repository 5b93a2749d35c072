"""A user's table: named columns of cells, whose errors name file, row, column, cause and remedy."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats
from salmonfc.tables.cells import (
    FIRST_YEAR,
    LAST_YEAR,
    Merged,
    Uncalculated,
    is_missing,
    key,
    text_of,
    without_footnote,
    year_of,
)
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import header_keys, scale_of
from salmonfc.tables.numerals import all_readings, is_number, marks_shown
from salmonfc.tables.options import DecimalMark, Fix, TableError, TableOptions
from salmonfc.wording import listed, quoted

__all__: list[str] = []

Integers = NDArray[np.int64]
Objects = NDArray[np.object_]

# No run is this large, and sums of squares of such numbers stay finite.
MAX_FISH = 1e12
_SAMPLE_ROWS = 1000


class ColumnUse(NamedTuple):
    """What became of a column: its ``role``, or else the ``reason`` why it was not used."""

    header: str
    role: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Table:
    """The data rows under a header. Columns are addressed by position.

    Attributes:
        notes: The assumptions made in reading. Like the next three, it grows as the table is read.
        used: The columns that were read.
        roles: What each of them was read as.
        reasons: Why a column was set aside.
        name: The file's name, or the sheet's if it was chosen from several.
        titles: The lines above the header.
        sums: The columns that were added together to make each new one.
    """

    source: str
    header: list[str]
    rows: list[Row]
    row_numbers: Integers
    options: TableOptions
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    used: set[int] = field(default_factory=set)
    roles: dict[int, str] = field(default_factory=dict)
    reasons: dict[int, str] = field(default_factory=dict)
    name: str = ""
    titles: tuple[str, ...] = ()
    sheet: str | None = None
    sheets: tuple[str, ...] = ()
    sums: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    _distinct: dict[int, tuple[Integers, Objects]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def simulated(self) -> bool:
        """Whether a title says that the numbers are made up."""
        return any("simulated" in title.casefold() for title in self.titles)

    def where(self, keep: NDArray[np.bool_]) -> Table:
        """Some of the rows. Notes on them reach this table too."""
        if keep.all():
            return self
        rows = [self.rows[at] for at in np.flatnonzero(keep)]
        return replace(self, rows=rows, row_numbers=self.row_numbers[keep])

    def top(self) -> Table:
        """Enough of the first rows to tell what a column holds."""
        return self.where(np.arange(len(self)) < 20 * _SAMPLE_ROWS)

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

    def refuse(
        self, bad: ArrayLike, column: int, fault: str, remedy: str, fixes: Sequence[Fix] = ()
    ) -> None:
        """Raise an error for the first bad cell, if any: "'x' <fault>. <remedy>"."""
        positions = np.flatnonzero(bad)
        if not len(positions):
            return
        at, cell = int(positions[0]), self.cells(column)[positions[0]]
        shown = quoted(text_of(cell)) if text_of(cell) else "an empty cell"
        if isinstance(cell, Uncalculated):
            shown, fault = "the formula", "was saved without its result"
            remedy = "Open the workbook in your spreadsheet program and save it again."
        if len(positions) > 1:
            remedy += f" See also {listed(self.row_numbers[positions[1:]], 'row')}."
        raise self.error(f"{shown} {fault}", remedy, at=at, column=column, fixes=fixes)

    def refuse_duplicates(
        self, keys: Mapping[str, ArrayLike], *roles: str, if_numeric: Sequence[str] = ()
    ) -> None:
        """Raise an error if two rows agree on all of ``keys``, naming what tells them apart.

        Args:
            roles: The roles that are still free, and that such a column might have.
            if_numeric: More of them, which only a column of numbers might have.
        """
        frame = pd.DataFrame(keys)
        if not (repeats := np.flatnonzero(frame.duplicated())).size:
            return
        at, repeated = int(repeats[0]), frame.iloc[repeats[0]]
        first = self.row_numbers[(frame == repeated).all(axis=1).argmax()]
        what = ", ".join(f"{name} {value}" for name, value in repeated.items())
        columns = self.telling_apart(frame)
        if not columns:
            cause = f"this is a duplicate of row {first} ({what})"
            raise self.error(cause, "Delete or correct one of the two rows.", at=at)
        values = {self.label(c): pd.Series(self.peek(c)).value_counts().index for c in columns}
        differences = [f"{quoted(name)} ({listed(found)})" for name, found in values.items()]
        # The example must be of values that do occur together.
        kinds = pd.DataFrame({self.label(c): self.peek(c) for c in columns}).value_counts()
        commonest = zip(values, kinds.index[0], strict=True)
        one_kind = " ".join(str(Fix("where", f"{name}={value}")) for name, value in commonest)
        name = self.label(columns[0])
        roles += tuple(if_numeric) * self.is_numeric(columns[0])
        as_role = [Fix("column", f"{role}={name}") for role in roles]
        remedy = f"Keep one kind of row, as in {one_kind}, or repeat --where to keep several."
        for role, fix in zip(roles, as_role, strict=True):
            remedy += f" If {quoted(name)} is the {role.replace('_', ' ')}, use {fix}."
        raise self.error(
            f"this has the same {what} as row {first}; the rows differ in {listed(differences)}",
            remedy,
            at=at,
            fixes=[*(Fix("where", f"{name}={value}") for value in values[name][:50]), *as_role],
        )

    def telling_apart(self, keys: pd.DataFrame) -> list[int]:
        """The few unread columns of labels that part most of the rows with the same ``keys``."""
        groups = keys.groupby(list(keys), observed=True, dropna=False).ngroup().to_numpy()
        labels = {}
        for column in range(min(len(self.header), 100)):
            if column not in self.used:
                codes, distinct = self._codes(column)
                is_code = 4 * len(distinct) <= len(self) and len(distinct) <= 50
                if len(distinct) > 1 and (is_code or not self.is_numeric(column)):
                    labels[column] = codes
        chosen: list[int] = []
        at_first = left = len(self) - len(np.unique(groups))
        while labels and left:
            parted = {c: pd.factorize(groups * len(self) + codes)[0] for c, codes in labels.items()}
            # Among equals, words before codes, and the fewer values the better.
            best = max(
                parted, key=lambda c: (parted[c].max(), -self.is_numeric(c), -labels[c].max())
            )
            if (remaining := len(self) - parted[best].max() - 1) == left:
                break
            groups, left = parted[best], remaining
            chosen.append(best)
        return sorted(chosen) if 2 * left <= at_first else []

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
        return self.playing(role, self.named(headers[key(role)]) if key(role) in headers else None)

    def playing(self, role: str, column: int | None) -> int | None:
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
        if (chosen := self.chosen(role)) is not None:
            return chosen
        found = next(filter(None, (self.matching([name]) for name in (role, *aliases))), None)
        return self.playing(role, None if found is None else self._only(found, role))

    def require(self, role: str, *aliases: str) -> int:
        if (column := self.find(role, *aliases)) is None:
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

    def uses(self) -> list[ColumnUse]:
        """What became of each column, except empty ones and row numbers without a name."""
        width = max(len(self.header), *map(len, self.rows[:_SAMPLE_ROWS]))
        found = []
        for at, name in enumerate([*self.header, *[""] * width][:width]):
            if at in self.used and at not in self.reasons:
                found.append(ColumnUse(name or f"column {at + 1}", self.roles.get(at, "read")))
            elif name or (at and self.sample(at)):
                usual = "no role has this name" if name else "it has no name"
                reason = self.reasons.get(at, usual if self.sample(at) else "it is empty")
                found.append(ColumnUse(name or f"column {at + 1}", reason=reason))
        return found

    def unused(self) -> list[str]:
        """The columns that were never read, in quotation marks."""
        return [quoted(use.header) for use in self.uses() if not use.role]

    def cells(self, column: int) -> Objects:
        try:
            return np.fromiter(map(itemgetter(column), self.rows), dtype=object, count=len(self))
        except IndexError:
            cells = (row[column] if column < len(row) else "" for row in self.rows)
            return np.fromiter(cells, dtype=object, count=len(self))

    def sample(self, column: int) -> list[object]:
        """Some of a column's distinct cells, from its whole length, without the missing ones."""
        rows = self.rows[:: 1 + len(self) // _SAMPLE_ROWS // 10]
        cells = dict.fromkeys(row[column] for row in rows if column < len(row))
        return list(islice((cell for cell in cells if not is_missing(cell)), 100))

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds numbers, a few slips apart."""
        cells = self.sample(column)
        numbers = sum(is_number(without_footnote(_without_percent(cell))) for cell in cells)
        return 0 < len(cells) <= 2 * numbers

    def _codes(self, column: int) -> tuple[Integers, Objects]:
        if column not in self._distinct:
            self._distinct[column] = pd.factorize(self.cells(column), use_na_sentinel=False)
        return self._distinct[column]

    def _each(self, column: int, read: Callable[[object], Any], dtype: type) -> NDArray[Any]:
        """Apply ``read`` once to each distinct cell of a column."""
        self.used.add(column)
        codes, distinct = self._codes(column)
        return np.array([read(cell) for cell in distinct], dtype=dtype)[codes]

    def peek(self, column: int) -> Objects:
        """A column's text, for a look that does not count as using it."""
        codes, distinct = self._codes(column)
        return np.array([text_of(cell) for cell in distinct], dtype=object)[codes]

    def _readings(
        self, column: int, bare: Callable[[object], object]
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """A column under each decimal mark, and the cells that had to be made ``bare`` first."""
        codes, distinct = self._codes(column)
        found = all_readings(distinct)
        marked = np.isinf(found[0]) & np.isinf(found[1])
        found[:, marked] = all_readings(np.array([*map(bare, distinct[marked])], dtype=object))
        return found[:, codes], marked[codes]

    def peek_numbers(self, column: int) -> Floats:
        """A look at a column's numbers, with NaN for any cell that is none. 29% is 29."""
        point, comma = self._readings(
            column, lambda cell: without_footnote(_without_percent(cell))
        )[0]
        mark = self.options.decimal or ("comma" if self.delimiter == ";" else "point")
        usual, other = (point, comma) if mark == "point" else (comma, point)
        values = usual if np.isfinite(usual).sum() >= np.isfinite(other).sum() else other
        return np.where(np.isfinite(values), values, np.nan)

    def text(self, column: int) -> Objects:
        return self._each(column, text_of, object)

    def missing(self, column: int) -> NDArray[np.bool_]:
        return self._each(column, is_missing, bool)

    def years(self, column: int, *, required: bool = True) -> Integers:
        """Calendar years. Unless they are required, a missing one is 0."""
        years = self._each(column, lambda cell: year_of(cell) or 0, np.int64)
        self.refuse(
            years == 0 if required else (years == 0) & ~self.missing(column),
            column,
            "is not a year",
            f"Write the year in four digits ({FIRST_YEAR} to {LAST_YEAR}), or delete the row.",
        )
        return years

    def numbers(self, column: int, *, shared: bool = False, percent: bool = False) -> Floats:
        """Finite numbers, with NaN for a missing value.

        Only a value that rows may share can be merged across them: fish would count twice. With
        ``percent``, 29% is read as 29.
        """
        if self.delimiter is None and not shared:
            merged = self._each(column, lambda cell: isinstance(cell, Merged), bool)
            remedy = "Unmerge the cell, and give each row its own value."
            self.refuse(merged, column, "is merged across rows", remedy)
        self.used.add(column)
        (point, comma), marked = self._readings(
            column, _without_percent if percent else without_footnote
        )
        if marked.any() and not percent:
            name, rows = quoted(self.header[column]), listed(self.row_numbers[marked], "row")
            self.note(f"Footnote marks were dropped from {name} in {rows}.")
        remedy = "Write a plain number, or leave the cell empty if the value is unknown."
        self.refuse(np.isinf(point) & np.isinf(comma), column, "is not a number", remedy)
        mark = self.options.decimal or self._decimal_mark(column, point, comma)
        values = point if mark == "point" else comma
        self.refuse(
            np.isinf(values),
            column,
            f"is not a number when the decimal mark is a {mark}",
            "Write all the numbers in one style, or set the mark with --decimal.",
        )
        return values + 0.0  # Turns -0 into 0.

    def counts(self, column: int, *, shared: bool = False) -> Floats:
        """Numbers of fish, with NaN for a missing value."""
        for part in self.sums.get(column, ()):
            self.counts(part)
        values = self.numbers(column, shared=shared)
        if scale_of(self.header[column]) != 1:
            self.note("The headers give a scale, such as thousands. Results are on that scale too.")
        remedy = "Correct it, or leave the cell empty if the value is unknown."
        self.refuse(values < 0, column, "is negative, which a count cannot be", remedy)
        self.refuse(values > MAX_FISH, column, "is too large to be a count of fish", remedy)
        return values

    def _decimal_mark(self, column: int, point: Floats, comma: Floats) -> DecimalMark:
        """The mark that the cells prove or that custom makes safe; otherwise an error."""
        proofs: dict[DecimalMark, int] = {
            "point": int(np.isinf(comma).sum()),
            "comma": int(np.isinf(point).sum()),
        }
        mark = max(proofs, key=proofs.__getitem__)
        ambiguous = np.isfinite(point) & np.isfinite(comma) & (point != comma)
        if not ambiguous.any():
            return mark
        customary = "comma" if self.delimiter == ";" else "point"
        if proofs[mark]:
            # One slip, such as 12,34, must not turn a column of thousands into fractions.
            if mark == customary or proofs[mark] >= ambiguous.sum():
                return mark
        elif len(shown := self._marks_elsewhere(column)) == 1:
            ((mark, cells),) = shown.items()
            if mark == customary or cells >= min(ambiguous.sum(), 3):
                return mark
        elif customary == "point":
            if (np.abs(point) > np.abs(comma))[ambiguous].any():
                self.note("Commas in numbers were read as thousands separators (see --decimal).")
                return "point"
            # 607 beside 3.926 suggests that the point separates thousands.
            if not ((point == comma) & (point >= 100) & (point < 1000)).any():
                self.note("Points in numbers were read as decimal marks (see --decimal).")
                return "point"
        at = int(ambiguous.argmax())
        raise self.error(
            f"{quoted(text_of(self.cells(column)[at]))} could be {point[at]:g} or {comma[at]:g}",
            "Use --decimal point for the first, or --decimal comma for the second.",
            at=at,
            column=column,
            fixes=[Fix("decimal", "point"), Fix("decimal", "comma")],
        )

    def _marks_elsewhere(self, column: int) -> Counter[DecimalMark]:
        # European ages are written with a point whatever the decimal mark.
        others = [
            at
            for at, name in enumerate(self.header)
            if at != column and not re.fullmatch(r"\D*age(class)?", key(name))
        ]
        rows = self.rows[:_SAMPLE_ROWS]
        return marks_shown(row[at] for row in rows for at in others if at < len(row))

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


def _without_percent(cell: object) -> object:
    return text_of(cell).removesuffix("%") if isinstance(cell, str) and "%" in cell else cell
