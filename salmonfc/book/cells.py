"""The part that each cell plays in a chapter."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import dropwhile
from typing import Any

from nbformat import NotebookNode

from salmonfc.notebook.checks import VERDICT

GRADES = {"change": "Change one value", "fill": "Fill in a line", "open": "Open-ended"}


class Role(Enum):
    LESSON = auto()
    ANSWER_KEY = auto()
    EXERCISE = auto()
    STARTER = auto()  # between an exercise and its solution
    SOLUTION = auto()  # with the cells that open and close it
    SLIDE = auto()  # the instructor's: a slide's point, and its speaker notes


def with_roles(cells: list[NotebookNode]) -> Iterator[tuple[Role, NotebookNode]]:
    """Each cell, after its role."""
    following = Role.LESSON
    for cell in cells:
        role = following
        if has_tag(cell, "answer-key"):
            role = Role.ANSWER_KEY
        elif has_tag(cell, "slide"):
            role = Role.SLIDE
        elif cell.source.startswith("```{exercise}"):
            role, following = Role.EXERCISE, Role.STARTER
        elif cell.source.startswith("```{solution-start}"):
            role = following = Role.SOLUTION
        elif cell.source.startswith("```{solution-end}"):
            following = Role.LESSON
        yield role, cell


def without_slides(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [cell for cell in cells if not has_tag(cell, "slide")]


def in_view(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    """The lesson's cells that are in no folded section."""
    fold_level = 0
    for role, cell in with_roles(cells):
        if cell.cell_type == "markdown":
            levels = [len(marks) for marks in re.findall("^(#+) ", cell.source, re.MULTILINE)]
            if levels and min(levels) <= fold_level:
                fold_level = 0
            if levels and has_tag(cell, "fold") and not fold_level:
                fold_level = levels[0]
        if role is Role.LESSON and not fold_level:
            yield cell


@dataclass(frozen=True)
class Exercise:
    """An exercise, with the cells that start it and those that solve it."""

    label: str
    title: str
    grade: str
    minutes: int
    task: str
    starter: list[NotebookNode] = field(default_factory=list)
    solution: list[NotebookNode] = field(default_factory=list)

    @property
    def graded_task(self) -> str:
        """The task, after its grade and time."""
        if self.grade not in GRADES:
            return self.task
        return f"*{GRADES[self.grade]}, about {self.minutes} minutes.* {self.task}"

    @property
    def steps(self) -> list[str]:
        """The Markdown that frames an open question."""
        return [cell.source for cell in self.starter if cell.cell_type == "markdown"]

    @property
    def replies(self) -> list[str]:
        """What its check says to each likely wrong answer."""
        return [reply for verdict in verdicts(self.starter) for reply in verdict["mistakes"]]


def exercises(cells: list[NotebookNode]) -> list[Exercise]:
    found: list[Exercise] = []
    for role, cell in with_roles(cells):
        if role is Role.EXERCISE:
            found.append(_exercise(cell.source))
        elif role is Role.STARTER:
            found[-1].starter.append(cell)
        elif role is Role.SOLUTION and not cell.source.startswith("```{solution-"):
            found[-1].solution.append(cell)
    return found


def _exercise(directive: str) -> Exercise:
    first, *rest, _fence = directive.strip().splitlines()
    return Exercise(
        label=option(directive, "label"),
        title=first.removeprefix("```{exercise}").strip(),
        grade=option(directive, "class"),
        minutes=int(option(directive, "minutes") or 0),
        task="\n".join(dropwhile(lambda line: line.startswith(":"), rest)).strip(),
    )


def exercise_markdown(directive: str, number: str) -> str:
    """An ``{exercise}`` cell as a numbered heading, and its task after its grade and time."""
    exercise = _exercise(directive)
    return f"### Exercise {number}. {exercise.title}\n\n{exercise.graded_task}"


def outputs(cells: list[NotebookNode]) -> list[NotebookNode]:
    return [output for cell in cells for output in cell.get("outputs", [])]


def said(cells: list[NotebookNode]) -> str:
    """The Markdown that the cells' code showed."""
    texts = [output.get("data", {}).get("text/markdown") for output in outputs(cells)]
    return "\n\n".join(filter(None, texts))


def verdicts(cells: list[NotebookNode]) -> list[dict[str, Any]]:
    """What each ``check`` and ``agree`` in the cells found."""
    return [out.metadata[VERDICT] for out in outputs(cells) if VERDICT in out.get("metadata", {})]


def has_tag(cell: NotebookNode, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def option(directive: str, name: str) -> str:
    """The value of a directive's ``:name:`` line, or nothing."""
    match = re.search(rf"^:{name}: *(.*)$", directive, re.MULTILINE)
    return match[1].strip() if match else ""
