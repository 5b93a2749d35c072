"""The Taylor diagram: correlation, spread and centred error of many forecasts in one picture.

A point's distance from the origin is the forecasts' standard deviation over the outcomes', and
its angle is the arc cosine of their correlation. By the law of cosines, its distance from the
point for the outcomes, at (1, 0), is then the centred RMSE. Bias is not shown.
"""

import math
from collections.abc import Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Arc

from salmonfc.plots import style

__all__ = ["plot_taylor", "plot_taylor_panels"]

# Naive models come first, and are orange throughout the book.
_COLOURS = (style.ORANGE, style.BLUE, style.GREEN, style.VERMILION, style.PURPLE, style.SKY)
_MARKERS = "o^sDvPXp"
_OTHERS = (style.GREY, "o")
_BACKING = {"facecolor": "white", "edgecolor": "none", "pad": 1.5}
_CORRELATIONS = (0.2, 0.4, 0.6, 0.8, 0.9, 0.95, 0.99)


def plot_taylor(
    statistics: pd.DataFrame,
    ax: Axes | None = None,
    *,
    group: str = "model",
    groups: Sequence[str] | None = None,
    limit: float = 2.5,
    compact: bool = False,
    explain: str | None = None,
) -> Axes:
    """Draw the rows of :func:`salmonfc.evaluation.agreement.agreement`.

    Points beyond ``limit`` are drawn hollow, on the rim. Those with no positive correlation cannot
    be drawn, and are counted in the corner.

    Args:
        group: The column that sets colour and marker.
        groups: Its values, in order: later ones are drawn on top. Any others are grey.
        compact: Leave out the legend and most labels, for a small panel.
        explain: A value of ``group``. Lines from its point show how to read the three numbers.
    """
    ax = style.get_axes(ax, 4.8)
    _draw_frame(ax, limit, compact)
    groups = list(statistics[group].unique() if groups is None else groups)
    visible = statistics[statistics["correlation"] >= 0]
    layers = [(visible[~visible[group].isin(groups)], _OTHERS, 0.4)]
    layers += [(visible[visible[group] == name], _look(n), 1.0) for n, name in enumerate(groups)]
    for rows, (colour, marker), weight in layers:
        radius, angle = rows["relative_sd"].clip(upper=limit), np.arccos(rows["correlation"])
        ax.scatter(
            radius * np.cos(angle),
            radius * np.sin(angle),
            s=weight * (24 if compact else 50),
            marker=marker,
            facecolors=["white" if sd > limit else colour for sd in rows["relative_sd"]],
            edgecolors=colour,
            linewidths=0.7,
            alpha=weight * 0.9,
            clip_on=False,
            zorder=3,
        )
    for row in visible[visible[group] == explain].itertuples():
        _draw_guide(ax, row.correlation, row.relative_sd, limit)
    hidden = len(statistics) - len(visible)
    if hidden:
        note = f"{hidden} off" if compact else f"{hidden} with no positive\ncorrelation not shown"
        size = 7 if compact else 9
        ax.text(1, 1, note, transform=ax.transAxes, ha="right", va="top", size=size, c=style.GREY)
    if not compact:
        handles = _legend(groups, statistics[group])
        ax.legend(handles=handles, loc="lower center", bbox_to_anchor=(0.5, 1.03), ncols=2)
    return ax


def plot_taylor_panels(
    statistics: pd.DataFrame,
    panel: str = "stock",
    *,
    group: str = "model",
    groups: Sequence[str] | None = None,
    limit: float = 2.5,
    columns: int = 5,
) -> Figure:
    """A small Taylor diagram for each value of ``panel``, with one legend."""
    panels = statistics.groupby(panel, sort=False)
    groups = list(statistics[group].unique() if groups is None else groups)
    rows = math.ceil(len(panels) / columns)
    size = (style.WIDTH, 0.6 + 1.08 * rows * style.WIDTH / columns)
    figure, axes = plt.subplots(rows, columns, figsize=size, squeeze=False)
    for ax, (name, points) in zip(axes.flat, panels, strict=False):
        plot_taylor(points, ax, group=group, groups=groups, limit=limit, compact=True)
        ax.set_title(str(name), size=9)
    for ax in axes.flat[len(panels) :]:
        ax.remove()
    figure.legend(handles=_legend(groups, statistics[group]), loc="outside upper center", ncols=3)
    figure.supxlabel("Radius: SD of forecasts ÷ SD of runs. Angle: correlation.")
    return figure


