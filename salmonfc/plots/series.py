"""Figures of counts as they were read, and of many stocks' forecasts side by side."""

from collections.abc import Collection

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator

from salmonfc.plots import style

_LONGEST_NAME = 36


def plot_totals(totals: pd.DataFrame, label: str, doubted: Collection[int], ax: Axes) -> None:
    """One stock's ``fish`` by ``year``, with a ring round each ``doubted`` year."""
    fish = totals.set_index("year")["fish"].sort_index()
    step = 2 if len(fish) > 2 and (np.diff(fish.index) % 2 == 0).all() else 1
    fish = fish.reindex(range(fish.index[0], fish.index[-1] + 1, step))  # so that a gap shows
    ax.plot(fish, "o-", color=style.OBSERVED, lw=1, ms=4, clip_on=False)
    ringed = fish[fish.index.isin(doubted)].dropna()
    if len(ringed):
        ring = {"ms": 12, "mfc": "none", "mew": 2, "color": style.VERMILION, "clip_on": False}
        ax.plot(ringed, "o", label="In doubt", **ring)  # type: ignore[arg-type]
        ax.legend(loc="lower left", bbox_to_anchor=(0, 1))
    ax.set(xlabel="Year", ylabel=label, ylim=(0, None))
    style.fish_axis(ax.yaxis)
    style.year_axis(ax.xaxis)


def plot_daily_counts(counts: pd.DataFrame, ax: Axes) -> None:
    """One stock's ``fish`` by ``date``, with the last year's in a colour of their own."""
    counts = counts.dropna(subset="fish")
    last = counts["date"].dt.year.max()
    for is_last, colour, name in ((False, style.GREY, "Earlier years"), (True, style.BLUE, last)):
        rows = counts[(counts["date"].dt.year == last) == is_last]
        ax.vlines(rows["date"], 0, rows["fish"], color=colour, label=str(name), rasterized=True)
    ax.set(xlabel="Date", ylabel="Count on each date", ylim=(0, None))
    style.fish_axis(ax.yaxis)
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1))


def plot_stock_forecasts(forecasts: pd.DataFrame, ax: Axes) -> None:
    """Each ``stock``'s ``median``, with its interval from ``q10`` to ``q90``."""
    positions, label = np.arange(len(forecasts)), "Forecast"
    ax.hlines(positions, forecasts["q10"], forecasts["q90"], color=style.FORECAST, alpha=0.3, lw=5)
    ax.plot(forecasts["median"], positions, "s", color=style.FORECAST)
    names = [
        name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 1]}…"
        for name in forecasts["stock"]
    ]
    ax.set_yticks(positions, names)
    ax.set_ylim(len(forecasts) - 0.4, -0.6)
    counts = forecasts[["median", "q10", "q90"]].stack()
    if 0 < 30 * counts.min() < counts.max():
        ax.set_xscale("log")
        is_wide = 1000 * counts.min() < counts.max()
        ax.xaxis.set_major_locator(LogLocator(subs=(1,) if is_wide else (1, 3)))
        label += ", log scale"
    else:
        ax.set_xlim(0, None)
    ax.set_xlabel(label)
    ax.grid(False, axis="y")
    style.fish_axis(ax.xaxis)
