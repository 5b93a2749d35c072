"""Figures of advice: the risk of each rate or catch, and the advice replayed on past years."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from salmonfc.management.advice import CATCH, NO_FISHING, RATE, RULE, TO_MEDIAN
from salmonfc.plots import style
from salmonfc.wording import harvest_rate

__all__ = ["plot_rate_risks", "plot_replayed_escapement", "plot_risk_curve"]

_RULES = {
    NO_FISHING: {"color": style.GREY, "marker": "_", "ms": 9},
    TO_MEDIAN: {"color": style.ORANGE, "marker": "v"},
    RULE: {"color": style.GREEN, "marker": "D", "mfc": "none"},
    CATCH: {"color": style.VERMILION, "marker": "x", "mew": 1.5},
    RATE: {"color": style.FORECAST, "marker": "o"},
    "This advice": {"color": style.FORECAST, "marker": "o"},
}
_MOST_NAMED = 6
_LINES = ("-", "--", "-.")


def plot_rate_risks(
    risks: pd.DataFrame, p_star: float | None = None, rate: float = 0, ax: Axes | None = None
) -> Axes:
    """The chance of missing the goal against the harvest rate, and the ``rate`` advised.

    Args:
        risks: From ``Advice.risks_by_rate``. Of many stocks, only the weakest are named.
        p_star: The accepted risk.
    """
    ax = style.get_axes(ax, 3.2)
    curves = risks.pivot(index="rate", columns="stock", values="p_miss")
    curves = curves[curves.mean().sort_values(ascending=False).index]
    if curves.shape[1] == 1:
        names = {"p_miss": "Under the goal", "p_half": "Under half of it"}
        curves = risks.set_index("rate")[[*names]].rename(columns=names)
    lines = []
    for at, (_, curve) in enumerate(curves.items()):
        if at < _MOST_NAMED:
            lines += ax.plot(curve, lw=2, ls=_LINES[at % len(_LINES)], clip_on=False)
        else:
            ax.plot(curve, color=style.PALE, lw=1, zorder=1)
    labels = [*curves.columns[: len(lines)]]
    if p_star is not None:
        lines.append(ax.axhline(p_star, color=style.GREY, ls=":", lw=1.2))
        lines.append(ax.axvline(rate, color=style.INK, lw=1.2, clip_on=False, zorder=3))
        labels += ["Accepted risk", f"Advised rate, {harvest_rate(rate)}"]
    ax.legend(lines, labels, ncols=4, loc="lower left", bbox_to_anchor=(0, 1))
    ax.set(xlabel="Planned harvest rate", ylabel="Chance of too few spawners", ylim=(0, 1))
    ax.margins(x=0)
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(PercentFormatter(1))
    return ax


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
    ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1), reverse=True)
    return ax
