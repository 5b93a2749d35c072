"""Describe a control rule: a table of run sizes, and the harvest rate allowed at each."""

from salmonfc.inputs.describe import words
from salmonfc.inputs.describe.draft import Draft
from salmonfc.inputs.describe.words import concepts, header_meaning
from salmonfc.inputs.description import Description
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.grid import Row
from salmonfc.tables.headers import Vocabulary
from salmonfc.tables.table import Table

_SHORT_RATES = ("er", "hr", "u", "exploitation", "tam")


def _is_rate(header: str) -> bool:
    return header_meaning(header).role in ("ratio", "share") or key(header) in _SHORT_RATES


def _is_run(header: str) -> bool:
    return header_meaning(header).role in ("run", "forecast", "count", "recruits")


def is_header(row: Row) -> bool:
    names = [text_of(cell) for cell in row]
    return any(map(_is_rate, names)) and any(map(_is_run, names))


VOCABULARY = Vocabulary(is_header, is_header, lambda _: False, lambda _: False)


def holds_a_rule(table: Table) -> bool:
    """Whether a table has a run and a rate, and nothing else but a stock."""
    others = [name for name in table.header if name and key(name) not in words.STOCK]
    return len(others) == 2 and is_header(others)


def describe_rule(table: Table) -> Description:
    draft = Draft(table, ())
    draft.find("stock", words.STOCK)
    for role, fits in (("run", _is_run), ("rate", _is_rate)):
        found = [at for at, header in enumerate(table.header) if fits(header)]
        if len(found) > 1:
            cause = f"the rule's {role} could be in any of {table.names(found, 'column')}"
            raise table.error(cause, "Keep one of them. For a step, give the same run in two rows.")
        if not found:
            raise table.error(
                f"there is no column for the rule's {role}. {table.contents()}",
                "Head one column run, and another rate.",
            )
        draft.give(role, found[0])
    return draft.finished("rule")


def is_in_per_cent(header: str) -> bool:
    return "share" in concepts(header) and any(s in header.lower() for s in ("%", "pct", "perc"))
