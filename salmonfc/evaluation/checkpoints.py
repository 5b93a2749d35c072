"""Finished fits on disk, so that an interrupted backtest resumes."""

import hashlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from salmonfc.files import write_atomically
from salmonfc.formats import SAVED_FIT
from salmonfc.history import History
from salmonfc.models.base import Forecaster

Rows = list[dict[str, Any]]


def checkpoint_path(
    folder: Path, model: Forecaster, histories: Mapping[str, History], levels: Sequence[float]
) -> Path:
    """A file name that changes with the model's settings and with the data that it sees."""
    digest = hashlib.sha256(repr((model, tuple(levels))).encode())
    year = 0
    for stock, history in histories.items():
        year = history.year
        digest.update(repr((stock, year, sorted(history.site.items()))).encode())
        for kind, table in sorted(history.tables.items()):
            digest.update(repr((kind, table.first_year, table.columns)).encode())
            digest.update(repr(table.values.tolist()).encode())
    return folder / f"{year}-{digest.hexdigest()[:20]}.json"


def save_checkpoint(path: Path, rows: Rows) -> None:
    write_atomically(path, SAVED_FIT.to_json({"rows": rows}))


def load_checkpoint(path: Path) -> Rows:
    return SAVED_FIT.read_json(path, "rows")["rows"]
