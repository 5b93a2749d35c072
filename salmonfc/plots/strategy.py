"""Figures for the management strategy evaluation."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.management.control_rule import ControlRule
from salmonfc.management.operating_model import Implementation
from salmonfc.management.production import Production
from salmonfc.plots import style

__all__ = [
    "plot_frontier",
    "plot_implementation",
    "plot_lever_ranges",
    "plot_miss_probability",
    "plot_production",
]

_LABELS = {
    "p_overfished": "Years overfished",
    "below_smsy": "Years below the goal",
    "mean_harvest": "Mean harvest",
}
# In points. Neighbouring frontiers take opposite sides, and their flat ends are labelled below.
_LABEL_OFFSETS, _BELOW = ((-12, 5), (13, -3), (-13, 4), (12, 0)), (0, -9)


def plot_production(
    seasons: pd.DataFrame, fitted: Production, strong: Production, ax: Axes | None = None
) -> Axes:
    """Abundance against its parents' escapement, under the fitted curves and an assumed one."""
    ax, age = style.get_axes(ax, 3.8), len(fitted.spawners)
    fish = np.linspace(0, 1.05 * seasons["escapement"].max(), 200)
    low, middle, high = np.quantile(fitted.median_abundance(fish), [0.05, 0.5, 0.95], axis=1)
    ax.fill_between(fish, low, high, color=style.FORECAST, alpha=0.15, lw=0)
    ax.plot(fish, middle, color=style.FORECAST, label="Fitted, with 90% limits")
    assumed = np.median(strong.median_abundance(fish), axis=1)
    ax.plot(fish, assumed, color=style.VERMILION, ls="--", label="Strong feedback (assumed)")
    parents, returns = seasons["escapement"].iloc[:-age], seasons["index"].iloc[age:]
    ax.plot(parents, returns, "o", color=style.OBSERVED, label="The record")
    ax.set(xlabel=f"Escapement {age} years earlier (fish)", ylabel="Abundance (fish)")
    ax.set(xlim=(0, None), ylim=(0, None))
    style.fish_axis(ax.xaxis)
    style.fish_axis(ax.yaxis)
    ax.legend(loc="upper right")
    return ax


def plot_implementation(
    seasons: pd.DataFrame, implementation: Implementation, ax: Axes | None = None
) -> Axes:
    """Realised against planned exploitation rates, under a fitted model of the difference."""
    ax = style.get_axes(ax, 3.8)
    planned = np.linspace(0, 0.6, 61)
    low, high = (implementation.realised_rate(planned, np.array(z)) for z in (-1.645, 1.645))
    ax.fill_between(100 * planned, 100 * low, 100 * high, color=style.FORECAST, alpha=0.15, lw=0)
    mean = implementation.mean_rate(planned)
    ax.plot(100 * planned, 100 * mean, color=style.FORECAST, label="Fitted, with 90% of years")
    ax.axline((0, 0), slope=1, color=style.INK, lw=1, ls=":", label="As planned")
    past = 100 * seasons[["planned_rate", "realised_rate"]].to_numpy().T
    span = f"{seasons['year'].min()}–{seasons['year'].max()}"
    ax.plot(*past, "o", color=style.OBSERVED, label=span)
    ax.set(xlabel="Planned exploitation rate (%)", ylabel="Realised exploitation rate (%)")
    ax.set(xlim=(0, 62), ylim=(0, None))
    ax.legend()
    return ax


