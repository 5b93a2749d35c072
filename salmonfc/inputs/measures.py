"""What a table's totals count: the whole run, or only its escapement or its catch."""

import re
from typing import Literal

from salmonfc.inputs.abundance import catch_columns, spawner_columns
from salmonfc.inputs.age_columns import cover
from salmonfc.inputs.layouts import Layout
from salmonfc.inputs.words import concepts, header_meaning
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table

Counted = Literal["run", "escapement", "catch", "recruits"]

_QUALIFIER = re.compile(r"^Average_|(?i:observed|actual)")
_COUNTED: dict[str, Counted] = {"spawners": "escapement", "catch": "catch"}


def what_is_counted(table: Table, layout: Layout) -> Counted:
    """From the names of the columns of fish or, if those say nothing, from what is around them."""
    if layout.fish is None or (layout.ages and not layout.ages[0].whole):
        said = {ages.kind for ages in layout.ages}
    else:
        columns = table.sums.get(layout.fish, (layout.fish,))
        said = {header_meaning(_QUALIFIER.sub("", table.header[at])).role for at in columns}
    if said <= {"", "count"} or (said == {"run"} and not _names_a_run(table, layout)):
        said = _from_context(table, layout)
    return _COUNTED.get(said.pop(), "run") if len(said) == 1 else "run"


def _names_a_run(table: Table, layout: Layout) -> bool:
    """Whether the column of fish says more than "Total"."""
    return layout.fish is not None and concepts(table.header[layout.fish]) != {"total"}


def _from_context(table: Table, layout: Layout) -> set[str]:
    if layout.name == "return":
        for at in spawner_columns(table):
            if abs(cover(table.top(), layout.ages, at) - 1) < 0.005:
                return {"spawners"}
    kept = [text for name in table.options.where for text in table.sample(table.named(name))]
    said = {header_meaning(str(text)).role for text in kept} & {"run", *_COUNTED}
    if said:
        return said
    title = concepts(" ".join(table.titles[:2])) & {"run", "recruits", "brood", *_COUNTED}
    is_alone = not spawner_columns(table) and layout.year is not None
    return set(title) if is_alone else set()


def abundance_name(table: Table, layout: Layout, counted: Counted) -> str:
    if layout.ages or layout.fish is None or (layout.year is None and counted == "run"):
        return "Return" if counted == "run" else counted.capitalize()
    return table.header[layout.fish].removeprefix("Average_").replace("_", " ")


def with_catch(table: Table, layout: Layout) -> Fix | None:
    """The option that adds the table's catch to its escapement, if it has one."""
    if layout.fish is None or table.chosen("fish") is not None:
        return None
    catches = catch_columns(table, layout.fish)
    names = map(table.label, sorted([*catches, layout.fish]))
    return Fix("column", "fish=" + "+".join(names)) if catches else None
