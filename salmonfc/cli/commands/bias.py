"""``salmonfc bias``."""

from typing import Any

from salmonfc.cli.flags import SETTINGS_FLAGS, FileArgument, with_flags
from salmonfc.cli.output import FILE_FLAGS, CsvFlag, Files, print_table
from salmonfc.cli.reading import reading_flags
from salmonfc.inputs.options import ReadOptions

_KEY = """
c       median of observed / forecast; below 1 means that forecasts run high
cv      spread of that ratio, as a fraction
sigma   its SD on the log scale; sigma0 is the same, assuming no bias
ci..    80% and 95% confidence limits for c"""


@with_flags(reading=reading_flags(), remembering=SETTINGS_FLAGS, files=FILE_FLAGS)
def command(
    file: FileArgument,
    reading: ReadOptions,
    remembering: dict[str, Any],
    files: Files,
    csv: CsvFlag = False,
) -> None:
    """Measure the bias and spread of past forecasts.

    FILE has the columns stock, year, forecast and observed.
    """
    from salmonfc.cli.summary_text import print_notes, print_warnings
    from salmonfc.forecasting.past_forecasts import PastForecasts
    from salmonfc.forecasting.past_summary import checks_of
    from salmonfc.jobs import Job

    files.check(file)
    with Job("bias", reading, **remembering).settled() as job:
        result = PastForecasts.read(file, job.reading)
        job.save(result.file.layout, result.file.options, result.file.columns)
    files.write(result)
    checks = checks_of(result)
    print_table(
        result.bias, csv=csv, formats=dict.fromkeys(result.bias.select_dtypes("float"), ".2f")
    )
    print_warnings(checks)
    if not csv:
        print(_KEY)
    print_notes(result.file.layout, checks)
