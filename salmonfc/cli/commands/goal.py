"""``salmonfc goal``."""

from typing import Any

from salmonfc.cli.flags import FITTING, SETTINGS_FLAGS, STOCK_FLAG, FileArgument, Group, with_flags
from salmonfc.cli.output import FILE_FLAGS, CsvFlag, Files, print_table
from salmonfc.cli.reading import AGES, MEASURE, reading_flags
from salmonfc.inputs.options import ReadOptions

_STOCK = STOCK_FLAG._replace(help="Fit only this stock. May be repeated.")


@with_flags(
    reading=reading_flags(MEASURE, *AGES),
    fitting=Group(FITTING, [_STOCK], lambda stock=None: {"stocks": stock}),
    remembering=SETTINGS_FLAGS,
    files=FILE_FLAGS,
)
def command(
    file: FileArgument,
    reading: ReadOptions,
    fitting: dict[str, Any],
    remembering: dict[str, Any],
    files: Files,
    csv: CsvFlag = False,
) -> None:
    """Estimate S_MSY and other reference points, for a review of an escapement goal.

    FILE has each brood's spawners, and either its recruits or the returns by age. If the headings
    are unusual, name them with --column spawners=HEADER and --column recruits=HEADER.
    """
    from salmonfc.cli.summary_text import (
        number_lines,
        print_cautions,
        print_notes,
        print_tables,
        print_warnings,
    )
    from salmonfc.goals.summary import summarise
    from salmonfc.goals.workflow import goal_with
    from salmonfc.jobs import Job

    files.check(file)
    with Job("goal", reading, fitting, **remembering).settled() as job:
        result = goal_with(file, job)
    files.write(result)
    summary = summarise(result)
    if csv:
        print_table(result.estimates, csv=True)
        print_warnings(summary.checks)
    else:
        for stock, answer in summary.stocks.items():
            print(summary.title if len(summary.stocks) == 1 else stock)
            print(f"  {answer.heading}", *number_lines(answer.numbers), sep="\n")
            print_warnings(summary.warnings(stock))
            if answer.explanation:
                print(answer.explanation)
            print_tables(summary, [stock])
            print()
        print_warnings(summary.unanswered)
    print_cautions(summary, csv)
    print_notes(summary.layout, summary.checks)
