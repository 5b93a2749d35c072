"""A user's table: named columns of cells, whose errors name file, row, column, cause and remedy."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.tables import grid
from salmonfc.tables.cells import (
    FIRST_YEAR,
    LAST_YEAR,
    Merged,
    Uncalculated,
    is_missing,
    key,
    text_of,
    year_of,
)
from salmonfc.tables.grid import HeaderTest, KeysTest, Row
from salmonfc.tables.headers import header_keys, keys_and_roles, scale_of
from salmonfc.tables.numerals import marks_shown, readings
from salmonfc.tables.options import DecimalMark, Fix, TableError, TableOptions
from salmonfc.tables.rows import data_rows, join_header_rows
from salmonfc.tables.sources import Source, open_grid
from salmonfc.wording import listed, quoted

__all__: list[str] = []

Integers = NDArray[np.int64]
Objects = NDArray[np.object_]

# No run is this large, and sums of squares of such numbers stay finite.
MAX_FISH = 1e12


@dataclass(frozen=True)
class Table:
    """The data rows under a header. Columns are addressed by position.

    ``notes`` collects the assumptions made in reading, and ``used`` the columns that were read.
    """

    source: str
    header: list[str]
    rows: list[Row]
    row_numbers: Integers
    options: TableOptions
    delimiter: str | None = None
    notes: list[str] = field(default_factory=list)
    used: set[int] = field(default_factory=set)

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, keep: NDArray[np.bool_]) -> Table:
        """Some of the rows. Notes on them reach this table too."""
        if keep.all():
            return self
        rows = [self.rows[at] for at in np.flatnonzero(keep)]
        return replace(self, rows=rows, row_numbers=self.row_numbers[keep])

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

    def refuse(self, bad: ArrayLike, column: int, fault: str, remedy: str) -> None:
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
        raise self.error(f"{shown} {fault}", remedy, at=at, column=column)

    def refuse_duplicates(self, keys: Mapping[str, ArrayLike], remedy: str = "") -> None:
        """Raise an error if two rows agree on all of ``keys``."""
        frame = pd.DataFrame(keys)
        if (repeats := np.flatnonzero(frame.duplicated())).size:
            repeated = frame.iloc[repeats[0]]
            first = self.row_numbers[(frame == repeated).all(axis=1).argmax()]
            what = ", ".join(f"{name} {value}" for name, value in repeated.items())
            remedy = f"Delete or correct one of the two rows. {remedy}".strip()
            raise self.error(f"this is a duplicate of row {first} ({what})", remedy, at=repeats[0])

    def named(self, header: str) -> int:
        """The column whose header the user gave."""
        exact = [at for at, name in enumerate(self.header) if name == text_of(header)]
        similar = [at for at, name in enumerate(self.header) if key(name) == key(header) != ""]
        if not (exact or similar):
            raise self.error(f"there is no column {quoted(header)}", self._columns_are())
        return self._only(exact or similar)

    def chosen(self, role: str) -> int | None:
        """The column that the user gave this role, if any."""
        headers = {key(name): header for name, header in self.options.columns.items()}
        return self.named(headers[key(role)]) if key(role) in headers else None

    def matching(self, names: Iterable[str]) -> list[int]:
        """The columns with these names, best name first, except those given a role by the user."""
        taken = {self.named(h) for h in (*self.options.columns.values(), *self.options.covariates)}
        keys = {at: header_keys([name]) for at, name in enumerate(self.header) if at not in taken}
        groups = ([at for at in keys if key(name) in keys[at]] for name in names)
        return list(dict.fromkeys(at for group in groups for at in group))

    def find(self, role: str, *aliases: str) -> int | None:
        """The column for a role: the user's choice, or the first of these names that is there."""
        if (chosen := self.chosen(role)) is not None:
            return chosen
        found = next(filter(None, (self.matching([name]) for name in (role, *aliases))), None)
        return None if found is None else self._only(found)

    def require(self, role: str, *aliases: str) -> int:
        if (column := self.find(role, *aliases)) is None:
            raise self.lacks(role)
        return column

    def lacks(self, *roles: str, hint: str = "") -> InputError:
        """The error for missing columns."""
        return self.error(
            f"there is no column for {listed([repr(role) for role in roles])}",
            f"{self._columns_are()} Add or rename a column in the header row, or say which it "
            f"is, as in --column {roles[0]}=HEADER.{hint}",
        )

    def allow_roles(self, *roles: str) -> None:
        for role in self.options.columns:
            if key(role) not in map(key, roles):
                raise InputError(f"{role!r} is not a column's role. Choose from {list(roles)}.")

    def unused(self) -> list[str]:
        """The columns that were never read, except empty ones and row numbers without a name."""
        filled = {at for row in self.rows[:1000] for at, cell in enumerate(row) if cell != ""}
        names = dict.fromkeys(sorted(filled - {0}), "") | dict(enumerate(self.header))
        return [
            quoted(name) if name else f"{at + 1} (no name)"
            for at, name in sorted(names.items())
            if at not in self.used and (name or (at and at in filled))
        ]

    def cells(self, column: int) -> Objects:
        cells = (row[column] if column < len(row) else "" for row in self.rows)
        return np.fromiter(cells, dtype=object, count=len(self))

    def _each(self, column: int, read: Callable[[object], Any], dtype: type) -> NDArray[Any]:
        """Apply ``read`` once to each distinct cell of a column."""
        self.used.add(column)
        codes, distinct = pd.factorize(self.cells(column), use_na_sentinel=False)
        return np.array([read(cell) for cell in distinct], dtype=dtype)[codes]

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

    def numbers(self, column: int, *, shared: bool = False) -> Floats:
        """Finite numbers, with NaN for a missing value.

        Only a value that rows may share can be merged across them: fish would count twice.
        """
        if self.delimiter is None and not shared:
            merged = self._each(column, lambda cell: isinstance(cell, Merged), bool)
            remedy = "Unmerge the cell, and give each row its own value."
            self.refuse(merged, column, "is merged across rows", remedy)
        point, comma = self._each(column, readings, float).reshape(-1, 2).T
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
                return "point"
        at = int(ambiguous.argmax())
        raise self.error(
            f"{quoted(text_of(self.cells(column)[at]))} could be {point[at]:g} or {comma[at]:g}",
            "Use --decimal point for the first, or --decimal comma for the second.",
            at=at,
            column=column,
        )

    def _marks_elsewhere(self, column: int) -> Counter[DecimalMark]:
        # European ages are written with a point whatever the decimal mark.
        others = [
            at
            for at, name in enumerate(self.header)
            if at != column and not re.fullmatch(r"\D*age(class)?", key(name))
        ]
        return marks_shown(row[at] for row in self.rows[:1000] for at in others if at < len(row))

    def _only(self, columns: list[int]) -> int:
        if len(columns) > 1:
            first, second = columns[:2]
            raise self.error(
                f"columns {first + 1} and {second + 1} ({quoted(self.header[first])} and "
                f"{quoted(self.header[second])}) have the same name",
                "Rename or delete one of them.",
            )
        return columns[0]

    def _columns_are(self) -> str:
        names = [quoted(name) for name in self.header if name]
        return f"The columns are {listed(names, most=25)}."


