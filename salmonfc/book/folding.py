"""Lay a chapter out for the book, with its detail, solutions and presentation code folded."""

import ast
from collections.abc import Iterator
from itertools import count

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell

from salmonfc.book.cells import Role, exercise_markdown, has_tag, with_roles, without_slides

FOLD_MARK = "<!-- fold -->"  # the Sphinx extension folds the section that holds it

_PRESENTERS = {"check", "say", "show", "show_ledger", "table"}
_OPEN_SOLUTION = '<details class="salmonfc-fold salmonfc-solution"><summary>Solution</summary>'


def book_cells(cells: list[NotebookNode], chapter: str) -> Iterator[NotebookNode]:
    """The cells as the book shows them. Starters show no output, and the answer key is left out."""
    exercises = count(1)
    for role, cell in with_roles(without_slides(cells)):
        if role is Role.EXERCISE:
            yield new_markdown_cell(exercise_markdown(cell.source, f"{chapter}.{next(exercises)}"))
        elif cell.source.startswith("```{solution-start}"):
            yield new_markdown_cell(_OPEN_SOLUTION)
        elif cell.source.startswith("```{solution-end}"):
            yield new_markdown_cell("</details>")
        elif has_tag(cell, "fold"):
            heading, _, text = cell.source.partition("\n")
            yield new_markdown_cell(f"{heading}\n\n{FOLD_MARK}\n\n{text}")
        elif cell.cell_type != "code":
            yield cell
        elif role is Role.STARTER:
            yield new_code_cell(cell.source)
        elif cell.source.endswith("\nsetup()"):  # the imports
            yield _folded(cell.source, cell)
        elif role is not Role.ANSWER_KEY:
            yield from _fold_presentation(cell)


def _fold_presentation(cell: NotebookNode) -> Iterator[NotebookNode]:
    """Fold a cell's closing ``say``, ``show`` and ``table``, or each caption would be met twice."""
    work, presentation = split_presentation(cell.source)
    if not presentation or cell.metadata.get("tags"):
        yield cell
        return
    if work:
        yield new_code_cell(work)
    yield _folded(presentation, cell)


def split_presentation(code: str) -> tuple[str, str]:
    """The code that works something out, and the closing calls that only show it."""
    lines = code.splitlines()
    start = len(lines)
    for statement in reversed(ast.parse(code).body):
        if not _presents(statement):
            break
        start = statement.lineno - 1
    return "\n".join(lines[:start]).rstrip(), "\n".join(lines[start:])


def _folded(code: str, ran: NotebookNode) -> NotebookNode:
    return new_code_cell(code, outputs=ran.outputs, metadata={"tags": ["hide-input"]})


def _presents(statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(value=ast.Call(func=ast.Name(id=name))):
            return name in _PRESENTERS
        case ast.If(body=[*_, last]):
            return _presents(last)
    return False
