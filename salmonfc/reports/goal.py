"""Reference points as a page for a review."""

from collections.abc import Callable
from pathlib import Path

from salmonfc.goals.result import GoalResult
from salmonfc.goals.summary import summarise
from salmonfc.reports import figures
from salmonfc.reports.page import write_page


def write_goal_page(
    result: GoalResult, path: Path, progress: Callable[[int, int], None] | None
) -> None:
    """Write each stock's points, curve, yield profile, residuals and halves, and the methods."""
    pictures = {stock: figures.ricker_fit(own) for stock, own in result.posteriors.items()}
    write_page("goal.html", path, summarise(result), result.provenance, progress, pictures=pictures)
