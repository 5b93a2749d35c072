"""What stands to the right of a table: a second one, which is left out, or more of the first."""

from collections.abc import Callable
from dataclasses import replace
from itertools import islice, pairwise

from salmonfc.tables.cells import key, text_of, year_of
from salmonfc.tables.grid import Grid, Row, filled, is_blank
from salmonfc.tables.headers import YEAR_HEADER, Heading, Vocabulary, column_names
from salmonfc.wording import quoted

_ROWS_COMPARED = 1000


def without_side_table(cells: Grid, heading: Heading, vocabulary: Vocabulary) -> Grid:
    """The grid up to where a second table starts.

    An empty column may be a mere spacer. What follows is another table only if it repeats a
    name or has other years. A second column of the same years is just blanked out.
    """
    names = column_names(cells, heading, vocabulary)
    main = [*map(key, cells.rows[heading.main]), *[""] * len(names)]
    body = list(islice(cells.rows, heading.rows.stop, heading.rows.stop + _ROWS_COMPARED))

    def years_in(column: int) -> list[int | None]:
        return [year_of(row[column]) if column < len(row) else None for row in body]

    dated = [at for at in range(len(names)) if YEAR_HEADER.fullmatch(main[at])]
    repeats = [at for at in dated[1:] if main[at] == main[dated[0]] and any(years_in(at))]
    blocks = _continuations(names, dated[:1] + repeats, years_in)
    if blocks:
        cells = cells.noted(
            "The table goes on to the right, under the same headings. All was read."
        )
        return _stacked(cells, heading, blocks)
    # "Brood" and "Return" above two columns named "Year" make them two things.
    repeats = [
        at for at in repeats if names[at] == names[dated[0]] or not vocabulary.knows(names[at])
    ]
    echoes = [at for at in repeats if years_in(at) == years_in(dated[0])]
    gaps = [
        at
        for at in range(2, len(names))
        if names[at] and not names[at - 1] and all(is_blank(row[at - 1 : at]) for row in body)
    ]
    for start in sorted({*gaps, *repeats})[:20]:
        end = min((at for at in gaps if at > start), default=len(names))
        block = [at for at in range(start, end) if names[at] and at not in echoes]
        if start in repeats:
            has_own = any(main[at] in main[:start] for at in block if main[at])
        else:
            has_own = not {names[at].casefold() for at in block}.isdisjoint(
                map(str.casefold, names[:start])
            )
        has_own |= any(
            any(years_in(at)) and years_in(at) != years_in(dated[0]) for at in dated if at in block
        )
        if has_own and vocabulary.is_header(names[:start]):
            cells = cells.noted(
                f"A second table, from column {start + 1} ({quoted(names[start])}) on, was left "
                "out. To read it, put it on a sheet of its own."
            )
            return _cut(cells, heading, start, [at for at in echoes if at < start])
    return _cut(cells, heading, None, echoes) if echoes else cells


def _continuations(
    names: list[str], columns: list[int], years_in: Callable[[int], list[int | None]]
) -> list[slice]:
    """The blocks of a long table that was printed side by side, each with years of its own."""
    if len(columns) < 2:
        return []
    step = columns[1] - columns[0]
    blocks = [slice(at - columns[0], at - columns[0] + step) for at in columns]
    years = [set(filter(None, years_in(at))) for at in columns]
    is_alike = all(filled(names[block]) == filled(names[:step]) for block in blocks)
    follows = all(a and b and max(a) < min(b) for a, b in pairwise(years))
    return blocks if is_alike and follows and not any(names[blocks[-1].stop :]) else []


def _stacked(cells: Grid, heading: Heading, blocks: list[slice]) -> Grid:
    top, width = heading.rows.stop, blocks[0].stop
    places = [(at, block) for block in blocks for at in range(top, len(cells.rows))]
    places = [(at, block) for at, block in places if not is_blank(cells.rows[at][block])]
    places[:0] = [(at, blocks[0]) for at in range(top)]
    rows: list[Row] = [[*cells.rows[at][block], *[""] * width][:width] for at, block in places]
    return replace(cells, rows=rows, numbers=[cells.numbers[at] for at, _ in places])


def _cut(cells: Grid, heading: Heading, width: int | None, blanked: list[int]) -> Grid:
    rows = [["" if at in blanked else c for at, c in enumerate(row[:width])] for row in cells.rows]
    keep = [at for at, row in enumerate(rows) if at < heading.rows.stop or any(map(text_of, row))]
    return replace(
        cells, rows=[rows[at] for at in keep], numbers=[cells.numbers[at] for at in keep]
    )
