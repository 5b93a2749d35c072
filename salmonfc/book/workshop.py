"""The workshop kit: a folder that needs nothing outside itself but the package and the data."""

from collections.abc import Callable
from functools import partial
from itertools import groupby
from pathlib import Path

from nbformat import NotebookNode
from nbformat.v4 import new_markdown_cell, new_notebook

from salmonfc.book.build import build_book
from salmonfc.book.chapters import KERNEL, read_source
from salmonfc.book.contents import Chapter, chapters
from salmonfc.book.deck import deck
from salmonfc.book.participant import (
    notebook_text,
    participant_cells,
    participant_notebook,
    runnable,
)
from salmonfc.book.printouts import answer_key, handout
from salmonfc.files import PROJECT_ROOT, write_atomically

START, GAME = "00_start_here.ipynb", "00_the_guessing_game.ipynb"
_SOURCES = PROJECT_ROOT / "docs" / "kit"


def write_workshop(
    folder: Path, *, practice: bool = False, instructor: bool = False
) -> dict[Path, bool]:
    """Write the files that ``folder`` lacks, the book aside, and say of each if it was new."""
    book = chapters()
    notebooks = {START: _start_page(book), GAME: _guessing_game(practice)}
    for chapter in book:
        notebooks[f"{chapter.name}.ipynb"] = participant_notebook(chapter, practice=practice)
    makers: dict[str, Callable[[], str | bytes]] = {
        name: partial(notebook_text, notebook) for name, notebook in notebooks.items()
    }
    if instructor:
        makers |= {f"instructor/{chapter.name}.pptx": partial(deck, chapter) for chapter in book}
        makers["instructor/answer_key.html"] = partial(answer_key, book)
        makers["instructor/handout.html"] = partial(handout, _source("handout.md"))
    written = {}
    for name, make in makers.items():
        target = folder / name
        written[target] = not _is_taken(target)
        if written[target]:
            write_atomically(target, make())
    return written


def add_book(folder: Path, report: Callable[[str], None] = print) -> bool:
    """Build the book that the kit links to, unless it is there, and say whether it was built."""
    book = folder / "book"
    if _is_taken(book / "index.html"):
        return False
    build_book(book, report=report, for_jupyter=True)
    return True


def _is_taken(path: Path) -> bool:
    return path.exists() or path.is_symlink()


def _source(name: str) -> str:
    return (_SOURCES / name).read_text(encoding="utf-8")


def _start_page(book: list[Chapter]) -> NotebookNode:
    lines = []
    for part, its_chapters in groupby(book, lambda chapter: chapter.part):
        lines += ["", f"**{part}**", ""]
        lines += [f"- [{chapter.heading}]({chapter.name}.ipynb)" for chapter in its_chapters]
    text = _source("start.md").replace("<!-- the chapters -->", "\n".join(lines).strip())
    return new_notebook(cells=[new_markdown_cell(text)], metadata=KERNEL)


def _guessing_game(practice: bool) -> NotebookNode:
    cells = read_source(_SOURCES / "guessing_game.py").cells
    return runnable(list(participant_cells(cells)), practice)
