"""``salmonfc inseason``."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from salmonfc.cli.advising import (
    CatchBias,
    CatchSpread,
    Goals,
    PStar,
    Report,
    Stocks,
    Xlsx,
    parse_count,
    parse_goals,
)
from salmonfc.cli.output import CsvFlag, note, print_table, write_outputs
from salmonfc.cli.reading import FileArgument, reading_options
from salmonfc.inputs.options import ReadOptions

if TYPE_CHECKING:
    from salmonfc.inseason.result import InseasonResult


@reading_options(daily=True)
def command(
    file: FileArgument,
    options: ReadOptions,
    date: Annotated[
        str | None,
        typer.Option(
            metavar="YYYY-MM-DD",
            help="Use only what was known at the end of this day. The default is the last count.",
        ),
    ] = None,
    preseason: Annotated[
        str | None, typer.Option(metavar="N", help="This year's preseason forecast.")
    ] = None,
    runs: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="A table of year, run and preseason: the final runs, if the counts are only an "
            "index, and the preseason forecasts, if known.",
        ),
    ] = None,
    season: Annotated[
        str | None,
        typer.Option(metavar="MM-DD:MM-DD", help="Cut one run out of the year, as 03-01:06-15."),
    ] = None,
    stocks: Stocks = None,
    p_star: PStar = None,
    goals: Goals = None,
    catch_bias: CatchBias = 0.0,
    catch_spread: CatchSpread = 0.0,
    report: Report = None,
    xlsx: Xlsx = None,
    csv: CsvFlag = False,
) -> None:
    """Update the forecast during the run, from daily counts.

    FILE has the counts of this season and at least five earlier ones, from a dam, weir, sonar or
    test fishery: a row for each date, or a row for each day and a column for each year.
    """
    from salmonfc.inseason.workflow import inseason
    from salmonfc.reports.inseason import write_inseason_report, write_inseason_workbook
    from salmonfc.reports.page import check_outputs

    check_outputs(report, xlsx, file, runs)
    result = inseason(
        file,
        date,
        preseason=None if preseason is None else parse_count(preseason, "--preseason"),
        runs=runs,
        season=season,
        stocks=stocks,
        p_star=p_star,
        goal=parse_goals(goals),
        catch_bias=catch_bias,
        catch_spread=catch_spread,
        options=options,
    )
    write_outputs(
        {
            report: partial(write_inseason_report, result),
            xlsx: partial(write_inseason_workbook, result),
        }
    )
    _print(result, csv)


def _print(result: "InseasonResult", csv: bool) -> None:
    from salmonfc.cli.forecast_text import gathered
    from salmonfc.inseason.summary import record_in_words
    from salmonfc.reports.inseason import advice_notes, stock_in_words

    if csv:
        print_table(result.forecasts, csv=True)
    else:
        paragraphs = [
            "\n  ".join([stock, *stock_in_words(result, stock), record_in_words(result, stock)])
            for stock in result.trackers
        ]
        print("\n\n".join(paragraphs), end="\n\n", flush=True)
    checks = gathered(result.checks, verbose=True)
    note("\n".join([f"Read as {result.layout}.", *checks, *advice_notes(result)]))
