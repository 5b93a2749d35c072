"""What the build writes into a Markdown page, in place of a comment, so that it stays current."""

from collections.abc import Callable
from pathlib import Path

import nbformat

from salmonfc.book.cells import outputs
from salmonfc.book.contents import chapter_map, chapters
from salmonfc.book.model_index import model_index
from salmonfc.book.slides import picture


def fill_in_pages(stage: Path) -> None:
    """Change the Markdown pages of a staged copy of the book."""
    inserts: dict[str, Callable[[], str]] = {
        "<!-- the table of models -->": model_index,
        "<!-- the map of chapters -->": lambda: chapter_map(chapters(stage)),
        "<!-- the guide's forecast -->": lambda: _guides_forecast(stage),
    }
    for page in stage.glob("*/*.md"):
        text = page.read_text(encoding="utf-8")
        for mark, make in inserts.items():
            if mark in text:
                text = text.replace(mark, make())
        page.write_text(text, encoding="utf-8")


def _guides_forecast(stage: Path) -> str:
    """The guide's first figure, with its caption."""
    shown = outputs(nbformat.read(stage / "docs" / "guide.ipynb", as_version=4).cells)
    at = next(at for at, output in enumerate(shown) if "image/png" in output.get("data", {}))
    caption = shown[at + 1].data["text/markdown"].removeprefix("**Figure.** ")
    figure = picture(shown[at], caption)
    (stage / "docs" / "forecast.png").write_bytes(figure.png)
    options = f":alt: {figure.alt}\n:width: {shown[at].metadata['image/png']['width']}px"
    return f"```{{figure}} ../docs/forecast.png\n{options}\n\n{caption}\n```"
