"""The instructor's two pages to print: the answer key, and the handout of methods."""

from collections.abc import Iterator
from html import escape

from jinja2 import Environment, PackageLoader, StrictUndefined
from nbformat import NotebookNode

from salmonfc.book.cells import Exercise, exercises, has_tag, outputs
from salmonfc.book.contents import Chapter
from salmonfc.book.folding import split_presentation
from salmonfc.book.rich_text import to_html
from salmonfc.notebook.checks import RIGHT


def answer_key(book: list[Chapter]) -> str:
    """Each exercise with its solution and usual mistakes. A chapter starts a new sheet."""
    parts = []
    for chapter in book:
        parts.append(f'<section class="chapter"><h2>{escape(chapter.heading)}</h2>')
        for number, exercise in enumerate(exercises(chapter.cells), 1):
            parts += _answered(exercise, f"{chapter.number}.{number}")
        parts.append("</section>")
    note = (
        "<p>The numbers are those of the real data, and practice data give others. "
        "Code in bold is not in the starter.</p>"
    )
    return _page("Answer key", "key", note + "\n".join(parts))


def handout(markdown: str) -> str:
    return _page("Forecasting Pacific salmon: the methods", "handout", to_html(markdown))


def _answered(exercise: Exercise, number: str) -> Iterator[str]:
    yield to_html(f"### Exercise {number}. {exercise.title}")
    asked = [exercise.graded_task, *exercise.steps]
    yield '<div class="task">' + "".join(map(to_html, asked)) + "</div>"
    for cell in exercise.solution:
        yield from _shown(cell, exercise.starter)
    if exercise.replies:
        replies = "\n".join(f"- {' '.join(reply.split())}" for reply in exercise.replies)
        yield to_html(f"**What the check says to the usual mistakes**\n\n{replies}")


def _shown(cell: NotebookNode, starter: list[NotebookNode]) -> Iterator[str]:
    if cell.cell_type == "markdown":
        yield to_html(cell.source)
        return
    given = {line for other in starter for line in other.source.splitlines()}
    lines = [
        escape(line) if line in given else f"<b>{escape(line)}</b>"
        for line in split_presentation(cell.source)[0].splitlines()
    ]
    if lines and not has_tag(cell, "hide-input"):
        yield "<pre>" + "\n".join(lines) + "</pre>"
    for output in outputs([cell]):
        data = output.get("data", {})
        if "image/png" in data:
            alt = escape(data["text/plain"])
            yield f'<img src="data:image/png;base64,{data["image/png"]}" alt="{alt}">'
        elif "text/markdown" in data:
            yield to_html(data["text/markdown"].replace(f"{RIGHT} ", ""))
        elif "text/html" in data:
            yield data["text/html"]


def _page(title: str, kind: str, body: str) -> str:
    environment = Environment(
        loader=PackageLoader("salmonfc.book"), autoescape=True, undefined=StrictUndefined
    )
    return environment.get_template("printout.html").render(title=title, kind=kind, body=body)
