"""``salmonfc inspect``."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any

import typer

from salmonfc.cli.flags import OUTPUT, SETTINGS_FLAGS, FilesArgument, with_flags
from salmonfc.cli.output import FOLDED, CsvFlag, note, print_table
from salmonfc.cli.reading import ABUNDANCE, DAILY_COUNTS, MEASURE, reading_flags
from salmonfc.inputs.options import ReadOptions

if TYPE_CHECKING:
    from salmonfc.inspection import Inspection

_TOTALS = {
    "run": "runs",
    "escapement": "escapements, which leave out the catch",
    "catch": "catches, which leave out the escapement",
    "index": "an index, and not fish",
    "mixed": "not alike for all stocks",
    "recruits": "recruits, by brood year",
    "season's count": "each season's daily counts, added up",
}


@with_flags(reading=reading_flags(MEASURE, *ABUNDANCE, *DAILY_COUNTS), remembering=SETTINGS_FLAGS)
def command(
    file: FilesArgument,
    reading: ReadOptions,
    remembering: dict[str, Any],
    csv: CsvFlag = False,
    verbose: Annotated[
        bool, typer.Option("--verbose", help="Show every note.", rich_help_panel=OUTPUT)
    ] = False,
) -> None:
    """Show how a file is read, without forecasting.

    FILE is anything that another command takes. With --csv, print stock, year and fish for each
    known total.
    """
    from salmonfc.inputs.checks import folded
    from salmonfc.inspection import KINDS, inspect_file
    from salmonfc.jobs import Job
    from salmonfc.wording import listed

    with Job("inspect", reading, **remembering).settled() as job:
        found = inspect_file(file, job.reading, KINDS.get(job.command))
        command = found.command if job.command == "inspect" else job.command
        replace(job, command=command).save(found.layout, found.options, found.columns)
    shown, old = (list(found.checks), []) if verbose else folded(found.checks)
    checks = [f"Warning: {check}" for check in shown if check.is_warning]
    checks += [str(check) for check in shown if not check.is_warning]
    if old:
        checks.append(FOLDED.format(len(old)))
    heading = f"Read {listed(file)} as {found.layout}, for salmonfc {found.command}."
    if csv:
        note("\n".join([heading, *checks]))
        print_table(found.totals, csv=True)
    else:
        checks = [f"  {line}" for line in checks or ["Nothing to report."]]
        print(heading, *_description(found), "\nChecks", *checks, sep="\n")


def _description(found: "Inspection") -> Iterator[str]:
    from salmonfc.wording import listed

    if len(found.sheets) > 1:
        yield f"Sheets read: {listed(found.sheets_read)}, of {listed(found.sheets, most=20)}."
    yield "\nColumns"
    uses = groupby(found.columns, lambda use: use.role or f"not used: {use.reason}")
    yield from _aligned([(listed([c.header for c in alike], most=3), use) for use, alike in uses])
    totals = _TOTALS.get(found.counted, found.counted + "s")
    if found.kind in ("abundance", "recruits") and not found.measures.known:
        totals = "taken to be runs, since the file does not say; see --measure"
    yield f"\n{found.measures.titled('Stocks')}. The totals are {totals}."
    stocks = found.stocks()
    yield from _aligned([list(stocks), *stocks.to_numpy()]) if len(stocks) else ["  None is known."]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
