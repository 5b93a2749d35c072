"""Read a chapter's slides: each cell tagged ``slide``, with the stored output that it names.

Such a cell is a list, and follows what it shows::

    - Slide: The point, as a short sentence
    - Show: Figure 5.2 (or "Table 5.1", "function backtest", or "equation" for the last one above)
    - Say: What to tell the room.
    - Mistake: What learners usually get wrong here.

Up to three ``Text`` items make a slide of words, or explain the symbols of an equation.
"""

import ast
import base64
import re
from collections.abc import Iterator
from dataclasses import dataclass
from html import unescape
from itertools import pairwise
from textwrap import wrap

from matplotlib.mathtext import MathTextParser
from nbformat import NotebookNode

from salmonfc.book.cells import Role, in_view, outputs, with_roles
from salmonfc.book.opening import bullets
from salmonfc.notebook.display import DRAWN

# What can be read from the back of a room.
_LONGEST_POINT, _LONGEST_TEXT, _LONGEST_CODE = 72, 110, 72  # characters
_MOST_TEXTS, _MOST_ROWS, _MOST_COLUMNS, _MOST_CODE_LINES, _MOST_EQUATIONS = 3, 8, 6, 18, 4
_TALLEST_FIGURE = 5.6  # inches

_CAPTION = re.compile(r"\*\*((?:Figure|Table) \w+\.\w+)[^*]*\*\* *(.*)", re.DOTALL)


@dataclass(frozen=True)
class Picture:
    png: bytes
    alt: str
    caption: str
    width: float  # inches
    height: float
    points: float  # the size of its smallest text


@dataclass(frozen=True)
class Table:
    rows: list[list[str]]  # the headings first
    caption: str


@dataclass(frozen=True)
class Code:
    source: str


@dataclass(frozen=True)
class Equations:
    lines: list[str]  # in the part of LaTeX that matplotlib draws


Exhibit = Picture | Table | Code | Equations


@dataclass(frozen=True)
class Slide:
    point: str
    shows: str  # as the author named it
    exhibit: Exhibit | None
    cell: NotebookNode | None  # where the exhibit comes from
    texts: list[str]
    say: str
    mistakes: list[str]


def slides(cells: list[NotebookNode]) -> Iterator[Slide]:
    """A chapter's slides, in order."""
    known: dict[str, tuple[Exhibit, NotebookNode]] = {}
    for role, cell in with_roles(cells):
        if role is Role.LESSON:
            known |= {name: (exhibit, cell) for name, exhibit in _exhibits(cell).items()}
        elif role is Role.SLIDE:
            shows = " ".join(_items(cell, "Show"))
            exhibit, origin = known.get(shows, (None, None))
            yield Slide(
                point=" ".join(_items(cell, "Slide")),
                shows=shows,
                exhibit=exhibit,
                cell=origin,
                texts=_items(cell, "Text"),
                say=" ".join(_items(cell, "Say")),
                mistakes=_items(cell, "Mistake"),
            )


def _items(cell: NotebookNode, kind: str) -> list[str]:
    start = f"{kind}: "
    return [item.removeprefix(start) for item in bullets(cell.source) if item.startswith(start)]


def _exhibits(cell: NotebookNode) -> dict[str, Exhibit]:
    if cell.cell_type == "markdown":
        displayed = re.findall(r"\$\$(.+?)\$\$", cell.source, re.DOTALL)
        return {"equation": Equations(_equation_lines(displayed[-1]))} if displayed else {}
    return {**figures([cell]), **_tables(cell), **_functions(cell.source)}


def figures(cells: list[NotebookNode]) -> dict[str, Picture]:
    """The numbered figures that the cells drew, by name."""
    found = {}
    for drawn, following in pairwise(outputs(cells)):
        caption = _caption(following)
        if caption and DRAWN in drawn.get("metadata", {}):
            found[caption[1]] = picture(drawn, caption[2])
    return found


def picture(output: NotebookNode, caption: str) -> Picture:
    """What ``show`` stored."""
    size = output.metadata[DRAWN]
    width, height = size["inches"]
    png = base64.b64decode(output.data["image/png"])
    return Picture(png, output.data["text/plain"], caption, width, height, size["points"])


def _tables(cell: NotebookNode) -> dict[str, Table]:
    found: dict[str, Table] = {}
    for above, shown in pairwise(outputs([cell])):
        caption, html = _caption(above), shown.get("data", {}).get("text/html", "")
        if caption and caption[1].startswith("Table") and "<table" in html:
            rows = [
                [unescape(text) for text in re.findall("<t[hd] [^>]*>(.*?)</t[hd]>", row)]
                for row in re.findall("<tr>(.*?)</tr>", html)
            ]
            found.setdefault(caption[1], Table(rows, caption[2]))
    return found


