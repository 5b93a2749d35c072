"""The formats in which results are stored. Each has a version, which is checked on reading."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from salmonfc.errors import InputError, MissingDataError


class FormatError(InputError, MissingDataError):
    """A stored file is damaged, or is from another version of salmonfc."""


@dataclass(frozen=True)
class StoredFormat:
    """One kind of stored file. A change to it needs a new ``version`` and a tested migration.

    Attributes:
        contents: What such a file holds, for messages.
        remedy: What to do about a file that cannot be read.
    """

    contents: str
    version: int
    remedy: str = "Reinstall salmonfc."

    def to_json(self, record: dict[str, Any], indent: int | None = None) -> str:
        return json.dumps({"format_version": self.version, **record}, indent=indent)

    def from_json(self, text: str | bytes, source: object, *needed: str) -> dict[str, Any]:
        """The record in ``text``, which came from ``source`` and must have the ``needed`` keys."""
        try:
            record = json.loads(text)
            self.check(record["format_version"], source)
            if all(name in record for name in needed):
                return record
        except (json.JSONDecodeError, UnicodeDecodeError, KeyError, TypeError):
            pass
        raise FormatError(f"{source} is not {self.contents}. {self.remedy}")

    def read_json(self, path: Path, *needed: str) -> dict[str, Any]:
        return self.from_json(path.read_bytes(), path, *needed)

    def to_csv(self, table: pd.DataFrame, float_format: str) -> str:
        table = table.assign(version=self.version)
        return table.to_csv(index=False, float_format=float_format, lineterminator="\n")

    def read_csv(self, path: Path) -> pd.DataFrame:
        table = pd.read_csv(path)
        for version in table.pop("version").unique():
            self.check(version, path)
        return table

    def check(self, version: object, source: object) -> None:
        if version != self.version:
            raise FormatError(
                f"{source} is from another version of salmonfc: it has format version {version}, "
                f"and this one reads {self.version}. {self.remedy}"
            )


SAVED_FIT = StoredFormat("a saved fit", 1, "Delete the file to make that fit again.")
SETTINGS = StoredFormat("a settings file", 1, "Update salmonfc, or save the settings again.")
CALIBRATION = StoredFormat("a calibration", 1)
COASTLINE = StoredFormat("a coastline", 1)
PAST_RISK = StoredFormat("a table of past risks", 1)
ENSEMBLE_EVIDENCE = StoredFormat("a table of ensembles' scores", 1)
COHO = StoredFormat("a list of fits", 1, "Make them with: python -m salmonfc.studies.coho")
COASTWIDE = StoredFormat(
    "a list of scores", 1, "Make them with: python -m salmonfc.studies.coastwide"
)
