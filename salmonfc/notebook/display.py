"""Show prose, tables and figures."""

import base64
import io
import os
import warnings
from collections.abc import Mapping
from html import escape
from inspect import cleandoc
from numbers import Integral, Real
from typing import Any

import matplotlib.pyplot as plt
import pandas as pd
from IPython import get_ipython
from IPython.display import HTML, Markdown, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

from salmonfc.datasets.practice import PRACTICE_NOTICE, practice_mode
from salmonfc.errors import SalmonfcError
from salmonfc.evaluation.ledger import MATCH, count_statuses
from salmonfc.notebook.r_habits import r_habit
from salmonfc.plots.style import VERMILION, use_book_style

DRAWN = "salmonfc_drawn"  # the key, in a figure's metadata, of its size and its smallest text's

_NARROW = 5.2  # inches: on a phone, text of 9 points is then 8 pixels high
_PIXELS_PER_INCH = 112  # on a screen with room
_LONGEST_LABEL = 26  # characters; longer text may wrap


def setup() -> None:
    """Start a chapter: apply the book's style, and say so if the data are simulated."""
    use_book_style()
    warnings.filterwarnings("ignore", "IProgress not found")  # tqdm asking for optional widgets
    # IPython shows what this returns in place of a traceback. Our errors say all that is needed.
    SalmonfcError._render_traceback_ = lambda error: [str(error)]  # type: ignore[attr-defined]
    shell = get_ipython()
    if shell and _point_out_r not in shell.events.callbacks["post_run_cell"]:
        shell.events.register("post_run_cell", _point_out_r)
    if practice_mode():
        say(f"> **{PRACTICE_NOTICE}** The text around them was written for the real data.")


def _point_out_r(ran: Any) -> None:
    """After each cell. Within an exercise's function, a habit is left to its ``check``."""
    if ran is None:  # the cell was cancelled
        return
    hint = r_habit(ran.info.raw_cell, ran.error_before_exec or ran.error_in_exec)
    if hint:
        say(f"**From R?** {hint}")


def say(text: str) -> None:
    """Show Markdown, so that the numbers in a sentence can be computed."""
    display(Markdown(cleandoc(text)))


def show(
    plot: Figure | Axes, caption: str, *, alt: str, number: str = "", wide: bool = False
) -> None:
    """Show a figure, drawn narrow enough that its text can be read on a phone.

    Args:
        caption: What to see in it.
        alt: A description, for those who cannot see it.
        number: Heads the caption, as in "Figure 5.2".
        wide: Keep its own width, as a grid of many panels needs.
    """
    figure = plot if isinstance(plot, Figure) else plot.get_figure(root=True)
    assert figure is not None
    if not wide:
        figure.set_figwidth(min(figure.get_figwidth(), _NARROW))
    if practice_mode():
        figure.text(1, 1, "SIMULATED DATA", color=VERMILION, ha="right", va="bottom")
    description = " ".join(alt.split())
    bundle = {"text/plain": description}
    metadata: dict[str, Any] = {"image/png": {"alt": description}}
    # Drawing is a third of a chapter's time, and wasted on a rerun that compares only the text.
    if os.environ.get("SALMONFC_TEXT_ONLY") != "1":
        bundle["image/png"], (width, height) = _encoded(figure)
        metadata["image/png"]["width"] = round(width * _PIXELS_PER_INCH)
        metadata[DRAWN] = {"inches": [width, height], "points": _smallest_text(figure)}
    plt.close(figure)
    display(bundle, metadata=metadata, raw=True)
    say(_caption("Figure", number, caption))


