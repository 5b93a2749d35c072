"""The part that each cell plays in a chapter."""

import re
from collections.abc import Iterator
from enum import Enum, auto
from itertools import dropwhile

from nbformat import NotebookNode

GRADES = {"change": "Change one value", "fill": "Fill in a line", "open": "Open-ended"}


class Role(Enum):
    LESSON = auto()
    ANSWER_KEY = auto()
    EXERCISE = auto()
    STARTER = auto()  # between an exercise and its solution
    SOLUTION = auto()  # with the cells that open and close it


def with_roles(cells: list[NotebookNode]) -> Iterator[tuple[Role, NotebookNode]]:
    """Each cell, after its role."""
    following = Role.LESSON
    for cell in cells:
        role = following
        if has_tag(cell, "answer-key"):
            role = Role.ANSWER_KEY
        elif cell.source.startswith("```{exercise}"):
            role, following = Role.EXERCISE, Role.STARTER
        elif cell.source.startswith("```{solution-start}"):
            role = following = Role.SOLUTION
        elif cell.source.startswith("```{solution-end}"):
            following = Role.LESSON
        yield role, cell


def exercise_markdown(directive: str, number: str) -> str:
    """An ``{exercise}`` cell as a numbered heading, and its task after its grade."""
    first, *rest, _fence = directive.strip().splitlines()
    task = "\n".join(dropwhile(lambda line: line.startswith(":"), rest)).strip()
    grade = GRADES.get(option(directive, "class"))
    title = first.removeprefix("```{exercise}").strip()
    return f"### Exercise {number}. {title}\n\n" + (f"*{grade}.* {task}" if grade else task)


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def option(directive: str, name: str) -> str:
    """The value of a directive's ``:name:`` line, or nothing."""
    match = re.search(rf"^:{name}: *(.*)$", directive, re.MULTILINE)
    return match[1].strip() if match else ""
