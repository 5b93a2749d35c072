"""What a header says: its name, whatever the spelling, and its unit."""

import re

from salmonfc.tables.cells import key, text_of
from salmonfc.tables.grid import Row
from salmonfc.tables.options import TableOptions

__all__: list[str] = []

_REMARK = re.compile(r"\([^()]*\)|\[[^][]*\]")


def header_keys(row: Row) -> set[str]:
    """Each cell's key, with and without a remark in brackets, as in ``Forecast (fish)``."""
    return {name for cell in row for name in (key(cell), key(_REMARK.sub("", text_of(cell))))}


def scale_of(header: str) -> int:
    """The unit that a header names, as in ``Forecast (thousands)``."""
    if re.search(r"million|1,?000,?000", header, re.IGNORECASE):
        return 1_000_000
    return 1000 if re.search(r"thousand|000|\(k\)", header, re.IGNORECASE) else 1


def keys_and_roles(row: Row, options: TableOptions) -> set[str]:
    """A row's keys, and the roles that the user gave to any of its cells."""
    keys = header_keys(row)
    return keys | {key(role) for role, name in options.columns.items() if key(name) in keys}
