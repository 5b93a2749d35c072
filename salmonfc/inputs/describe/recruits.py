"""Find the recruits in a table that is known to be about broods, as one for a goal is."""

from dataclasses import replace

from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.age_columns import age_sets
from salmonfc.inputs.describe.annual import ROLES
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.cells import key
from salmonfc.tables.table import Table


def for_recruits(table: Table, options: ReadOptions) -> ReadOptions:
    """The options, made to read any column of recruits by brood year. Ages are read as usual.

    A forecast must ask whether a bare "Year" beside recruits is the brood year. Here it is.
    """
    is_named = "recruits" in map(key, options.columns)
    columns = {"fish" if key(r) == "recruits" else r: name for r, name in options.columns.items()}
    options = replace(options, columns=columns)
    if options.layout not in (None, "spawner-recruit"):
        return options
    draft = Draft(replace(table, options=options), ROLES)
    has_ages = age_sets(draft) or draft.chosen_ages or draft.find("age", words.AGE) is not None
    by_return_year = "year" in draft.chosen or draft.meant_as("return_year")
    if options.layout is None and not is_named and (has_ages or by_return_year):
        return options
    if "fish" in draft.chosen:
        is_named = is_named or draft.meaning(draft.chosen["fish"]).role == "recruits"
        return replace(options, layout="spawner-recruit") if is_named else options
    recruits = draft.amounts("recruits")
    if len(recruits) > 1:
        cause = f"the recruits could be in any of {table.names(recruits, 'column')}"
        raise table.question(cause, draft.choices("recruits", recruits))
    if not recruits:
        return options
    columns |= {"fish": table.label(recruits[0])}
    return replace(options, layout="spawner-recruit", columns=columns)
