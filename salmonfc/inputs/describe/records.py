"""Describe a record of past forecasts, or the table of final runs that goes with daily counts."""

from functools import partial

import numpy as np

from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.abundance import catch_columns
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.measures import measure_in
from salmonfc.inputs.describe.shapes import usual_shape
from salmonfc.inputs.describe.words import header_meaning
from salmonfc.inputs.description import Description
from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.cells import text_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import Vocabulary, header_keys, keys_and_roles, scale_of, years_across
from salmonfc.tables.options import Doubt
from salmonfc.tables.table import Table

ROLES = ("stock", "year", "forecast", "observed")
RUNS_ROLES = ("run", "preseason")
SEASONS = (*words.YEAR, "season", *words.RETURN_YEAR)

_YEARS = (*words.YEAR, *words.RETURN_YEAR, "forecastyear", *words.SEASON)
_AMOUNTS = {"forecast": words.FORECAST, "observed": words.OBSERVED}
_RUNS = {"run": words.FINAL_RUN, "preseason": ("preseason", "preseasonforecast", *words.FORECAST)}


def vocabulary(options: ReadOptions) -> Vocabulary:
    is_any, is_usual = (partial(test, options=options) for test in (is_header, is_usual_header))
    return Vocabulary(is_any, is_usual, words.is_understood, words.is_summary)


def is_usual_header(row: Row, options: ReadOptions) -> bool:
    keys = keys_and_roles(row, options)
    return all(not keys.isdisjoint(names) for names in (_YEARS, *_AMOUNTS.values()))


def is_header(row: Row, options: ReadOptions) -> bool:
    """Whether a row names a year and forecasts, or a year and a value that rows may label."""
    keys = keys_and_roles(row, options)
    meanings = {header_meaning(text_of(cell)).role for cell in row}
    if keys.isdisjoint(_YEARS) and meanings.isdisjoint(("year", "return_year")):
        return bool(years_across(row))
    return "forecast" in keys or not meanings.isdisjoint(("forecast", "count", "run"))


def holds_records(table: Table) -> bool:
    """Whether a table has forecasts, in a column or in labelled rows, and no stock's biology."""
    if "forecast" in table.options.columns or "observed" in table.options.columns:
        return True
    # Pred_Smolts is a predictor in a table of abundance.
    meanings = {header_meaning(name) for name in table.header if name[:5].lower() != "pred_"}
    named = {role for role, _ in meanings}
    if ("forecast", True) in meanings or {*_AMOUNTS} <= named:
        has_biology = "age" in named or header_keys(table.header).intersection(words.SPAWNERS)
        return "observed" in named or not has_biology
    columns = range(min(len(table.header), 30))
    labels = (
        {header_meaning(text_of(cell)).role for cell in table.sample(at)[:5]} for at in columns
    )
    return any("forecast" in found and len(found) > 1 for found in labels)


def describe_records(table: Table) -> Description:
    draft = Draft(usual_shape(table, (*_AMOUNTS, "run"), Table.positive), ROLES)
    if draft.year("year", _YEARS, "year", "return_year") is None:
        dated = filter(draft.holds_years, draft.free)
        raise draft.lacks("year", candidates=draft.choices("year", dated))
    lacking = [role for role in _AMOUNTS if _amount_column(draft, role) is None]
    if lacking:
        spare = [at for at in draft.other_numbers() if not _is_bound(draft, at)]
        spare = [at for at in spare if draft.meaning(at).role not in ("forecast", "share", "ratio")]
        if lacking == ["observed"] and not spare:
            cause = "it has forecasts, but no column for 'observed', their outcomes"
            raise table.error(cause, f"{table.contents()}. Add the runs that came.")
        candidates = draft.choices(lacking[0], spare)
        spawners = [at for at in spare if draft.meaning(at).role == "spawners"]
        catches = catch_columns(draft, spawners[0]) if len(spawners) == 1 else []
        if lacking == ["observed"] and catches:
            candidates.insert(0, [draft.table.choice("observed", *sorted([*catches, *spawners]))])
        raise draft.lacks(*lacking, candidates=candidates)
    _refuse_two_units(draft, "forecasts and outcomes")
    said = [measure_in(draft.name(draft.roles[role])) for role in _AMOUNTS]
    if all(said) and said[0] != said[1]:
        names = draft.table.names([draft.roles[role] for role in _AMOUNTS])
        draft.notes.append(Doubt(f"{names} are compared, but one is {said[0]} and one {said[1]}."))
    draft.stock()
    return draft.finished("records")


def _amount_column(draft: Draft, role: str) -> int | None:
    if draft.find(role, _AMOUNTS[role]) is not None:
        return draft.roles[role]
    fits = draft.amounts(role)
    if not fits and role == "observed":
        fits = draft.clear(draft.amounts("run"))
    if len(fits) > 1:
        cause = f"{role!r} could be in any of {draft.table.names(fits, 'column')}"
        raise draft.table.question(cause, draft.choices(role, fits))
    if fits and draft.meaning(fits[0]) != (role, True):
        name = draft.table.names(fits)
        draft.notes.append(f"{name} was read as {role!r}. If not, use --column {role}=HEADER.")
    return draft.give(role, next(iter(fits), None))


def _is_bound(draft: Draft, column: int) -> bool:
    """A forecast's own limit is always on one side of it, and an outcome is not."""
    if "forecast" not in draft.roles or draft.meaning(column).role:
        return False
    gaps = draft.table.peek_numbers(column) - draft.table.peek_numbers(draft.roles["forecast"])
    signs = np.sign(gaps[~np.isnan(gaps)])
    return len(signs) > 5 and abs(signs.sum()) == len(signs)


def _refuse_two_units(draft: Draft, both: str) -> None:
    amounts = [at for role, at in draft.roles.items() if role in (*_AMOUNTS, *_RUNS)]
    if len({scale_of(draft.table.header[at]) for at in amounts}) > 1:
        raise draft.table.error(
            f"the headers give {both} in different units",
            "Put both in the same unit, and name it in both headers or in neither.",
        )


def runs_vocabulary(options: ReadOptions) -> Vocabulary:
    def is_runs_header(row: Row) -> bool:
        # A sheet of daily counts, in the same workbook, may have years too.
        keys = keys_and_roles(row, options)
        has_values = any(not keys.isdisjoint(names) for names in _RUNS.values())
        return has_values and not keys.isdisjoint(SEASONS) and "date" not in keys

    return Vocabulary(is_runs_header, is_runs_header, lambda _: False, words.is_summary)


def describe_runs(table: Table) -> Description:
    draft = Draft(table, RUNS_ROLES)
    if draft.find("year", SEASONS) is None:
        raise table.error("there is no column for 'year'", f"{table.contents()}. Rename one Year.")
    draft.find("stock", (*words.STOCK, "species"))
    run, preseason = (draft.find(role, names) for role, names in _RUNS.items())
    if run is None and preseason is None:
        raise draft.lacks(*RUNS_ROLES, candidates=draft.choices("run", draft.other_numbers()))
    _refuse_two_units(draft, "runs and forecasts")
    measure = None if run is None else measure_in(draft.table.header[run])
    return draft.finished("runs", measure=measure)
