"""Figures of a fitted ST-IPM. Intervals come as ``q025, q25, median, q75, q975``."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from math import ceil

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, PercentFormatter
from numpy.typing import ArrayLike

from salmonfc.plots import style
from salmonfc.plots.maps import WESTERN_WASHINGTON, base_map

__all__ = [
    "plot_correlation",
    "plot_curves",
    "plot_fits",
    "plot_pair_correlations",
    "plot_ranks",
    "plot_recovery",
    "plot_sources",
    "plot_stock_map",
    "plot_stock_parameters",
    "plot_survival_grid",
    "plot_updating",
]

# Each quantity's label, and whether it is drawn on a log scale.
_QUANTITIES = {
    "productivity": ("Productivity\n(smolts per spawner)", True),
    "capacity": ("Capacity\n(smolts per km)", True),
    "smolt_sd": ("SD of log smolts\nabout the curve", True),
    "usual_survival": ("Usual marine survival", True),
    "autocorrelation": ("Autocorrelation\nof survival", False),
    "survival": ("Yearly marine survival", True),
    "return": ("Yearly run (fish)", True),
    "forecast": ("Next year's run (fish)", True),
    "typical_productivity": ("Typical productivity (smolts per spawner)", True),
    "typical_capacity": ("Typical capacity (smolts per km)", True),
    "sd_log_productivity": ("SD of log productivity among stocks", True),
    "sd_log_capacity": ("SD of log capacity among stocks", True),
    "length_scale_km": ("Length scale (km)", True),
    "shared_survival_sd": ("SD of the shared survival shock", True),
}
_COUNT_LABELS = {
    "smolts": "Smolts (fish)",
    "survival": "Marine survival",
    "catch": "Catch (fish)",
    "spawners": "Spawners (fish)",
}


def panel_grid(
    count: int, columns: int, height: float, **shared: bool
) -> tuple[Figure, list[Axes]]:
    """``count`` panels, in rows that are ``height`` inches tall."""
    columns = min(columns, count)
    rows = ceil(count / columns)
    figure = plt.figure(figsize=(style.WIDTH, rows * height))
    axes = figure.subplots(rows, columns, squeeze=False, **shared).ravel().tolist()  # type: ignore[call-overload]
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def ribbon(ax: Axes, x: ArrayLike, rows: pd.DataFrame, colour: str = style.FORECAST) -> None:
    """A median with its 50% and 95% intervals."""
    for low, high in (("q025", "q975"), ("q25", "q75")):
        ax.fill_between(x, rows[low], rows[high], color=colour, alpha=0.2, lw=0)
    ax.plot(x, rows["median"], color=colour)


def log_axis(axis: Axis) -> None:
    """Make an axis logarithmic once its data are drawn, with enough labels for a short range."""
    axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    low, high = axis.get_view_interval()
    subs = [1, 2, 5] if high < 15 * low else [1, 3] if high < 150 * low else [1]
    axis.set_major_locator(LogLocator(subs=subs, numticks=6))
    style.fish_axis(axis)


def _bars(ax: Axes, rows: pd.DataFrame, colours: str | Sequence[str], log: bool) -> None:
    """One horizontal interval for each row, from the top down."""
    heights = -np.arange(len(rows))
    ax.hlines(heights, rows["q025"], rows["q975"], colors=colours, lw=0.9)
    ax.hlines(heights, rows["q25"], rows["q75"], colors=colours, lw=3)
    ax.scatter(rows["median"], heights, s=14, c="white", edgecolors=colours, zorder=3)
    ax.set_ylim(0.3 - len(rows), 0.7)
    if log:
        log_axis(ax.xaxis)


def plot_stock_map(
    sites: pd.DataFrame, labelled: Iterable[str] = (), ax: Axes | None = None
) -> Axes:
    """Where each stock enters the sea, from ``studies.defilippo2021.stock_summary()``."""
    ax = base_map(WESTERN_WASHINGTON, style.get_axes(ax, height=4.8))
    smolts, tags = sites["smolt_years"] > 0, sites["cwt_years"] > 0
    for label, chosen, colour, marker in (
        ("Adults only", ~smolts & ~tags, style.GREY, "o"),
        ("Adults and tags", ~smolts & tags, style.ORANGE, "^"),
        ("Adults and smolts", smolts & ~tags, style.GREEN, "s"),
        ("Adults, smolts and tags", smolts & tags, style.BLUE, "D"),
    ):
        rows = sites[chosen]
        ax.scatter(
            rows["longitude"],
            rows["latitude"],
            38,
            colour,
            marker=marker,
            ec="white",
            lw=0.5,
            label=label,
        )
    for stock, site in sites[sites.index.isin(list(labelled))].iterrows():
        place = site["longitude"], site["latitude"]
        ax.annotate(stock, place, (6, -10), textcoords="offset points", fontsize=9)
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2, handletextpad=0.1)
    return ax


def plot_stock_parameters(
    parameters: pd.DataFrame, quantities: Sequence[str], highlighted: Iterable[str], reason: str
) -> Figure:
    """A panel for each quantity, with stocks sorted by the first."""
    by_quantity = parameters.set_index(["quantity", "stock"]).sort_index()
    stocks = by_quantity.loc[quantities[0], "median"].sort_values(ascending=False).index
    colours = np.where(stocks.isin(list(highlighted)), style.BLUE, style.GREY).tolist()
    figure, axes = panel_grid(
        len(quantities), len(quantities), 1.3 + 0.16 * len(stocks), sharey=True
    )
    for ax, quantity in zip(axes, quantities, strict=True):
        label, log = _QUANTITIES[quantity]
        _bars(ax, by_quantity.loc[quantity].loc[stocks], colours, log)
        ax.set_xlabel(label)
    axes[0].set_yticks(-np.arange(len(stocks)), stocks, fontsize=8)
    keys = [axes[0].plot([], [], color=colour, lw=3)[0] for colour in (style.BLUE, style.GREY)]
    figure.legend(keys, [reason, "Others"], loc="outside upper right", ncols=2)
    return figure


def plot_updating(curves: pd.DataFrame, label: str, ax: Axes | None = None) -> Axes:
    """The columns ``Prior``, ``Likelihood`` and ``Posterior``, over an index on a log scale."""
    ax = style.get_axes(ax, height=3.0)
    for name, colour, dashes in (
        ("Prior", style.GREY, "--"),
        ("Likelihood", style.VERMILION, ":"),
        ("Posterior", style.BLUE, "-"),
    ):
        ax.plot(curves.index, curves[name], dashes, color=colour, lw=2, label=name)
    ax.set(xlabel=label, ylabel="Relative plausibility", yticks=[], ylim=(0, None))
    ax.set_xlim(curves.index.min(), curves.index.max())
    log_axis(ax.xaxis)
    ax.legend(loc="upper left")
    return ax


def plot_curves(
    curves: pd.DataFrame, estimated: pd.DataFrame, counted: pd.DataFrame, *, columns: int = 3
) -> Figure:
    """Beverton-Holt curves, over estimated and counted ``spawners`` and ``smolts``."""
    figure, axes = panel_grid(curves["stock"].nunique(), columns, 2.2)
    for ax, (stock, rows) in zip(axes, curves.groupby("stock", sort=False), strict=True):
        ribbon(ax, rows["spawners"], rows)
        for broods, label, look in (
            (estimated, "Estimated", {"color": style.BLUE, "s": 9}),
            (counted, "Counted", {"color": style.OBSERVED, "s": 14, "marker": "x", "lw": 0.9}),
        ):
            own = broods[broods["stock"] == stock]
            ax.scatter(own["spawners"], own["smolts"], label=label, **look)  # type: ignore[arg-type]
        ax.set(title=stock, xlim=(0, None), ylim=(0, None))
        style.fish_axis(ax.xaxis)
        style.fish_axis(ax.yaxis)
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper right", ncols=2)
    figure.supxlabel("Spawners (fish)")
    figure.supylabel("Smolts, two years later (fish)")
    return figure


def plot_survival_grid(
    survival: pd.DataFrame, order: Sequence[str], ax: Axes | None = None
) -> Axes:
    """Median marine survival by year of ocean entry, with stocks from the top in ``order``."""
    ax = style.get_axes(ax, height=1.3 + 0.15 * len(order))
    grid = survival.pivot(index="stock", columns="year", values="median").loc[list(order)]
    mesh = ax.pcolormesh(grid.columns, -np.arange(len(grid)), grid, norm=LogNorm())
    ax.set_yticks(-np.arange(len(grid)), grid.index, fontsize=8)
    ax.set_xlabel("Year of ocean entry")
    style.year_axis(ax.xaxis)
    ticks = LogLocator(subs=[1, 2, 5])
    bar = ax.figure.colorbar(mesh, ax=ax, label="Marine survival", shrink=0.6, ticks=ticks)
    bar.ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    bar.minorticks_off()
    return ax


def plot_correlation(length_scale: pd.Series, distances: ArrayLike, ax: Axes | None = None) -> Axes:
    """The kernel for a length scale's intervals, over marks at the distances between stocks."""
    ax = style.get_axes(ax, height=3.2)
    distances = np.asarray(distances, dtype=float)
    km = np.linspace(0, distances.max(), 100)
    names = ("q025", "q25", "median", "q75", "q975")
    ribbon(ax, km, pd.DataFrame({q: np.exp(-0.5 * (km / length_scale[q]) ** 2) for q in names}))
    ax.vlines(
        distances[np.triu_indices(len(distances), 1)], -0.08, -0.03, style.INK, alpha=0.2, lw=0.7
    )
    ax.set(xlabel="Distance between river mouths (km)", ylabel="Correlation of the shared shock")
    return ax


