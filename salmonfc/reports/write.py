"""Hand on a forecast, whether it was made before the season or during it."""

from collections.abc import Callable
from os import PathLike

from salmonfc.forecasting.result import ForecastResult
from salmonfc.inseason.result import InseasonResult
from salmonfc.reports.forecast import write_forecast_report, write_forecast_workbook
from salmonfc.reports.inseason import write_inseason_report, write_inseason_workbook

__all__ = ["write_report", "write_workbook"]


def write_report(
    result: ForecastResult | InseasonResult,
    path: str | PathLike[str],
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write a page for a manager: the answer, any advice, the track record and the checks.

    The page needs no network and no other file. It replaces any earlier report at ``path``.
    """
    if isinstance(result, InseasonResult):
        write_inseason_report(result, path)
    else:
        write_forecast_report(result, path, progress)


def write_workbook(result: ForecastResult | InseasonResult, path: str | PathLike[str]) -> None:
    """Write an xlsx workbook: the answer, models, track record, data as read, and checks."""
    if isinstance(result, InseasonResult):
        write_inseason_workbook(result, path)
    else:
        write_forecast_workbook(result, path)
