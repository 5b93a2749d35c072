"""Figures for the comparisons of sockeye and chum models."""

from collections.abc import Mapping, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator

from salmonfc.plots import style
from salmonfc.plots.maps import Extent, base_map, on_land

__all__ = [
    "plot_best_models",
    "plot_brood_gaps",
    "plot_covariate_map",
    "plot_explained",
    "plot_model_values",
    "plot_overall_errors",
    "plot_power_law",
    "plot_r2",
    "plot_returns",
    "plot_ricker",
    "plot_shifts",
]

_FAMILY_LOOKS = {
    "Naive": (style.ORANGE, "o"),
    "Stock-recruit": (style.BLUE, "s"),
    "Hybrid sibling": (style.GREEN, "^"),
    "Pair average": (style.INK, "D"),
}
_NAIVE = ("R(yr-1)", "R(yr-4)", "4-year mean")
_SERIES_LOOKS = ((style.BLUE, "o"), (style.GREEN, "^"), (style.PUBLISHED, "D"))
_MAP = Extent(-170, -119, 43, 68)


def plot_ricker(
    spawners: pd.Series,
    recruits: pd.Series,
    a: float,
    b: float,
    ax: Axes | None = None,
    *,
    due: Sequence[float] = (),
) -> Axes:
    """Broods, with the curve R = S exp(a − bS) and the line of replacement.

    ``due`` are the spawners of the broods to forecast, which are marked on the curve.
    """
    ax = style.get_axes(ax, 3.4)
    grid = np.linspace(0, 1.05 * max([*spawners, *due]), 200)
    ax.plot(spawners, recruits, "o", color=style.OBSERVED, ms=4, label="Complete broods")
    ax.plot(grid, grid * np.exp(a - b * grid), color=style.FORECAST, label="Ricker curve")
    ax.plot(grid, grid, color=style.REFERENCE, ls=":", label="One recruit per spawner")
    if len(due):
        parents = np.asarray(due)
        recruited = parents * np.exp(a - b * parents)
        ax.plot(parents, recruited, "D", color=style.VERMILION, label="Broods to forecast")
    ax.set(xlabel="Spawners (fish)", ylabel="Recruits (fish)", xlim=(0, None), ylim=(0, None))
    style.fish_axis(ax.xaxis)
    style.fish_axis(ax.yaxis)
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def plot_power_law(x: pd.Series, y: pd.Series, a: float, b: float, ax: Axes | None = None) -> Axes:
    """Two named series of counts on log axes, with the line log y = a + b log x."""
    ax = style.get_axes(ax, 3.4)
    ends = np.array([x.min(), x.max()])
    ax.loglog(x, y, "o", color=style.OBSERVED, ms=4)
    ax.plot(ends, np.exp(a) * ends**b, color=style.FORECAST)
    ax.set(xlabel=f"{x.name} (fish, log scale)", ylabel=f"{y.name} (fish, log scale)")
    style.fish_axis(ax.xaxis)
    style.fish_axis(ax.yaxis)
    return ax


def plot_returns(forecasts: pd.DataFrame, point: str = "median", columns: int = 3) -> Figure:
    """A panel for each stock: the returns and each model's forecasts, with any 80% intervals."""
    stocks, models = forecasts.groupby("stock", sort=False), forecasts["model"].unique()
    columns = min(columns, len(stocks))
    rows = -(-len(stocks) // columns)
    size = (style.WIDTH, 3.4 if len(stocks) == 1 else max(2.7, 0.6 + 1.3 * rows))
    figure, axes = plt.subplots(rows, columns, figsize=size, sharex=True, squeeze=False)
    for ax, (stock, own) in zip(axes.flat, stocks, strict=False):
        observed = own.groupby("year")["observed"].first()
        ax.semilogy(observed, "o-", color=style.OBSERVED, ms=3, lw=1, label="Observed", zorder=3)
        for model, colour, marker in zip(models, style.PALETTE, "s^Dv", strict=False):
            made = own[own["model"] == model]
            ax.plot(made["year"], made[point], marker, color=colour, ms=3.5, label=model)
            if "q10" in made:
                ax.vlines(made["year"], made["q10"], made["q90"], color=colour, alpha=0.25, lw=4)
        ax.set_title(stock, size=9)
        low, high = ax.get_ylim()
        ax.yaxis.set_major_locator(
            LogLocator(subs=(1, 3) if high < 100 * low else (1,), numticks=9)
        )
        style.fish_axis(ax.yaxis)
        style.year_axis(ax.xaxis, 8 if columns == 1 else 3)
    for ax in axes.flat[len(stocks) :]:
        ax.remove()
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=5)
    figure.supxlabel("Year")
    figure.supylabel("Run (fish, log scale)")
    return figure