def plot_pair_correlations(matrix: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A square matrix of correlations from 0 to 1, with the stocks in its order."""
    ax = style.get_axes(ax, height=1.9 + 0.13 * len(matrix))
    image = ax.imshow(matrix, vmin=0, vmax=1, interpolation="nearest")
    ax.set_xticks(range(len(matrix)), matrix.columns, fontsize=7, rotation=90)
    ax.set_yticks(range(len(matrix)), matrix.index, fontsize=7)
    ax.grid(False)
    ax.figure.colorbar(image, ax=ax, label="Correlation of the shared shock", shrink=0.6)
    return ax


def plot_fits(fits: pd.DataFrame) -> Figure:
    """Rows of ``studies.coho.views.fits_to_counts``: a panel for each ``stock`` and ``kind``."""
    stocks = fits["stock"].unique()
    columns, height = (2, 2.1) if len(stocks) == 1 else (4, 1.7)
    figure, axes = panel_grid(4 * len(stocks), columns, height, sharex=True)
    for ax, (stock, kind) in zip(axes, product(stocks, fits["kind"].unique()), strict=True):
        rows = fits[(fits["stock"] == stock) & (fits["kind"] == kind)]
        ribbon(ax, rows["year"], rows)
        ax.scatter(rows["year"], rows["observed"], 9, style.OBSERVED, zorder=3)
        heading = f"{stock}\n" if len(stocks) > 1 else ""
        ax.set_title(heading + _COUNT_LABELS[kind], size=9)
        log_axis(ax.yaxis)
        style.year_axis(ax.xaxis, 8 // columns + 1)
        if kind == "survival":
            ax.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    figure.supxlabel("Year (of ocean entry, for smolts and survival)")
    return figure


def plot_ranks(ranks: pd.DataFrame) -> Figure:
    """A histogram of each column of ranks, scaled so that even ranks give bars of height 1."""
    figure, axes = panel_grid(ranks.shape[1], 4, 2.5, sharey=True)
    for ax, (kind, values) in zip(axes, ranks.items(), strict=True):
        ax.hist(
            values.dropna(),
            np.linspace(0, 1, 11).tolist(),
            density=True,
            color=style.SKY,
            ec="white",
        )
        ax.axhline(1, color=style.INK, lw=1, ls=":")
        ax.set(title=f"{str(kind).capitalize()} ({values.count():,})", xticks=[0, 0.5, 1])
        ax.xaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel("Share of the model's repeats that fell below the real count")
    axes[0].set_ylabel("Counts ÷ expected")
    return figure


def plot_sources(sources: Mapping[str, pd.DataFrame], quantities: Sequence[str]) -> Figure:
    """Each quantity's interval according to several sources, such as a prior and a posterior."""
    figure, axes = panel_grid(len(quantities), 2, 0.8 + 0.22 * len(sources), sharey=True)
    for ax, quantity in zip(axes, quantities, strict=True):
        label, log = _QUANTITIES[quantity]
        rows = pd.concat(t.set_index("quantity").reindex([quantity]) for t in sources.values())
        _bars(ax, rows, [style.GREY, *style.PALETTE][: len(rows)], log)
        ax.set_yticks(-np.arange(len(rows)), list(sources))
        ax.set_xlabel(label)
    return figure


def plot_recovery(
    estimates: pd.DataFrame, quantities: Sequence[str], against: str = "Truth"
) -> Figure:
    """Medians and 95% intervals against the column ``truth``, a panel for each ``quantity``."""
    figure, axes = panel_grid(len(quantities), 3, 2.7 if len(quantities) > 2 else 3.4)
    for ax, quantity in zip(axes, quantities, strict=True):
        (label, log), rows = _QUANTITIES[quantity], estimates[estimates["quantity"] == quantity]
        faint = min(1.0, 80 / len(rows) + 0.1)
        ax.vlines(rows["truth"], rows["q025"], rows["q975"], style.SKY, lw=0.8, alpha=faint)
        ax.scatter(rows["truth"], rows["median"], 10, style.BLUE, alpha=faint, lw=0, zorder=3)
        ends = rows["truth"].agg(["min", "max"])
        ax.plot(ends, ends, color=style.INK, lw=1, ls=":", zorder=4)
        ax.set_title(label)
        if log:
            log_axis(ax.xaxis)
            log_axis(ax.yaxis)
    figure.supxlabel(against)
    figure.supylabel("Estimate")
    return figure
