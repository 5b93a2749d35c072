"""``salmonfc buffer``."""

from typing import Annotated, Any

import typer

from salmonfc.cli.flags import (
    ADVICE,
    FITTING,
    SETTINGS_FLAGS,
    FileArgument,
    Flag,
    Group,
    with_flags,
)
from salmonfc.cli.output import FILE_FLAGS, CsvFlag, Files, print_table
from salmonfc.cli.reading import reading_flags
from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions

_FITTING = [
    Flag(
        "method",
        str,
        "NAME",
        "drift (the default: recent errors can count for more), lognormal (Satterthwaite and "
        "Shelton's), student-t (allows for a short record), pooled (borrows from the file's other "
        "stocks) or conformal (assumes no shape).",
    ),
    Flag("assume-unbiased", bool, None, "Use the lognormal method without its bias correction."),
]
_RISK_HELP = "The accepted chance of over-forecasting, as 0.4."


@with_flags(
    reading=reading_flags(),
    fitting=Group(FITTING, _FITTING, dict),
    remembering=SETTINGS_FLAGS,
    files=FILE_FLAGS,
)
def command(
    file: FileArgument,
    reading: ReadOptions,
    fitting: dict[str, Any],
    remembering: dict[str, Any],
    files: Files,
    p_star: Annotated[
        float | None, typer.Option(metavar="P", help=_RISK_HELP, rich_help_panel=ADVICE)
    ] = None,
    csv: CsvFlag = False,
) -> None:
    """Adjust the forecasts that have no outcome yet.

    FILE has the columns stock, year, forecast and observed. Each forecast whose observed value is
    empty is adjusted from the errors of earlier years.
    """
    from salmonfc.cli.summary_text import print_notes, print_warnings
    from salmonfc.forecasting.past_forecasts import PastForecasts
    from salmonfc.forecasting.past_summary import checks_of
    from salmonfc.jobs import Job

    files.check(file)
    with Job("buffer", reading, fitting, {"p_star": p_star}, **remembering).settled() as job:
        if "p_star" not in job.advice:
            raise InputError("Give the accepted risk, as in --p-star 0.4.")
        result = PastForecasts.read(file, job.reading).advised(**job.advice, **job.fitting)
    assert result.buffer is not None
    buffered, checks = result.buffer.new, checks_of(result)
    if buffered["adjusted"].isna().all():
        print_warnings(checks)
        raise InputError(f"{file}: no forecast has enough earlier outcomes to be adjusted.")
    job.save(result.file.layout, result.file.options, result.file.columns)
    files.write(result)
    # Whole fish, unless the file seems to be in thousands or millions.
    fish = ",.0f" if buffered["adjusted"].min() >= 100 else ",.3f"
    formats = {"forecast": ",.12g", "multiplier": ".3f", "adjusted": fish}
    print_table(buffered.drop(columns="warning"), csv=csv, formats=formats)
    print_warnings(checks)
    print_notes(result.file.layout, checks)
