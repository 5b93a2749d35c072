"""``salmonfc forecast``."""

from functools import partial
from typing import Annotated, Any, Literal

import typer

from salmonfc.cli.advising import ADVICE_FLAGS
from salmonfc.cli.flags import (
    FITTING,
    OUTPUT,
    SETTINGS_FLAGS,
    STOCK_FLAG,
    FileArgument,
    Flag,
    Group,
    with_flags,
)
from salmonfc.cli.output import FILE_AND_MEMO_FLAGS, CsvFlag, Files
from salmonfc.cli.reading import ABUNDANCE, MEASURE, reading_flags
from salmonfc.inputs.options import ReadOptions
from salmonfc.parallel import map_in_processes
from salmonfc.progress import progress_bar

_FITTING = [
    Flag("year", int, "Y", "The year to forecast, from earlier data only."),
    STOCK_FLAG,
    Flag("total", str, "NAME", "Also forecast the sum of the stocks, under this name."),
    Flag(
        "weighting",
        Literal["blend", "equal", "inverse-error", "stacking", "best"],
        None,
        "How the ensemble weights the models. The default is blend.",
    ),
    Flag("model", list[str], "NAME", "Use only this model, named as printed. May be repeated."),
    Flag("skip-model", list[str], "NAME", "Leave out this model, or indicators. May be repeated."),
    Flag("no-calibration", bool, None, "Leave out what other stocks' errors have taught."),
    Flag("calibration", bool, None, "Calibrate, although the settings file says not to."),
]
_JOBS_HELP = "Use N processes. For many stocks, the default is every core."
_VERBOSE_HELP = "Show every model, why any was skipped, and every note."


def _fitting(
    stock: list[str] | None = None,
    no_calibration: bool = False,
    calibration: bool | None = None,
    **given: Any,
) -> dict[str, Any]:
    return {"stocks": stock, "calibrate": False if no_calibration else calibration, **given}


@with_flags(
    reading=reading_flags(MEASURE, *ABUNDANCE),
    fitting=Group(FITTING, _FITTING, _fitting),
    advising=ADVICE_FLAGS,
    remembering=SETTINGS_FLAGS,
    files=FILE_AND_MEMO_FLAGS,
)
def command(
    file: FileArgument,
    reading: ReadOptions,
    fitting: dict[str, Any],
    advising: dict[str, Any],
    remembering: dict[str, Any],
    files: Files,
    csv: CsvFlag = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help=_VERBOSE_HELP, rich_help_panel=OUTPUT)
    ] = False,
    jobs: Annotated[int | None, typer.Option(min=1, metavar="N", help=_JOBS_HELP)] = None,
) -> None:
    """Backtest, rank and combine models, and forecast your own stocks.

    FILE is a ForecastR file, a brood or return table, a long table by age, or a series of totals.
    The recommended forecast is the model "ensemble" or, with --record, "combined". q10 and q90
    bound its 80% interval.
    """
    from salmonfc.cli.forecast_text import print_forecast
    from salmonfc.forecasting.workflow import forecast_with
    from salmonfc.jobs import Job

    typed = Job("forecast", reading, fitting, advising, **remembering)
    with typed.settled() as job, progress_bar("Backtesting", unit="stock") as progress:
        files.check(file, job.advice.get("rule"))
        result = forecast_with(file, job, progress, partial(map_in_processes, jobs))
    files.write(result)
    print_forecast(result, csv=csv, verbose=verbose)
