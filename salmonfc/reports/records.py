"""A record of past forecasts as a page: its bias, and the buffers that follow."""

from pathlib import Path

from salmonfc.buffers.bias import log_ratios
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.past_summary import summarise
from salmonfc.plots.bias import plot_bias_intervals, plot_ratio_boxes
from salmonfc.reports import figures
from salmonfc.reports.drawing import one_panel
from salmonfc.reports.page import write_page


def write_records_page(result: PastForecasts, path: Path) -> None:
    """Write any buffered forecasts, each stock's bias and spread, and its record."""
    height = 1.2 + 0.25 * len(result.bias)
    intervals = one_panel(
        lambda ax: plot_bias_intervals(result.bias, ax),
        "A point and two intervals for each stock, beside a line at 1.",
        "C, with its 80% (thick) and 95% confidence limits. If they include 1, the record cannot "
        "tell the forecasts from unbiased ones.",
        height,
    )
    ratios = one_panel(
        lambda ax: plot_ratio_boxes(log_ratios(result.file.rows), ax),
        "A box plot for each stock, beside a line at 1.",
        "The single years' ratios. A box holds the middle half of them.",
        height,
    )
    by_stock = {
        stock: [figures.past_forecasts(result, stock), figures.likely_runs(result, stock)]
        for stock in result.file.rows["stock"].unique()
    }
    write_page(
        "records.html",
        path,
        summarise(result),
        result.provenance,
        result=result,
        overall=[intervals, ratios],
        by_stock=by_stock,
    )
