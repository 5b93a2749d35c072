"""``salmonfc coho``."""

import signal
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

import typer

from salmonfc.cli.flags import (
    FITTING,
    OUTPUT,
    SETTINGS_FLAGS,
    FileArgument,
    Flag,
    Group,
    with_flags,
)
from salmonfc.cli.output import CsvFlag, note, print_table
from salmonfc.cli.reading import reading_flags
from salmonfc.errors import CannotForecastError, InputError, require_extra
from salmonfc.inputs.options import ReadOptions
from salmonfc.progress import progress_bar

if TYPE_CHECKING:
    from salmonfc.forecasting.coho import CohoForecast

_FITTING = [
    Flag(
        "lag",
        int,
        "L",
        "Use spawners and catch through L years before Y; the default is 1. Smolts run to Y-1, "
        "and tags to Y-2.",
    ),
    Flag("first-year", int, "Y0", "Leave out earlier years. WDFW uses 1998."),
    Flag("predictive", bool, None, "Forecast the count, with its error."),
    Flag("max-draws", int, "N", "Give up after this many draws a chain. The default is 6000."),
    Flag("seed", int, "N", "The random seed. The default is 0."),
]
_DEFAULTS = {"lag": 1, "first_year": None, "predictive": False, "max_draws": 6000, "seed": 0}
_LEAST = {"lag": 1, "max_draws": 10, "seed": 0}
_Fitting = partial(typer.Option, rich_help_panel=FITTING)
_Output = partial(typer.Option, rich_help_panel=OUTPUT)


@with_flags(
    reading=reading_flags(), fitting=Group(FITTING, _FITTING, dict), remembering=SETTINGS_FLAGS
)
def command(
    file: FileArgument,
    reading: ReadOptions,
    fitting: dict[str, Any],
    remembering: dict[str, Any],
    year: Annotated[int, _Fitting(metavar="Y", help="The return year to forecast.")],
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
    from salmonfc.inputs.wdfw import COHO
    from salmonfc.jobs import Job
    from salmonfc.models.stipm.forecaster import STIPM
    from salmonfc.models.stipm.settings import Sampling

    with Job("coho", reading, fitting, **remembering).settled() as job:
        chosen: dict[str, Any] = {**_DEFAULTS, **job.fitting}
        for name, least in _LEAST.items():
            if chosen[name] < least:
                raise InputError(f"--{name.replace('_', '-')} must be at least {least}.")
        table = COHO.read(file, job.reading)
    predictive, max_draws, seed = chosen["predictive"], chosen["max_draws"], chosen["seed"]
    try:
        problem = CohoProblem(table.rows, year, chosen["lag"], chosen["first_year"])
    except CannotForecastError as reason:
        raise InputError(
            f"{file} cannot give a forecast of {year}: {reason}. "
            "Add data, or change --year, --lag or --first-year."
        ) from reason
    job.save(table.layout, table.options, table.columns, **chosen)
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
