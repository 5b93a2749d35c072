"""From a file to tables, one stage after another."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from salmonfc.tables import grid
from salmonfc.tables.cells import key
from salmonfc.tables.grid import Grid, HeaderTest, KeysTest, Row, filled
from salmonfc.tables.headers import Heading, Vocabulary, column_names, find_heading, keys_and_roles
from salmonfc.tables.options import ALL_SHEETS, Fix, TableError, TableOptions
from salmonfc.tables.rows import data_rows
from salmonfc.tables.selection import wanted_rows, with_sums
from salmonfc.tables.side_tables import without_side_table
from salmonfc.tables.sources import Source, open_grids
from salmonfc.tables.table import ColumnUse, Table
from salmonfc.wording import listed, quoted

SIMULATED = "The file says that its numbers are simulated."
_ANY_SHEET = re.compile(r"(sheet|table|data)\d*")


def read_tables(
    source: Source,
    options: TableOptions,
    *,
    is_header: KeysTest | None = None,
    is_header_row: HeaderTest | None = None,
    is_usual_header: HeaderTest | None = None,
    knows: Callable[[str], bool] = lambda _name: False,
) -> list[Table]:
    """The table in a file or a frame or, with ``sheet="all"``, those of a workbook's sheets.

    Args:
        is_header: Recognises the header from the set of a row's keys (see ``cells.key``). The
            roles that the user gave to columns count as keys.
        is_header_row: Recognises it from the cells instead.
        is_usual_header: A stricter test. A row or a sheet that passes it is preferred.
        knows: Whether a column's name is understood, which guides the joining of a heading's rows.
    """

    def passes(row: Row) -> bool:
        by_keys = is_header is not None and is_header(keys_and_roles(row, options))
        return len(row) > 1 and (by_keys or (is_header_row is not None and is_header_row(row)))

    def is_usual(row: Row) -> bool:
        return is_usual_header is not None and len(row) > 1 and is_usual_header(row)

    named = (*options.columns.values(), *options.covariates, *options.where)
    asked = frozenset(key(part) for name in named for part in (name, *name.split("+")))
    vocabulary = Vocabulary(passes, is_usual, knows, asked - {""})

    grids = open_grids(source, options, passes)
    if not any(cells.rows for cells in grids):
        raise TableError(f"{grids[0].source} is empty. It needs a header row, with data below it.")
    if isinstance(source, pd.DataFrame):
        return _selected([_table(grids[0], Heading(range(1), 0), vocabulary, options, "Stock")])
    headed = [(cells, find_heading(cells, vocabulary)) for cells in grids if cells.rows]
    return _selected(
        [
            _table(cells, heading, vocabulary, options, Path(source).stem)
            for cells, heading in _chosen_sheets(headed, options, is_usual, str(source))
        ]
    )


def notes_of(tables: Sequence[Table]) -> tuple[str, ...]:
    """The notes made in reading these tables. Among several, each note names its sheet."""
    notes = [SIMULATED] if any(table.simulated for table in tables) else []
    for table in tables:
        for note in table.notes:
            notes.append(f"Sheet {table.sheet!r}: {note}" if len(tables) > 1 else note)
    return tuple(notes)


def uses_of(tables: Sequence[Table]) -> tuple[ColumnUse, ...]:
    """What each column of these tables was read as. What the sheets share is given once."""
    return tuple(dict.fromkeys(use for table in tables for use in table.uses()))


def _selected(tables: list[Table]) -> list[Table]:
    return [with_sums(table) for table in wanted_rows(tables)]


def _chosen_sheets(
    headed: list[tuple[Grid, Heading]], options: TableOptions, is_usual: HeaderTest, source: str
) -> list[tuple[Grid, Heading]]:
    found = [(cells, heading) for cells, heading in headed if heading.is_recognised]
    if not found:
        return [max(headed, key=lambda pair: len(pair[0].rows))]
    usual = [(cells, heading) for cells, heading in found if is_usual(cells.rows[heading.main])]
    if options.sheet is None and len(usual) == 1 < len(found):
        others = [quoted(str(cells.sheet)) for cells, _ in found if cells is not usual[0][0]]
        usual[0][0].notes.append(
            f"There may be more tables in {listed(others, 'sheet')}; see --sheet."
        )
        return usual
    titles = [str(cells.sheet) for cells, _ in found]
    if options.sheet is None and len(found) > 1:
        fixes = [Fix("sheet", title) for title in (*titles, ALL_SHEETS)]
        raise TableError(
            f"{source}: the sheets {titles} each hold a table. "
            f"Choose one, as in {fixes[0]}, or read them together with {fixes[-1]}.",
            fixes=fixes,
        )
    if options.sheet is not None and len(found) < len(headed):
        others = [quoted(str(cells.sheet)) for cells, _ in headed if cells.sheet not in titles]
        found[0][0].notes.append(f"No table was recognised in {listed(others, 'sheet')}.")
    return found


def _table(
    cells: Grid, heading: Heading, vocabulary: Vocabulary, options: TableOptions, stem: str
) -> Table:
    below = heading.rows.stop
    if len(cells.rows) - below > grid.MAX_ROWS:
        raise grid.too_large(cells.source, "the table has too many rows")
    titles = tuple(" ".join(filled(row)) for row in cells.rows[: heading.main])
    if heading.is_recognised:
        cells = without_side_table(cells, heading, vocabulary)
    names = _names(cells, heading, vocabulary)
    # Faults in the rows of an unrecognised table would hide the real one: its missing columns.
    if heading.is_recognised:
        cells, names = data_rows(cells, heading, names, vocabulary.knows)
        below = 0
    if not cells.rows[below:]:
        raise TableError(f"{cells.source}: there are no data below the header. Add some rows.")
    return Table(
        cells.source,
        names,
        np.array(cells.numbers[below:], dtype=np.int64),
        options,
        cells.notes,
        rows=cells.rows[below:],
        delimiter=cells.delimiter,
        name=_sheet_name(cells, vocabulary, options) or stem,
        titles=titles,
        sheet=cells.sheet,
        sheets=cells.sheets,
    )


def _sheet_name(cells: Grid, vocabulary: Vocabulary, options: TableOptions) -> str | None:
    """The name of a sheet that was chosen from several, unless it only says "Sheet1" or so."""
    if options.sheet is None or cells.sheet is None:
        return None
    is_empty = _ANY_SHEET.fullmatch(key(cells.sheet)) or vocabulary.knows(cells.sheet)
    is_one_of_all = key(options.sheet) == ALL_SHEETS != key(cells.sheet)
    return cells.sheet if is_one_of_all or (len(cells.sheets) > 1 and not is_empty) else None


def _names(cells: Grid, heading: Heading, vocabulary: Vocabulary) -> list[str]:
    alone = Heading(range(heading.main, heading.main + 1), heading.main)
    names, plain = (column_names(cells, each, vocabulary) for each in (heading, alone))
    if vocabulary.is_header(plain) and not vocabulary.is_header(names):
        return plain
    changed = [quoted(new) for at, new in enumerate(names) if [new] != (plain[at:] or [""])[:1]]
    if changed:
        cells.notes.append(
            f"The heading takes more than one row, which gives {listed(changed, 'column')}."
        )
    return names
