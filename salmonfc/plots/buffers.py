"""Figures of bias corrections and buffers."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import TwoSlopeNorm

from salmonfc.estimation.distributions import Distribution
from salmonfc.plots import style

__all__ = ["plot_buffer", "plot_score_grid"]

_LEVELS = np.linspace(0.0002, 0.9998, 5000)


def plot_buffer(
    forecast: float, ratio: Distribution, p_star: float, ax: Axes | None = None
) -> Axes:
    """The abundances that a track record makes likely, with the share below the buffer shaded.

    ``ratio`` is the distribution of observed / forecast, by any method.
    """
    ax = style.get_axes(ax, 3.2)
    median, buffered, high = forecast * ratio.quantile([0.5, p_star, 0.985])
    # A short record's tail can run to thousands of times the forecast.
    widest = max(min(high, 5 * median), 1.1 * forecast, 1.1 * buffered)
    edges = np.linspace(0, widest, 400)
    with np.errstate(over="ignore"):
        below = np.interp(edges, forecast * ratio.quantile(_LEVELS), _LEVELS)
    fish, density = (edges[1:] + edges[:-1]) / 2, np.diff(below)
    ax.plot(fish, density, color=style.INK)
    ax.fill_between(fish, density, where=fish <= buffered, color=style.PALE)
    for value, colour, line, label in (
        (forecast, style.FORECAST, "-", "Raw forecast"),
        (median, style.GREEN, "--", "Bias corrected (P* 0.50)"),
        (buffered, style.VERMILION, "-.", f"Corrected buffer (P* {p_star:.2f})"),
    ):
        ax.axvline(value, color=colour, ls=line, label=label)
    ax.set(xlabel="Abundance (fish)", ylabel="Probability density", yticks=[], ylim=(0, None))
    style.fish_axis(ax.xaxis)
    ax.legend()
    return ax


def plot_score_grid(scores: pd.DataFrame, metric: str = "mpe", ax: Axes | None = None) -> Axes:
    """A signed score ("mpe" or "mlar") by stock and scenario, with each stock's best boxed."""
    spec, low, high, label = {
        "mpe": (".0f", -100, 100, "Mean percent error (%)"),
        "mlar": (".2f", -1, 1, "Median log accuracy ratio"),
    }[metric]
    grid = scores.pivot(index="stock", columns="scenario", values=metric)
    grid = grid.loc[scores["stock"].unique(), scores["scenario"].unique()]
    ax = style.get_axes(ax, 1.2 + 0.22 * len(grid))
    norm = TwoSlopeNorm(0, low, high)
    image = ax.imshow(grid, cmap=style.DIVERGING, norm=norm, aspect="auto")
    best = grid.abs().to_numpy().argmin(axis=1)
    for (row, column), value in np.ndenumerate(grid):
        ink = "white" if abs(value) > 0.6 * high else style.INK
        box = {"facecolor": "none", "edgecolor": ink, "pad": 1.5} if column == best[row] else None
        ax.text(
            column, row, format(value, "z" + spec).replace("-", "−"), size=8, ha="center",
            va="center", color=ink, bbox=box, in_layout=False,
        )  # fmt: skip
    ax.set_yticks(range(len(grid)), grid.index)
    headings = [name.replace(", ", "\n").replace("Raw ", "Raw\n") for name in grid.columns]
    ax.set_xticks(range(len(headings)), headings, size=7)
    ax.tick_params(top=True, labeltop=True, bottom=False, labelbottom=False)
    ax.grid(False)
    ax.figure.colorbar(image, label=label, location="bottom", shrink=0.5, pad=0.02, extend="both")
    return ax
