"""A preseason forecast as a page for a manager."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from salmonfc.forecasting.explanation import leading_models
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.forecasting.summary import leaders_in_words, skipped_in_words, summarise
from salmonfc.plots.forecasts import plot_model_forecasts
from salmonfc.reports import figures
from salmonfc.reports.drawing import drawn
from salmonfc.reports.figures import rows_of
from salmonfc.reports.page import write_page

_MOST_STOCKS_IN_FULL = 20  # beyond this, fewer figures keep the page small enough to send


def write_forecast_page(
    result: ForecastResult, path: Path, progress: Callable[[int, int], None] | None
) -> None:
    """Write each stock's forecast, advice, track record, ranking and checks, and the methods."""
    summary, evidence = summarise(result), {}
    for stock in summary.stocks:
        evidence[stock] = _evidence(result, stock, len(summary.stocks) > _MOST_STOCKS_IN_FULL)
        if progress:
            progress(len(evidence), len(summary.stocks))
    write_page(
        "forecast.html",
        path,
        summary,
        result.provenance,
        result=result,
        evidence=evidence,
        metrics=METRIC_NAMES,
    )


def memo(result: ForecastResult) -> str:
    """The paragraph that opens the page."""
    return summarise(result).memo


def _evidence(result: ForecastResult, stock: str, brief: bool) -> dict[str, Any]:
    forecasts, ranking = rows_of(stock, result.forecasts), rows_of(stock, result.ranking)
    models_figure = None
    leading = leading_models(result, stock) if stock in result.working and not brief else []
    if leading:
        models_figure = drawn(
            lambda ax: plot_model_forecasts(forecasts, ax, label=result.abundance),
            "Each model's forecast and 80% interval, beside the ensemble's.",
            "The ensemble is built on an average of these models, with the weights shown.",
            height=0.9 + 0.2 * len(forecasts),
        )
    return {
        "ages": rows_of(stock, result.ages).to_dict("records"),
        "risks": figures.risk_curve(result.advice, stock),
        "replay": None if brief else figures.replayed_escapement(result.advice, stock),
        "record_figure": figures.track_record(result, stock),
        "models_figure": models_figure,
        "fits": {model: figures.model_fit(result, stock, model) for model in leading},
        "leaders": leaders_in_words(result, stock),
        "models": ranking.merge(forecasts[["model", "median", "weight"]], how="left").to_dict(
            "records"
        ),
        "unranked": [name for name in forecasts["model"] if name not in set(ranking["model"])],
        "skipped": skipped_in_words(result, stock),
    }
