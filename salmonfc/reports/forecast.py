"""One self-contained HTML page of a forecast, fit to hand to a manager."""

import base64
import io
from collections.abc import Callable
from importlib.metadata import version
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from salmonfc.datasets.practice import PRACTICE_NOTICE, practice_mode
from salmonfc.errors import InputError
from salmonfc.files import write_atomically
from salmonfc.forecasting.result import ForecastResult, rounded_count
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.forecasting.summary import leaders_in_words, skipped_in_words

__all__ = ["write_report"]


def check_destination(path: Path, source: Path | None) -> None:
    """Refuse a name that would put the report in the place of data."""
    if source and path.exists() and source.exists() and path.samefile(source):
        raise InputError(f"{path} is the input file. Give the report another name.")
    if path.suffix.lower() not in (".html", ".htm") or path.is_dir():
        raise InputError(f"{path}: the report is a web page. Give a file name that ends in .html.")


def write_report(
    result: ForecastResult,
    path: str | PathLike[str],
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write each stock's forecast, track record, ranking and data checks, and the methods.

    The page needs no network and no other file. It replaces any earlier report at ``path``.
    """
    from jinja2 import Environment, PackageLoader, StrictUndefined

    check_destination(Path(path), result.source)
    stocks = []
    for row in result.ensemble.to_dict("records"):
        stocks.append(_section(result, row))
        if progress:
            progress(len(stocks), len(result.ensemble))
    named = {stock["stock"] for stock in stocks}
    environment = Environment(
        loader=PackageLoader("salmonfc.reports", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["fish"] = rounded_count
    environment.tests["known"] = pd.notna
    page = environment.get_template("forecast.html").render(
        result=result,
        stocks=stocks,
        other_checks=[check for check in result.checks if check.stock not in named],
        metrics=METRIC_NAMES,
        version=version("salmonfc"),
        notice=PRACTICE_NOTICE if practice_mode() and result.source is None else "",
    )
    write_atomically(Path(path), page)


def _section(result: ForecastResult, ensemble: dict[str, Any]) -> dict[str, Any]:
    stock = ensemble["stock"]
    forecasts, record, ranking, ages = (
        table[table["stock"] == stock]
        for table in (result.forecasts, result.track_record, result.ranking, result.ages)
    )
    models = ranking.merge(forecasts[["model", "median", "weight"]], how="left").to_dict("records")
    own = [model for model in models if model["model"] == ensemble["model"]]
    return ensemble | {
        "scores": own[0] if own else None,
        "coverage": result.coverage.to_dict("index").get(stock),
        "models": models,
        "unranked": [name for name in forecasts["model"] if name not in set(ranking["model"])],
        "ages": ages.to_dict("records"),
        "leaders": leaders_in_words(result, stock),
        "skipped": skipped_in_words(result, stock),
        "checks": [check.message for check in result.checks if check.stock == stock],
        "figures": _figures(record, forecasts, result.abundance),
    }


def _figures(record: pd.DataFrame, forecasts: pd.DataFrame, label: str) -> dict[str, str]:
    """PNG images as text. Bare Figures need no screen, and leave pyplot's state alone."""
    from matplotlib.figure import Figure

    from salmonfc.plots.forecasts import plot_model_forecasts, plot_track_record
    from salmonfc.plots.style import WIDTH, book_style

    images = {}
    with book_style():
        heights = {"record": 3.4, "models": 0.9 + 0.2 * len(forecasts)}
        figures = {name: Figure((WIDTH, height)) for name, height in heights.items()}
        plot_track_record(record, forecasts, figures["record"].subplots(), label=label)
        plot_model_forecasts(forecasts, figures["models"].subplots(), label=label)
        for name, figure in figures.items():
            drawn = io.BytesIO()
            figure.savefig(drawn, format="png", dpi=150, metadata={"Software": None})
            images[name] = base64.b64encode(drawn.getvalue()).decode()
    return images
