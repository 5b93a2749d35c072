"""Figures of the control rule, replayed seasons and simulated futures."""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import LogLocator
from numpy.typing import ArrayLike

from salmonfc.management.control_rule import ControlRule
from salmonfc.management.operating_model import ForecastError
from salmonfc.management.status import STATUSES
from salmonfc.plots import style

__all__ = [
    "plot_control_rule",
    "plot_escapements",
    "plot_forecast_error",
    "plot_futures",
    "plot_rates",
    "plot_risk_against_harvest",
    "plot_status_grid",
]


def plot_control_rule(rule: ControlRule, forecasts: ArrayLike = (), ax: Axes | None = None) -> Axes:
    """The allowed exploitation rate by forecast, with any past ``forecasts`` marked on it."""
    ax = style.get_axes(ax, 3.3)
    marked = np.asarray(forecasts, dtype=float)
    fish = np.linspace(0, marked.max(initial=4.5 * rule.s_msy) * 1.05, 800)
    ax.plot(fish, 100 * rule.allowed_rate(fish), color=style.INK)
    if marked.size:
        ax.plot(
            marked, 100 * rule.allowed_rate(marked), "s", c=style.FORECAST, label="Past forecasts"
        )
    _mark_reference_points(ax, rule, vertical=True)
    ax.set(xlabel="Forecast abundance (fish)", ylabel="Allowed exploitation rate (%)")
    ax.set(xlim=(0, None), ylim=(0, None))
    ax.legend(loc="lower right")
    return ax


def _mark_reference_points(ax: Axes, rule: ControlRule, *, vertical: bool = False) -> None:
    draw = ax.axvline if vertical else ax.axhline
    draw(rule.s_msy, color=style.REFERENCE, ls="--", lw=1, label="Escapement goal")
    draw(rule.msst, color=style.REFERENCE, ls=":", lw=1.3, label="MSST")
    style.fish_axis(ax.xaxis if vertical else ax.yaxis)


