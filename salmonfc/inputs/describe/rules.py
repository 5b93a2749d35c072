"""Describe a control rule: a table of run sizes, and the harvest rate allowed at each."""

import re

from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import concepts, header_meaning
from salmonfc.inputs.description import Description
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import Vocabulary, scale_of
from salmonfc.tables.table import Table

STEPS = (
    "Head one column run, and give it plain numbers. Straight lines join the rows, so for bands "
    "give each edge twice: 0,0 then 30000,0 then 30000,0.1 and so on."
)
_BOUND = re.compile(
    r"(?i)[<>≤≥]|(?<![a-z])(least|most|from|to|min|max|minimum|maximum|lower|upper|above|below|over"
    r"|under|threshold|band|tier)(?![a-z])"
)
_TITLE_ROWS = 3
_SHORT_RATES = ("er", "hr", "u", "exploitation", "tam")


def _is_rate(header: str) -> bool:
    if "spawners" in concepts(header) or "surviv" in key(header):  # the share that is not caught
        return False
    return header_meaning(header).role in ("ratio", "share") or key(header) in _SHORT_RATES


def _is_run(header: str) -> bool:
    is_an_amount = not concepts(header).isdisjoint(("run", "forecast", "count", "recruits"))
    return is_an_amount and header_meaning(header).role not in ("ratio", "share")


def is_header(row: Row) -> bool:
    names = [text_of(cell) for cell in row]
    return any(map(_is_rate, names)) and any(map(_is_run, names))


VOCABULARY = Vocabulary(is_header, is_header, lambda _: False, lambda _: False)


def holds_a_rule(table: Table) -> bool:
    """Whether a table's heading, perhaps below a title, has a run, a rate and at most a stock."""
    for row in (table.header, *table.rows[:_TITLE_ROWS]):
        others = [text_of(cell) for cell in row if key(cell) not in ("", *words.STOCK)]
        if len(others) == 2 and is_header(others):
            return True
    return False


def describe_rule(table: Table) -> Description:
    draft = Draft(table, ())
    draft.find("stock", words.STOCK)
    for role, fits in (("run", _is_run), ("rate", _is_rate)):
        found = [at for at, header in enumerate(table.header) if fits(header)]
        if len(found) > 1:
            cause = f"the rule's {role} could be in any of {table.names(found, 'column')}"
            raise table.error(cause, f"Keep one of them. {STEPS}")
        if not found:
            raise table.error(
                f"there is no column for the rule's {role}. {table.contents()}",
                "Head one column run, and another rate, for the share that may be caught.",
            )
        draft.give(role, found[0])
    run = draft.roles["run"]
    if _BOUND.search(table.header[run]):
        raise table.error("this looks like the edge of a band", STEPS, column=run)
    if scale_of(table.header[run]) > 1:
        remedy = "Give the runs in the unit of the counts, and leave that out of the heading."
        raise table.error("the rule names a unit of its own", remedy, column=run)
    return draft.finished("rule")


def is_in_per_cent(header: str) -> bool:
    return "share" in concepts(header) and any(s in header.lower() for s in ("%", "pct", "perc"))
