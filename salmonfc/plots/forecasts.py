"""Figures of own-stock forecasts. Each takes one stock's rows of a ``ForecastResult``'s tables."""

from collections.abc import Mapping

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, PercentFormatter

from salmonfc.estimation.ensembles import COMBINED, ENSEMBLE, RECORD
from salmonfc.plots import style

__all__ = ["plot_model_forecasts", "plot_stock_gains", "plot_track_record", "plot_weights"]

NOT_MODELS = {ENSEMBLE: "Ensemble", COMBINED: "Combined", RECORD: "Agency's forecast"}


def _recommended(forecasts: pd.DataFrame) -> str:
    is_combined = (forecasts["model"] == COMBINED) & forecasts["weight"].isna()
    return COMBINED if is_combined.any() else ENSEMBLE


def _log_scale_suits(rows: pd.DataFrame, ratio: float) -> bool:
    """Whether the counts are all positive, and the largest is over ``ratio`` times the smallest."""
    counts = rows[["median", "q10", "q90", "observed"]].stack()
    return bool(0 < ratio * counts.min() < counts.max())


def plot_track_record(
    track_record: pd.DataFrame,
    forecasts: pd.DataFrame,
    ax: Axes | None = None,
    *,
    years: int = 30,
    label: str = "Return (fish)",
) -> Axes:
    """The recent forecasts and their 80% intervals, with the outcomes, and the new one."""
    ax = style.get_axes(ax, 3.6)
    model = _recommended(forecasts)
    past = track_record[track_record["model"] == model].tail(years)
    new = forecasts[forecasts["model"] == model]
    for rows, colour, name in (
        (past, style.FORECAST, "Earlier forecasts"),
        (new, style.VERMILION, f"Forecast for {new['year'].iloc[0]}"),
    ):
        ax.vlines(rows["year"], rows["q10"], rows["q90"], color=colour, alpha=0.3, lw=5)
        ax.plot(rows["year"], rows["median"], "s", color=colour, label=name)
    both = pd.concat([past, new])
    ax.plot(
        both["year"], both["observed"], "o-", color=style.OBSERVED, lw=0.8, ms=4, label="Observed"
    )
    if model == COMBINED:
        theirs = pd.concat([track_record, forecasts]).query("model == @RECORD")
        theirs = theirs[theirs["year"] >= both["year"].min()]
        ax.plot(
            theirs["year"], theirs["median"], "D", color=style.PUBLISHED, ms=4, label="Agency's"
        )
    if _log_scale_suits(both, 30):
        ax.set_yscale("log")
        label += ", log scale"
    else:
        ax.set_ylim(0, None)
    ax.set_xlabel("Year")
    ax.set_ylabel(label, parse_math=False)
    style.fish_axis(ax.yaxis)
    style.year_axis(ax.xaxis)
    # Close enough together for one row to fit a narrow figure.
    ax.legend(
        ncols=4,
        loc="lower left",
        bbox_to_anchor=(0, 1),
        columnspacing=0.9,
        handlelength=1.2,
        handletextpad=0.3,
        borderpad=0,
    )
    return ax


def plot_model_forecasts(
    forecasts: pd.DataFrame, ax: Axes | None = None, *, label: str = "Forecast (fish)"
) -> Axes:
    """Each model's forecast and 80% interval, with its weight, below the ensemble's."""
    ax = style.get_axes(ax, 0.9 + 0.22 * len(forecasts))
    rows = forecasts.sort_values("weight", ascending=False, na_position="first", kind="stable")
    positions = np.arange(len(rows))
    is_answer = rows["model"] == _recommended(rows)
    colours = np.where(is_answer, style.VERMILION, style.FORECAST)
    ax.axvline(rows["median"].iloc[is_answer.argmax()], color=style.VERMILION, lw=0.8, ls=":")
    ax.hlines(positions, rows["q10"], rows["q90"], color=colours, alpha=0.3, lw=5)
    ax.scatter(rows["median"], positions, c=colours, marker="s", s=25, zorder=3)
    names = [
        NOT_MODELS.get(model, model) if np.isnan(weight) else f"{model}: {weight:.0%}"
        for model, weight in zip(rows["model"], rows["weight"], strict=True)
    ]
    ax.set_yticks(positions, names, parse_math=False)
    ax.set_ylim(len(rows) - 0.4, -0.6)
    if _log_scale_suits(rows, 4):
        ax.set_xscale("log")
        ax.xaxis.set_major_locator(
            LogLocator(subs=(1,) if _log_scale_suits(rows, 500) else (1, 2, 5))
        )
        label += ", log scale"
    ax.set_xlabel(label, parse_math=False)
    ax.grid(False, axis="y")
    style.fish_axis(ax.xaxis)
    return ax


def plot_weights(track_record: pd.DataFrame, ax: Axes | None = None, *, most: int = 5) -> Axes:
    """How the ensemble's weight has moved among the ``most`` trusted of late, and the rest."""
    ax = style.get_axes(ax, 3.9)
    singles = track_record.dropna(subset="weight")
    weights = singles.pivot(index="year", columns="model", values="weight").fillna(0.0)
    named = weights[weights.ewm(halflife=3).mean().iloc[-1].nlargest(most).index]
    layers = named.assign(**{"All others": 1 - named.sum(axis=1)})
    colours = [*style.PALETTE[: named.shape[1]], style.PALE]
    ax.stackplot(layers.index, layers.T, labels=layers.columns, colors=colours, ec="white", lw=0.4)
    ax.set(xlabel="Year forecast", ylabel="Weight", ylim=(0, 1))
    ax.margins(x=0)
    ax.yaxis.set_major_formatter(PercentFormatter(1))
    style.year_axis(ax.xaxis)
    ax.legend(ncols=2, loc="lower left", bbox_to_anchor=(0, 1), borderpad=0, reverse=True)
    return ax


def plot_stock_gains(scores: pd.DataFrame, methods: Mapping[str, str]) -> Figure:
    """MAPE and CRPS by stock, for two ``methods``, given with their labels."""
    wide = scores.pivot(index="stock", columns="method", values=["mape", "crps"])
    first, second = methods
    wide = wide.sort_values(("crps", first), ascending=False)
    size = (style.WIDTH, 1.2 + 0.24 * len(wide))
    figure, axes = plt.subplots(1, 2, sharey=True, figsize=size)
    titles = {"mape": "MAPE (%)", "crps": "CRPS of the log return"}
    for ax, (metric, title) in zip(axes, titles.items(), strict=True):
        ax.hlines(wide.index, wide[metric, first], wide[metric, second], color=style.PALE, lw=2)
        ax.plot(wide[metric, first], wide.index, "s", color=style.FORECAST, label=methods[first])
        ax.plot(
            wide[metric, second], wide.index, "o", color=style.GREY, mfc="none",
            label=methods[second],
        )  # fmt: skip
        ax.set(xlabel=title, xlim=(0, None))
        ax.grid(False, axis="y")
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=2)
    return figure
