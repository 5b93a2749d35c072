"""``salmonfc coho``."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from salmonfc.cli.flags import FITTING, OUTPUT, FileArgument, with_flags
from salmonfc.cli.output import CsvFlag, note, print_table
from salmonfc.cli.reading import reading_flags
from salmonfc.errors import CannotForecastError, InputError, require_extra
from salmonfc.inputs.options import ReadOptions
from salmonfc.progress import progress_bar

if TYPE_CHECKING:
    from salmonfc.forecasting.coho import CohoForecast

_LAG_HELP = "Use spawners and catch through L years before Y. Smolts run to Y-1, and tags to Y-2."
_Fitting = partial(typer.Option, rich_help_panel=FITTING)
_Output = partial(typer.Option, rich_help_panel=OUTPUT)


@with_flags(reading=reading_flags())
def command(
    file: FileArgument,
    reading: ReadOptions,
    year: Annotated[int, _Fitting(metavar="Y", help="The return year to forecast.")],
    lag: Annotated[int, _Fitting(metavar="L", min=1, help=_LAG_HELP)] = 1,
    first_year: Annotated[
        int | None, _Fitting(metavar="Y0", help="Leave out earlier years. WDFW uses 1998.")
    ] = None,
    predictive: Annotated[
        bool, _Output("--predictive", help="Forecast the count, with its error.")
    ] = False,
    max_draws: Annotated[
        int, _Fitting(metavar="N", min=10, help="Give up after this many draws a chain.")
    ] = 6000,
    seed: Annotated[int, _Fitting(metavar="N", min=0, help="The random seed.")] = 0,
    check: Annotated[
        bool, _Output("--check", help="Only read the file, and list the data to be fitted.")
    ] = False,
    csv: CsvFlag = False,
) -> None:
    """Forecast coho returns with the spatiotemporal integrated population model.

    FILE is laid out as WDFW's joined table, with a row for each stock and year. It has the columns
    pop, StockID, year, spwn, hvst, smolt, est_n_rel, est_n_rec, hat, lat, lon and hab_km.
    """
    if not check:
        require_extra("coho", "The ST-IPM", "jax", "numpyro", "arviz")
    from salmonfc.forecasting.coho import CohoProblem
    from salmonfc.inputs.wdfw import read_coho_file
    from salmonfc.models.stipm.forecaster import STIPM
    from salmonfc.models.stipm.settings import Sampling

    table = read_coho_file(file, reading)
    try:
        problem = CohoProblem(table.rows, year, lag, first_year)
    except CannotForecastError as reason:
        raise InputError(
            f"{file} cannot give a forecast of {year}: {reason}. "
            "Add data, or change --year, --lag or --first-year."
        ) from reason
    for remark in (*table.notes, *problem.remarks()):
        note(remark)
    if check:
        print_table(problem.inventory(), csv=csv, formats={"mean_return": ",.0f"})
        return

    sampling = Sampling(draws=min(Sampling.draws, max_draws), most_draws=max_draws, seed=seed)
    note("Compiling the model, then sampling until every forecast has converged.")
    with _stopping_at_once(), progress_bar("Sampling", unit="iteration") as progress:
        result = problem.solve(STIPM(sampling=sampling), progress=progress)
    forecasts = result.table(predictive=predictive)
    fish = dict.fromkeys(forecasts.select_dtypes(float), ",.0f")
    print_table(forecasts, csv=csv, formats=fish | {"rhat": ".3f"})
    _report(result, predictive)


@contextmanager
def _stopping_at_once() -> Iterator[None]:
    """JAX can keep Python from handling a signal for seconds, and a fit has nothing to tidy."""
    handlers = {
        stop: signal.signal(stop, signal.SIG_DFL) for stop in (signal.SIGINT, signal.SIGTERM)
    }
    try:
        yield
    finally:
        for stop, handler in handlers.items():
            signal.signal(stop, handler)


def _report(result: "CohoForecast", predictive: bool) -> None:
    if predictive:
        note("\nThe quantiles are of the return as it will be counted.")
    else:
        note(
            "\nThe quantiles are of the true return. Add --predictive to allow for counting error."
        )
    note(
        "blend lies halfway, in logs, between the median and the mean of the three newest returns."
        "\nIn tests on Washington's stocks it did about as well as the better of the two."
    )
    note(result.diagnostics())
    warnings = result.warnings()
    if warnings:
        note("\n".join(["!" * 80, *(f"WARNING: {warning}" for warning in warnings), "!" * 80]))
