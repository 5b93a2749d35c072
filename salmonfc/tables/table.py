"""A user's table, whose columns of cells are read as text, years, numbers or counts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import filterfalse, islice
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.tables.cells import (
    FIRST_YEAR,
    LAST_YEAR,
    Merged,
    Uncalculated,
    is_missing,
    key,
    season_start,
    text_of,
    without_footnote,
    year_of,
)
from salmonfc.tables.columns import Columns
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import scale_of
from salmonfc.tables.numerals import (
    all_readings,
    decimal_mark,
    is_ambiguous,
    is_number,
    marks_shown,
)
from salmonfc.tables.options import DecimalMark, Fix
from salmonfc.wording import listed, quoted

Objects = NDArray[np.object_]

# No run is this large, and sums of squares of such numbers stay finite.
MAX_FISH = 1e12
_SAMPLE_ROWS = 1000


class ColumnUse(NamedTuple):
    """What became of a column: its ``role``, or else the ``reason`` why it was not used."""

    header: str
    role: str = ""
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Table(Columns):
    """The data rows under a header.

    Attributes:
        used: The columns that were read so far.
        reasons: Why a column was set aside.
        name: The file's name, or the sheet's if it was chosen from several.
        titles: The lines above the header.
        sums: The columns that were added together to make each new one.
    """

    rows: list[Row]
    delimiter: str | None
    name: str
    titles: tuple[str, ...]
    sheet: str | None
    sheets: tuple[str, ...]
    used: set[int] = field(default_factory=set)
    reasons: dict[int, str] = field(default_factory=dict)
    sums: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    _distinct: dict[int, tuple[Integers, Objects]] = field(default_factory=dict, init=False)
    _samples: dict[int, list[object]] = field(default_factory=dict, init=False)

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
        if column not in self._samples:
            rows = self.rows[:: 1 + len(self) // _SAMPLE_ROWS // 10]
            cells = dict.fromkeys(row[column] for row in rows if column < len(row))
            self._samples[column] = list(islice(filterfalse(is_missing, cells), 100))
        return self._samples[column]

    def is_numeric(self, column: int) -> bool:
        """Whether a column holds numbers, a few slips apart."""
        cells = self.sample(column)
        numbers = sum(is_number(_bare(cell)) for cell in cells)
        return 0 < len(cells) <= 2 * numbers

    def codes(self, column: int) -> tuple[Integers, Objects]:
        """Each row's place among a column's distinct cells, and those cells."""
        if column not in self._distinct:
            self._distinct[column] = pd.factorize(self.cells(column), use_na_sentinel=False)
        return self._distinct[column]

    def _each(self, column: int, read: Callable[[object], Any], dtype: type) -> NDArray[Any]:
        """Apply ``read`` once to each distinct cell of a column."""
        self.used.add(column)
        codes, distinct = self.codes(column)
        return np.array([read(cell) for cell in distinct], dtype=dtype)[codes]

    def peek(self, column: int) -> Objects:
        """A column's text, for a look that does not count as using it."""
        codes, distinct = self.codes(column)
        return np.array([text_of(cell) for cell in distinct], dtype=object)[codes]

    def _readings(
        self, column: int, bare: Callable[[object], object]
    ) -> tuple[Floats, NDArray[np.bool_]]:
        """A column under each decimal mark, and the cells that had to be made ``bare`` first."""
        codes, distinct = self.codes(column)
        found = all_readings(distinct)
        marked = np.isinf(found[0]) & np.isinf(found[1])
        found[:, marked] = all_readings(np.array([*map(bare, distinct[marked])], dtype=object))
        return found[:, codes], marked[codes]

    def peek_numbers(self, column: int) -> Floats:
        """A look at a column's numbers, with NaN for any cell that is none. 29% is 29."""
        point, comma = self._readings(column, _bare)[0]
        mark = self.options.decimal or self._customary_mark
        usual, other = (point, comma) if mark == "point" else (comma, point)
        values = usual if np.isfinite(usual).sum() >= np.isfinite(other).sum() else other
        return np.where(np.isfinite(values), values, np.nan)

    def text(self, column: int) -> Objects:
        return self._each(column, text_of, object)

    def missing(self, column: int) -> NDArray[np.bool_]:
        return self._each(column, is_missing, bool)

    def years(self, column: int, *, required: bool = True) -> Integers:
        """Calendar years. Unless they are required, a missing one is 0."""
        years = self._years(column, year_of)
        # A lone season among years is more likely a slip, or the head of an average.
        if not years.any():
            years = self._years(column, season_start)
            if years.any():
                self.note("A season such as 2019-20 is dated by its first year.")
        self.refuse(
            years == 0 if required else (years == 0) & ~self.missing(column),
            column,
            "is not a year",
            f"Write the year in four digits ({FIRST_YEAR} to {LAST_YEAR}), or delete the row.",
        )
        return years

    def _years(self, column: int, read: Callable[[object], int | None]) -> Integers:
        return self._each(column, lambda cell: read(cell) or 0, np.int64)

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

    @property
    def _customary_mark(self) -> DecimalMark:
        return "comma" if self.delimiter == ";" else "point"

    def _decimal_mark(self, column: int, point: Floats, comma: Floats) -> DecimalMark:
        elsewhere = partial(self._marks_elsewhere, column)
        mark, note = decimal_mark(point, comma, self._customary_mark, elsewhere)
        if note:
            self.note(note)
        if mark:
            return mark
        at = int(is_ambiguous(point, comma).argmax())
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


def _without_percent(cell: object) -> object:
    return text_of(cell).removesuffix("%") if isinstance(cell, str) and "%" in cell else cell


def _bare(cell: object) -> object:
    return without_footnote(_without_percent(cell))
