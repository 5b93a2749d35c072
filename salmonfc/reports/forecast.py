"""A preseason forecast as a page for a manager."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from salmonfc.forecasting.explanation import leading_models
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.forecasting.summary import leaders_in_words, skipped_in_words, summarise
from salmonfc.plots.forecasts import NOT_MODELS
from salmonfc.reports import figures
from salmonfc.reports.figures import rows_of
from salmonfc.reports.page import write_page

_MOST_STOCKS_IN_FULL = 20  # beyond this, fewer figures keep the page small enough to send


def write_forecast_page(
    result: ForecastResult, path: Path, progress: Callable[[int, int], None] | None
) -> None:
    """Write each stock's forecast, advice, track record, ranking and checks, and the methods."""
    summary = summarise(result)
    brief = len(summary.stocks) > _MOST_STOCKS_IN_FULL
    evidence = {stock: _evidence(result, stock, brief) for stock in summary.stocks}
    write_page(
        "forecast.html",
        path,
        summary,
        result.provenance,
        progress,
        all_stocks=figures.all_stocks(result),
        result=result,
        evidence=evidence,
        metrics=METRIC_NAMES,
        not_models=NOT_MODELS,
    )


def memo(result: ForecastResult) -> str:
    """The paragraph that opens the page."""
    return summarise(result).memo


def _evidence(result: ForecastResult, stock: str, brief: bool) -> dict[str, Any]:
    forecasts, ranking = rows_of(stock, result.forecasts), rows_of(stock, result.ranking)
    leading = leading_models(result, stock) if stock in result.working and not brief else []
    return {
        "risks": figures.risk_curve(result.advice, stock),
        "replay": None if brief else figures.replayed_escapement(result.advice, stock),
        "chart": figures.main_chart(result, stock),
        "models_figure": figures.model_forecasts(result, stock) if leading else None,
        "fits": {model: figures.model_fit(result, stock, model) for model in leading},
        "leaders": leaders_in_words(result, stock),
        "models": ranking.merge(forecasts[["model", "median", "weight"]], how="left").to_dict(
            "records"
        ),
        "unranked": [name for name in forecasts["model"] if name not in set(ranking["model"])],
        "skipped": skipped_in_words(result, stock),
    }
