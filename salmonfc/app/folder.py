"""Where a browser tab keeps its uploads and downloads until it closes."""

import re
import shutil
import tempfile
from pathlib import Path
from typing import Any

from salmonfc.datasets.example_files import EXAMPLE_FILES


class Folder:
    """Each file keeps its name, which may be the stock's."""

    def __init__(self) -> None:
        self._root = Path(tempfile.mkdtemp())

    def path(self, name: str) -> Path:
        safe = re.sub(r'[\x00-\x1f/\\:*?"<>|]', "_", name)[-60:].strip(". ") or "table"
        return Path(tempfile.mkdtemp(dir=self._root)) / safe

    def uploaded(self, files: list[dict[str, Any]]) -> Path:
        return Path(shutil.move(files[0]["datapath"], self.path(files[0]["name"])))

    def example(self, name: str) -> Path:
        path = self.path(name)
        path.write_text(EXAMPLE_FILES[name].text(), encoding="utf-8", newline="")
        return path

    def remove(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