def _look(position: int) -> tuple[str, str]:
    return _COLOURS[position % len(_COLOURS)], _MARKERS[position % len(_MARKERS)]


def _legend(groups: Sequence[str], present: pd.Series) -> list[Line2D]:
    looks = {name: _look(n) for n, name in enumerate(groups) if name in set(present)}
    if not present.isin(groups).all():
        looks["Others"] = _OTHERS
    looks["Observed"] = (style.OBSERVED, "*")
    return [Line2D([], [], color=c, marker=m, ls="", label=name) for name, (c, m) in looks.items()]


def _draw_guide(ax: Axes, correlation: float, spread: float, limit: float) -> None:
    """The triangle of the origin, one point and the star, and the point's ray out to the rim."""
    if spread > limit:
        return
    direction = np.array([correlation, math.sqrt(1 - correlation**2)])
    origin, star, point = np.zeros(2), np.array([1, 0]), spread * direction
    error = math.dist(point, star)
    for start, line, text in (
        (origin, "-", f"$s$ = {spread:.2f}"),
        (star, "-", f"$e$ = {error:.2f}"),
        (limit * direction, ":", f"$r$ = {correlation:.2f}"),
    ):
        ax.plot(*np.column_stack([start, point]), color=style.INK, lw=1.2, ls=line, zorder=2)
        x, y = 0.4 * start + 0.6 * point if line == "-" else (start + point) / 2
        ax.text(x, y, text, ha="center", va="center", bbox=_BACKING, zorder=2)


def _draw_frame(ax: Axes, limit: float, compact: bool) -> None:
    for radius, colour in ((1, style.PALE), (limit, style.GREY)):
        ax.add_patch(Arc((0, 0), 2 * radius, 2 * radius, theta2=90, color=colour, clip_on=False))
    for correlation in (0.5, 0.9) if compact else _CORRELATIONS:
        x, y = limit * correlation, limit * math.sqrt(1 - correlation**2)
        ax.plot([0, x], [0, y], color=style.PALE, lw=0.6, zorder=1)
        size = 6.5 if compact else 9
        ax.text(1.03 * x, 1.03 * y, f"{correlation:g}", size=size, color=style.GREY)
    angles = np.linspace(0, np.pi, 90)
    for error in np.arange(1, limit, 1) if compact else np.arange(0.5, limit, 0.5):
        xs, ys = 1 + error * np.cos(angles), error * np.sin(angles)
        inside = (xs >= 0) & (np.hypot(xs, ys) <= limit)
        ax.plot(xs[inside], ys[inside], color=style.GREY, lw=0.5, ls="--", zorder=1)
        x, y = 1 + 0.6 * error, 0.8 * error
        if not compact and math.hypot(x, y) < limit:
            ax.text(x, y, f"{error:g}", size=9, ha="center", va="center", bbox=_BACKING, zorder=2)
    ax.plot(1, 0, "*", color=style.OBSERVED, ms=8 if compact else 13, clip_on=False, zorder=4)
    ticks = np.arange(0, limit + 0.01, 1 if compact else 0.5)
    ax.set(xlim=(0, limit), ylim=(0, limit), xticks=ticks, yticks=ticks, aspect="equal")
    ax.grid(False)
    if compact:
        ax.tick_params(labelsize=7, labelleft=False, length=2)
    else:
        ax.set_xlabel("SD of forecasts ÷ SD of runs")
        ax.text(0.8 * limit, 0.8 * limit, "Correlation", rotation=-45, ha="center", va="center")