def plot_model_values(
    values: pd.DataFrame, label: str, reference: float | None = None, ax: Axes | None = None
) -> Axes:
    """A row for each model in the index, and a marker for each of up to three columns."""
    ax = style.get_axes(ax, 1 + 0.16 * len(values))
    rows = np.arange(len(values))
    ax.hlines(rows, values.min(axis=1), values.max(axis=1), color=style.PALE, lw=2)
    for (name, column), (colour, marker) in zip(values.items(), _SERIES_LOOKS, strict=False):
        ax.plot(column, rows, marker, color=colour, label=name)
    if reference is not None:
        ax.axvline(reference, color=style.REFERENCE, lw=1, ls=":")
    ax.set_yticks(rows, values.index, size=8)
    ax.set(xlabel=label, ylim=(len(rows) - 0.4, -0.6))
    ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def plot_overall_errors(errors: Mapping[str, pd.DataFrame]) -> Figure:
    """Each model's ``mpe`` and ``msa`` by species, for up to three labelled sets of results."""
    stacked = pd.concat(errors, names=["source"]).reset_index(level=0)
    by_species = stacked.groupby("species", sort=False)
    figure, axes = plt.subplots(2, len(by_species), figsize=(style.WIDTH, 6), sharey=True)
    labels = {"mpe": "MPE (%, log scale)", "msa": "MSA (%)"}
    for column, (species, rows) in zip(axes.T, by_species, strict=True):
        for ax, (metric, label) in zip(column, labels.items(), strict=True):
            wide = rows.pivot(index="model", columns="source", values=metric)
            wide = wide.reindex(index=stacked["model"].unique(), columns=list(errors))
            plot_model_values(wide, label, ax=ax).legend().remove()
        column[0].set_xscale("symlog", linthresh=10)
        low, high = rows["mpe"].min(), rows["mpe"].max()
        column[0].set_xlim(min(10, low - 2), 1.5 * high)
        column[0].xaxis.set_major_locator(LogLocator(subs=(1,) if high > 500 else (1, 2, 5)))
        column[1].set_xlim(0, 1.08 * stacked["msa"].max())
        column[0].xaxis.set_major_formatter("{x:,.0f}")
        column[0].set_title(species.capitalize())
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def plot_r2(best: pd.DataFrame) -> Figure:
    """Each stock's ``r2``, from south to north, marked by its best model's family."""
    by_species = best.groupby("species", sort=False)
    figure, axes = plt.subplots(len(by_species), figsize=(style.WIDTH, 6.6))
    for ax, (species, stocks) in zip(axes, by_species, strict=True):
        _scatter_models(ax, np.arange(len(stocks)), stocks["r2"], stocks["model"])
        ax.axhline(stocks["r2"].mean(), color=style.REFERENCE, lw=1)
        ax.set_xticks(range(len(stocks)), stocks["name"], rotation=50, ha="right", size=7)
        plt.setp(ax.get_xticklabels(), rotation_mode="anchor")
        ax.set(title=species.capitalize(), ylabel="Squared correlation", ylim=(-0.04, 1))
    figure.legend(handles=_model_legend(), loc="outside upper center", ncols=4)
    return figure


def plot_explained(best: pd.DataFrame) -> Figure:
    """Each stock's ``explained`` against its ``r2``. An arrowhead is a stock below the scale."""
    by_species = best.groupby("species", sort=False)
    figure, axes = plt.subplots(1, len(by_species), figsize=(style.WIDTH, 3.8), sharey=True)
    for ax, (species, stocks) in zip(axes, by_species, strict=True):
        ax.axhspan(-1, 0, color=style.PALE, alpha=0.4, lw=0)
        ax.axline((0, 0), slope=1, color=style.REFERENCE, lw=1, ls=":")
        ax.plot(stocks["r2"], stocks["explained"], "o", color=style.FORECAST)
        beyond = stocks.loc[stocks["explained"] < -1, "r2"]
        ax.plot(beyond, [-0.96] * len(beyond), "v", color=style.FORECAST)
        ax.text(0.98, -0.8, "Worse than\nthe mean run", ha="right", size=9, color=style.INK)
        ax.set(title=species.capitalize(), xlim=(-0.03, 1), ylim=(-1, 1))
        ax.set_xticks([0, 0.5, 1], ["0", "0.5", "1"])
    axes[0].set_ylabel("Share of the variance explained")
    figure.supxlabel("Squared correlation of forecasts and runs")
    return figure


