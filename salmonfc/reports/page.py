"""What every report shares: one self-contained page, its figures, and where it may be written."""

from __future__ import annotations

import io
import re
import threading
import warnings
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from salmonfc.files import check_output, write_atomically

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from salmonfc.provenance import Provenance

SIMULATED = "Simulated data: these numbers describe no real stock."

_SVG: dict[Any, Any] = {
    "font.sans-serif": ["DejaVu Sans"],
    "svg.fonttype": "none",
    "svg.hashsalt": "salmonfc",
    "text.parse_math": False,
}
_DRAWING = threading.Lock()  # matplotlib's settings are shared by all threads
_NO_METADATA = dict.fromkeys(("Creator", "Date", "Format", "Type"))


def check_outputs(report: Path | None, workbook: Path | None, *inputs: Path | None) -> None:
    """Refuse, before any work is done, a report or workbook that could not be written."""
    if report:
        check_output(report, (".html", ".htm"), inputs)
    if workbook:
        check_output(workbook, (".xlsx",), inputs)


def write_page(
    template: str, path: str | PathLike[str], provenance: Provenance, simulated: bool, **values: Any
) -> None:
    """Fill a template that extends ``page.html``. Every value is escaped."""
    import pandas as pd
    from jinja2 import Environment, PackageLoader, StrictUndefined

    from salmonfc.forecasting.result import rounded_count
    from salmonfc.reports.advice import chance

    check_outputs(Path(path), None, *provenance.files)
    environment = Environment(
        loader=PackageLoader("salmonfc.reports"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"fish": rounded_count, "chance": chance}
    environment.tests["known"] = pd.notna
    page = environment.get_template(template)
    write_atomically(
        Path(path), page.render(values, provenance=provenance, notice=SIMULATED * simulated)
    )


def drawn(plot: Callable[[Axes], object], height: float = 3.4) -> str:
    """A figure as the address of an image. Its text is left to the browser, which has every script.

    A bare Figure needs no screen, and leaves pyplot's state alone.
    """
    import matplotlib as mpl
    from matplotlib.figure import Figure

    from salmonfc.plots.style import WIDTH, book_style

    image = io.StringIO()
    with _DRAWING, book_style(), mpl.rc_context(_SVG), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure((WIDTH, height))
        plot(figure.subplots())
        figure.savefig(image, format="svg", metadata=_NO_METADATA)
    return "data:image/svg+xml," + quote(_compact(image.getvalue()), safe=" =:/;,()")


def _compact(svg: str) -> str:
    """Halve the size: a report may hold hundreds of figures."""
    svg = svg[svg.index("<svg") :]
    svg = re.sub(r"<[^>]*>", lambda tag: re.sub(r"(\.\d\d)\d+", r"\1", tag[0]), svg)
    svg = re.sub(r'<g id="[^"]*"', "<g", svg)
    return re.sub(r"\s*\n\s*", " ", re.sub(r">\s+<", "><", svg))
