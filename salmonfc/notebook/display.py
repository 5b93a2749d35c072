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
from IPython.display import HTML, Markdown, display
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from PIL import Image

from salmonfc.datasets.practice import PRACTICE_NOTICE, practice_mode
from salmonfc.errors import SalmonfcError
from salmonfc.evaluation.ledger import MATCH, count_statuses
from salmonfc.plots.style import VERMILION, use_book_style

_LONGEST_LABEL = 26  # characters; longer text may wrap


def setup() -> None:
    """Start a chapter: apply the book's style, and say so if the data are simulated."""
    use_book_style()
    warnings.filterwarnings("ignore", "IProgress not found")  # tqdm asking for optional widgets
    # IPython shows what this returns in place of a traceback. Our errors say all that is needed.
    SalmonfcError._render_traceback_ = lambda error: [str(error)]  # type: ignore[attr-defined]
    if practice_mode():
        say(f"> **{PRACTICE_NOTICE}** The text around them was written for the real data.")


def say(text: str) -> None:
    """Show Markdown, so that the numbers in a sentence can be computed."""
    display(Markdown(cleandoc(text)))


def show(plot: Figure | Axes, caption: str, *, alt: str, number: str = "") -> None:
    """Show a figure, with a caption that says what to see and ``alt`` text that describes it.

    A ``number`` such as ``"5.2"`` heads the caption.
    """
    figure = plot if isinstance(plot, Figure) else plot.get_figure(root=True)
    assert figure is not None
    if practice_mode():
        figure.text(1, 1, "SIMULATED DATA", color=VERMILION, ha="right", va="bottom")
    description = " ".join(alt.split())
    bundle = {"text/plain": description}
    # Drawing is a third of a chapter's time, and wasted on a rerun that compares only the text.
    if os.environ.get("SALMONFC_TEXT_ONLY") != "1":
        bundle["image/png"] = _encoded(figure)
    plt.close(figure)
    display(bundle, metadata={"image/png": {"alt": description}}, raw=True)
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


def _encoded(figure: Figure) -> str:
    drawn, compact = io.BytesIO(), io.BytesIO()
    figure.savefig(drawn, format="png", dpi=150, bbox_inches="tight")
    # A palette makes the stored notebooks about a third of the size.
    image = Image.open(drawn).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE)
    image.save(compact, format="png")
    return base64.b64encode(compact.getvalue()).decode()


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
