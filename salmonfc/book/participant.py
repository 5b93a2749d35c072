"""A participant's notebook: a chapter with its starters and checks, but no outputs or solutions."""

from collections.abc import Iterator
from itertools import count

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

from salmonfc.book.cells import Role, exercise_markdown, has_tag, with_roles, without_slides
from salmonfc.book.chapters import KERNEL
from salmonfc.book.contents import Chapter
from salmonfc.book.plain_markdown import linked_in_kit, to_plain_markdown, unlinked

_YOUR_ANSWER = "*Double-click here, and write your answer.*"
_BACK = "Go back to the [list of notebooks](00_start_here.ipynb)."
_CHOOSE_DATA = """\
import os

os.environ["SALMONFC_PRACTICE"] = "{practice:d}"  # "1" for simulated data, "0" for the real data
os.environ["SALMONFC_DATA"] = os.environ.get("SALMONFC_DATA", "data")  # an offline copy, if any"""


def participant_notebook(
    chapter: Chapter, *, practice: bool = False, in_kit: bool = True
) -> NotebookNode:
    """One chapter, ready to be run and answered. Out of the kit, it has nothing to link to."""
    cells = list(participant_cells(chapter.cells, chapter.number))
    cells[0].source = cells[0].source.replace("# ", f"# {chapter.number}. ", 1)
    for cell in cells:
        if cell.cell_type == "markdown":
            text = cell.source
            cell.source = linked_in_kit(text, chapter.name) if in_kit else unlinked(text)
    if in_kit:
        solutions = f"[in the book](book/chapters/{chapter.name}.html#exercises)"
        cells.append(
            new_markdown_cell(f"The solutions are {solutions}, under each exercise. {_BACK}")
        )
    return runnable(cells, practice)


def runnable(cells: list[NotebookNode], practice: bool) -> NotebookNode:
    """A notebook of the cells, which chooses its data after the first."""
    choose_data = new_code_cell(_CHOOSE_DATA.format(practice=practice))
    return new_notebook(cells=[cells[0], choose_data, *cells[1:]], metadata=KERNEL)


def notebook_text(notebook: NotebookNode) -> str:
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"  # in place of a random one, so that two builds are alike
    return nbformat.writes(notebook) + "\n"


def participant_cells(cells: list[NotebookNode], chapter: str = "") -> Iterator[NotebookNode]:
    exercises, has_only_a_question = count(1), False
    for role, cell in with_roles(without_slides(cells)):
        if role is Role.SOLUTION:
            if has_only_a_question:
                yield new_markdown_cell(_YOUR_ANSWER)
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
        has_only_a_question = role is Role.STARTER and cell.cell_type == "markdown"
