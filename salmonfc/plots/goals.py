"""Figures of a stock's Ricker curve: the fit, the yield profile and the residuals."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import PercentFormatter

from salmonfc.management.reference_points import RickerPosterior
from salmonfc.plots import style

__all__ = ["plot_ricker_curve", "plot_yield_profile"]

_HALVES = ({"color": style.ORANGE, "marker": "^"}, {"color": style.GREEN, "marker": "o"})


def plot_ricker_curve(posterior: RickerPosterior, ax: Axes | None = None) -> Axes:
    """The broods, and the median curve with its 90% band, above the line of replacement."""
    ax = style.get_axes(ax, 3.9)
    broods, s_msy = posterior.broods, posterior.estimates.at["s_msy", "median"]
    spawners = np.linspace(0, 1.05 * np.nanmax([broods["spawners"].max(), s_msy]), 120)
    low, middle, high = posterior.recruits(spawners, [0.05, 0.5, 0.95])
    ax.fill_between(spawners, low, high, color=style.FORECAST, alpha=0.15, lw=0)
    ax.plot(spawners, middle, color=style.FORECAST, lw=2, label="Curve, and 90% band")
    ax.plot(spawners, spawners, color=style.GREY, ls="--", lw=1, label="Replacement")
    if posterior.has_points:
        top = posterior.recruits([s_msy], 0.5).item()
        ax.vlines(s_msy, s_msy, top, color=style.INK, lw=2, label="Maximum yield")
    for part, look in zip(posterior.halves or [posterior], _HALVES, strict=False):
        own = part.broods
        ax.scatter(own["spawners"], own["recruits"], 22, zorder=3, label=_label(part), **look)  # type: ignore[arg-type]
    ax.set(xlabel="Spawners (fish)", ylabel="Recruits (fish)", xlim=(0, spawners[-1]))
    ax.set_ylim(0, 1.08 * max(broods["recruits"].max(), middle.max()))
    for axis in (ax.xaxis, ax.yaxis):
        style.fish_axis(axis)
    ax.legend(ncols=3, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def plot_yield_profile(posterior: RickerPosterior, ax: Axes | None = None) -> Axes:
    """The chance of 90% of the maximum yield at each escapement, and from each half alone."""
    ax = style.get_axes(ax, 3.2)
    profile = posterior.profile.iloc[::10]
    ax.plot(profile, color=style.FORECAST, lw=2.5, clip_on=False, label="All broods")
    for half, look, dashes in zip(posterior.halves, _HALVES, ("--", "-."), strict=False):
        if half.has_points:
            chances = half.chance_of_good_yield(profile.index)
            ax.plot(profile.index, chances, ls=dashes, color=look["color"], label=_label(half))
    low, high = posterior.likely_range(0.5)
    if not np.isnan(low):
        ax.axvspan(low, high, color=style.FORECAST, alpha=0.1, lw=0, label="Likely range")
    ax.set(xlabel="Escapement (fish)", ylabel="Chance of 90% of the\nmaximum yield", ylim=(0, 1.02))
    ax.margins(x=0)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.fish_axis(ax.xaxis)
    ax.legend(ncols=4, loc="lower left", bbox_to_anchor=(0, 1))
    return ax


def plot_brood_residuals(posterior: RickerPosterior, ax: Axes | None = None) -> Axes:
    """Each brood's log residual, by year."""
    ax = style.get_axes(ax, 2.6)
    years = posterior.broods["year"]
    ax.axhline(0, color=style.GREY, lw=1)
    ax.vlines(years, 0, posterior.residuals, color=style.GREY, lw=1)
    ax.plot(years, posterior.residuals, "o", color=style.OBSERVED, ms=4)
    ax.set(xlabel="Brood year", ylabel="ln(recruits ÷ curve)")
    style.year_axis(ax.xaxis)
    return ax


def _label(part: RickerPosterior) -> str:
    return f"Broods of {part.years}"
