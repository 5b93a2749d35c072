"""From a file to tables, one stage after another."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from salmonfc.tables import grid
from salmonfc.tables.cells import key, year_of
from salmonfc.tables.grid import Grid, HeaderTest
from salmonfc.tables.headers import Heading, Vocabulary, column_names, find_heading
from salmonfc.tables.options import ALL, Fix, TableError, TableOptions, UnansweredError
from salmonfc.tables.rows import data_rows
from salmonfc.tables.selection import wanted_rows
from salmonfc.tables.side_tables import without_side_table
from salmonfc.tables.sources import Source, Sources, each_of, open_grids
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

NO_DATA = "there are no data below the header"
_ANY_SHEET = re.compile(r"(sheet|table|data)\d*")


def read_tables(source: Sources, options: TableOptions, vocabulary: Vocabulary) -> list[Table]:
    """The table in each file or frame or, with ``sheet="all"``, those of a workbook's sheets."""
    named = (*options.columns.values(), *options.covariates, *options.where)
    asked = frozenset(key(part) for name in named for part in (name, *name.split("+")))
    of_reader = vocabulary
    vocabulary = vocabulary._replace(
        is_header=lambda row: len(row) > 1 and of_reader.is_header(row),
        is_usual_header=lambda row: len(row) > 1 and of_reader.is_usual_header(row),
        asked=asked - {""},
    )
    tables = [table for one in each_of(source) for table in _tables(one, options, vocabulary)]
    return wanted_rows(tables)


def _tables(source: Source, options: TableOptions, vocabulary: Vocabulary) -> list[Table]:
    grids = open_grids(source, options, vocabulary.is_header)
    if not any(cells.rows for cells in grids):
        raise TableError(f"{grids[0].source} is empty. It needs a header row, with data below it.")
    if isinstance(source, pd.DataFrame):
        return [_table(grids[0], Heading(range(1), 0), vocabulary, options, "Stock")]
    headed = [(cells, find_heading(cells, vocabulary)) for cells in grids if cells.rows]
    return [
        _table(cells, heading, vocabulary, options, Path(source).stem)
        for cells, heading in _chosen_sheets(headed, options, vocabulary.is_usual_header, source)
    ]


def _chosen_sheets(
    headed: list[tuple[Grid, Heading]], options: TableOptions, is_usual: HeaderTest, source: object
) -> list[tuple[Grid, Heading]]:
    found = [(cells, heading) for cells, heading in headed if heading.is_recognised]
    if not found:
        return [max(headed, key=lambda pair: len(pair[0].rows))]
    usual = [(cells, heading) for cells, heading in found if is_usual(cells.rows[heading.main])]
    if options.sheet is None and len(usual) == 1 < len(found):
        others = [quoted(str(cells.sheet)) for cells, _ in found if cells is not usual[0][0]]
        note = f"There may be more tables in {listed(others, 'sheet')}; see --sheet."
        return [(usual[0][0].noted(note), usual[0][1])]
    titles = [str(cells.sheet) for cells, _ in found]
    if options.sheet is None and len(found) > 1:
        fault = TableError(f"{source}: {len(found)} sheets each hold a table.")
        raise UnansweredError(fault, [[Fix("sheet", title)] for title in (ALL, *titles)])
    if options.sheet is not None and len(found) < len(headed):
        others = [quoted(str(cells.sheet)) for cells, _ in headed if cells.sheet not in titles]
        note = f"No table was recognised in {listed(others, 'sheet')}."
        found[0] = found[0][0].noted(note), found[0][1]
    return found


def _table(
    cells: Grid, heading: Heading, vocabulary: Vocabulary, options: TableOptions, stem: str
) -> Table:
    below = heading.rows.stop
    if len(cells.rows) - below > grid.MAX_ROWS:
        raise grid.too_large(cells.source, "the table has too many rows")
    above = cells.rows[: heading.main]
    if heading.is_recognised:
        cells = without_side_table(cells, heading, vocabulary)
    cells, names = _names(cells, heading, vocabulary)
    # Faults in the rows of an unrecognised table would hide the real one: its missing columns.
    is_over_years = not names[0] and any(year_of(row[0]) for row in cells.rows[below : below + 1])
    if heading.is_recognised or is_over_years:
        cells, names = data_rows(cells, heading, names, vocabulary)
        below = 0
    if not cells.rows[below:]:
        raise TableError(f"{cells.source}: {NO_DATA}. Add some rows.")
    return Table(
        cells.source,
        names,
        np.array(cells.numbers[below:], dtype=np.int64),
        options,
        notes=cells.notes,
        rows=cells.rows[below:],
        delimiter=cells.delimiter,
        name=_sheet_name(cells, vocabulary, options) or stem,
        above=above,
        file=stem,
        day_zero=cells.day_zero,
        hidden=cells.hidden,
        sheet=cells.sheet,
        sheets=cells.sheets,
    )


def _sheet_name(cells: Grid, vocabulary: Vocabulary, options: TableOptions) -> str | None:
    """The name of a sheet that was chosen from several, unless it only says "Sheet1" or so."""
    if options.sheet is None or cells.sheet is None:
        return None
    is_empty = _ANY_SHEET.fullmatch(key(cells.sheet)) or vocabulary.knows(cells.sheet)
    is_one_of_all = key(options.sheet) == ALL != key(cells.sheet)
    return cells.sheet if is_one_of_all or (len(cells.sheets) > 1 and not is_empty) else None


def _names(cells: Grid, heading: Heading, vocabulary: Vocabulary) -> tuple[Grid, list[str]]:
    alone = Heading(range(heading.main, heading.main + 1), heading.main)
    names, plain = (column_names(cells, each, vocabulary) for each in (heading, alone))
    if vocabulary.is_header(plain) and not vocabulary.is_header(names):
        return cells, plain
    changed = [quoted(new) for at, new in enumerate(names) if [new] != (plain[at:] or [""])[:1]]
    if changed:
        gives = listed(changed, "column")
        cells = cells.noted(f"The heading takes more than one row, which gives {gives}.")
    return cells, names