def table(
    frame: pd.DataFrame,
    caption: str = "",
    formats: str | Mapping[str, str] | None = None,
    *,
    folded: str = "",
    number: str = "",
) -> None:
    """Show every row of a frame, rounded. A named index is shown too.

    Args:
        formats: A format such as ``",.0f"`` for all decimal columns, or formats by column.
            The default is whole numbers in a column that reaches 1,000, else two decimals.
        folded: Hide the table behind this line of text, until the reader opens it.
        number: Heads the caption, as in "Table 5.2".
    """
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index()
    head, columns = [], []
    for name, values in frame.items():
        numeric = pd.api.types.is_numeric_dtype(values) and not pd.api.types.is_bool_dtype(values)
        align = f"text-align:{'right' if numeric else 'left'}"
        spec = _format_for(str(name), values, formats) if numeric else ""
        cells = [_cell(value, spec) for value in values]
        is_prose = max(map(len, cells), default=0) > _LONGEST_LABEL
        fit = "min-width:14em" if is_prose else "white-space:nowrap"
        head.append(f'<th style="{align}">{escape(str(name))}</th>')
        columns.append([f'<td style="{align};{fit}">{escape(cell)}</td>' for cell in cells])
    body = "\n".join(f"<tr>{''.join(cells)}</tr>" for cells in zip(*columns, strict=True))
    if caption or number or practice_mode():
        say(_caption("Table", number, caption, "(simulated data)" if practice_mode() else ""))
    html = (
        '<div class="salmonfc-table" style="overflow-x:auto" tabindex="0">'
        f'<table class="dataframe">\n<thead><tr>{"".join(head)}</tr></thead>\n'
        f"<tbody>\n{body}\n</tbody></table></div>"
    )
    display(
        HTML(f"<details><summary>{escape(folded)}</summary>{html}</details>" if folded else html)
    )


def show_ledger(ledger: pd.DataFrame, *, number: str = "") -> None:
    """Count a ledger's rows by table and status, and give the causes of those that do not match."""
    if practice_mode():
        say("The comparison with the paper is left out: simulated data cannot reproduce it.")
        return
    counts = count_statuses(ledger, "table")
    table(counts, "Printed numbers, by whether we reproduce them.", number=number)
    unmatched = ledger[ledger["status"] != MATCH]
    if len(unmatched):
        causes = unmatched.groupby(["status", "reason"])["table"].agg(
            numbers="size", tables=lambda names: ", ".join(names.unique())
        )
        causes = causes.reset_index()[["status", "tables", "numbers", "reason"]]
        table(causes, "Why the others do not match.", number=number and f"{number}, continued")


def _encoded(figure: Figure) -> tuple[str, tuple[float, float]]:
    """The figure as a PNG in base 64, and its width and height in inches."""
    drawn, compact = io.BytesIO(), io.BytesIO()
    dpi = 200 if figure.get_figwidth() <= _NARROW else 150  # a narrow one may fill a slide
    figure.savefig(drawn, format="png", dpi=dpi, bbox_inches="tight", pad_inches=0.05)
    # A palette makes the stored notebooks about a third of the size.
    image = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    image.save(compact, format="png")
    inches = round(image.width / dpi, 2), round(image.height / dpi, 2)
    return base64.b64encode(compact.getvalue()).decode(), inches


def _smallest_text(figure: Figure) -> float:
    """In points."""
    shown = [text for text in figure.findobj(Text) if text.get_visible() and text.get_text()]
    return min((round(float(text.get_fontsize()), 1) for text in shown), default=10.0)


def _caption(kind: str, number: str, text: str, remark: str = "") -> str:
    return f"**{' '.join(filter(None, [kind, number, remark]))}.** {cleandoc(text)}"


def _format_for(name: str, values: pd.Series, formats: str | Mapping[str, str] | None) -> str:
    if isinstance(formats, Mapping) and name in formats:
        return formats[name]
    if pd.api.types.is_integer_dtype(values):
        return "d" if values.dropna().between(1800, 2200).all() else ",d"  # years take no comma
    if isinstance(formats, str):
        return formats
    return ",.0f" if values.abs().max() >= 1000 else ".2f"


def _cell(value: Any, spec: str) -> str:
    if pd.isna(value):
        return "–"
    if not spec:
        return (
            f"{value:.4g}"
            if isinstance(value, Real) and not isinstance(value, Integral)
            else str(value)
        )
    text = format(value, spec)
    if text.startswith("-") and not text.strip("-0.,%"):
        return text[1:]  # the sign of a rounded zero varies between machines
    return text.replace("-", "−")
