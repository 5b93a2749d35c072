"""A preseason forecast as a page for a manager, and as a workbook."""

from collections.abc import Callable
from os import PathLike
from typing import Any

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.forecasting.past_risk import past_risk
from salmonfc.forecasting.result import ForecastResult, rounded_count
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.forecasting.summary import leaders_in_words, meaning, skipped_in_words
from salmonfc.history import Dataset
from salmonfc.reports.advice import advice_in_words, advice_section
from salmonfc.reports.page import drawn, write_page
from salmonfc.reports.workbook import checks_sheet, write_sheets

_MOST_STOCKS_IN_FULL = 20  # beyond this, fewer figures keep the page small enough to send


def write_forecast_report(
    result: ForecastResult,
    path: str | PathLike[str],
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write each stock's forecast, advice, track record, ranking and checks, and the methods."""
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
        _is_simulated(result),
        title=f"{rows[0]['stock']}: " * (len(rows) == 1) + result.heading(),
        memo=memo(result),
        noun=_noun(result),
        coastwide=coastwide_record(result),
        result=result,
        stocks=stocks,
        other_checks=[check for check in result.checks if check.stock not in named],
        metrics=METRIC_NAMES,
    )


def write_forecast_workbook(result: ForecastResult, path: str | PathLike[str]) -> None:
    """Write the answer, the models, the track record, the data as read, and the checks."""
    answer = result.ensemble.drop(columns="model").dropna(axis=1, how="all")
    models = result.forecasts.merge(result.ranking, on=["stock", "model"], how="outer", sort=False)
    skipped = result.skipped[["stock", "model", "reason"]].rename(columns={"reason": "skipped"})
    models = models.merge(skipped, how="outer").sort_values(["stock", "rank"], kind="stable")
    sheets = {
        "Answer": answer,
        "Ages": result.ages,
        "Models": models.dropna(axis=1, how="all"),
        "Track record": result.track_record.dropna(axis=1, how="all"),
        "Data": _as_read(result.dataset),
        "Checks": checks_sheet(result.checks, result.advice.notes if result.advice else ()),
    }
    write_sheets(path, sheets, memo(result), result.provenance, _is_simulated(result))


def _as_read(dataset: Dataset | None) -> pd.DataFrame:
    """Every table in one, with a row for each value."""
    if dataset is None:
        return pd.DataFrame()
    tables = {kind: rows.rename(columns={"fish": "value"}) for kind, rows in dataset.tables.items()}
    rows = pd.concat(tables, names=["table"]).reset_index("table").dropna(subset="value")
    details = [name for name in rows if name not in ("stock", "table", "year", "value")]
    return rows[["stock", "table", "year", *details, "value"]].dropna(axis=1, how="all")


def _is_simulated(result: ForecastResult) -> bool:
    """Whether the file says so, or the table came from the book's practice data."""
    return result.simulated or (practice_mode() and result.source is None)


def memo(result: ForecastResult, stock: str | None = None) -> str:
    """The answer as a short plain paragraph: that of one stock, of the total, or of all."""
    rows = result.ensemble.set_index("stock")
    rows = rows if stock is None else rows.loc[[stock]]
    if len(rows) == 1 or result.total:
        stock = stock or result.total or rows.index[0]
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


def coastwide_record(result: ForecastResult) -> str:
    """How often such forecasts have been too high, if this is the method that was tested."""
    if result.weighting != "blend" or result.counted == "recruits":
        return ""
    return past_risk(result.p_star or 0.5, calibrated=bool(result.vintages))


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
