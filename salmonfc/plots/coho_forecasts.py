"""Figures of one-ahead coho forecasts, from backtest frames."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.plots import style
from salmonfc.plots.coho_model import log_axis, panel_grid, ribbon

__all__ = ["plot_errors", "plot_known_years", "plot_lags", "plot_ribbons", "plot_stock_scores"]

_LOOKS = {
    "ST-IPM": (style.BLUE, "o"),
    "AR(1)": (style.VERMILION, "s"),
    "Random walk": (style.GREEN, "^"),
    "MA(1)": (style.PURPLE, "v"),
    "Trailing mean": (style.GREEN, "^"),
    "Council": (style.PUBLISHED, "D"),
    "Council, against its own returns": (style.INK, "x"),
    "Council, own counts": (style.INK, "x"),
}


def _years_and_fish(ax: Axes, most: int = 5) -> None:
    style.year_axis(ax.xaxis, most)
    style.fish_axis(ax.yaxis)


def plot_ribbons(
    rows: pd.DataFrame, panel: str = "stock", columns: int = 3, *, height: float | None = None
) -> Figure:
    """Medians with 50% and 95% intervals, and ``observed`` as dots, on a log scale.

    Args:
        height: Of each row of panels, in inches.
    """
    height = height or 7 / columns
    figure, axes = panel_grid(rows[panel].nunique(), columns, height, sharey=panel != "stock")
    for ax, (name, own) in zip(axes, rows.groupby(panel, sort=False), strict=True):
        ribbon(ax, own["year"], own, _LOOKS.get(str(name), (style.FORECAST,))[0])
        ax.scatter(own["year"], own["observed"], 11, style.OBSERVED, zorder=3)
        ax.set_title(str(name))
        style.year_axis(ax.xaxis, 4)
    for ax in axes:
        log_axis(ax.yaxis)
    figure.supxlabel("Return year")
    figure.supylabel("Run (fish)")
    return figure


def plot_stock_scores(scores: pd.DataFrame, label: str, ax: Axes | None = None) -> Axes:
    """A score with a row for each stock and a column for each model, sorted by the first."""
    ax = style.get_axes(ax, height=1.3 + 0.16 * len(scores))
    scores = scores.sort_values(scores.columns[0])
    heights = -np.arange(len(scores))
    ax.hlines(heights, scores.min(axis=1), scores.max(axis=1), style.PALE, zorder=1)
    for rank, (model, values) in enumerate(scores.items()):
        colour, marker = _LOOKS[str(model)]
        ax.scatter(
            values,
            heights,
            16 if rank else 34,
            colour,
            marker=marker,
            label=model,
            zorder=3 - rank / 10,
        )
    ax.set_yticks(heights, scores.index, fontsize=8)
    ax.set(xlabel=label, xlim=(0, None), ylim=(-len(scores), 1))
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=scores.shape[1])
    return ax


def plot_errors(rows: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """One stock's errors, forecast minus observed, by year and model."""
    ax = style.get_axes(ax, height=3.4)
    ax.axhline(0, color=style.INK, lw=1)
    for model, own in rows.groupby("model", sort=False):
        colour, marker = _LOOKS[str(model)]
        ax.plot(
            own["year"],
            own["median"] - own["observed"],
            marker=marker,
            color=colour,
            lw=1,
            label=model,
        )
    ax.set(xlabel="Return year", ylabel="Forecast − observed (fish)")
    _years_and_fish(ax, 12)
    ax.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=rows["model"].nunique())
    return ax


def plot_lags(rows: pd.DataFrame) -> Figure:
    """One stock's medians at each ``lag``, over bars of the observed returns, by model."""
    figure, axes = panel_grid(rows["model"].nunique(), 2, 3.3, sharey=True)
    for ax, (model, own) in zip(axes, rows.groupby("model", sort=False), strict=True):
        observed = own.groupby("year")["observed"].first()
        ax.bar(observed.index, observed, color=style.PALE, label="Observed")
        for (lag, line), dashes in zip(own.groupby("lag"), ("-", "--", ":"), strict=False):
            ax.plot(
                line["year"],
                line["median"],
                dashes,
                color=_LOOKS[str(model)][0],
                label=f"Lag {lag}",
            )
        ax.set(title=model, xlabel="Return year")
        _years_and_fish(ax, 6)
        ax.legend(ncols=2)
    axes[0].set_ylabel("Run (fish)")
    return figure


def plot_known_years(designs: Mapping[str, Mapping[str, int]], year: int) -> Figure:
    """Which years of each kind of data a forecast of ``year`` may use, given the lags."""
    figure, axes = panel_grid(len(designs), 1, 1.3, sharex=True)
    for ax, (name, lags) in zip(axes, designs.items(), strict=True):
        for row, lag in enumerate(lags.values()):
            years = np.arange(year - 4, year)
            colours = np.where(years <= year - lag, style.BLUE, style.PALE).tolist()
            ax.scatter(years, np.full(len(years), -row), 110, colours, marker="s")
        ax.axvline(year, color=style.INK, ls=":")
        ax.set_yticks(-np.arange(len(lags)), list(lags))
        ax.set(title=name, xticks=range(year - 4, year + 1), ylim=(0.4 - len(lags), 0.6))
        ax.set_xlim(year - 4.5, year + 0.5)
        ax.grid(False)
    axes[-1].set_xlabel("Year")
    return figure
