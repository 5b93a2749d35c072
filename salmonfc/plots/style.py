"""The book's one look. Colours are from Okabe and Ito's colour-blind-safe set."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter, NullLocator

__all__ = ["book_style", "fish_axis", "get_axes", "ratio_axis", "use_book_style", "year_axis"]

BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, YELLOW = "#CC79A7", "#56B4E9", "#F0E442"
INK, GREY, PALE = "#222222", "#777777", "#D9D9D9"
PALETTE = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, INK, GREY)

# A colour means the same in every chapter.
OBSERVED, FORECAST, PUBLISHED, REFERENCE = INK, BLUE, ORANGE, GREY
SPECIES = {"Chinook": BLUE, "coho": ORANGE, "sockeye": VERMILION, "chum": GREEN, "pink": PURPLE}
SEQUENTIAL, DIVERGING = "cividis", "RdBu_r"

WIDTH = 7.5  # inches: the book's text column

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.prop_cycle": cycler(color=PALETTE),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "figure.constrained_layout.use": True,
    "figure.dpi": 110,
    "figure.facecolor": "white",
    "figure.figsize": (WIDTH, 4),
    "figure.labelsize": 10,
    "font.size": 10,
    "grid.color": "#EEEEEE",
    "image.cmap": SEQUENTIAL,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.markersize": 5,
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
}


def use_book_style() -> None:
    """Apply the style to every later figure."""
    mpl.rcParams.update(_STYLE)


@contextmanager
def book_style() -> Iterator[None]:
    """Apply the style within a block, leaving the caller's settings alone."""
    with mpl.rc_context(_STYLE):
        yield


def get_axes(ax: Axes | None, height: float = 4.0) -> Axes:
    """The caller's axes, or new ones as wide as the text."""
    return ax if ax is not None else plt.subplots(figsize=(WIDTH, height))[1]


def _short_count(value: float, _position: int | None = None) -> str:
    for size, suffix in ((1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}".replace("-", "−")
    return f"{value:g}".replace("-", "−")


def fish_axis(axis: Axis) -> None:
    """Label counts as 500, 20k, 1.5M. Call it after setting the scale."""
    axis.set_major_formatter(FuncFormatter(_short_count))
    axis.set_minor_formatter(NullFormatter())


def ratio_axis(axis: Axis, base: float = 2) -> None:
    """Label a logarithmic axis of ratios as 1/4, 1/2, 1, 2, 4."""
    axis.set_major_locator(LogLocator(base=base, numticks=12))
    axis.set_major_formatter(FuncFormatter(lambda v, _: f"1/{1 / v:g}" if v < 1 else f"{v:g}"))
    axis.set_minor_locator(NullLocator())


def year_axis(axis: Axis, most: int = 8) -> None:
    """Put ticks on whole years."""
    axis.set_major_locator(MaxNLocator(most, integer=True, steps=[1, 2, 5, 10]))
