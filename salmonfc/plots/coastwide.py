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

__all__ = ["plot_correlation_maps", "plot_correlations", "plot_ratios", "plot_value_of_data"]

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
    groups = ratios.groupby("species", sort=False)
    figure, axes = plt.subplots(
        ncols=len(groups), sharex=True, sharey=True, squeeze=False, figsize=(style.WIDTH, 2.2)
    )
    for ax, (species, rows) in zip(axes[0], groups, strict=True):
        _dots(ax, rows, "+ " + rows["data"], style.SPECIES[str(species)])
        ax.set_title(f"{species}\n{rows['n'].iloc[0]:,} forecasts")
    figure.supxlabel("Error ÷ error from totals alone")
    return figure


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