def _caption(output: NotebookNode) -> re.Match[str] | None:
    return _CAPTION.match(output.get("data", {}).get("text/markdown", ""))


def _functions(code: str) -> dict[str, Code]:
    lines, found = code.splitlines(), {}
    for node in ast.parse(code).body:
        if isinstance(node, ast.FunctionDef):
            first = node.body[0].end_lineno if ast.get_docstring(node) else node.lineno
            kept = [lines[node.lineno - 1], *lines[first : node.end_lineno]]
            narrow = [piece for line in kept for piece in _narrowed(line)]
            found[f"function {node.name}"] = Code("\n".join(narrow))
    return found


def _narrowed(line: str) -> list[str]:
    """A long line as several, with its comment above it, so that the type can be larger."""
    if len(line) <= _LONGEST_CODE:
        return [line]
    code, _, comment = line.partition("  # ")
    indent = " " * (len(line) - len(line.lstrip()))
    above = wrap(
        comment, _LONGEST_CODE, initial_indent=f"{indent}# ", subsequent_indent=f"{indent}# "
    )
    return above + wrap(
        code, _LONGEST_CODE, subsequent_indent=f"{indent}    ", break_long_words=False
    )


def _equation_lines(latex: str) -> list[str]:
    latex = re.sub(r", *&", r",\\qquad ", latex)
    latex = re.sub(r"(?<=[\w}]) (?=\\(log|exp)\b)", r"\\,", latex)
    latex = re.sub(r"\\(begin|end)\{(aligned|gathered)\}|&", "", latex)
    latex = re.sub(r"\\[td]?frac\b", r"\\dfrac", latex)
    latex = re.sub(r"\\[lr]vert\b", "|", latex)
    latex = re.sub(r"\\(le|ge)\b", r"\\\1q", latex)
    latex = re.sub(r"\\[Bb]igg?[lr]?\b", "", latex)
    return [" ".join(line.split()).rstrip(",.") for line in latex.split("\\\\") if line.strip()]


def slide_faults(cells: list[NotebookNode]) -> Iterator[str]:
    """Each slide that could not be made, or read in a room, and each figure that has none."""
    found = list(slides(cells))
    for slide in found:
        yield from (f"Slide '{slide.point[:30]}': {fault}" for fault in _faults(slide))
    for name in figures(list(in_view(cells))):
        if not any(slide.shows == name for slide in found):
            yield f"{name} has no slide."


def _faults(slide: Slide) -> Iterator[str]:
    if not (slide.point and slide.say and slide.mistakes):
        yield "it needs Slide, Say and Mistake."
    if len(slide.point) > _LONGEST_POINT:
        yield f"its point is over {_LONGEST_POINT} characters."
    if bool(slide.texts) != (slide.shows in ("", "equation")):
        yield "it needs Text if it shows an equation or nothing, and otherwise none."
    elif slide.shows and not slide.exhibit:
        yield f"there is no '{slide.shows}' above it."
    if len(slide.texts) > _MOST_TEXTS or any(len(text) > _LONGEST_TEXT for text in slide.texts):
        yield f"it may have {_MOST_TEXTS} texts, of {_LONGEST_TEXT} characters."
    yield from _exhibit_faults(slide.exhibit)


def _exhibit_faults(exhibit: Exhibit | None) -> Iterator[str]:
    match exhibit:
        case Picture(height=height) if height > _TALLEST_FIGURE:
            yield f"its figure is {height} inches tall, and the most is {_TALLEST_FIGURE}."
        case Table(rows=[head, *rows]) if len(rows) > _MOST_ROWS or len(head) > _MOST_COLUMNS:
            yield f"its table may have {_MOST_ROWS} rows and {_MOST_COLUMNS} columns."
        case Code(source=source) if len(source.splitlines()) > _MOST_CODE_LINES:
            yield f"its function is over {_MOST_CODE_LINES} lines."
        case Equations(lines=lines) if len(lines) > _MOST_EQUATIONS:
            yield f"its equation is over {_MOST_EQUATIONS} lines."
        case Equations(lines=lines):
            for line in lines:
                try:
                    MathTextParser("path").parse(f"${line}$")
                except ValueError:
                    yield f"matplotlib cannot draw {line}"
