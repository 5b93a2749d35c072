"""Figures of past forecast error. ``pairs`` are forecast records with their ``log_ratio``.

A ``species`` column is optional, and sets the colours.
"""

from collections.abc import Iterator, Sequence
from itertools import cycle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import seaborn as sns
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from scipy import stats
from statsmodels.nonparametric.smoothers_lowess import lowess

from salmonfc.buffers.bias import bias_trends, detectable_ratio
from salmonfc.plots import style

__all__ = [
    "plot_bias_intervals",
    "plot_error_by_abundance",
    "plot_lognormal_fits",
    "plot_power",
    "plot_ratio_boxes",
    "plot_record",
    "plot_trends",
]

_RATIO = "Observed ÷ forecast"
_DIRECTIONS = f"{_RATIO}\n(below 1, the forecast was too high)"


def plot_record(records: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """One stock's forecasts and outcomes by year. Any ``hindcast`` rows are drawn hollow."""
    ax = style.get_axes(ax, 3.4)
    records = records.sort_values("year")
    ax.vlines(records["year"], records["forecast"], records["observed"], color=style.PALE, lw=2)
    ax.plot("year", "observed", "o-", data=records, color=style.OBSERVED, lw=1, label="Observed")
    hindcast = records.get("hindcast", pd.Series(False, records.index))
    for rows, face, label in (
        (records[hindcast], "white", "Backtest"),
        (records[~hindcast], style.FORECAST, "Forecast"),
    ):
        if len(rows):
            ax.plot(
                rows["year"], rows["forecast"], "s", color=style.FORECAST, mfc=face, label=label
            )
    ax.set(xlabel="Year", ylabel="Abundance (fish)", ylim=(0, None))
    style.fish_axis(ax.yaxis)
    style.year_axis(ax.xaxis)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=3, borderaxespad=0, columnspacing=1)
    return ax


