"""Jacks, the index that they forecast, and the forecasts year by year."""

from collections.abc import Iterator, Sequence

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from salmonfc.plots import style

__all__ = [
    "plot_allowed_rates",
    "plot_error_thresholds",
    "plot_index_against_jacks",
    "plot_predictions",
    "plot_trend_surface",
]

VALIDATION_TITLES = {"leave-one-out": "Leave one out", "one-ahead": "One year ahead"}
_JACKS_LABEL, _INDEX_LABEL = "Jacks the year before (fish)", "Sacramento Index (fish)"
_RATE_LABEL = "Allowed exploitation rate (%)"
_THRESHOLDS = {
    "conservation_rate": ("Conservation error above this", style.VERMILION, "--"),
    "fishing_rate": ("Fishing opportunity error below this", style.GREEN, "-."),
}


def plot_index_against_jacks(
    pairs: pd.DataFrame, through: int, labelled: Sequence[int] = (), ax: Axes | None = None
) -> Axes:
    """Rows of ``year, jacks, index``, where the jacks are those of the year before.

    The line is the ratio of the sums ``through`` a year, and later years are drawn hollow.
    """
    ax = style.get_axes(ax, 3.6)
    early, late = pairs[pairs["year"] <= through], pairs[pairs["year"] > through]
    ratio = early["index"].sum() / early["jacks"].sum()
    ax.axline((0, 0), slope=ratio, color=style.REFERENCE, lw=1, label=f"{ratio:.0f} fish a jack")
    for years, face in ((early, style.OBSERVED), (late, "white")):
        if len(years):
            label = f"{years['year'].min()}–{years['year'].max()}"
            ax.plot(years["jacks"], years["index"], "o", c=style.OBSERVED, mfc=face, label=label)
    named = pairs[pairs["year"].isin(labelled)]
    for year, jacks, index in named[["year", "jacks", "index"]].itertuples(index=False):
        ax.annotate(str(year), (jacks, index), (5, -3), textcoords="offset points", fontsize=9)
    ax.set(xlabel=_JACKS_LABEL, ylabel=_INDEX_LABEL)
    ax.set(xlim=(0, 1.1 * pairs["jacks"].max()), ylim=(0, None))
    style.fish_axis(ax.xaxis)
    style.fish_axis(ax.yaxis)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.3, ncols=3, columnspacing=1)
    return ax


def plot_trend_surface(surface: pd.DataFrame, pairs: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Contours of the ``mean`` index by ``year`` and ``jacks``, under the observed ``pairs``."""
    ax = style.get_axes(ax)
    grid = surface.pivot(index="jacks", columns="year", values="mean")
    filled = ax.contourf(grid.columns, grid.index, grid, levels=10)
    colours = ax.figure.colorbar(filled, ax=ax, label="Expected index (fish)")
    ax.plot(pairs["year"], pairs["jacks"], "o", c="white", mec=style.OBSERVED, clip_on=False)
    ax.set(xlabel="Year", ylabel=_JACKS_LABEL)
    ax.grid(False)
    style.year_axis(ax.xaxis)
    style.fish_axis(ax.yaxis)
    style.fish_axis(colours.ax.yaxis)
    return ax


def plot_error_thresholds(rates: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """The control rule and its error thresholds, from management errors indexed by abundance."""
    ax = style.get_axes(ax, 3.9)
    ax.plot(rates.index, 100 * rates["right_rate"], color=style.OBSERVED, label="Control rule")
    for (column, (label, colour, dashes)), edge in zip(_THRESHOLDS.items(), (100, 0), strict=True):
        ax.plot(rates.index, 100 * rates[column], dashes, color=colour, label=label)
        ax.fill_between(rates.index, 100 * rates[column], edge, color=colour, alpha=0.1, lw=0)
    ax.set(xlabel="True Sacramento Index (fish)", ylabel=_RATE_LABEL)
    ax.set(xlim=(0, rates.index.max()), ylim=(0, 100))
    style.fish_axis(ax.xaxis)
    ax.legend(loc="lower left", bbox_to_anchor=(0, 1), borderaxespad=0.3)
    return ax


def plot_predictions(
    forecasts: pd.DataFrame, models: Sequence[str], reference: str = "Model 2"
) -> Figure:
    """Each of ``models`` beside the ``reference`` and the truth, in a column for each validation.

    ``forecasts`` has ``validation, model, year, mean, observed``.
    """
    figure, panels = _model_panels(forecasts, models, reference)
    for ax, own, rival in panels:
        ax.plot(rival["year"], rival["observed"], color=style.OBSERVED, lw=1.2, label="Observed")
        _plot_pair(ax, own, rival, "mean", reference)
        style.fish_axis(ax.yaxis)
    figure.supylabel(_INDEX_LABEL)
    _legend_above(figure)
    return figure


def plot_allowed_rates(
    forecasts: pd.DataFrame, models: Sequence[str], reference: str = "Model 2"
) -> Figure:
    """As :func:`plot_predictions`, for forecasts joined to their management errors."""
    percent = forecasts.assign(percent=100 * forecasts["allowed_rate"])
    figure, panels = _model_panels(percent, models, reference)
    for ax, own, rival in panels:
        years = rival["year"]
        ax.plot(years, 100 * rival["right_rate"], c=style.OBSERVED, lw=1.2, label="Right rate")
        for column, (label, colour, dashes) in _THRESHOLDS.items():
            ax.plot(years, 100 * rival[column], dashes, color=colour, lw=1, label=label)
        _plot_pair(ax, own, rival, "percent", reference)
        errors = own[own["conservation"] | own["fishing"]]
        marks = errors["year"], errors["percent"]
        ax.plot(*marks, "s", c=style.INK, mfc="none", ms=10, label="Its management errors")
        ax.set(ylim=(-8, 88), yticks=[0, 35, 70])
    figure.supylabel(_RATE_LABEL)
    _legend_above(figure)
    return figure


def _model_panels(
    forecasts: pd.DataFrame, models: Sequence[str], reference: str
) -> tuple[Figure, Iterator[tuple[Axes, pd.DataFrame, pd.DataFrame]]]:
    """A row of panels for each model, each with that model's rows and the reference's."""
    validations = list(forecasts.groupby("validation", sort=False))
    figure, axes = plt.subplots(
        len(models),
        len(validations),
        figsize=(style.WIDTH, 1 + max(3.6, 1.3 * len(models))),
        sharex="col",
        sharey=True,
        squeeze=False,
    )
    figure.supxlabel("Year")
    panels = []
    for (row, column), ax in np.ndenumerate(axes):
        validation, rows = validations[column]
        own, rival = (rows[rows["model"] == name] for name in (models[row], reference))
        heading = VALIDATION_TITLES[validation].lower() if len(own) else "not run this way"
        ax.set_title(f"{models[row]}, {heading}", fontsize=9.5)
        style.year_axis(ax.xaxis, most=6)
        panels.append((ax, own, rival))
    return figure, iter(panels)


def _plot_pair(ax: Axes, own: pd.DataFrame, rival: pd.DataFrame, column: str, name: str) -> None:
    ax.plot(rival["year"], rival[column], "o", c=style.REFERENCE, mfc="none", ms=4.5, label=name)
    ax.plot(
        own["year"], own[column], "x", c=style.FORECAST, mew=1.4, label="Model named in the title"
    )


def _legend_above(figure: Figure) -> None:
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