def plot_covariate_map(ax: Axes | None = None) -> Axes:
    """Where the covariates of the Fraser forecasts are measured."""
    ax = base_map(Extent(-156, -117, 46, 62), style.get_axes(ax, 4.6))
    line = {"arrowstyle": "-", "color": style.INK, "lw": 0.6}
    for name, place, label_at in (
        ("Fraser River mouth", (-123.15, 49.12), (-122.3, 53.0)),
        ("Entrance Island", (-123.81, 49.21), (-129.5, 47.3)),
        ("Pine Island", (-127.73, 50.98), (-133.0, 49.6)),
    ):
        ax.plot(*place, "o", color=style.VERMILION, mec="white")
        ax.annotate(name, place, label_at, ha="center", arrowprops=line)
    ax.text(-144, 56.5, "Gulf of Alaska", ha="center", style="italic", size=12, color=style.BLUE)
    return ax


def plot_best_models(best: pd.DataFrame) -> Figure:
    """A map for each species. Stocks that enter the sea close together are fanned out offshore."""
    by_species = best.groupby("species", sort=False)
    figure, axes = plt.subplots(1, len(by_species), figsize=(style.WIDTH, 4.1), sharey=True)
    for ax, (species, stocks) in zip(axes, by_species, strict=True):
        base_map(_MAP, ax).set_title(species.capitalize())
        places = stocks[["longitude", "latitude"]].to_numpy()
        shown = _spread_out(places, float(ax.get_aspect()))
        ax.plot(*np.stack([places, shown]).transpose(2, 0, 1), color=style.GREY, lw=0.3)
        _scatter_models(ax, shown[:, 0], shown[:, 1], stocks["model"])
    figure.legend(handles=_model_legend(), loc="outside lower center", ncols=4)
    return figure


def plot_shifts(effects: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The stored forecasts' shifts against those of fitting the broods that are forecast."""
    ax = style.get_axes(ax, 4)
    x, y = np.exp(effects["y-4"]), np.exp(effects["stored"])
    ax.loglog(x, y, "o", color=style.FORECAST, ms=3.5, alpha=0.5, mew=0)
    ends = [x.min(), x.max()]
    ax.plot(ends, ends, color=style.VERMILION, label="Expected with look-ahead")
    ax.plot(ends, [1, 1], color=style.REFERENCE, ls="--", label="Expected without it")
    ax.set_xlabel("Our forecast with look-ahead ÷ our true forecast")
    ax.set_ylabel("Stored forecast ÷ our true forecast")
    style.ratio_axis(ax.xaxis)
    style.ratio_axis(ax.yaxis)
    ax.legend(loc="upper left")
    return ax


def plot_brood_gaps(gaps: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A line for each model in the index, over the last broods that name the columns."""
    ax = style.get_axes(ax, 3.6)
    labels = gaps.columns.str.replace("-", " − ")
    ax.semilogy(labels, gaps.T, color=style.SKY, lw=0.8, alpha=0.7)
    ax.plot(labels, gaps.median(), "o-", color=style.FORECAST, lw=2.5, label="Median model")
    ax.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    style.fish_axis(ax.yaxis)
    ax.set(xlabel="Last brood in our fit", ylabel="Gap from stored forecasts\n(%, log scale)")
    ax.legend(loc="lower left")
    return ax


def _scatter_models(ax: Axes, x: pd.Series, y: pd.Series, models: pd.Series) -> None:
    families = models.where(models.isin(_FAMILY_LOOKS), "Stock-recruit")
    families = families.mask(models.isin(_NAIVE), "Naive")
    for family, (colour, marker) in _FAMILY_LOOKS.items():
        rows = (families == family).to_numpy()
        points = np.asarray(x)[rows], np.asarray(y)[rows]
        ax.plot(*points, marker, color=colour, ms=6, mec="white", mew=0.4)


def _model_legend() -> list[Line2D]:
    looks = _FAMILY_LOOKS.items()
    return [Line2D([], [], color=c, marker=m, ls="", label=name) for name, (c, m) in looks]


def _spread_out(places: np.ndarray, aspect: float, spacing: float = 1.6) -> np.ndarray:
    """Move each point to the nearest spot at sea that is ``spacing`` degrees from the others."""
    turns = np.arange(600)
    spiral = 0.25 * spacing * np.sqrt(turns) * np.exp(2.4j * turns)
    spots = (places @ [1, 1j * aspect])[:, None] + spiral
    ashore = on_land(np.column_stack([spots.real.ravel(), spots.imag.ravel() / aspect]))
    taken: list[complex] = []
    for own, dry in zip(spots, ashore.reshape(spots.shape), strict=True):
        free = (np.abs(own[:, None] - np.array(taken)) >= spacing).all(axis=1)
        taken.append(own[(free & ~dry).argmax()])
    return np.column_stack([np.real(taken), np.imag(taken) / aspect])
