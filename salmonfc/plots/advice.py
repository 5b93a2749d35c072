"""Figures of catch advice: the risk of each catch, and the advice replayed on past years."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from salmonfc.plots import style

__all__ = ["plot_replayed_escapement", "plot_risk_curve"]

_RULES = {
    "No fishing": {"color": style.GREY, "marker": "_", "ms": 9},
    "Fishing to the median": {"color": style.ORANGE, "marker": "v"},
    "This advice": {"color": style.FORECAST, "marker": "o"},
}


def plot_risk_curve(
    curve: pd.DataFrame, p_star: float | None = None, catch: float = 0, ax: Axes | None = None
) -> Axes:
    """The chance of missing the goal against the planned catch, and the ``catch`` advised."""
    ax = style.get_axes(ax, 3.2)
    ax.plot(curve["catch"], curve["p_miss"], color=style.FORECAST, lw=2, clip_on=False)
    if p_star is not None:
        ax.axhline(p_star, color=style.GREY, ls="--", lw=1, label="Accepted risk")
        risk = max(p_star, curve["p_miss"].iloc[0])
        ax.plot(catch, risk, "o", color=style.VERMILION, ms=8, clip_on=False, label="Advised catch")
        ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    ax.set(xlabel="Planned catch (fish)", ylabel="Chance of missing the goal", ylim=(0, 1))
    ax.margins(x=0)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.fish_axis(ax.xaxis)
    return ax


def plot_replayed_escapement(replay: pd.DataFrame, goal: float, ax: Axes | None = None) -> Axes:
    """Each past year's escapement under each rule, against the goal."""
    ax = style.get_axes(ax, 3.2)
    spans = replay.groupby("year")["escapement"]
    ax.vlines(spans.min().index, spans.min(), spans.max(), color=style.PALE, lw=1)
    ax.axhline(goal, color=style.INK, lw=1, ls="--", label="Goal")
    for rule, look in _RULES.items():
        rows = replay[replay["rule"] == rule]
        if len(rows):
            ax.plot(rows["year"], rows["escapement"], ls="", label=rule, clip_on=False, **look)  # type: ignore[arg-type]
    ax.set(xlabel="Year", ylabel="Escapement (fish)", ylim=(0, None))
    style.fish_axis(ax.yaxis)
    style.year_axis(ax.xaxis)
    ax.legend(ncols=4, loc="lower left", bbox_to_anchor=(0, 1), reverse=True)
    return ax
