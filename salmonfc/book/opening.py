"""What a chapter's first cell says of it. The decks, the map and the course plans read it here."""

import re
from dataclasses import dataclass
from typing import Self

_FORM = re.compile(
    r"# (?P<title>[^\n]+)\n+"
    r"\*\*(?P<question>.+?)\*\*\s*(?P<answer>.+?)\s*"
    r"```\{admonition\} Learning goals\n.*?\n\n(?P<goals>- .+?)\n\n"
    r"\*\*Read first:\*\*(?P<needs>.+?)\n\n"
    r"\*\*Time:\*\* about (?P<reading>\d+) minutes to read, or (?P<lecture>\d+) in class, "
    r"and (?P<exercises>\d+) more for the exercises\.",
    re.DOTALL,
)


@dataclass(frozen=True)
class Opening:
    title: str
    question: str
    answer: str
    goals: list[str]
    needs: list[str]  # the file names, with no suffix, of the chapters to read first
    reading_minutes: int
    class_minutes: int
    exercise_minutes: int

    @classmethod
    def read(cls, text: str) -> Self:
        found = _FORM.match(text)
        if not found:
            raise ValueError(
                "The first cell needs a title, a question in bold, its answer, and learning goals "
                "that end with '**Read first:** ...' and, on one line, '**Time:** about 30 minutes "
                "to read, or 20 in class, and 25 more for the exercises.'"
            )
        return cls(
            title=found["title"],
            question=" ".join(found["question"].split()),
            answer=" ".join(found["answer"].split()),
            goals=bullets(found["goals"]),
            needs=re.findall(r"\]\((\w+)\.ipynb", found["needs"]),
            reading_minutes=int(found["reading"]),
            class_minutes=int(found["lecture"]),
            exercise_minutes=int(found["exercises"]),
        )


def bullets(text: str) -> list[str]:
    """The items of a Markdown list, each on one line."""
    items = re.findall(r"^- (.*(?:\n  .*)*)", text, re.MULTILINE)
    return [" ".join(item.split()) for item in items]
