"""``salmonfc forecast``."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from salmonfc.cli.advising import (
    CatchBias,
    CatchSpread,
    Goals,
    PStar,
    Report,
    Stocks,
    Xlsx,
    parse_goals,
)
from salmonfc.cli.output import CsvFlag, write_outputs
from salmonfc.cli.reading import FileArgument, reading_options
from salmonfc.inputs.options import ReadOptions
from salmonfc.parallel import available_cores, process_pool
from salmonfc.progress import progress_bar

_STOCKS_FOR_A_WORKER = 2  # starting one takes about as long as forecasting this many


@reading_options(abundance=True)
def command(
    file: FileArgument,
    options: ReadOptions,
    year: Annotated[
        int | None,
        typer.Option(metavar="Y", help="The year to forecast, from earlier data only."),
    ] = None,
    report: Report = None,
    xlsx: Xlsx = None,
    goals: Goals = None,
    p_star: PStar = None,
    catch_bias: CatchBias = 0.0,
    catch_spread: CatchSpread = 0.0,
    stocks: Stocks = None,
    total: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Also forecast the sum of the stocks, under this name."),
    ] = None,
    weighting: Annotated[
        Literal["blend", "equal", "inverse-error", "stacking", "best"],
        typer.Option(help="How the ensemble weights the models."),
    ] = "blend",
    no_calibration: Annotated[
        bool,
        typer.Option("--no-calibration", help="Leave out what other stocks' errors have taught."),
    ] = False,
    csv: CsvFlag = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show every model, and why any was skipped.")
    ] = False,
    jobs: Annotated[
        int | None,
        typer.Option(
            min=1, metavar="N", help="Use N processes. For many stocks, the default is every core."
        ),
    ] = None,
) -> None:
    """Backtest, rank and combine models, and forecast your own stocks.

    FILE is a ForecastR file, a brood or return table, a long table by age, or a series of totals.
    The recommended forecast is the model "ensemble"; q10 and q90 bound its 80% interval.
    """
    from salmonfc.cli.forecast_text import print_forecast
    from salmonfc.forecasting.workflow import forecast
    from salmonfc.reports.page import check_outputs
    from salmonfc.reports.write import write_report, write_workbook

    check_outputs(report, xlsx, file)
    with progress_bar("Backtesting", unit="stock") as progress:
        result = forecast(
            file,
            year,
            stocks=stocks,
            weighting=weighting,
            p_star=p_star,
            options=options,
            progress=progress,
            executor=_Workers(jobs),
            calibrate=not no_calibration,
            total=total,
            goal=parse_goals(goals),
            catch_bias=catch_bias,
            catch_spread=catch_spread,
        )
    print_forecast(result, csv=csv, verbose=verbose)

    def write_page(path: Path) -> None:
        with progress_bar("Drawing", unit="stock") as progress:
            write_report(result, path, progress)

    write_outputs({report: write_page, xlsx: partial(write_workbook, result)})


@dataclass
class _Workers(Executor):
    """Starts processes only once the number of stocks is known, and only if they would pay."""

    jobs: int | None

    def map(self, fn: Callable[..., Any], *columns: Iterable[Any], **_: Any) -> Iterator[Any]:
        tasks = [list(column) for column in columns]
        stocks = len(tasks[0])
        jobs = min(self.jobs or min(available_cores(), stocks // _STOCKS_FOR_A_WORKER), stocks)
        if jobs > 1:
            with process_pool(jobs) as pool:
                yield from pool.map(fn, *tasks)
        else:
            yield from map(fn, *tasks)
