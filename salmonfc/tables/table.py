"""A user's table, whose columns of cells are read as text, years, numbers or counts."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from collections.abc import Set as AbstractSet
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from itertools import filterfalse, islice
from operator import itemgetter
from typing import Any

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
    season_of,
    text_of,
    without_footnote,
    year_of,
)
from salmonfc.tables.columns import Columns
from salmonfc.tables.grid import Row, filled
from salmonfc.tables.numerals import (
    all_readings,
    comparable,
    decimal_mark,
    is_ambiguous,
    is_number,
    marks_shown,
)
from salmonfc.tables.options import DecimalMark, Fix
from salmonfc.wording import listed, quoted

Objects = NDArray[np.object_]
_Readings = tuple[Floats, NDArray[np.bool_]]

# No run is this large, and sums of squares of such numbers stay finite.
MAX_FISH = 1e12
FILE = "File name"  # the column that says where each row is from, if files were joined
_SAMPLE_ROWS = 1000
_MOST_CODES = 3
# Such as -99, <0.1, 0 or "closed". "#REF!" is a fault, and "about 1200" is a count.
_CODE = re.compile(r"[-<][\d., ]+|0|[^#\d]+")


@dataclass(frozen=True, kw_only=True)
class Table(Columns):
    """The data rows under a header.

    Attributes:
        notes: What was assumed or left out on the way from the file to these rows.
        name: The ``file``'s name, or the sheet's if it was chosen from several.
        above: The rows above the header.
        sums: The columns that were added together to make each new one.
    """

    rows: list[Row]
    notes: tuple[str, ...]
    delimiter: str | None
    name: str
    file: str
    above: list[Row]
    sheet: str | None
    sheets: tuple[str, ...]
    day_zero: date
    hidden: AbstractSet[int]
    sums: Mapping[int, tuple[int, ...]] = field(default_factory=dict)
    _distinct: dict[int, tuple[Integers, Objects]] = field(default_factory=dict, init=False)
    _samples: dict[int, list[object]] = field(default_factory=dict, init=False)
    _parsed: dict[tuple[int, object], _Readings] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return len(self.rows)

    @property
    def titles(self) -> list[str]:
        return [" ".join(filled(row)) for row in self.above]

    def noted(self, *notes: str) -> Table:
        return replace(self, notes=(*self.notes, *notes))

    def where(self, keep: NDArray[np.bool_]) -> Table:
        """Some of the rows."""
        if keep.all():
            return self
        rows = [self.rows[at] for at in np.flatnonzero(keep)]
        return replace(self, rows=rows, row_numbers=self.row_numbers[keep])

    def top(self) -> Table:
        """Enough of the first rows to tell what a column holds."""
        return self.where(np.arange(len(self)) < 20 * _SAMPLE_ROWS)

    def with_column(self, column: int, cells: Iterable[object]) -> Table:
        """The table with these cells in one of its columns."""
        rows: list[Row] = [
            (*row[:column], *[""] * (column - len(row)), cell, *row[column + 1 :])
            for row, cell in zip(self.rows, cells, strict=True)
        ]
        return replace(self, rows=rows)

    def place_of(self, at: int) -> str:
        if FILE in self.header:
            return f"{self.rows[at][self.header.index(FILE)]}, row {self.row_numbers[at]}"
        return super().place_of(at)

    def refuse(
        self, bad: ArrayLike, column: int, fault: str, remedy: str, *, may_be_code: bool = False
    ) -> None:
        """Raise an error for the first bad cell, if any: "'x' <fault>. <remedy>".

        Args:
            may_be_code: Whether such a cell might be the user's way of writing "no count".
        """
        positions = np.flatnonzero(bad)
        if not len(positions):
            return
        at, cells = int(positions[0]), self.cells(column)[positions]
        shown = quoted(text_of(cells[0])) if text_of(cells[0]) else "an empty cell"
        codes = list(dict.fromkeys(map(text_of, cells[:1000])))
        candidates = [[Fix("missing", code) for code in codes]]
        if isinstance(cells[0], Uncalculated):
            shown, fault, may_be_code = "the formula", "was saved without its result", False
            remedy = "Open the workbook in your spreadsheet program and save it again."
        if not may_be_code or len(codes) > _MOST_CODES or not all(map(_CODE.fullmatch, codes)):
            candidates = []
        if len(positions) > 1:
            remedy += f" See also {listed(self.row_numbers[positions[1:]], 'row')}."
        raise self.question(f"{shown} {fault}", candidates, remedy, at=at, column=column)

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
            self._samples[column] = list(islice(filterfalse(self._is_missing, cells), 100))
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
        codes, distinct = self.codes(column)
        return np.array([read(cell) for cell in distinct], dtype=dtype)[codes]

    def _is_code(self, cell: object) -> bool:
        """Whether the user said that this stands for no count."""
        return any(comparable(cell) == comparable(code) for code in self.options.missing)

    def _is_missing(self, cell: object) -> bool:
        return is_missing(cell) or self._is_code(cell)

    def _readings(self, column: int, bare: Callable[[object], object]) -> _Readings:
        """A column under each decimal mark, and the cells that had to be made ``bare`` first."""
        if (column, bare) not in self._parsed:
            codes, distinct = self.codes(column)
            found = all_readings(distinct)
            if self.options.missing and column not in self.sums:
                found[:, [*map(self._is_code, distinct)]] = np.nan
            marked = np.isinf(found[0]) & np.isinf(found[1])
            found[:, marked] = all_readings(np.array([*map(bare, distinct[marked])], dtype=object))
            self._parsed[column, bare] = found[:, codes], marked[codes]
        return self._parsed[column, bare]

    def peek_numbers(self, column: int) -> Floats:
        """A look at a column's numbers, with NaN for any cell that is none. 29% is 29."""
        point, comma = self._readings(column, without_footnote)[0]
        if (np.isinf(point) & np.isinf(comma)).any():
            point, comma = self._readings(column, _bare)[0]
        mark = self.options.decimal or self._customary_mark
        usual, other = (point, comma) if mark == "point" else (comma, point)
        values = usual if np.isfinite(usual).sum() >= np.isfinite(other).sum() else other
        return np.where(np.isfinite(values), values, np.nan)

    def text(self, column: int) -> Objects:
        return self._each(column, text_of, object)

    def missing(self, column: int) -> NDArray[np.bool_]:
        return self._each(column, self._is_missing, bool)

    def years(self, column: int, *, required: bool = True, of_seasons: bool = False) -> Integers:
        """Calendar years, or those in which seasons start. Unless required, a missing one is 0."""
        read = season_of if of_seasons or self.holds_seasons(column) else year_of
        years = self._each(column, lambda cell: read(cell) or year_of(cell) or 0, np.int64)
        self.refuse(
            years == 0 if required else (years == 0) & ~self.missing(column),
            column,
            "is not a year",
            f"Write the year in four digits ({FIRST_YEAR} to {LAST_YEAR}), or delete the row.",
        )
        return years

    def holds_seasons(self, column: int) -> bool:
        """A lone season among years is more likely a slip, or the head of an average."""
        cells = self.sample(column)
        return 2 * sum(not year_of(cell) and bool(season_of(cell)) for cell in cells) > len(cells)

    def numbers(self, column: int, *, shared: bool = False, percent: bool = False) -> Floats:
        """Finite numbers, with NaN for a missing value.

        Only a value that rows may share can be merged across them: fish would count twice. With
        ``percent``, 29% is read as 29.
        """
        if self.delimiter is None and not shared:
            merged = self._each(column, lambda cell: isinstance(cell, Merged), bool)
            remedy = "Unmerge the cell, and give each row its own value."
            self.refuse(merged, column, "is merged across rows", remedy)
        point, comma = self._readings(column, _without_percent if percent else without_footnote)[0]
        remedy = "Write a plain number, 0 for none, or leave the cell empty if it is unknown."
        self.refuse(
            np.isinf(point) & np.isinf(comma), column, "is not a number", remedy, may_be_code=True
        )
        mark = self.options.decimal or self._decimal_mark(column, point, comma)[0]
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
        remedy = "Correct it, or leave the cell empty if the value is unknown."
        self.refuse(
            values < 0, column, "is negative, which a count cannot be", remedy, may_be_code=True
        )
        self.refuse(values > MAX_FISH, column, "is too large to be a count of fish", remedy)
        return values

    def positive(self, column: int, remedy: str = "Correct it, or leave it empty.") -> Floats:
        """Abundances that must be above zero, with NaN for a missing value."""
        values = self.numbers(column)
        self.refuse(values <= 0, column, "is not a positive number", remedy, may_be_code=True)
        absurd = (values > MAX_FISH) | (values < 1 / MAX_FISH)
        self.refuse(absurd, column, "is not a believable abundance", remedy)
        return values

    def notes_on(self, columns: Iterable[int]) -> Iterator[str]:
        """What is assumed in reading these columns as numbers."""
        for column in columns:
            (point, comma), marked = self._readings(column, without_footnote)
            are_numbers = ~(np.isinf(point) & np.isinf(comma))  # and not percentages
            if (marked & are_numbers).any():
                rows = listed(self.row_numbers[marked & are_numbers], "row")
                yield f"Footnote marks were dropped from {self.names([column])} in {rows}."
            if self.options.decimal is None and are_numbers.all():
                yield from filter(None, self._decimal_mark(column, point, comma)[1:])

    @property
    def _customary_mark(self) -> DecimalMark:
        return "comma" if self.delimiter == ";" else "point"

    def _decimal_mark(self, column: int, point: Floats, comma: Floats) -> tuple[DecimalMark, str]:
        elsewhere = partial(self._marks_elsewhere, column)
        mark, note = decimal_mark(point, comma, self._customary_mark, elsewhere)
        if mark:
            return mark, note
        at = int(is_ambiguous(point, comma).argmax())
        marks = (
            ("comma", "point") if comma[at] > point[at] else ("point", "comma")
        )  # whole fish first
        raise self.question(
            f"{quoted(text_of(self.cells(column)[at]))} could be {point[at]:g} or {comma[at]:g}",
            [[Fix("decimal", mark)] for mark in marks],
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
        rows = self.rows[:_SAMPLE_ROWS]
        return marks_shown(row[at] for row in rows for at in others if at < len(row))


def _without_percent(cell: object) -> object:
    return text_of(cell).removesuffix("%") if isinstance(cell, str) and "%" in cell else cell


def _bare(cell: object) -> object:
    return without_footnote(_without_percent(cell))
