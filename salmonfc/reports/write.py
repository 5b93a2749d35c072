"""Hand on a result of any kind."""

from collections.abc import Callable, Collection
from os import PathLike
from pathlib import Path

from salmonfc.errors import InputError
from salmonfc.files import check_memo, check_report, check_workbook
from salmonfc.forecasting import past_summary, summary
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.result import ForecastResult
from salmonfc.goals import summary as goal_summary
from salmonfc.goals.result import GoalResult
from salmonfc.inseason import summary as inseason_summary
from salmonfc.inseason.result import InseasonResult
from salmonfc.reports.sheets import advice_sheets, chart_of, sheets_of, table_as_given
from salmonfc.reports.workbook import write_sheets
from salmonfc.summary import Summary

__all__ = ["write_report", "write_workbook"]

Result = ForecastResult | InseasonResult | PastForecasts


def summary_of(result: Result | GoalResult, in_detail: Collection[str] | None = None) -> Summary:
    """To save time, the evidence may be limited to the stocks ``in_detail``."""
    if isinstance(result, GoalResult):
        return goal_summary.summarise(result)
    if isinstance(result, ForecastResult):
        return summary.summarise(result, in_detail)
    if isinstance(result, InseasonResult):
        return inseason_summary.summarise(result, in_detail)
    return past_summary.summarise(result)


def write_report(
    result: Result | GoalResult,
    path: str | PathLike[str],
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write a page for a manager: the answer, any advice, the track record and the checks.

    The page needs no network and no other file.

    Args:
        result: From :func:`salmonfc.forecast`, :func:`salmonfc.inseason` or :func:`salmonfc.goal`.
        path: A file name that ends in ``.html``. Any earlier report there is replaced.
        progress: Called with the number of stocks drawn and the number in all.

    Returns:
        Nothing.

    Raises:
        InputError: If ``path`` cannot be written, or is the file that was read.

    Examples:
        >>> import pathlib, tempfile
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> path = pathlib.Path(tempfile.mkdtemp()) / "forecast.html"
        >>> salmonfc.write_report(salmonfc.forecast(runs), path)
        >>> "Track record" in path.read_text(encoding="utf-8")
        True
    """
    from salmonfc.reports import forecast, goal, inseason, records  # matplotlib is slow

    path = Path(path)
    check_report(path, result.provenance.files)
    if isinstance(result, ForecastResult):
        forecast.write_forecast_page(result, path, progress)
    elif isinstance(result, InseasonResult):
        inseason.write_inseason_page(result, path)
    elif isinstance(result, GoalResult):
        goal.write_goal_page(result, path, progress)
    else:
        records.write_records_page(result, path)


def write_workbook(result: Result | GoalResult, path: str | PathLike[str]) -> None:
    """Write a workbook: a summary in words, and then the answer and its evidence as tables.

    Args:
        result: From :func:`salmonfc.forecast`, :func:`salmonfc.inseason` or :func:`salmonfc.goal`.
        path: A file name that ends in ``.xlsx``. Any earlier workbook there is replaced.

    Returns:
        Nothing.

    Raises:
        InputError: If ``path`` cannot be written, or is the file that was read.

    Examples:
        >>> import pathlib, tempfile
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> path = pathlib.Path(tempfile.mkdtemp()) / "forecast.xlsx"
        >>> salmonfc.write_workbook(salmonfc.forecast(runs), path)
        >>> list(pd.read_excel(path, sheet_name=None, engine="calamine"))[:6]
        ['Summary', 'Answer', 'Ages', 'Models', 'Track record', 'Data']
    """
    check_workbook(Path(path), result.provenance.files)
    last = advice_sheets(result) | table_as_given(result)
    summary = summary_of(result)
    write_sheets(Path(path), sheets_of(result), summary, result.provenance, last, chart_of(result))


def write_memo(
    result: ForecastResult | InseasonResult,
    path: str | PathLike[str],
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Write a memo in Word's format, to edit and sign. Its first page stands alone.

    Args:
        result: From :func:`salmonfc.forecast` or :func:`salmonfc.inseason`.
        path: A file name that ends in ``.docx``. Any earlier memo there is replaced.
        progress: Called with the number of stocks written and the number in all.

    Returns:
        Nothing.

    Raises:
        InputError: If ``path`` cannot be written, or the result is of another kind.

    Examples:
        >>> import pathlib, tempfile
        >>> import docx, pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> path = pathlib.Path(tempfile.mkdtemp()) / "forecast.docx"
        >>> salmonfc.write_memo(salmonfc.forecast(runs), path)
        >>> docx.Document(path).paragraphs[0].text
        'Example: Run forecast for 2025'
    """
    from salmonfc.reports.memo import write_memo_document  # matplotlib is slow

    if not isinstance(result, ForecastResult | InseasonResult):
        raise InputError("A memo is of a forecast or an in-season update. Use write_report.")
    check_memo(Path(path), result.provenance.files)
    write_memo_document(result, summary_of(result), Path(path), progress)
