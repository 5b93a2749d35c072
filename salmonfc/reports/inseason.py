"""An in-season update as a page for a manager, and as a workbook."""

from os import PathLike
from typing import Any

import pandas as pd

from salmonfc.forecasting.result import rounded_count
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.summary import (
    answer_in_words,
    long_date,
    record_in_words,
    timing_in_words,
)
from salmonfc.reports.advice import advice_in_words, advice_section
from salmonfc.reports.page import drawn, write_page
from salmonfc.reports.workbook import write_sheets

__all__: list[str] = []

WHOSE_CATCH = (
    "The catch is the whole season's, out of the run that is forecast, so fish already caught from "
    "it are part of it. For a count at a dam or weir, that is the catch above it; if there "
    "is no fishing above, the count is escapement, and only the chance of falling short applies."
)


def stock_in_words(result: InseasonResult, stock: str) -> list[str]:
    """The answer, the timing and any advice, in a sentence or two each."""
    lines = [answer_in_words(result, stock), timing_in_words(result, stock)]
    row = result.forecasts.set_index("stock").loc[stock]
    if result.p_star is not None and row["q10"] < row["q90"]:
        lines.append(
            f"The buffered forecast is {rounded_count(row['buffered'])}, which has a "
            f"{100 * result.p_star:g}% chance of being too high."
        )
    return list(filter(None, [*lines, advice_in_words(result.advice, stock)]))


def advice_notes(result: InseasonResult) -> list[str]:
    """What the advice assumes."""
    if result.advice is None:
        return []
    return [*result.advice.notes, *[WHOSE_CATCH] * (result.p_star is not None)]


def memo(result: InseasonResult) -> str:
    """A paragraph that can stand alone."""
    if len(result.trackers) == 1:
        (stock,) = result.trackers
        return " ".join([f"{stock}:", *stock_in_words(result, stock)])
    return " ".join(
        f"{row.stock}: the counts to {long_date(row.date)} point to a final run of "
        f"{rounded_count(row.median)} (80% interval {rounded_count(row.q10)} to "
        f"{rounded_count(row.q90)}). {advice_in_words(result.advice, row.stock)}".strip()
        for row in result.forecasts.itertuples()
    )


def write_inseason_report(result: InseasonResult, path: str | PathLike[str]) -> None:
    """Write one self-contained page: the answer, the season so far, and the track record."""
    write_page(
        "inseason.html",
        path,
        result.provenance,
        result.simulated,
        title=f"In-season update, {long_date(result.forecasts['date'].max())}",
        memo=memo(result),
        result=result,
        stocks=[_section(result, row) for row in result.forecasts.to_dict("records")],
        advice_notes=advice_notes(result),
    )


def write_inseason_workbook(result: InseasonResult, path: str | PathLike[str]) -> None:
    """Write the answer, the methods, the season day by day, the record, the data and the checks."""
    checks = [(check.stock, check.topic, check.message) for check in result.checks]
    checks += [("", "advice", note) for note in advice_notes(result)]
    sheets = {
        "Answer": result.forecasts,
        "Models": result.methods,
        "Day by day": result.replay,
        "Track record": result.track_record,
        "Data": result.counts,
        "Checks": pd.DataFrame(checks, columns=["stock", "topic", "message"]),
    }
    write_sheets(path, sheets, memo(result), result.provenance, result.simulated)


def _section(result: InseasonResult, row: dict[str, Any]) -> dict[str, Any]:
    from salmonfc.plots.inseason import plot_curves, plot_replay, plot_same_date

    stock = row["stock"]
    tracker = result.trackers[stock]
    methods, replay, record = (
        table[table["stock"] == stock]
        for table in (result.methods, result.replay, result.track_record)
    )
    counted = "Index" if tracker.past.fish_per_count else "Fish"
    return row | {
        "timing": timing_in_words(result, stock),
        "record": record_in_words(result, stock),
        "methods": methods.join(result.skill, on=["stock", "method"]).to_dict("records"),
        "advice": advice_section(result.advice, stock),
        "curves": drawn(lambda ax: plot_curves(tracker.curves(), tracker.past.year, counted, ax)),
        "replay": drawn(lambda ax: plot_replay(replay, ax=ax)),
        "same_date": len(record) and drawn(lambda ax: plot_same_date(record, ax)),
    }
