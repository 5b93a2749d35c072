"""Figures of a run as it arrives, and of forecasts made along the way."""

import matplotlib.dates as mdates
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, PercentFormatter

from salmonfc.plots.style import (
    FORECAST,
    GREEN,
    GREY,
    OBSERVED,
    PALE,
    PURPLE,
    REFERENCE,
    VERMILION,
    fish_axis,
    get_axes,
    year_axis,
)

__all__ = ["plot_curves", "plot_errors", "plot_replay"]

# Each method's colour, line and name.
_LOOKS = {
    "preseason": (REFERENCE, ":", "Preseason forecast"),
    "expansion": (VERMILION, "--", "Expansion"),
    "regression": (GREEN, "-.", "Regression"),
    "size and timing": (PURPLE, "-.", "Size and timing"),
    "combined": (FORECAST, "-", "Update"),
}
_RECENT_YEARS = 5


def plot_curves(
    curves: pd.DataFrame, year: int, label: str = "Fish", ax: Axes | None = None
) -> Axes:
    """One ``year``'s ``cumulative`` count by ``date``, over those of earlier years."""
    ax = get_axes(ax, 3.6)
    wide = curves.pivot(index="date", columns="year", values="cumulative")
    earlier = wide.loc[:, wide.columns < year]
    groups = (
        (earlier.iloc[:, :-_RECENT_YEARS], PALE, 0.8),
        (earlier.iloc[:, -_RECENT_YEARS:], GREY, 0.9),
        (wide.loc[:, wide.columns == year], FORECAST, 2.6),
    )
    for years, colour, width in groups:
        if years.shape[1]:
            lines = ax.plot(years.index, years.to_numpy(), color=colour, linewidth=width)
            lines[0].set_label("–".join(map(str, years.columns[[0, -1]].unique())))
    ax.set(ylabel=f"{label} to date", ylim=(0, None))
    fish_axis(ax.yaxis)
    _date_axis(ax)
    ax.legend(loc="upper left", reverse=True)
    return ax


def plot_replay(replay: pd.DataFrame, final: float | None = None, ax: Axes | None = None) -> Axes:
    """The update and its 80% interval by ``date``, beside expansion and the preseason forecast.

    Expansion may leave the top of the figure, which is scaled to the update.
    """
    ax = get_axes(ax, 3.8)
    by_method = dict(list(replay.groupby("method")))
    update = by_method["combined"]
    ax.fill_between(
        update["date"],
        update["q10"],
        update["q90"],
        color=FORECAST,
        alpha=0.18,
        linewidth=0,
        label="Its 80% interval",
    )
    for method in ("combined", "expansion", "preseason"):
        colour, line, name = _LOOKS[method]
        rows = by_method[method]
        marker = "o" if len(rows) == 1 else ""
        ax.plot(rows["date"], rows["median"], line, color=colour, label=name, marker=marker)
    if final is not None:
        ax.axhline(final, color=OBSERVED, linewidth=1, label="Final run")
    ax.set(ylabel="Forecast of the final run (fish)")
    highest = max(update["q90"].max(), final or 0)
    top = min(1.6 * highest, 1.05 * max(highest, replay["median"].max()))
    ax.set_ylim(0, top or None)
    fish_axis(ax.yaxis)
    _date_axis(ax)
    handles, names = ax.get_legend_handles_labels()
    handles[:2], names[:2] = handles[1::-1], names[1::-1]
    ax.legend(
        handles,
        names,
        ncols=4 if final is None else 3,  # five in a row overflow a narrow figure
        loc="lower left",
        bbox_to_anchor=(0, 1),
        columnspacing=1.2,
        borderpad=0,
    )
    return ax


def plot_same_date(record: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Each earlier ``year``'s update and 80% interval on one date, with the run ``observed``."""
    ax = get_axes(ax, 3.4)
    rows = record[record["method"] == "combined"]
    ax.vlines(rows["year"], rows["q10"], rows["q90"], color=FORECAST, alpha=0.35, linewidth=5)
    ax.plot(
        rows["year"],
        rows["median"],
        "_",
        color=FORECAST,
        markersize=10,
        markeredgewidth=2,
        label="Update on this date",
    )
    ax.plot(rows["year"], rows["observed"], "o", color=OBSERVED, label="Final run")
    ax.set(ylabel="Fish", ylim=(0, None), xlim=(rows["year"].min() - 1, rows["year"].max() + 1))
    fish_axis(ax.yaxis)
    year_axis(ax.xaxis)
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderpad=0)
    return ax


def plot_errors(errors: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Mean absolute log errors, a column a method, indexed by date or by the share usually in."""
    ax = get_axes(ax, 3.6)
    for method in errors:
        colour, line, name = _LOOKS[method]
        ax.plot(errors.index, errors[method], line, color=colour, label=name)
    ax.set(ylabel="Mean absolute log error", ylim=(0, 2.2 * errors["preseason"].max()))
    if isinstance(errors.index, pd.DatetimeIndex):
        _date_axis(ax)
    else:
        ax.set_xlabel("Share of the run usually in by that day")
        ax.xaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.legend(loc="upper right")
    return ax


def _date_axis(ax: Axes) -> None:
    """Label days as 5 Jun, on every platform."""
    first, last = ax.get_xlim()
    if last - first > 400:  # Matplotlib gives a single date several years of room
        first, last = (first + last) / 2 - 3, (first + last) / 2 + 3
        ax.set_xlim(first, last)
    if last - first > 110:
        ax.xaxis.set_major_locator(mdates.MonthLocator())
    elif last - first > 55:
        ax.xaxis.set_major_locator(mdates.DayLocator([1, 15]))
    else:
        ax.xaxis.set_major_locator(mdates.DayLocator(interval=7 if last - first > 21 else 2))
    ax.xaxis.set_major_formatter(
        FuncFormatter(lambda x, _: "{0.day} {0:%b}".format(mdates.num2date(x)))
    )
