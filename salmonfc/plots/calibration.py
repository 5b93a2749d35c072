"""Figures that set stated probabilities beside what happened."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.plots import style

__all__ = ["plot_loss_changes", "plot_pit", "plot_reliability", "plot_yearly_rates"]

_MARKERS = "osD^vP"


def _panels(
    frame: pd.DataFrame, panel: str, height: float
) -> tuple[Figure, list[tuple[Axes, pd.DataFrame]]]:
    """A row of titled axes, each with its share of the frame."""
    groups = frame.groupby(panel, sort=False)
    figure, grid = plt.subplots(
        ncols=len(groups), sharex=True, sharey=True, squeeze=False, figsize=(style.WIDTH, height)
    )
    panels = []
    for ax, (name, rows) in zip(grid[0], groups, strict=True):
        ax.set_title(name)
        panels.append((ax, rows))
    return figure, panels


def plot_reliability(rates: pd.DataFrame, panel: str, line: str | None = None) -> Figure:
    """Realised against stated chances of over-forecasting, with a band for their limits."""
    figure, panels = _panels(rates, panel, 3.0 if rates[panel].nunique() < 3 else 2.4)
    for ax, rows in panels:
        ax.axline((0, 0), slope=1, color=style.INK, lw=1, ls=":")
        lines = rows.groupby(line, sort=False) if line else [(None, rows)]
        for (name, points), colour, marker in zip(lines, style.PALETTE, _MARKERS, strict=False):
            level, rate, low, high = 100 * points[["level", "rate", "low", "high"]].to_numpy().T
            ax.fill_between(level, low, high, color=colour, alpha=0.15, lw=0)
            ax.plot(level, rate, marker=marker, ms=4, color=colour, label=name)
        ax.set(xlim=(0, 100), ylim=(0, 100), xticks=range(0, 101, 25), yticks=range(0, 101, 25))
    if line:
        figure.axes[0].legend(loc="lower right")
    figure.supxlabel("Stated chance of over-forecasting (%)")
    figure.supylabel("Realised rate (%)")
    return figure


def plot_pit(bins: pd.DataFrame, panel: str) -> Figure:
    """PIT histograms, scaled so that calibrated forecasts give bars of height 1."""
    figure, panels = _panels(bins, panel, 2.6)
    for ax, rows in panels:
        width = rows["end"] - rows["start"]
        middle = 100 * (rows["start"] + width / 2)
        ax.bar(middle, rows["rate"] / width, 100 * width, color=style.SKY, ec="white")
        ax.vlines(middle, rows["low"] / width, rows["high"] / width, color=style.INK, lw=1)
        ax.axhline(1, color=style.INK, lw=1, ls=":")
        ax.set_xlim(0, 100)
    figure.supxlabel("Percentile of the forecast at which the outcome fell")
    figure.supylabel("Outcomes ÷ expected")
    return figure


def plot_yearly_rates(rates: pd.DataFrame, p_star: float, ax: Axes | None = None) -> Axes:
    """Each ``year``'s share of stocks that were over-forecast, with a line for each ``record``."""
    ax = style.get_axes(ax, 3.2)
    records = rates.sort_values("year").groupby("record")
    for (name, rows), colour, marker in zip(
        records, (style.INK, style.GREEN), _MARKERS, strict=False
    ):
        ax.plot(rows["year"], 100 * rows["rate"], marker=marker, ms=4, color=colour, label=name)
    ax.axhline(100 * p_star, color=style.REFERENCE, ls="--", lw=1, label=f"P* = {p_star:.2f}")
    ax.set(xlabel="Year", ylabel="Stocks over-forecast (%)", ylim=(-3, 103))
    style.year_axis(ax.xaxis)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, columnspacing=1.2)
    return ax


def plot_loss_changes(scores: pd.DataFrame, panel: str) -> Figure:
    """Each model's change in pinball loss from the baseline, with its limits."""
    figure, panels = _panels(scores, panel, 2.6)
    for ax, rows in panels:
        positions = np.arange(len(rows))[::-1]
        ax.axvline(0, color=style.INK, lw=1, ls=":")
        ax.hlines(positions, 100 * rows["low"], 100 * rows["high"], color=style.FORECAST)
        ax.plot(100 * rows["change"], positions, "o", color=style.FORECAST)
        ax.set_yticks(positions, rows["model"])
        ax.margins(y=0.15)
    figure.supxlabel("Change in pinball loss (%); lower is better")
    return figure