def plot_rates(replayed: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """One scenario's allowed, planned and realised exploitation rates by year."""
    ax = style.get_axes(ax, 3.3)
    year = replayed["year"]
    planned, realised = 100 * replayed["planned_rate"], 100 * replayed["realised_rate"]
    ax.plot(year, 100 * replayed["allowed_rate"], "_", c=style.REFERENCE, ms=20, mew=2)
    ax.vlines(year, planned, realised, color=style.PALE, lw=3)
    ax.plot([], [], color=style.REFERENCE, lw=2, label="Allowed by the rule")
    ax.plot(year, planned, "s", color=style.FORECAST, ms=7, label="Planned")
    ax.plot(year, realised, "o", color=style.OBSERVED, ms=7, label="Realised")
    ax.set(xlabel="Year", ylabel="Exploitation rate (%)", ylim=(0, 80))
    style.year_axis(ax.xaxis, 10)
    ax.legend(ncols=3, loc="lower center")
    return ax


def plot_escapements(replayed: pd.DataFrame, rule: ControlRule) -> Figure:
    """A few scenarios' escapements by year, and the three-year means that decide status."""
    figure, axes = plt.subplots(2, 1, sharex=True, sharey=True, figsize=(style.WIDTH, 5))
    titles = {"escapement": "Each year", "three_year_mean": "Three-year geometric mean"}
    looks = list(zip((style.OBSERVED, *style.PALETTE), "osD^vP", strict=False))
    for ax, (column, title) in zip(axes, titles.items(), strict=True):
        for (name, rows), (colour, marker) in zip(
            replayed.groupby("scenario", sort=False), looks, strict=False
        ):
            ax.plot(rows["year"], rows[column], marker=marker, color=colour, ms=4, label=name)
        _mark_reference_points(ax, rule)
        ax.set(title=title, ylabel="Escapement (fish)")
        style.year_axis(ax.xaxis, 10)
    axes[1].set(xlabel="Year", ylim=(0, None))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def plot_status_grid(replayed: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Status by scenario and year, with the escapement in thousands written in each cell."""
    wide = replayed.pivot(index="scenario", columns="year").loc[replayed["scenario"].unique()]
    ax = style.get_axes(ax, 1.2 + 0.28 * len(wide))
    colours = ("#F4F4F4", style.VERMILION, style.YELLOW, style.SKY)
    codes = wide["status"].map(STATUSES.index)
    ax.pcolormesh(codes, cmap=ListedColormap(colours), vmin=0, vmax=3, ec="white", lw=1)
    for (row, column), fish in np.ndenumerate(wide["escapement"]):
        ink = "white" if wide["status"].iat[row, column] == "overfished" else style.INK
        ax.text(column + 0.5, row + 0.5, f"{fish / 1000:.0f}", c=ink, ha="center", va="center")
    ax.set_xticks(np.arange(codes.shape[1]) + 0.5, codes.columns)
    ax.set_yticks(np.arange(len(codes)) + 0.5, codes.index)
    ax.invert_yaxis()
    ax.grid(False)
    ax.set_title("Escapement (thousands of fish) and status")
    keys = [Patch(fc=c, ec=style.PALE, label=s) for c, s in zip(colours, STATUSES, strict=True)]
    ax.legend(handles=keys, ncols=4, loc="upper center", bbox_to_anchor=(0.5, -0.08))
    return ax


def plot_forecast_error(
    records: pd.DataFrame, model: ForecastError, ax: Axes | None = None
) -> Axes:
    """One stock's forecast ÷ observed against abundance, under the simulation's error model."""
    ax = style.get_axes(ax, 3.4)
    fish = np.linspace(1, 1.2 * records["observed"].max(), 200)
    low, middle, high = (model.forecast(fish, shock) / fish for shock in (-1.28, 0, 1.28))
    ax.fill_between(
        fish, low, high, color=style.FORECAST, alpha=0.15, lw=0, label="80% of simulated years"
    )
    ax.plot(fish, middle, color=style.FORECAST, label="Fitted line")
    ratio = records["forecast"] / records["observed"]
    ax.plot(records["observed"], ratio, "o", color=style.OBSERVED, label="The record")
    ax.axhline(1, color=style.INK, lw=1, ls=":")
    ax.set(xlabel="Observed abundance (fish)", ylabel="Forecast ÷ observed", yscale="log")
    style.fish_axis(ax.xaxis)
    style.ratio_axis(ax.yaxis)
    ax.legend()
    return ax


def plot_futures(futures: pd.DataFrame, rule: ControlRule) -> Figure:
    """A panel for each simulated ``replicate``: ``escapement`` by ``year`` and ``scenario``."""
    replicates = futures.groupby("replicate")
    height = 1 + 1.8 * len(replicates)
    figure, axes = plt.subplots(
        len(replicates), sharex=True, sharey=True, figsize=(style.WIDTH, height), squeeze=False
    )
    for ax, (number, future) in zip(axes[:, 0], replicates, strict=True):
        scenarios = future.groupby("scenario", sort=False)
        for (name, rows), colour in zip(scenarios, (style.OBSERVED, *style.PALETTE), strict=False):
            ax.plot(rows["year"], rows["escapement"], color=colour, lw=1.3, label=name)
        ax.set(title=f"Simulated future {number}", ylabel="Escapement (fish)", yscale="log")
        _mark_reference_points(ax, rule)
    axes[0, 0].yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes[-1, 0].set_xlabel("Years ahead")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    return figure


def plot_risk_against_harvest(summary: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """A simulation's summary, with ``p_star`` and ``correct_bias``, as risk against harvest."""
    ax = style.get_axes(ax, 4.2)
    curve = summary.sort_values("mean_harvest")
    ax.plot(curve["mean_harvest"], 100 * curve["p_overfished"], color=style.PALE, lw=2)
    for corrected, colour, marker, offset, label in (
        (True, style.BLUE, "o", (-7, 5), "With bias correction"),
        (False, style.VERMILION, "s", (8, -10), "Without"),
    ):
        rows = summary[summary["correct_bias"] == corrected].sort_values("p_star")
        harvest, risk = rows["mean_harvest"], 100 * rows["p_overfished"]
        ax.plot(harvest, risk, marker, color=colour, label=label)
        for p_star, point in zip(rows["p_star"], zip(harvest, risk, strict=True), strict=True):
            text = "raw" if (p_star, corrected) == (0.5, False) else f"{p_star:.2f}"
            side = "right" if corrected else "left"
            ax.annotate(text, point, offset, textcoords="offset points", c=colour, size=9, ha=side)
    ax.set(xlabel="Mean yearly harvest (fish)", ylabel="Years overfished (%)")
    ax.margins(0.12, 0.08)
    style.fish_axis(ax.xaxis)
    ax.legend(title="Labels give P*", alignment="left")
    return ax
