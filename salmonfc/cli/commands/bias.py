"""``salmonfc bias``."""

from salmonfc.cli.flags import FileArgument, with_flags
from salmonfc.cli.output import FILE_FLAGS, CsvFlag, Files, print_table
from salmonfc.cli.reading import reading_flags
from salmonfc.inputs.options import ReadOptions

_KEY = """
c       median of observed / forecast; below 1 means that forecasts run high
cv      spread of that ratio, as a fraction
sigma   its SD on the log scale; sigma0 is the same, assuming no bias
ci..    80% and 95% confidence limits for c"""


@with_flags(reading=reading_flags(), files=FILE_FLAGS)
def command(file: FileArgument, reading: ReadOptions, files: Files, csv: CsvFlag = False) -> None:
    """Measure the bias and spread of past forecasts.

    FILE has the columns stock, year, forecast and observed.
    """
    from salmonfc.cli.summary_text import print_notes, print_warnings
    from salmonfc.forecasting.past_forecasts import PastForecasts
    from salmonfc.forecasting.past_summary import checks_of

    files.check(file)
    result = PastForecasts.read(file, reading)
    files.write(result)
    checks = checks_of(result)
    print_table(
        result.bias, csv=csv, formats=dict.fromkeys(result.bias.select_dtypes("float"), ".2f")
    )
    print_warnings(checks)
    if not csv:
        print(_KEY)
    print_notes(result.file.layout, checks)