def read_table(
    source: Source,
    options: TableOptions,
    *,
    is_header: KeysTest | None = None,
    is_header_row: HeaderTest | None = None,
) -> Table:
    """Read a CSV, TSV or xlsx file, or a frame, leaving out titles, footnotes and summary rows.

    Args:
        is_header: Recognises the header from the set of a row's keys (see ``cells.key``). The
            roles that the user gave to columns count as keys.
        is_header_row: Recognises it from the cells instead.
    """

    def passes(row: Row) -> bool:
        by_keys = is_header is not None and is_header(keys_and_roles(row, options))
        return len(row) > 1 and (by_keys or (is_header_row is not None and is_header_row(row)))

    cells = open_grid(source, options, passes)
    if not cells.rows:
        raise InputError(f"{cells.source} is empty. It needs a header row, with data below it.")
    join_header_rows(cells, passes)
    top = 0 if isinstance(source, pd.DataFrame) else grid.find_header(cells.rows, passes)
    recognised = top is not None or (is_header is None and is_header_row is None)
    top = grid.likeliest_header(cells.rows) if top is None else top
    if len(cells.rows) - top - 1 > grid.MAX_ROWS:
        raise grid.too_large(cells.source, "the table has too many rows")
    # Faults in the rows of an unrecognised table would hide the real one: its missing columns.
    keep = data_rows(cells, top) if recognised else list(range(top + 1, len(cells.rows)))
    if recognised and not keep:
        raise InputError(f"{cells.source}: there are no data below the header. Add some rows.")
    return Table(
        cells.source,
        [text_of(cell) for cell in cells.rows[top]],
        [cells.rows[at] for at in keep],
        np.array(cells.numbers, dtype=np.int64)[keep],
        options,
        cells.delimiter,
        cells.notes,
    )
