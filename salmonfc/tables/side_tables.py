"""Leave out a second table that stands to the right of the first."""

from dataclasses import replace
from itertools import islice

from salmonfc.tables.cells import key, text_of, year_of
from salmonfc.tables.grid import Grid, is_blank
from salmonfc.tables.headers import YEAR_HEADER, Heading, Vocabulary, column_names
from salmonfc.wording import quoted

__all__: list[str] = []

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
            cells.notes.append(
                f"A second table, from column {start + 1} ({quoted(names[start])}) on, was left "
                "out. To read it, put it on a sheet of its own."
            )
            return _cut(cells, heading, start, [at for at in echoes if at < start])
    return _cut(cells, heading, None, echoes) if echoes else cells


def _cut(cells: Grid, heading: Heading, width: int | None, blanked: list[int]) -> Grid:
    rows = [["" if at in blanked else c for at, c in enumerate(row[:width])] for row in cells.rows]
    keep = [at for at, row in enumerate(rows) if at < heading.rows.stop or any(map(text_of, row))]
    return replace(
        cells, rows=[rows[at] for at in keep], numbers=[cells.numbers[at] for at in keep]
    )
