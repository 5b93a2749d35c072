"""A model's fit with this year's point, and its residuals over time."""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from salmonfc.arrays import Floats
from salmonfc.models.fits import ModelFit
from salmonfc.plots import style

__all__ = ["plot_fit"]


def plot_fit(fit: ModelFit, figure: Figure | None = None, *, stacked: bool = False) -> Figure:
    """Plot the data with the fitted values and the forecast, beside the residuals by year.

    Args:
        fit: One of ``ForecastResult.fits``.
        figure: An empty figure to draw on. The default is a new one.
        stacked: Put the residuals below the data, which suits a narrow page.

    Returns:
        The figure.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> from salmonfc.plots.fits import plot_fit
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> len(plot_fit(salmonfc.forecast(runs).fits("Dynamic parents")[0]).axes)
        2
    """
    figure = figure or plt.figure(figsize=(style.WIDTH, 5.2 if stacked else 3.1))
    data, residuals = figure.subplots(2, height_ratios=(4, 3)) if stacked else figure.subplots(1, 2)
    _plot_data(fit, data)
    _plot_residuals(fit, residuals)
    figure.legend(*data.get_legend_handles_labels(), loc="outside upper left", ncols=3)
    return figure


def _plot_data(fit: ModelFit, ax: Axes) -> None:
    x, due_x = (fit.x, fit.due_x) if fit.predictor else (fit.years, np.array([fit.due_year]))
    ax.plot(x, fit.observed, "o", color=style.OBSERVED, ms=3.5, alpha=0.7, label="Observed")
    order = np.argsort(x)
    # With a second predictor or a drifting level, the fitted values lie on no one curve.
    is_curve = len(fit.coefficients.keys() - {"intercept"}) == 1 or not fit.predictor
    label = "Fitted" if fit.response else "Earlier forecasts"
    ax.plot(
        x[order], fit.fitted[order], "-" if is_curve else "+", color=style.FORECAST, label=label
    )
    label = "Broods now due" if fit.by_brood else "This forecast"
    ax.plot(due_x, fit.due, "*", color=style.VERMILION, ms=13, mec="white", mew=0.5, label=label)

    in_logs = fit.response.startswith("log") and not fit.by_brood
    _label(ax.yaxis, fit.part, np.concatenate([fit.observed, fit.fitted, fit.due]), in_logs)
    if fit.predictor:
        _label(ax.xaxis, fit.predictor, np.append(x, due_x), in_logs)
    else:
        ax.set_xlabel("Year")
        style.year_axis(ax.xaxis, most=5)


def _label(axis: Axis, name: str, counts: Floats, in_logs: bool) -> None:
    in_logs = in_logs and 0 < 5 * counts.min() < counts.max()
    is_x = axis is axis.axes.xaxis
    if in_logs:
        (axis.axes.set_xscale if is_x else axis.axes.set_yscale)("log")
        span = counts.max() / counts.min()
        marks = (1, 2, 5) if span < 30 else (1, 3)
        axis.set_major_locator(LogLocator(subs=marks if span < 300 else (1,), numticks=12))
    else:
        axis.axes.locator_params("x" if is_x else "y", nbins=5)
    unit = "fish, log scale" if in_logs else "fish"
    axis.set_label_text(f"{name.capitalize()} ({unit})", parse_math=False)
    style.fish_axis(axis)


def _plot_residuals(fit: ModelFit, ax: Axes) -> None:
    ax.axhline(0, color=style.REFERENCE, lw=0.8)
    ax.vlines(fit.years, 0, fit.residuals, color=style.FORECAST, lw=1)
    ax.plot(fit.years, fit.residuals, "o", color=style.FORECAST, ms=3.5)
    ax.set_xlabel("Brood year" if fit.by_brood else "Year")
    ax.set_ylabel(f"log(observed / {'fitted' if fit.response else 'forecast'})")
    style.year_axis(ax.xaxis, most=5)
