"""Turn a plot into an image that a page or a document can hold."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from urllib.parse import quote

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import get_font_names

from salmonfc.plots.style import WIDTH, book_style

_TEXT_AS_TEXT: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "salmonfc",
    "text.parse_math": False,
}
_FONT = "DejaVu Sans"
# For names in the scripts that it lacks, on Windows, macOS and Linux.
_OTHER_FONTS = ("Yu Gothic", "Malgun Gothic", "Gadugi", "Arial Unicode MS", "Noto Sans CJK JP")
_DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


@dataclass(frozen=True)
class Picture:
    """A plot, the text that stands in for it, and its caption. It is drawn when first wanted."""

    plot: Callable[[Figure], object]
    alt: str
    caption: str
    height: float
    width: float = WIDTH

    @cached_property
    def image(self) -> str:
        """As a data address. Its text is left to the browser, which has fonts for any language."""
        svg = self._saved(self.height, [_FONT], format="svg", metadata=_NO_METADATA).decode()
        return "data:image/svg+xml," + quote(_compact(svg), safe=" =:/;,()")

    def png(self, height: float) -> bytes:
        """At a height in inches, and sharp enough to print."""
        fonts = [_FONT, *(font for font in _OTHER_FONTS if font in get_font_names())]
        return self._saved(height, fonts, format="png", dpi=200)

    def _saved(self, height: float, fonts: list[str], **how: Any) -> bytes:
        """A bare Figure needs no screen, and leaves pyplot's state alone."""
        image, look = io.BytesIO(), {**_TEXT_AS_TEXT, "font.family": [*fonts, "sans-serif"]}
        look["font.sans-serif"] = [_FONT]
        with _DRAWING, book_style(), mpl.rc_context(look), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not")
            figure = Figure((self.width, height))
            self.plot(figure)
            figure.savefig(image, **how)
        return image.getvalue()


def one_panel(
    plot: Callable[[Axes], object], alt: str, caption: str, height: float = 3.4
) -> Picture:
    return Picture(lambda figure: plot(figure.subplots()), alt, caption, height)


def _compact(svg: str) -> str:
    """Halve the size: a report may hold hundreds of figures."""
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r"<[^>]*>", lambda tag: re.sub(r"(\.\d\d)\d+", r"\1", tag[0]), svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return re.sub(r"\s*\n\s*", " ", re.sub(r">\s+<", "><", svg))
