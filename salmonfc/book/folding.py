"""Fold away code that only presents results, so that a reader does not meet each caption twice."""

import ast
from collections.abc import Iterator

from nbformat import NotebookNode
from nbformat.v4 import new_code_cell

_PRESENTERS = {"say", "show", "show_ledger", "table"}


def fold_presentation(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """Split each code cell's closing calls of ``say``, ``show`` and ``table`` into a folded cell.

    Solutions stay whole: they are folded already.
    """
    in_solution = False
    for cell in cells:
        if cell.source.startswith("```{solution-"):
            in_solution = cell.source.startswith("```{solution-start}")
        if cell.cell_type != "code" or in_solution or cell.metadata.get("tags"):
            yield cell
            continue
        lines = cell.source.splitlines()
        start = len(lines)
        for statement in reversed(ast.parse(cell.source).body):
            if not _presents(statement):
                break
            start = statement.lineno - 1
        work, presentation = "\n".join(lines[:start]).rstrip(), "\n".join(lines[start:])
        if not presentation:
            yield cell
            continue
        if work:
            yield new_code_cell(work)
        yield new_code_cell(presentation, outputs=cell.outputs, metadata={"tags": ["hide-input"]})


def _presents(statement: ast.stmt) -> bool:
    match statement:
        case ast.Expr(value=ast.Call(func=ast.Name(id=name))):
            return name in _PRESENTERS
    return False
