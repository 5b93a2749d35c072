"""How models score, and how the way that their variables are chosen changes the score."""

from collections.abc import Mapping, Sequence
from math import ceil
from textwrap import fill

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, MultipleLocator, NullLocator

from salmonfc.plots import style
from salmonfc.plots.jack_index import VALIDATION_TITLES

__all__ = ["plot_gaps", "plot_importance", "plot_optimism", "plot_performance", "plot_rmse_ratios"]

# Characters to a line, in a figure that is narrowed for a phone.
_AXIS_LABEL_WIDTH, _FIGURE_LABEL_WIDTH = 38, 62
_METRIC_LABELS = {
    "me": "ME (fish)",
    "mae": "MAE (fish)",
    "mpe": "MPE (%)",
    "mape": "MAPE (%)",
    "rmse": "RMSE (fish)",
    "pve": "PVE (%)",
    "log_me": "ME (log scale)",
    "log_mae": "MAE (log scale)",
    "log_rmse": "RMSE (log scale)",
    "log_pve": "PVE (log scale, %)",
}
_SELECTIONS = {
    "inside": ("Chosen inside the validation", style.FORECAST, "s"),
    "averaged": ("Averaged over subsets", style.INK, "x"),
    "all data": ("Chosen on all the data", style.VERMILION, "o"),
}


def plot_performance(
    scores: pd.DataFrame, metrics: Sequence[str] = ("me", "mape", "rmse"), reference: int = 2
) -> Figure:
    """Bars by model ``number`` and count of ``variables``, with marks for other ``selection``.

    There is a row of panels for each metric, and a dashed line at the ``reference`` model. An
    arrowhead marks a score that is off the scale.
    """
    validations = list(scores.groupby("validation", sort=False))
    figure, axes = plt.subplots(
        len(metrics),
        len(validations),
        figsize=(style.WIDTH, 1 + 1.9 * len(metrics)),
        sharex=True,
        sharey="row",
        squeeze=False,
    )
    slots = scores[["number", "variables"]].drop_duplicates().sort_values(["number", "variables"])
    slots["x"] = np.arange(len(slots)) + 1.6 * slots["number"].rank(method="dense")
    centres = slots.groupby("number")["x"].mean()
    for (row, column), ax in np.ndenumerate(axes):
        validation, rows = validations[column]
        _draw_scores(ax, rows.merge(slots), metrics[row], reference)
        _cut_outliers(ax, rows.merge(slots), metrics[row], scores[metrics[row]])
        ax.set_xticks(centres, centres.index, fontsize=8)
        ax.grid(axis="x", visible=False)
        if row == 0:
            ax.set_title(VALIDATION_TITLES[validation])
        if column == 0:
            _label_metric(ax, metrics[row])
    figure.supxlabel("Model (within a group, the number of variables rises from one)")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def _draw_scores(ax: Axes, scores: pd.DataFrame, metric: str, reference: int) -> None:
    bars = scores[scores["selection"].isin(["none", "inside"])]
    ax.bar(bars["x"], bars[metric], color=style.SKY, alpha=0.6, label="No choice, or chosen inside")
    for selection in ("averaged", "all data"):
        label, colour, marker = _SELECTIONS[selection]
        marks = scores[scores["selection"] == selection]
        ax.plot(marks["x"], marks[metric], marker, c=colour, mfc="none", ms=3.5, label=label)
    for level in scores.loc[scores["number"] == reference, metric].dropna():
        ax.axhline(level, color=style.REFERENCE, ls="--", lw=1, label=f"Model {reference}")


def _cut_outliers(ax: Axes, scores: pd.DataFrame, metric: str, everything: pd.Series) -> None:
    """Keep a few wild scores from flattening the rest."""
    low, high = everything.quantile([0.04, 0.96])
    margin = 0.25 * (max(high, 0) - min(low, 0))
    floor = max(min(low, 0) - margin, min(1.05 * everything.min(), 0))
    ceiling = min(max(high, 0) + margin, max(1.05 * everything.max(), 0))
    ax.set_ylim(floor, ceiling)
    values = scores[metric]
    for beyond, edge, arrow in ((values > ceiling, ceiling, "^"), (values < floor, floor, "v")):
        if beyond.any():
            ax.plot(scores["x"][beyond], [edge] * beyond.sum(), arrow, c=style.INK, clip_on=False)


def _label_metric(ax: Axes, metric: str) -> None:
    ax.set_ylabel(_METRIC_LABELS[metric])
    style.fish_axis(ax.yaxis)


