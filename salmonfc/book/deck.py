"""A chapter's slides and speaker notes, made from the stored chapter so that they follow it."""

import re
from itertools import takewhile

from nbformat import NotebookNode

from salmonfc.book.cells import GRADES, Exercise, exercises, said
from salmonfc.book.contents import Chapter
from salmonfc.book.opening import bullets
from salmonfc.book.powerpoint import Presentation
from salmonfc.book.rich_text import to_text
from salmonfc.book.slides import Code, Picture, Slide, Table, slides
from salmonfc.notebook.checks import RIGHT

_LONGEST_CAPTION = 230  # characters


def deck(chapter: Chapter) -> bytes:
    """The question and goals, the author's slides, the answer, the exercises and the key points."""
    opening = chapter.opening
    made = Presentation(chapter.heading)
    made.cover(
        chapter.heading,
        opening.question,
        _notes(
            say=f"Put the question to the room, and take a few guesses. Allow about "
            f"{opening.class_minutes} minutes for the slides, and {opening.exercise_minutes} for "
            "all of the exercises.",
            run=f"Open {chapter.name}.ipynb, and choose Run > Run All Cells. Each slide's notes "
            "then say which cell to show, or to change and run again.",
        ),
    )
    made.words(
        "After this you can",
        opening.goals,
        _notes(say="Read these out, and ask who has had to do one of them."),
    )
    for slide in slides(chapter.cells):
        notes = _slide_notes(slide, chapter.cells)
        if slide.exhibit:
            made.exhibit(slide.point, slide.exhibit, _beside_exhibit(slide), notes)
        else:
            made.words(slide.point, slide.texts, notes)
    made.words(
        "Back to our question",
        [f"**{opening.question}**", *_sentences(opening.answer)],
        _notes(say="Set this answer beside the room's guesses."),
    )
    for number, exercise in enumerate(exercises(chapter.cells), 1):
        title = to_text(f"Exercise {chapter.number}.{number}. {exercise.title}")
        allowed = f"*{GRADES[exercise.grade]}: {exercise.minutes} minutes.*"
        made.words(title, [exercise.task, allowed], _exercise_notes(exercise))
        if exercise.steps:
            notes = _notes(say="Leave these up while the room works.")
            made.words(f"Steps for exercise {chapter.number}.{number}", exercise.steps, notes)
    key_points = next(cell for cell in chapter.cells if cell.source.startswith("## Key points"))
    made.words(
        "Key points",
        bullets(key_points.source),
        _notes(say="Ask the room for the key points before you show them."),
    )
    return made.content()


def _sentences(text: str) -> list[str]:
    return re.split(r"(?<=[a-z0-9)%$][.?]) (?=[A-Z])", " ".join(text.split()))


def _beside_exhibit(slide: Slide) -> list[str]:
    """As many of its caption's sentences as there is room for. The notes have them all."""
    if not isinstance(slide.exhibit, Picture | Table):
        return slide.texts
    caption, *others = _sentences(slide.exhibit.caption)
    for sentence in others:
        if len(to_text(f"{caption} {sentence}")) > _LONGEST_CAPTION:
            break
        caption += f" {sentence}"
    return [f"**{slide.shows}.** {caption}"]


def _slide_notes(slide: Slide, cells: list[NotebookNode]) -> str:
    run = "Nothing."
    if slide.cell is not None and slide.cell.cell_type == "code":
        # Not by its number, which JupyterLab hides for a folded cell, and changes on each run.
        headings = [
            heading
            for cell in takewhile(lambda cell: cell is not slide.cell, cells)
            if cell.cell_type == "markdown"
            for heading in re.findall("^#+ (.*)", cell.source, re.MULTILINE)
        ]
        makes = "defines the" if isinstance(slide.exhibit, Code) else "shows"
        run = f'The cell that {makes} {slide.shows}, under "{headings[-1]}".'
    shown = said([slide.cell]) if slide.cell else ""
    return _notes(say=slide.say, run=run, mistakes=slide.mistakes, shown=shown)


def _exercise_notes(exercise: Exercise) -> str:
    has_code = any(cell.cell_type == "code" for cell in exercise.starter)
    solution = [
        cell.source if cell.cell_type == "markdown" else said([cell]) for cell in exercise.solution
    ]
    return _notes(
        say=f"{GRADES[exercise.grade]}. Allow {exercise.minutes} minutes.",
        run="The cell below this exercise."
        if has_code
        else "Whatever the next slide's steps name.",
        mistakes=[f'A likely wrong answer gets this reply: "{text}"' for text in exercise.replies],
        answer="\n\n".join(solution).replace(f"{RIGHT} ", ""),
    )


def _notes(
    *, say: str, run: str = "", mistakes: list[str] | None = None, shown: str = "", answer: str = ""
) -> str:
    parts = {
        "Say": say,
        "Run": run,
        "Usual mistakes": "\n\n".join(mistakes or []),
        "In the book": shown,
        "Answer": answer,
    }
    return "\n\n".join(f"{label}: {to_text(text)}" for label, text in parts.items() if text)
