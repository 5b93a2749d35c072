"""Heat maps of models against stocks, measures or each other."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from salmonfc.plots import style

__all__ = ["plot_by_measure", "plot_by_stock", "plot_correlations", "plot_relative_rmse"]

MEASURE_LABELS = {"rmse": "RMSE", "me": "MRE", "mae": "MAE", "mpe": "MPE"}

# Brighter is better in every sequential map.
_LOW_IS_GOOD = f"{style.SEQUENTIAL}_r"
_SMALL_NFM = 2
_STOCK_SCALES = {
    "nfm": ("NFM: below 0 runs low, above 0 runs high", style.DIVERGING),
    "relative_sd": ("SD of forecasts ÷ SD of runs", style.DIVERGING),
}


def plot_correlations(matrix: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The lower triangle of a correlation matrix, with its numbers."""
    ax = style.get_axes(ax, 4.4)
    lower = matrix.where(np.tri(len(matrix), k=-1, dtype=bool)).iloc[1:, :-1]
    _draw(ax, lower, style.DIVERGING, Normalize(-1, 1), ".2f")
    plt.setp(ax.get_xticklabels(), rotation=35, ha="right", rotation_mode="anchor")
    return ax


def plot_by_measure(
    scores: pd.DataFrame, panels: list[str], *, spec: str = ".1f", high_is_good: bool = False
) -> Figure:
    """Models against the four measures, with a panel for each combination of ``panels``."""
    groups, models = scores.groupby(panels, sort=False), scores["model"].unique()
    size = (style.WIDTH, 1 + 0.27 * len(models))
    figure, axes = plt.subplots(1, len(groups), figsize=size, sharey=True, squeeze=False)
    values = scores[list(MEASURE_LABELS)].to_numpy()
    scale = Normalize(np.nanmin(values), np.nanmax(values))
    for ax, (names, rows) in zip(axes.flat, groups, strict=True):
        wide = rows.set_index("model").reindex(models)[list(MEASURE_LABELS)]
        colours = style.SEQUENTIAL if high_is_good else _LOW_IS_GOOD
        _draw(ax, wide.rename(columns=MEASURE_LABELS), colours, scale, spec)
        ax.set_title(", ".join(names).capitalize())
    return figure


def plot_by_stock(scores: pd.DataFrame, column: str, ax: Axes | None = None) -> Axes:
    """Models against stocks, best mean ``relative_rank`` first. Grey cells have no forecast.

    Args:
        column: A rank as a share of the models, "relative_sd", or "nfm" (dotted where small).
    """
    models = scores.groupby("model")["relative_rank"].mean().sort_values(kind="stable").index
    wide = scores.pivot(index="model", columns="stock", values=column)
    wide = wide.reindex(index=models, columns=scores["stock"].unique())
    ax = style.get_axes(ax, 1.2 + 0.145 * len(wide))
    measure = MEASURE_LABELS.get(column.removesuffix("_rank"), "Overall")
    label, colours = _STOCK_SCALES.get(column, (f"{measure} rank ÷ number of models", _LOW_IS_GOOD))
    largest = wide.abs().max(axis=None)
    scales = {"nfm": Normalize(-largest, largest), "relative_sd": LogNorm(1 / 8, 8)}
    _draw(ax, wide, colours, scales.get(column, Normalize(0, 1)))
    ax.set_facecolor(style.PALE)
    plt.setp(ax.get_xticklabels(), rotation=45, ha="right", rotation_mode="anchor")
    extend = "both" if column == "relative_sd" else "neither"
    bar = ax.figure.colorbar(ax.images[0], ax=ax, label=label, shrink=0.6, extend=extend)
    if column == "nfm":
        rows, columns = np.nonzero(wide.abs().to_numpy() <= _SMALL_NFM)
        ax.scatter(columns, rows, s=4, color=style.INK)
    if column == "relative_sd":
        style.ratio_axis(bar.ax.yaxis)
    return ax


def plot_relative_rmse(scores: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each ``model``'s ``rmse`` over the least for its ``stock``. Grey cells have no forecast."""
    wide = scores.pivot(index="stock", columns="model", values="rmse")
    wide = wide.loc[scores["stock"].unique()]
    ax = style.get_axes(ax, 1 + 0.18 * len(wide))
    _draw(ax, wide.div(wide.min(axis=1), axis=0), _LOW_IS_GOOD, LogNorm(1, 3), ".2f")
    ax.set_facecolor(style.PALE)
    ax.xaxis.tick_top()
    plt.setp(ax.get_xticklabels(), rotation=35, ha="left", rotation_mode="anchor")
    return ax


def _draw(ax: Axes, wide: pd.DataFrame, colours: str, scale: Normalize, spec: str = "") -> None:
    values = wide.to_numpy(dtype=float)
    image = ax.imshow(values, cmap=colours, norm=scale, aspect="auto", interpolation="nearest")
    ax.set_xticks(range(wide.shape[1]), wide.columns, size=8)
    ax.set_yticks(range(len(wide)), wide.index, size=8)
    ax.tick_params(length=0)
    ax.spines[:].set_visible(False)
    ax.grid(False)
    if spec:
        lightness = image.to_rgba(values)[..., :3] @ [0.3, 0.59, 0.11]
        for row, column in np.argwhere(~np.isnan(values)):
            text = format(values[row, column], f"z{spec}").replace("-", "−")
            ink = "white" if lightness[row, column] < 0.5 else style.INK
            ax.text(column, row, text, ha="center", va="center", size=8, color=ink)
