"""Participants' notebooks: the chapters without their outputs or solutions."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from salmonfc.book.plain_markdown import to_plain_markdown
from salmonfc.files import PROJECT_ROOT, write_atomically

_START_HERE = """\
# Start here

Open a chapter, and run its cells from the top with Shift+Enter. Three dots stand for a folded cell
that only formats results; it runs like any other. The exercises are at the end of each chapter, and
their solutions are in the book.

{chapters}

The first code cell of each chapter says which data it uses. Real data are read from a folder named
`data` beside these notebooks, if there is one, and are otherwise downloaded.
"""
_CHOOSE_DATA = """\
import os

os.environ["SALMONFC_PRACTICE"] = "{practice:d}"  # "1" for simulated data, "0" for the real data
os.environ["SALMONFC_DATA"] = os.environ.get("SALMONFC_DATA", "data")  # an offline copy, if any"""


def write_workshop(folder: Path, *, practice: bool = False) -> dict[Path, bool]:
    """Write the notebooks that ``folder`` lacks, and say of each whether it was written."""
    chapters = {
        path.name: participant_notebook(nbformat.read(path, as_version=4), practice=practice)
        for path in sorted((PROJECT_ROOT / "chapters").glob("*.ipynb"))
    }
    contents = "\n".join(f"1. [{_title(notebook)}]({name})" for name, notebook in chapters.items())
    start = new_notebook(
        cells=[new_markdown_cell(_START_HERE.format(chapters=contents))],
        metadata=next(iter(chapters.values())).metadata,
    )
    written = {}
    for name, notebook in {"00_start_here.ipynb": start, **chapters}.items():
        target = folder / name
        written[target] = not (target.exists() or target.is_symlink())
        if written[target]:
            write_atomically(target, nbformat.writes(notebook) + "\n")
    return written


def participant_notebook(chapter: NotebookNode, *, practice: bool = False) -> NotebookNode:
    """One chapter, ready to be run and answered."""
    opening, *rest = _participant_cells(chapter.cells)
    cells = [opening, new_code_cell(_CHOOSE_DATA.format(practice=practice)), *rest]
    metadata = {name: chapter.metadata[name] for name in ("kernelspec", "language_info")}
    return new_notebook(cells=cells, metadata=metadata)


def _participant_cells(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    exercise_numbers, in_solution = count(1), False
    for cell in cells:
        if cell.source.startswith("```{solution-start}"):
            in_solution = True
            yield new_code_cell("# Your answer\n")
        elif in_solution:
            in_solution = not cell.source.startswith("```{solution-end}")
        elif cell.cell_type == "markdown":
            yield new_markdown_cell(to_plain_markdown(cell.source, exercise_numbers))
        else:
            folded = "hide-input" in cell.metadata.get("tags", [])
            yield new_code_cell(
                cell.source, metadata={"jupyter": {"source_hidden": True}} if folded else {}
            )


def _title(notebook: NotebookNode) -> str:
    return notebook.cells[0].source.splitlines()[0].lstrip("# ")
