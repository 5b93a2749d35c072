"""A study that takes too long to run in a chapter: its stored results, and how they are remade."""

import argparse
import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from salmonfc import formats
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.registry import cache_dir
from salmonfc.errors import MissingDataError
from salmonfc.files import DATA_DIR, write_atomically

MANIFEST = "manifest.json"


@dataclass(frozen=True)
class LongStudy:
    """Its results are in ``data/<name>/<real_folder>``. Practice mode has a set of its own."""

    name: str
    real_folder: str
    format: formats.StoredFormat

    @property
    def folder(self) -> Path:
        return DATA_DIR / self.name / ("practice" if practice_mode() else self.real_folder)

    def manifest(self, folder: Path | None = None) -> dict[str, Any]:
        """What the results depended on. Reading it checks that their format is today's."""
        folder = folder or self.folder
        if not (folder / MANIFEST).exists():
            raise MissingDataError(f"{folder} holds no results. {self.format.remedy}")
        return self.format.read_json(folder / MANIFEST)

    def write(
        self, folder: Path, files: Mapping[str, str | bytes], manifest: dict[str, Any]
    ) -> None:
        # With no manifest, a folder that was left part old and part new cannot be read.
        (folder / MANIFEST).unlink(missing_ok=True)
        for name, content in files.items():
            write_atomically(folder / name, content)
        write_atomically(folder / MANIFEST, self.format.to_json(manifest, indent=1) + "\n")

    def options(
        self, parser: argparse.ArgumentParser, typed: list[str] | None
    ) -> argparse.Namespace:
        """Add the options that every remake has to ``parser``, and read the ``typed`` ones."""
        parser.prog = f"python -m salmonfc.studies.{self.name}"
        parser.epilog = "A stopped run resumes where it left off."
        add = parser.add_argument
        add("--jobs", "--workers", type=int, metavar="N", help="processes (default: one a core)")
        add(
            "--checkpoints", type=Path, metavar="DIR", help="for finished fits (default: the cache)"
        )
        add("--practice", action="store_true", help="remake the results on the practice data")
        options = parser.parse_args(typed)
        if options.jobs is not None and options.jobs < 1:
            parser.error("--jobs must be at least 1")
        if options.practice:
            os.environ["SALMONFC_PRACTICE"] = "1"
        options.checkpoints = options.checkpoints or cache_dir() / self.name
        return options


COHO = LongStudy("coho", "washington", formats.COHO)
COASTWIDE = LongStudy("coastwide", "real", formats.COASTWIDE)
