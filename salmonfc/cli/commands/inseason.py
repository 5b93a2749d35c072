"""``salmonfc inseason``."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from salmonfc.cli.advising import ADVICE_FLAGS
from salmonfc.cli.flags import (
    FITTING,
    STOCK_FLAG,
    FileArgument,
    Flag,
    Group,
    parse_count,
    with_flags,
)
from salmonfc.cli.output import FILE_FLAGS, CsvFlag, Files, print_table
from salmonfc.cli.reading import DAILY_COUNTS, reading_flags
from salmonfc.inputs.options import ReadOptions

if TYPE_CHECKING:
    from salmonfc.settings import AdviceOptions, InseasonOptions

_FITTING = [
    Flag(
        "date",
        str,
        "YYYY-MM-DD",
        "Use only what was known at the end of this day. The default is the last count.",
    ),
    Flag("preseason", str, "N", "This year's preseason forecast."),
    Flag(
        "runs",
        Path,
        "FILE",
        "A table of year, run and preseason: the final runs, if the counts are only an index, and "
        "the preseason forecasts, if known.",
    ),
    Flag("season", str, "MM-DD:MM-DD", "Cut one run out of the year, as 03-01:06-15."),
    STOCK_FLAG,
]


def _fitting(
    stock: list[str] | None = None, preseason: str | None = None, **given: Any
) -> "InseasonOptions":
    from salmonfc.settings import InseasonOptions

    fish = None if preseason is None else parse_count(preseason, "--preseason")
    return InseasonOptions(stocks=stock, preseason=fish, **given)


@with_flags(
    reading=reading_flags(*DAILY_COUNTS),
    fitting=Group(FITTING, _FITTING, _fitting),
    advising=ADVICE_FLAGS,
    files=FILE_FLAGS,
)
def command(
    file: FileArgument,
    reading: ReadOptions,
    fitting: "InseasonOptions",
    advising: "AdviceOptions",
    files: Files,
    csv: CsvFlag = False,
) -> None:
    """Update the forecast during the run, from daily counts.

    FILE has the counts of this season and at least five earlier ones, from a dam, weir, sonar or
    test fishery: a row for each date, or a row for each day and a column for each year.
    """
    from salmonfc.cli.summary_text import print_cautions, print_notes, print_warnings
    from salmonfc.inseason.summary import summarise
    from salmonfc.inseason.workflow import inseason_with

    files.check(file, cast(Path | None, fitting.runs))
    result = inseason_with(file, reading, fitting, advising)
    files.write(result)
    summary = summarise(result, with_record=not csv)
    if csv:
        print_table(result.forecasts, csv=True)
        print_warnings(summary.checks)
    else:
        for stock, answer in summary.stocks.items():
            print(f"{stock}\n  {answer.paragraph}")
            print_warnings(summary.warnings(stock))
            print(f"  {answer.record}\n")
        print_warnings(summary.unanswered)
    print_cautions(summary, csv)
    print_notes(summary.layout, summary.checks)
