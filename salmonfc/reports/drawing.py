"""Turn a plot into an image that a page can hold."""

import io
import re
import threading
import warnings
from collections.abc import Callable
from typing import Any, NamedTuple
from urllib.parse import quote

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.plots.style import WIDTH, book_style

_SVG: dict[Any, Any] = {
    "font.sans-serif": ["DejaVu Sans"],
    "svg.fonttype": "none",
    "svg.hashsalt": "salmonfc",
    "text.parse_math": False,
}
_DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


class Picture(NamedTuple):
    """An image as a data address, the text that stands in for it, and its caption."""

    image: str
    alt: str
    caption: str


def drawn(plot: Callable[[Axes], object], alt: str, caption: str, height: float = 3.4) -> Picture:
    """Draw a plot of one panel."""
    return drawn_whole(lambda figure: plot(figure.subplots()), alt, caption, height)


def drawn_whole(plot: Callable[[Figure], object], alt: str, caption: str, height: float) -> Picture:
    """Draw a figure. Its text is left to the browser, which has fonts for every language.

    A bare Figure needs no screen, and leaves pyplot's state alone.
    """
    image = io.StringIO()
    with _DRAWING, book_style(), mpl.rc_context(_SVG), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((WIDTH, height))
        plot(figure)
        figure.savefig(image, format="svg", metadata=_NO_METADATA)
    address = "data:image/svg+xml," + quote(_compact(image.getvalue()), safe=" =:/;,()")
    return Picture(address, alt, caption)


def _compact(svg: str) -> str:
    """Halve the size: a report may hold hundreds of figures."""
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r"<[^>]*>", lambda tag: re.sub(r"(\.\d\d)\d+", r"\1", tag[0]), svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return re.sub(r"\s*\n\s*", " ", re.sub(r">\s+<", "><", svg))
