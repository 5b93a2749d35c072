"""Find what would trip a reader in a chapter that has been run, on real or on practice data."""

import re
import symtable
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from nbformat import NotebookNode

from salmonfc.book.cells import (
    GRADES,
    Exercise,
    Role,
    exercises,
    has_tag,
    in_view,
    outputs,
    said,
    verdicts,
    with_roles,
)
from salmonfc.book.numbering import chapter_number, exhibits, references
from salmonfc.book.opening import Opening
from salmonfc.book.plain_markdown import unknown_citations
from salmonfc.book.slides import figures, slide_faults

_MOST_FIGURES = 6
_PHONE_WIDTH, _SMALLEST_TEXT = 343, 8  # pixels: the text column of a phone 375 wide, and its text


def faults(notebook: NotebookNode, source: Path) -> list[str]:
    """Each way in which the notebook, made from ``source``, breaks the book's conventions."""
    cells = notebook.cells
    found = [*_output_faults(cells), *_reference_faults(cells, source)]
    if chapter_number(source.stem):
        found += [*_frame_faults(cells), *_numbering_faults(cells), *_figure_faults(cells)]
        found += [*_method_faults(cells), *_borrowed_names(cells), *slide_faults(cells)]
        for exercise in exercises(cells):
            found += _exercise_faults(exercise)
    return found


def _code(cells: list[NotebookNode], role: Role) -> list[NotebookNode]:
    return [cell for its, cell in with_roles(cells) if its is role and cell.cell_type == "code"]


def _output_faults(cells: list[NotebookNode]) -> Iterator[str]:
    for output in outputs(cells):
        if output.get("name") == "stderr":
            yield f"A cell warns: {output.text.strip()}"
    for passage in re.findall(r".{0,40}\b(?:nan|inf)\b.{0,40}", said(cells)):
        yield f"A number is missing: {passage}"


def _reference_faults(cells: list[NotebookNode], source: Path) -> Iterator[str]:
    text = "\n\n".join(cell.source for cell in cells)
    pages = {chapter_number(page.stem): page for page in source.parents[1].glob("chapters/*.py")}
    for kind, number in dict.fromkeys(references(text)):
        page = pages.get(number.partition(".")[0])
        shown = exhibits(page.read_text(encoding="utf-8")) if page else ()
        if not any(its == kind and given and given.value == number for its, given in shown):
            yield f"The text mentions {kind} {number}, which does not exist."
    for key in unknown_citations(text):
        yield f"references.bib has no entry '{key}'."
    for cell in cells:
        if has_tag(cell, "fold") and not re.match("#{2,4} ", cell.source):
            yield f"A fold must start with a heading: {cell.source[:40]}"


def _frame_faults(cells: list[NotebookNode]) -> Iterator[str]:
    """What every chapter opens and ends with."""
    its_exercises = exercises(cells)
    if {exercise.grade for exercise in its_exercises} != set(GRADES):
        yield f"Each exercise needs a :class:, and each of these is needed: {', '.join(GRADES)}."
    try:
        stated = Opening.read(cells[0].source).exercise_minutes
        minutes = [exercise.minutes for exercise in its_exercises]
        if sum(minutes) != stated or not all(minutes):
            yield f"Each exercise needs :minutes:, and they must add to the opening's {stated}."
    except ValueError as error:
        yield str(error)
    ending = [cell.source for cell in in_view(cells)][-2:]
    if [text.partition("\n")[0] for text in ending] != ["## Key points", "## Further reading"]:
        yield "The last two cells must be '## Key points' and '## Further reading'."


def _figure_faults(cells: list[NotebookNode]) -> Iterator[str]:
    shown = figures(list(in_view(cells)))
    if len(shown) > _MOST_FIGURES:
        yield f"{len(shown)} figures are in view. Fold all but {_MOST_FIGURES}."
    for name, figure in shown.items():
        pixels = figure.points / 72 * _PHONE_WIDTH / figure.width
        if round(pixels, 1) < _SMALLEST_TEXT:
            yield f"On a phone, the smallest text of {name} is {pixels:.1f} pixels high."


def _numbering_faults(cells: list[NotebookNode]) -> Iterator[str]:
    for role in (Role.LESSON, Role.STARTER, Role.SOLUTION):
        for cell in _code(cells, role):
            for kind, number in exhibits(cell.source):
                if (number is None) == (role is Role.LESSON):
                    fault = "needs a number" if number is None else "in an exercise takes no number"
                    yield f"A {kind.lower()} {fault}: {cell.source[:60]!r}"
    captions = re.findall(r"^\*\*((?:Figure|Table) \w+\.\w+)[. ]", said(cells), re.MULTILINE)
    for caption, times in Counter(captions).items():
        if times > 1:
            yield f"{caption} is shown {times} times."


def _method_faults(cells: list[NotebookNode]) -> Iterator[str]:
    lesson = _code(cells, Role.LESSON)
    unfolded = [cell for cell in in_view(cells) if not has_tag(cell, "hide-input")]
    if not any(re.search("^def ", cell.source, re.MULTILINE) for cell in unfolded):
        yield "No function is built in view."
    if not verdicts(lesson):
        yield "Nothing is shown to `agree` with the package."
    for verdict in verdicts(cells):
        if "agrees_with" in verdict and not verdict["right"]:
            yield f"The chapter does not agree with `{verdict['agrees_with']}`."


def _exercise_faults(exercise: Exercise) -> Iterator[str]:
    label = exercise.label
    if not exercise.starter:
        yield f"{label} needs starter code, or a cell that frames its question."
    if not exercise.solution:
        yield f"{label} has no solution."
    starter, solution = (
        [verdict for verdict in verdicts(cells) if verdict.get("exercise") == label]
        for cells in (exercise.starter, exercise.solution)
    )
    if exercise.grade in ("change", "fill") and not (starter and solution):
        yield f"{label} needs a `check` in its starter and in its solution."
    if not all(verdict["keyed"] for verdict in starter):
        yield f"{label} needs an `expect` before its starter."
    elif not all(verdict.get("lesson") for verdict in starter):
        yield f"The `expect` of {label} needs a lesson."
    if any(verdict["right"] for verdict in starter):
        yield f"The untouched starter of {label} passes its check."
    if not all(verdict["right"] for verdict in solution):
        yield f"The solution of {label} fails its check."


def _borrowed_names(cells: list[NotebookNode]) -> Iterator[str]:
    """A workshop has no solutions, and its starters get changed, so no cell may lean on either."""
    set_in_exercise: set[str] = set()
    for role, cell in with_roles(cells):
        if cell.cell_type == "code":
            scope = symtable.symtable(cell.source, "cell", "exec")
            assigned = {name.get_name() for name in scope.get_symbols() if name.is_local()}
            if role is not Role.SOLUTION:
                for name in sorted((_globals_read(scope) - assigned) & set_in_exercise):
                    yield f"`{name}` is set in an exercise, and used after it: {cell.source[:60]!r}"
            if role in (Role.STARTER, Role.SOLUTION):
                set_in_exercise |= assigned
            else:
                set_in_exercise -= assigned


def _globals_read(scope: symtable.SymbolTable) -> set[str]:
    names = {s.get_name() for s in scope.get_symbols() if s.is_global() and s.is_referenced()}
    return names.union(*map(_globals_read, scope.get_children()))
