"""An in-season update as a page for a manager."""

from pathlib import Path
from typing import Any

from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.summary import summarise
from salmonfc.reports import figures
from salmonfc.reports.page import write_page


def write_inseason_page(result: InseasonResult, path: Path) -> None:
    """Write the answer, the season so far, and the track record."""
    write_page(
        "inseason.html",
        path,
        summarise(result),
        result.provenance,
        evidence={stock: _evidence(result, stock) for stock in result.trackers},
        all_stocks=figures.all_stocks(result),
    )


def _evidence(result: InseasonResult, stock: str) -> dict[str, Any]:
    curves, day_by_day = figures.season_so_far(result, stock)
    return {
        "chart": curves,
        "day_by_day": day_by_day,
        "risks": figures.risk_curve(result.advice, stock),
        "replay": figures.replayed_escapement(result.advice, stock),
        "same_date": figures.same_date(result, stock),
    }
