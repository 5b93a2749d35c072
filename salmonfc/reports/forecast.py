"""A preseason forecast as one page, fit to hand to a manager."""

from collections.abc import Callable
from os import PathLike
from typing import Any

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.forecasting.result import ForecastResult, rounded_count
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.forecasting.summary import leaders_in_words, meaning, skipped_in_words
from salmonfc.reports.advice import advice_in_words, advice_section
from salmonfc.reports.page import drawn, write_page

__all__ = ["write_report"]

_MOST_STOCKS_IN_FULL = 20  # beyond this, fewer figures keep the page small enough to send


def write_report(
    result: ForecastResult,
    path: str | PathLike[str],
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write each stock's forecast, advice, track record, ranking and checks, and the methods.

    The page needs no network and no other file. It replaces any earlier report at ``path``.
    """
    rows = result.ensemble.to_dict("records")
    stocks = []
    for row in rows:
        stocks.append(_section(result, row, brief=len(rows) > _MOST_STOCKS_IN_FULL))
        if progress:
            progress(len(stocks), len(rows))
    named = {row["stock"] for row in rows}
    write_page(
        "forecast.html",
        path,
        result.provenance,
        is_simulated(result),
        title=f"{rows[0]['stock']}: " * (len(rows) == 1) + result.heading(),
        memo=memo(result),
        noun=_noun(result),
        result=result,
        stocks=stocks,
        other_checks=[check for check in result.checks if check.stock not in named],
        metrics=METRIC_NAMES,
    )


def is_simulated(result: ForecastResult) -> bool:
    """Whether the file says so, or the table came from the book's practice data."""
    return result.simulated or (practice_mode() and result.source is None)


def memo(result: ForecastResult) -> str:
    """The answer as a short plain paragraph: that of the one stock, of the total, or of all."""
    rows = result.ensemble.set_index("stock")
    if len(rows) == 1 or result.total:
        stock = result.total or rows.index[0]
        sentences = [*_one_stock(result, stock, rows.loc[stock]), meaning(result)]
        sentences.append(advice_in_words(result.advice, stock))
    else:
        low, high = rows["median"].idxmin(), rows["median"].idxmax()
        sentences = [
            f"The forecasts of {len(rows)} stocks range from {rounded_count(rows['median'].min())} "
            f"({low}) to {rounded_count(rows['median'].max())} ({high}).",
            meaning(result),
        ]
        if len(result.coverage):
            held, years = result.coverage[["held", "n"]].sum()
            sentences.append(f"In earlier years, their 80% intervals held {held} of {years} times.")
    if result.advice and len(rows) > 1:
        at_risk = int((result.advice.table["p_short"] > 0.5).sum())
        fishing = "fishing as usual" if result.advice.escapement_only else "no fishing"
        if set(result.advice.goals) != {result.total}:
            sentences.append(
                f"With {fishing}, {at_risk} of the {len(result.advice.goals)} escapement goals "
                "would more likely than not be missed."
            )
    return " ".join(filter(None, sentences))


def _one_stock(result: ForecastResult, stock: str, row: pd.Series) -> list[str]:
    when = "the brood of " * (result.counted == "recruits") + str(row["year"])
    answer = f"The {_noun(result)} forecast for {stock} in {when} is {rounded_count(row['median'])}"
    if pd.isna(row["q10"]):
        return [f"{answer}.", "The record is too short to say how uncertain that is."]
    low, high = rounded_count(row["q10"]), rounded_count(row["q90"])
    sentences = [f"{answer}, with an 80% chance of {low} to {high}."]
    if stock in result.coverage.index:
        held, years = result.coverage.loc[stock, ["held", "n"]]
        sentences.append(f"Such intervals would have held in {held} of {years} earlier years.")
    return sentences


def _noun(result: ForecastResult) -> str:
    return "recruitment" if result.counted == "recruits" else result.counted


def _section(result: ForecastResult, ensemble: dict[str, Any], brief: bool) -> dict[str, Any]:
    from salmonfc.plots.forecasts import plot_model_forecasts, plot_track_record

    stock, label = ensemble["stock"], result.abundance
    forecasts, record, ranking, ages = (
        table[table["stock"] == stock]
        for table in (result.forecasts, result.track_record, result.ranking, result.ages)
    )
    models = ranking.merge(forecasts[["model", "median", "weight"]], how="left").to_dict("records")
    own = [model for model in models if model["model"] == ensemble["model"]]
    return ensemble | {
        "scores": own[0] if own else None,
        "coverage": result.coverage.to_dict("index").get(stock),
        "advice": advice_section(result.advice, stock, brief),
        "models": models,
        "unranked": [name for name in forecasts["model"] if name not in set(ranking["model"])],
        "ages": ages.to_dict("records"),
        "leaders": leaders_in_words(result, stock),
        "skipped": skipped_in_words(result, stock),
        "checks": [check.message for check in result.checks if check.stock == stock],
        "record_figure": drawn(lambda ax: plot_track_record(record, forecasts, ax, label=label)),
        "models_figure": not brief
        and len(forecasts) > 1
        and drawn(
            lambda ax: plot_model_forecasts(forecasts, ax, label=label), 0.9 + 0.2 * len(forecasts)
        ),
    }
