"""An in-season update as a page for a manager."""

from pathlib import Path
from typing import Any

from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.summary import summarise
from salmonfc.plots.inseason import plot_same_date
from salmonfc.reports import figures
from salmonfc.reports.drawing import drawn
from salmonfc.reports.figures import rows_of
from salmonfc.reports.page import write_page


def write_inseason_page(result: InseasonResult, path: Path) -> None:
    """Write the answer, the season so far, and the track record."""
    evidence = {stock: _evidence(result, stock) for stock in result.trackers}
    write_page("inseason.html", path, summarise(result), result.provenance, evidence=evidence)


def _evidence(result: InseasonResult, stock: str) -> dict[str, Any]:
    record, same_date = rows_of(stock, result.track_record), None
    if len(record):
        same_date = drawn(
            lambda ax: plot_same_date(record, ax),
            "For each year, a bar for the interval and a dot for the final run.",
            "Each year's update and its 80% interval (bar), from the counts to this date and the "
            "seasons before it.",
        )
    methods = rows_of(stock, result.methods).join(result.skill, on=["stock", "method"])
    return {
        "season": figures.season_so_far(result, stock),
        "risks": figures.risk_curve(result.advice, stock),
        "replay": figures.replayed_escapement(result.advice, stock),
        "same_date": same_date,
        "methods": methods.to_dict("records"),
    }
