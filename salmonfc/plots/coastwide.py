"""Figures for the coastwide benchmark."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.plots import style
from salmonfc.plots.maps import base_map

__all__ = ["plot_correlations", "plot_error_map", "plot_ratios", "plot_value_of_data"]

_GOLDEN_ANGLE = np.pi * (3 - np.sqrt(5))


def plot_ratios(ratios: pd.DataFrame, name: str, label: str, ax: Axes | None = None) -> Axes:
    """Each row's ``ratio`` with its limits, from the top down, labelled by the column ``name``."""
    ax = style.get_axes(ax, 0.9 + 0.27 * len(ratios))
    _dots(ax, ratios, ratios[name], style.FORECAST)
    ax.set_xlabel(label)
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


def plot_error_map(errors: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each stock's log ``error`` in one year, at its ``longitude`` and ``latitude``."""
    ax = base_map(ax=ax)
    # Stocks that share a river mouth are fanned out around it.
    turn = errors.groupby([errors["longitude"] // 1, errors["latitude"] // 1]).cumcount()
    reach, angle = 0.28 * np.sqrt(turn), turn * _GOLDEN_ANGLE
    dots = ax.scatter(
        errors["longitude"] + 1.8 * reach * np.cos(angle),
        errors["latitude"] + reach * np.sin(angle),
        c=errors["error"],
        cmap=style.DIVERGING,
        vmin=-np.log(4),
        vmax=np.log(4),
        s=34,
        edgecolors=style.GREY,
        linewidths=0.4,
    )
    bar = ax.figure.colorbar(dots, ax=ax, shrink=0.6, extend="both", label="Forecast ÷ run")
    bar.set_ticks(np.log([0.25, 0.5, 1, 2, 4]).tolist(), labels=["1/4", "1/2", "1", "2", "4"])
    return ax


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