def plot_ratio_boxes(pairs: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A box plot of each stock's yearly ratios."""
    ax = style.get_axes(ax, 1 + 0.2 * pairs["stock"].nunique())
    ratios = _with_species(pairs).assign(ratio=np.exp(pairs["log_ratio"]))
    palette = {species: _colour(species) for species in ratios["species"].unique()}
    sns.boxplot(
        ratios, x="ratio", y="stock", hue="species", palette=palette, log_scale=2,
        fill=False, linewidth=1.1, fliersize=3, width=0.6, legend=len(palette) > 1, ax=ax,
    )  # fmt: skip
    return _ratio_rows(ax)


def plot_bias_intervals(summary: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each stock's C, in order, with its 80% and 95% confidence limits."""
    ax = style.get_axes(ax, 1 + 0.2 * len(summary))
    ordered = _with_species(summary).sort_values("c", ascending=False, ignore_index=True)
    for (species, rows), marker in zip(ordered.groupby("species"), cycle("osD^v")):
        colour = _colour(species)
        ax.hlines(rows.index, rows["ci95_low"], rows["ci95_high"], color=colour, lw=1)
        ax.hlines(rows.index, rows["ci80_low"], rows["ci80_high"], color=colour, lw=3)
        ax.plot(rows["c"], rows.index, marker, color=colour, mec="white", ms=7, label=species)
    ax.set_yticks(ordered.index, ordered["stock"])
    ax.set_xscale("log")
    ax.set_ylim(-0.7, len(ordered) - 0.3)
    return _ratio_rows(ax)


def _with_species(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(species=frame.get("species", ""))


def _colour(species: str) -> str:
    return style.SPECIES.get(species, style.FORECAST)


def _ratio_rows(ax: Axes) -> Axes:
    ax.axvline(1, color=style.INK, lw=1, ls=":")
    style.ratio_axis(ax.xaxis)
    low, high = ax.get_xlim()
    ax.set(xlabel=_DIRECTIONS, ylabel="", xlim=(min(low, 0.48), max(high, 2.1)))  # three ticks
    for name in ax.get_yticklabels():
        name.set_parse_math(False)
    if len(ax.get_legend_handles_labels()[1]) > 1:
        ax.legend(loc="lower left")
    return ax


def plot_error_by_abundance(pairs: pd.DataFrame) -> Figure:
    """Percent error against abundance relative to the stock's median, a panel for each species."""
    by_species = _with_species(pairs).groupby("species")
    figure, axes = plt.subplots(1, len(by_species), sharex=True, sharey=True, squeeze=False)
    for ax, (species, rows) in zip(axes[0], by_species, strict=True):
        size = np.log(rows["observed"] / rows.groupby("stock")["observed"].transform("median"))
        ax.scatter(np.exp(size), np.exp(-rows["log_ratio"]), s=7, color=style.PALE)
        for _, stock in rows.groupby("stock"):
            smooth = np.exp(lowess(-stock["log_ratio"], size[stock.index], frac=1, it=0))
            ax.plot(*smooth.T, color=_colour(species), lw=1)
        ax.axhline(1, color=style.INK, lw=1, ls=":")
        ax.set(title=str(species).capitalize(), xscale="log", yscale="log")
        style.ratio_axis(ax.xaxis, base=4)
    percents = np.array([-90, -75, -50, 0, 100, 300, 900])
    labels = [f"{percent:+d}%".replace("-", "−") if percent else "0" for percent in percents]
    axes[0, 0].set_yticks(1 + percents / 100, labels)
    axes[0, 0].set_yticks([], minor=True)
    axes[0, 0].set_ylabel("Forecast error (% of observed)")
    figure.supxlabel("Observed abundance ÷ the stock's median")
    return figure


def plot_power(
    sigmas: Sequence[float] = (0.3, 0.5, 1.0),
    ax: Axes | None = None,
    *,
    confidences: Sequence[float] = (0.80, 0.95),
) -> Axes:
    """The largest C whose confidence limits exclude 1, against the length of the record."""
    ax = style.get_axes(ax, 3.6)
    years = np.arange(3, 51)
    for sigma, colour in zip(sigmas, style.PALETTE, strict=False):
        for confidence, line in zip(confidences, cycle(["-", "--", ":"])):
            label = f"σ = {sigma:g}, {confidence:.0%} limits"
            ax.plot(years, detectable_ratio(years, sigma, confidence), line, c=colour, label=label)
    ax.set(xlabel="Years of record", ylabel="Largest C that shows as bias", ylim=(0.3, 1))
    ax.legend(loc="lower right")
    return ax


def plot_lognormal_fits(pairs: pd.DataFrame) -> Figure:
    """Each stock's histogram of ratios under its fitted lognormal density."""
    grid = np.linspace(-3, 3, 120)
    figure, panels = _stock_panels(pairs)
    for ax, rows in panels:
        logs, colour = rows["log_ratio"], _colour(rows["species"].iloc[0])
        heights, edges = np.histogram(logs, bins=np.arange(-3.15, 3.2, 0.3), density=True)
        ax.stairs(heights, edges, fill=True, color=colour, alpha=0.6)
        ax.plot(grid, stats.norm.pdf(grid, logs.mean(), logs.std()), color=style.INK, lw=1)
        ax.set(xlim=(-3, 3), yticks=[])
        ax.set_xticks(np.log([1 / 8, 1, 8]), ["1/8", "1", "8"])
    figure.supxlabel(_RATIO)
    figure.supylabel("Density")
    return figure


def plot_trends(pairs: pd.DataFrame) -> Figure:
    """Each stock's ratios by year. The fitted line is solid where its p is below 0.05."""
    trends = bias_trends(pairs).set_index("stock").reindex(pairs["stock"].unique())
    figure, panels = _stock_panels(pairs)
    for ax, rows in panels:
        trend, colour = trends.loc[rows["stock"].iloc[0]], _colour(rows["species"].iloc[0])
        ax.axhline(0, color=style.PALE, lw=1)
        ax.plot(rows["year"], rows["log_ratio"], ".", color=colour, ms=4)
        fitted = trend["intercept"] + trend["slope"] * rows["year"]
        ax.plot(rows["year"], fitted, "-" if trend["p"] < 0.05 else ":", color=style.INK, lw=1.3)
        ax.set_yticks(np.log([1 / 8, 1, 8]), ["1/8", "1", "8"])
        style.year_axis(ax.xaxis, 2)
    figure.supxlabel("Year")
    figure.supylabel(_RATIO)
    return figure


def _stock_panels(pairs: pd.DataFrame) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame]]]:
    stocks = [rows for _, rows in _with_species(pairs).groupby("stock", sort=False)]
    columns = min(len(stocks), 6)
    rows = -(-len(stocks) // columns)
    height = 0.6 + 1.1 * rows
    # Fixed margins: automatic layout of this many panels takes seconds.
    margins = {"left": 0.09, "right": 0.99, "bottom": 0.6 / height, "top": 1 - 0.25 / height}
    figure, axes = plt.subplots(
        rows, columns, sharex=True, sharey=True, squeeze=False, layout="none",
        figsize=(style.WIDTH, height), gridspec_kw=margins | {"hspace": 0.4, "wspace": 0.15},
    )  # fmt: skip
    for ax, stock in zip(axes.flat, stocks, strict=False):
        ax.set_title(stock["stock"].iloc[0], fontsize=6.5, pad=3, y=1, parse_math=False)
        ax.grid(False)
    for unused in axes.flat[len(stocks) :]:
        unused.set_visible(False)
    return figure, zip(axes.flat, stocks, strict=False)
