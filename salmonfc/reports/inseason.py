"""An in-season update as a page for a manager, and as a workbook."""

from os import PathLike
from typing import Any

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
from salmonfc.reports.workbook import checks_sheet, write_sheets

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
    sheets = {
        "Answer": result.forecasts,
        "Models": result.methods,
        "Day by day": result.replay,
        "Track record": result.track_record,
        "Data": result.counts,
        "Checks": checks_sheet(result.checks, advice_notes(result)),
    }
    write_sheets(path, sheets, memo(result), result.provenance, result.simulated)


def season_figures(result: InseasonResult, stock: str) -> tuple[str, str]:
    """This season's counts over earlier ones, and its forecast day by day."""
    from salmonfc.plots.inseason import plot_curves, plot_replay

    tracker, replay = result.trackers[stock], result.replay[result.replay["stock"] == stock]
    counted = "Index" if tracker.past.fish_per_count else "Fish"
    return (
        drawn(lambda ax: plot_curves(tracker.curves(), tracker.past.year, counted, ax)),
        drawn(lambda ax: plot_replay(replay, ax=ax)),
    )


def _section(result: InseasonResult, row: dict[str, Any]) -> dict[str, Any]:
    from salmonfc.plots.inseason import plot_same_date

    stock = row["stock"]
    methods, record = (
        table[table["stock"] == stock] for table in (result.methods, result.track_record)
    )
    curves, replay = season_figures(result, stock)
    return row | {
        "timing": timing_in_words(result, stock),
        "record": record_in_words(result, stock),
        "methods": methods.join(result.skill, on=["stock", "method"]).to_dict("records"),
        "advice": advice_section(result.advice, stock),
        "curves": curves,
        "replay": replay,
        "same_date": len(record) and drawn(lambda ax: plot_same_date(record, ax)),
    }
