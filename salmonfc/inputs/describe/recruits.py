"""Find the recruits in a table that is known to be about broods, as one for a goal is."""

from dataclasses import replace

from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.abundance import beside_parts
from salmonfc.inputs.describe.age_columns import age_sets
from salmonfc.inputs.describe.annual import ROLES
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.cells import key
from salmonfc.tables.options import Fix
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
    if options.layout is None and not _may_be_by_brood(draft, is_named):
        return options
    recruits = _recruits(draft, is_named or options.layout is not None)
    if recruits is None:
        return options
    has_brood_year = "brood_year" in draft.chosen or draft.meant_as("brood_year")
    if options.layout is None and options.return_age and not has_brood_year:
        raise table.question(
            f"{draft.table.names([recruits])} could be the recruits from each row's spawners or, "
            "since there is a --return-age, the fish that returned in each row's year",
            [[Fix("layout", "totals")], [Fix("layout", "spawner-recruit")]],
        )
    if "fish" not in draft.chosen:
        columns |= {"fish": table.label(recruits)}
    return replace(options, layout="spawner-recruit", columns=columns)


def _may_be_by_brood(draft: Draft, are_recruits_named: bool) -> bool:
    has_ages = age_sets(draft) or draft.chosen_ages or draft.find("age", words.AGE) is not None
    has_return_year = "year" in draft.chosen or draft.meant_as("return_year")
    if has_return_year and not draft.meant_as("brood_year"):
        return False
    return are_recruits_named or not has_ages


def _recruits(draft: Draft, is_by_brood: bool) -> int | None:
    """The column of recruits. "Brood return" is one, but "Return" alone may be a year's run."""

    def is_named_so(column: int) -> bool:
        role = draft.meaning(column).role
        return role == "recruits" or (role == "run" and "brood" in draft.words(column))

    if "fish" in draft.chosen:
        return draft.chosen["fish"] if is_by_brood or is_named_so(draft.chosen["fish"]) else None
    found = [at for at in draft.free if is_named_so(at) and draft.table.is_numeric(at)]
    found = draft.clearest(found)
    if len(found) > 1:
        cause = f"the recruits could be in any of {draft.table.names(found, 'column')}"
        raise draft.table.question(cause, draft.choices("recruits", found))
    return next(iter(found), None)


def is_a_years_run(table: Table, options: ReadOptions) -> bool:
    """Whether the fish that these options name are their own row's spawners plus its catch."""
    only_fish = replace(options, columns={"fish": options.columns["fish"]})
    draft = Draft(replace(table, options=only_fish), ROLES)
    fish = draft.chosen["fish"]
    parts = draft.table.sums.get(fish, ())
    has_spawners = any(draft.meaning(at).role == "spawners" for at in parts)
    return has_spawners or bool(beside_parts(draft, fish)[0].mean() > 0.8)
