"""``salmonfc inseason``."""

from pathlib import Path
from typing import Any

from salmonfc.cli.advising import INSEASON_ADVICE_FLAGS
from salmonfc.cli.flags import (
    FITTING,
    SETTINGS_FLAGS,
    STOCK_FLAG,
    FilesArgument,
    Flag,
    Group,
    with_flags,
)
from salmonfc.cli.output import FILE_AND_MEMO_FLAGS, CsvFlag, Files, print_table
from salmonfc.cli.reading import ABUNDANCE, DAILY_COUNTS, MEASURE, reading_flags
from salmonfc.errors import InputError
from salmonfc.inputs.options import ReadOptions
from salmonfc.typed import parse_count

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
    Flag(
        "annual",
        Path,
        "FILE",
        "A yearly table, as salmonfc forecast takes. Each season's preseason forecast is made "
        "from it. The options for ages, indicators and --record apply to this table.",
    ),
    Flag("annual-settings", Path, "FILE.toml", "The settings of a forecast of that table."),
    Flag("season", str, "MM-DD:MM-DD", "Cut one run out of the year, as 03-01:06-15."),
    STOCK_FLAG,
]


def _fitting(
    stock: list[str] | None = None, preseason: str | None = None, **given: Any
) -> dict[str, Any]:
    fish = None if preseason is None else parse_count(preseason, "--preseason")
    return {"stocks": stock, "preseason": fish, **given}


@with_flags(
    reading=reading_flags(MEASURE, *DAILY_COUNTS, *ABUNDANCE),
    fitting=Group(FITTING, _FITTING, _fitting),
    advising=INSEASON_ADVICE_FLAGS,
    remembering=SETTINGS_FLAGS,
    files=FILE_AND_MEMO_FLAGS,
)
def command(
    file: FilesArgument,
    reading: ReadOptions,
    fitting: dict[str, Any],
    advising: dict[str, Any],
    remembering: dict[str, Any],
    files: Files,
    csv: CsvFlag = False,
) -> None:
    """Update the forecast during the run, from daily counts.

    FILE has the counts of this season and at least five earlier ones, from a dam, weir, sonar or
    test fishery: a row for each date, or a row for each day and a column for each year. Give
    several files if the seasons are kept apart.
    """
    from salmonfc.cli.summary_text import print_cautions, print_notes, print_tables, print_warnings
    from salmonfc.inseason.annual import split_options
    from salmonfc.inseason.summary import summarise
    from salmonfc.inseason.workflow import inseason_with
    from salmonfc.jobs import Job

    with Job("inseason", reading, fitting, advising, **remembering).settled() as job:
        files.check(
            *file, job.fitting.get("runs"), job.fitting.get("annual"), job.advice.get("rule")
        )
        if "annual" not in job.fitting and split_options(reading)[1] != ReadOptions():
            raise InputError(
                "Ages, indicators and --record need a yearly table. Add --annual FILE."
            )
        result = inseason_with(file, job)
    files.write(result)
    summary = summarise(result, in_detail=() if csv else None)
    if csv:
        print_table(result.forecasts, csv=True)
        print_warnings(summary.checks)
    else:
        for stock, answer in summary.stocks.items():
            print(f"{result.measures.titled(stock)}\n  {answer.paragraph}")
            print_warnings(summary.warnings(stock))
            print(f"  {answer.record}")
            print_tables(summary, [stock])
            print()
        print_warnings(summary.unanswered)
    print_cautions(summary, csv)
    print_notes(summary.layout, summary.checks)
