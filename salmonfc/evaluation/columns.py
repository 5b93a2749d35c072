"""Check a tidy frame's columns first, so that a wrong call gets a message and not a KeyError."""

from collections.abc import Iterable

import pandas as pd

from salmonfc.errors import InputError


def require_columns(frame: pd.DataFrame, names: Iterable[str], argument: str) -> None:
    """Raise an error that names ``argument`` unless it is a frame with all of these columns."""
    wanted = list(dict.fromkeys(names))
    if not isinstance(frame, pd.DataFrame):
        raise InputError(
            f"`{argument}` must be a table (a DataFrame) with the columns {wanted}, "
            f"but it is of type {type(frame).__name__}."
        )
    missing = [name for name in wanted if name not in frame.columns]
    if missing:
        in_index = set(missing) & set(frame.index.names)
        remedy = "Use .reset_index() first." if in_index else f"It has {list(frame.columns)}."
        raise InputError(f"`{argument}` has no column {' or '.join(map(repr, missing))}. {remedy}")