def plot_frontier(
    frontier: pd.DataFrame, equal_harvest: float | None = None, ax: Axes | None = None
) -> Figure:
    """Risk against median harvest: a line for each ``fishery``, with its multipliers marked.

    A dotted line at ``equal_harvest`` shows where to compare them.
    """
    ax = style.get_axes(ax, 4.4)
    fisheries = frontier.sort_values("multiplier", kind="stable").groupby("fishery", sort=False)
    looks = zip((style.OBSERVED, *style.PALETTE), "osD^", _LABEL_OFFSETS, strict=False)
    for (name, rows), (colour, marker, offset) in zip(fisheries, looks, strict=False):
        fish, risk = rows["median_harvest"].to_numpy(), 100 * rows["p_overfished"].to_numpy()
        ax.plot(fish, risk, marker=marker, ms=4, lw=1, color=colour, label=name)
        ax.plot(fish[-1], risk[-1], marker=marker, ms=8, color=colour, mfc="white", mew=1.5)
        for step, multiplier in enumerate(rows["multiplier"]):
            ax.annotate(
                f"{multiplier:.1f}", (fish[step], risk[step]), offset if step else _BELOW,
                textcoords="offset points", color=colour, size=9, ha="center", va="center",
            )  # fmt: skip
    if equal_harvest is not None:
        below_legend = 0.65
        ax.axvline(
            equal_harvest,
            ymax=below_legend,
            c=style.REFERENCE,
            ls=":",
            label="Equal harvest",
            zorder=1,
        )
    ax.set(xlabel="Median harvest (fish a year)", ylabel="Years overfished (%)", ylim=(0, None))
    style.fish_axis(ax.xaxis)
    ax.legend(title="Labels give the multiplier", alignment="left", loc="upper left")
    figure = ax.get_figure(root=True)
    assert figure is not None
    return figure


def plot_lever_ranges(changes: pd.DataFrame) -> Figure:
    """The median and 90% range, over worlds, of each ``lever``'s change in risk and harvest."""
    figure, axes = plt.subplots(1, 3, sharey=True, figsize=(style.WIDTH, 2.4))
    panels = {
        "p_overfished": (100, "Change (points)"),
        "below_smsy": (100, "Change (points)"),
        "mean_harvest": (1e-3, "Change (thousand fish)"),
    }
    for ax, (measure, (scale, unit)) in zip(axes, panels.items(), strict=True):
        levers = changes.groupby("lever", sort=False)[measure]
        low, middle, high = (scale * levers.quantile(level) for level in (0.05, 0.5, 0.95))
        ax.axvline(0, color=style.INK, lw=1, ls=":")
        ax.hlines(middle.index, low, high, color=style.FORECAST)
        ax.plot(middle, middle.index, "o", color=style.FORECAST)
        ax.set(title=_LABELS[measure], xlabel=unit, ylim=(len(middle) - 0.5, -0.5))
    return figure


def plot_miss_probability(chances: pd.DataFrame, rule: ControlRule, ax: Axes | None = None) -> Axes:
    """Contours of the chance of missing the goal, by forecast (rows) and planned rate (columns)."""
    ax = style.get_axes(ax, 4.0)
    fish, rates = chances.index.to_numpy(float), 100 * chances.columns.to_numpy(float)
    percent = 100 * chances.to_numpy().T
    ax.contourf(fish, rates, percent, [0, 10, 25, 50, 75, 90, 100.01], cmap="Oranges", alpha=0.5)
    lines = ax.contour(fish, rates, percent, [10, 25, 50, 75, 90], colors=style.INK, linewidths=0.7)
    # High on each contour, where they are far apart and clear of the rule's steps.
    pieces = [piece for level in lines.allsegs for piece in level if len(piece)]
    places = [piece[np.abs(piece[:, 1] - 0.8 * piece[:, 1].max()).argmin()] for piece in pieces]
    ax.clabel(lines, fmt="%d%%", fontsize=9, manual=places)
    allowed = 100 * rule.allowed_rate(fish)
    ax.plot(fish, allowed, color=style.BLUE, lw=2.2, label="Allowed by the control rule")
    ax.set(xlabel="Forecast abundance (fish)", ylabel="Planned exploitation rate (%)")
    ax.set_ylim(rates.min(), rates.max())
    style.fish_axis(ax.xaxis)
    ax.grid(False)
    ax.legend(loc="lower right")
    return ax
