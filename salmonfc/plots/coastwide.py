"""Figures for the coastwide benchmark."""

from collections.abc import Mapping
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.plots import style
from salmonfc.plots.maps import Extent, base_map

__all__ = [
    "plot_correlation_maps",
    "plot_correlations",
    "plot_ratios",
    "plot_signal",
    "plot_value_of_data",
]

_EXTENT = Extent(-166, -119, 45.5, 63)
_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))
# In characters. Longer text would squeeze the points out of a figure that fits a phone.
_LONGEST_NAME, _LONGEST_LABEL = 28, 38


def plot_ratios(ratios: pd.DataFrame, name: str, label: str, ax: Axes | None = None) -> Axes:
    """Each row's ``ratio`` with its limits, from the top down, labelled by the column ``name``."""
    names = ratios[name].astype(str)
    names = names.map(lambda text: text if "\n" in text else fill(text, _LONGEST_NAME))
    lines = 1 + max(text.count("\n") for text in names)
    ax = style.get_axes(ax, 1.0 + (0.12 + 0.14 * lines) * len(ratios))
    _dots(ax, ratios, names, style.FORECAST)
    ax.set_xlabel(fill(label, _LONGEST_LABEL))
    ax.locator_params(axis="x", nbins=5)
    return ax


def plot_value_of_data(ratios: pd.DataFrame) -> Figure:
    """For each ``species``, the ``ratio`` of errors as each kind of ``data`` is added."""
    figure, ax = plt.subplots(figsize=(style.WIDTH, 4.0))
    counts = ratios.groupby("species", sort=False)["n"].first()
    colours = (style.BLUE, style.VERMILION, style.GREEN)
    for step, (data, rows) in enumerate(ratios.groupby("data", sort=False)):
        positions = -counts.index.get_indexer(rows["species"]) - 0.22 * (step - 1)
        colour, marker = colours[step % 3], "os^"[step % 3]
        ax.hlines(positions, rows["low"], rows["high"], color=colour)
        ax.plot(rows["ratio"], positions, marker, color=colour, label=f"+ {data}")
    ax.axvline(1, color=style.INK, lw=1, ls=":")
    names = [f"{species}\n{count:,} forecasts" for species, count in counts.items()]
    ax.set_yticks(-np.arange(len(counts)), names)
    ax.grid(False, axis="y")
    ax.set_xlabel("Error ÷ error from totals alone")
    figure.legend(loc="outside upper right", ncols=3)
    return figure


def plot_signal(signal: pd.Series, correction: pd.Series, label: str) -> Axes:
    """Corrections against one signal, with the mean of each tenth and the least-squares line."""
    ax = style.get_axes(None, 3.8)
    ax.plot(signal, correction, ".", color=style.GREY, alpha=0.35, ms=3.5, mew=0)
    tenths = pd.qcut(signal, 10, duplicates="drop")
    means = [values.groupby(tenths, observed=True).mean() for values in (signal, correction)]
    slope, intercept = np.polyfit(signal, correction, 1)
    ends = np.array([signal.min(), signal.max()])
    ax.axhline(0, color=style.INK, lw=1, ls=":")
    ax.plot(ends, intercept + slope * ends, color=style.FORECAST, label=f"Slope {slope:.3f}")
    ax.plot(*means, "s", color=style.VERMILION, label="Mean of each tenth")
    ax.set(xlabel=label, ylabel="Correction needed, log(run ÷ forecast)", ylim=(-2, 2))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return ax


def plot_correlation_maps(maps: Mapping[str, pd.DataFrame]) -> Figure:
    """A titled map for each frame of ``correlation``, ``longitude`` and ``latitude``."""
    figure, axes = plt.subplots(
        ncols=len(maps), sharey=True, squeeze=False, figsize=(style.WIDTH, 3.3)
    )
    for ax, (title, rows) in zip(axes[0], maps.items(), strict=True):
        # Stocks that share a river mouth are fanned out around it.
        turn = rows.groupby([rows["longitude"] // 1, rows["latitude"] // 1]).cumcount()
        reach, angle = 0.45 * np.sqrt(turn), turn * _GOLDEN_ANGLE
        dots = base_map(_EXTENT, ax).scatter(
            rows["longitude"] + 1.7 * reach * np.cos(angle),
            rows["latitude"] + reach * np.sin(angle),
            c=rows["correlation"],
            cmap=style.DIVERGING,
            vmin=-0.8,
            vmax=0.8,
            s=26,
            edgecolors=style.GREY,
            linewidths=0.4,
        )
        ax.set_title(title)
    label, ticks = "Correlation of errors", (-0.8, -0.4, 0, 0.4, 0.8)
    figure.colorbar(dots, ax=axes, location="bottom", shrink=0.4, label=label, ticks=ticks)
    return figure


def plot_correlations(correlations: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The ``correlation`` of errors by ``distance``, with a line for each kind of ``pair``."""
    ax = style.get_axes(ax, 3.0)
    kinds = correlations.sort_values("pair", ascending=False, kind="stable").groupby(
        "pair", sort=False
    )
    for (pair, rows), nudge, marker in zip(kinds, (-0.05, 0.05), "os", strict=False):
        middle = rows["correlation"]
        margins = [middle - rows["low"], rows["high"] - middle]
        ax.errorbar(rows["distance"].cat.codes + nudge, middle, margins, marker=marker, label=pair)
    bands = correlations["distance"].cat.categories
    ax.set_xticks(range(len(bands)), bands)
    ax.axhline(0, color=style.INK, lw=1, ls=":")
    ax.set(xlabel="Distance between river mouths (km)", ylabel="Correlation of errors")
    ax.legend()
    return ax


def _dots(ax: Axes, rows: pd.DataFrame, labels: pd.Series, colour: str) -> None:
    positions = -np.arange(len(rows))
    ax.axvline(1, color=style.INK, lw=1, ls=":")
    ax.hlines(positions, rows["low"], rows["high"], color=colour)
    ax.plot(rows["ratio"], positions, "o", color=colour)
    ax.set_yticks(positions, labels)
    ax.set_ylim(0.4 - len(rows), 0.6)
