"""Where a browser tab keeps its uploads and downloads until it closes."""

import os
import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from salmonfc.datasets.example_files import EXAMPLE_FILES

# What no file on this computer can have in its name, so that every real name is kept whole.
_FORBIDDEN = re.compile(r'[\x00-\x1f/\\:*?"<>|]' if os.name == "nt" else r"[\x00/]")


class Folder:
    """Each file keeps its name, which may be the stock's."""

    def __init__(self) -> None:
        root = tempfile.mkdtemp()
        # This prefix lifts Windows' limit of 260 characters on a path.
        self._root = Path(f"\\\\?\\{root}" if os.name == "nt" and root[1] == ":" else root)

    def path(self, name: str) -> Path:
        safe = _FORBIDDEN.sub("_", name)
        return Path(tempfile.mkdtemp(dir=self._root)) / (safe if safe.strip(". ") else "table")

    def uploaded(self, file: dict[str, Any]) -> Path:
        return Path(shutil.move(file["datapath"], self.path(file["name"])))

    def example(self, name: str) -> Path:
        path = self.path(name)
        path.write_text(EXAMPLE_FILES[name].text(), encoding="utf-8", newline="")
        return path

    def remove(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