def plot_optimism(cases: Mapping[str, pd.DataFrame], metric: str = "log_rmse") -> Figure:
    """A titled panel for each case: its score by number of ``variables`` and ``selection``.

    Replicates are drawn as their median, in a band that holds the middle 80% of them.
    """
    figure, axes = plt.subplots(
        1, len(cases), figsize=(style.WIDTH, 3.6), sharey=True, squeeze=False
    )
    for ax, (title, scores) in zip(axes.flat, cases.items(), strict=True):
        for selection in ("inside", "all data"):
            label, colour, marker = _SELECTIONS[selection]
            by_size = scores[scores["selection"] == selection].groupby("variables")[metric]
            low, middle, high = (by_size.quantile(level) for level in (0.1, 0.5, 0.9))
            ax.fill_between(middle.index, low, high, color=colour, alpha=0.15, lw=0)
            ax.plot(middle.index, middle, marker=marker, color=colour, label=label)
        jacks_alone = scores.loc[scores["variables"] == 1, metric].median()
        ax.axhline(jacks_alone, color=style.REFERENCE, ls="--", lw=1, label="Jacks alone")
        ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        ax.set_title(title, fontsize=10)
    _label_metric(axes[0, 0], metric)
    figure.supxlabel("Variables in the model, counting last year's jacks")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure


def plot_importance(importance: pd.DataFrame) -> Figure:
    """Heat maps of ``importance`` by ``name`` and ``year``, for each model and validation."""
    order = importance.groupby("name")["importance"].mean().sort_values(ascending=False).index
    numbers, spans = (
        importance["number"].unique(),
        importance.groupby("validation")["year"].nunique(),
    )
    figure, axes = plt.subplots(
        len(numbers),
        len(spans),
        figsize=(style.WIDTH, 0.6 + len(numbers) * (0.4 + 0.15 * len(order))),
        sharex="col",
        sharey=True,
        squeeze=False,
        width_ratios=spans.to_list(),
    )
    panels = importance.groupby(["number", "validation"])
    for (row, column), ax in np.ndenumerate(axes):
        number, validation = numbers[row], spans.index[column]
        grid = panels.get_group((number, validation)).pivot(
            index="name", columns="year", values="importance"
        )
        cells = ax.pcolormesh(grid.columns, range(len(order)), grid.reindex(order), vmin=0, vmax=1)
        ax.set_title(f"Model {number}, {VALIDATION_TITLES[validation].lower()}", fontsize=9.5)
        ax.set_yticks(range(len(order)), order, fontsize=8)
        ax.set_ylim(len(order) - 0.5, -0.5)
        ax.grid(False)
        style.year_axis(ax.xaxis, most=6)
    for ax, validation in zip(axes[-1], spans.index, strict=True):
        ax.set_xlabel("Year forecast" if validation == "one-ahead" else "Year left out")
    figure.colorbar(cells, ax=axes, label="Relative importance", shrink=0.4)
    return figure


def plot_rmse_ratios(
    ratios: pd.DataFrame, reference: str, ax: Axes | None = None, *, measure: str = "RMSE"
) -> Axes:
    """Each ``model``'s RMSE ``ratio`` to the reference's, from ``low`` to ``high``."""
    ax = style.get_axes(ax, 1.05 + 0.2 * len(ratios))
    _draw_intervals(ax, ratios, "ratio", no_difference=1)
    label = f"{measure} divided by that of {reference} in the same years"
    ax.set(xscale="log", xlabel=fill(label, _AXIS_LABEL_WIDTH))
    narrow = ratios["high"].max() < 3 * ratios["low"].min()
    ax.xaxis.set_major_locator(MultipleLocator(0.2) if narrow else LogLocator(2, subs=(1, 1.5)))
    ax.xaxis.set_minor_locator(NullLocator())
    ax.xaxis.set_major_formatter("{x:g}")
    return ax


def plot_gaps(gaps: pd.DataFrame, label: str, panel: str) -> Figure:
    """Each ``model``'s ``gap`` from ``low`` to ``high``, in a panel for each value of ``panel``.

    The panels go two to a row.
    """
    models, panels = gaps[["model"]].drop_duplicates(), gaps.groupby(panel, sort=False)
    shape = ceil(len(panels) / 2), min(len(panels), 2)
    size = (style.WIDTH, 0.6 + shape[0] * (0.7 + 0.17 * len(models)))
    figure, axes = plt.subplots(*shape, figsize=size, sharex=True, sharey=True, squeeze=False)
    for ax, (name, rows) in zip(axes.flat, panels, strict=False):
        _draw_intervals(ax, models.merge(rows, how="left"), "gap", no_difference=0)
        ax.set_title(str(name), fontsize=10)
        ax.xaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
    if axes.size > len(panels):
        axes[-1, -1].remove()
        axes[-2, -1].tick_params(labelbottom=True)
    figure.supxlabel("\n".join(fill(line, _FIGURE_LABEL_WIDTH) for line in label.splitlines()))
    return figure


def _draw_intervals(ax: Axes, rows: pd.DataFrame, value: str, no_difference: float) -> None:
    heights = np.arange(len(rows))
    ax.hlines(heights, rows["low"], rows["high"], color=style.SKY, lw=2)
    ax.plot(rows[value], heights, "o", color=style.FORECAST)
    ax.axvline(no_difference, color=style.INK, lw=1)
    ax.set_yticks(heights, rows["model"], fontsize=9)
    ax.set_ylim(len(rows) - 0.4, -0.6)
