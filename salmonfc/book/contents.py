"""The chapters in teaching order, and the map of which each one needs."""

from dataclasses import dataclass
from pathlib import Path

import nbformat
import yaml
from nbformat import NotebookNode

from salmonfc.book.numbering import chapter_number
from salmonfc.book.opening import Opening
from salmonfc.files import PROJECT_ROOT


@dataclass(frozen=True)
class Chapter:
    """A chapter as it is stored, with its outputs."""

    name: str  # of its file, with no suffix
    part: str
    notebook: NotebookNode

    @property
    def number(self) -> str:
        return chapter_number(self.name)

    @property
    def cells(self) -> list[NotebookNode]:
        return self.notebook.cells

    @property
    def opening(self) -> Opening:
        return Opening.read(self.cells[0].source)

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.opening.title}"


def chapters(root: Path = PROJECT_ROOT) -> list[Chapter]:
    """In the order of the table of contents."""
    contents = yaml.safe_load((root / "_toc.yml").read_text(encoding="utf-8"))
    found = []
    for part in contents.get("parts", []):
        for entry in part["chapters"]:
            path = root / f"{entry['file']}.ipynb"
            if chapter_number(path.stem):
                found.append(Chapter(path.stem, part["caption"], nbformat.read(path, as_version=4)))
    return found


def chapter_map(book: list[Chapter]) -> str:
    """A nested Markdown list, with each chapter under the latest of those that it needs."""

    def branch(above: Chapter | None, depth: int) -> list[str]:
        lines = []
        for chapter in book:
            needed = [other for other in book if other.name in chapter.opening.needs]
            latest = needed.pop() if needed else None
            if latest is above:
                line = f"- [**{chapter.number}** {chapter.opening.title}]({chapter.name}.ipynb)"
                if needed:
                    line += f" *and needs {', '.join(other.number for other in needed)}*"
                lines += ["  " * depth + line, *branch(chapter, depth + 1)]
        return lines

    return "\n".join([":::{div} salmonfc-map", *branch(None, 0), ":::"])
