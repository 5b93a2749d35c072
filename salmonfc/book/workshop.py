"""Participants' notebooks: the chapters with starters and checks, but no outputs or solutions."""

from collections.abc import Iterator
from itertools import count
from pathlib import Path

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from salmonfc.book.cells import Role, exercise_markdown, has_tag, with_roles
from salmonfc.book.numbering import chapter_number
from salmonfc.book.plain_markdown import to_plain_markdown
from salmonfc.files import PROJECT_ROOT, write_atomically

_START_HERE = """\
# Start here

Open a notebook, and run its cells from the top with Shift+Enter, or all at once with *Run > Run All
Cells*. If you are new to forecasting or to Python, begin with the first primer.

{chapters}

The exercises are near the end of each notebook, and their solutions are in the book. They come in
three grades.

- *Change one value:* edit the line marked "change this", and run the cell again.
- *Fill in a line:* replace the `...` with code, and run the cell again.
- *Open-ended:* there is more than one good answer.

In the first two, the last line of the cell says whether you are right, and gives a hint if not.

A grey line that ends in three dots is a folded cell, and "cells hidden" marks a folded section.
Click either to open it. Folded cells must be run like any other, and Shift+Enter opens a section
as it passes through.

The first code cell of each chapter says which data it uses. Real data are read from a folder named
`data` beside these notebooks, if there is one, and are otherwise downloaded.
"""
# Running all cells selects the last, which would open a fold if it were inside one.
_THE_END = "## Where next\n\nGo back to the [list of notebooks](00_start_here.ipynb)."
_CHOOSE_DATA = """\
import os

os.environ["SALMONFC_PRACTICE"] = "{practice:d}"  # "1" for simulated data, "0" for the real data
os.environ["SALMONFC_DATA"] = os.environ.get("SALMONFC_DATA", "data")  # an offline copy, if any"""


def write_workshop(folder: Path, *, practice: bool = False) -> dict[Path, bool]:
    """Write the notebooks that ``folder`` lacks, and say of each whether it was written."""
    paths = sorted(
        (PROJECT_ROOT / "chapters").glob("*.ipynb"),
        key=lambda path: (path.name[0].isdigit(), path.name),  # the primers come first
    )
    chapters = {path.name: participant_notebook(path, practice=practice) for path in paths}
    contents = "\n".join(f"- [{_title(notebook)}]({name})" for name, notebook in chapters.items())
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


def participant_notebook(stored: Path, *, practice: bool = False) -> NotebookNode:
    """One chapter, ready to be run and answered."""
    chapter, number = nbformat.read(stored, as_version=4), chapter_number(stored.stem)
    opening, *rest = _participant_cells(chapter.cells, number)
    opening.source = opening.source.replace("# ", f"# {number}. ", 1)
    choose_data = new_code_cell(_CHOOSE_DATA.format(practice=practice))
    cells = [opening, choose_data, *rest, new_markdown_cell(_THE_END)]
    metadata = {name: chapter.metadata[name] for name in ("kernelspec", "language_info")}
    return new_notebook(cells=cells, metadata=metadata)


def _participant_cells(cells: list[NotebookNode], chapter: str) -> Iterator[NotebookNode]:
    exercises, previous = count(1), Role.LESSON
    for role, cell in with_roles(cells):
        if role is Role.SOLUTION:
            if previous is Role.EXERCISE:
                yield new_code_cell("# Your answer\n")
        elif role is Role.EXERCISE:
            text = exercise_markdown(cell.source, f"{chapter}.{next(exercises)}")
            yield new_markdown_cell(to_plain_markdown(text))
        elif cell.cell_type == "markdown":
            metadata = {"jp-MarkdownHeadingCollapsed": True} if has_tag(cell, "fold") else {}
            yield new_markdown_cell(to_plain_markdown(cell.source), metadata=metadata)
        else:
            hidden = role is Role.ANSWER_KEY or has_tag(cell, "hide-input")
            yield new_code_cell(
                cell.source, metadata={"jupyter": {"source_hidden": True}} if hidden else {}
            )
        previous = role


def _title(notebook: NotebookNode) -> str:
    return notebook.cells[0].source.splitlines()[0].lstrip("# ")
