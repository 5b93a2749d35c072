"""Finished fits on disk, so that an interrupted backtest resumes."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from salmonfc.errors import InputError
from salmonfc.files import write_atomically
from salmonfc.history import History
from salmonfc.models.base import Forecaster

FORMAT_VERSION = 1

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
    write_atomically(path, json.dumps({"format_version": FORMAT_VERSION, "rows": rows}))


def load_checkpoint(path: Path) -> Rows:
    try:
        stored = json.loads(path.read_text(encoding="utf-8"))
        version, rows = stored["format_version"], stored["rows"]
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(f"{path} is not a saved fit. Delete it to fit that year again.") from error
    if version != FORMAT_VERSION:
        raise InputError(
            f"{path} has format version {version}, and this salmonfc reads {FORMAT_VERSION}. "
            "Upgrade salmonfc, or delete the file to fit that year again."
        )
    return rows
