"""``salmonfc inspect``."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from salmonfc.cli.flags import FileArgument, with_flags
from salmonfc.cli.output import CsvFlag, note, print_table
from salmonfc.cli.reading import ABUNDANCE, DAILY_COUNTS, reading_flags
from salmonfc.inputs.options import ReadOptions

if TYPE_CHECKING:
    from salmonfc.inspection import Inspection

_TOTALS = {
    "run": "runs",
    "escapement": "escapements, which leave out the catch",
    "catch": "catches, which leave out the escapement",
    "recruits": "recruits, by brood year",
    "season's count": "each season's daily counts, added up",
}


@with_flags(reading=reading_flags(*ABUNDANCE, *DAILY_COUNTS))
def command(file: FileArgument, reading: ReadOptions, csv: CsvFlag = False) -> None:
    """Show how a file is read, without forecasting.

    FILE is anything that another command takes. With --csv, print stock, year and fish for each
    known total.
    """
    from salmonfc.inspection import inspect_file

    found = inspect_file(file, reading)
    heading = f"Read {file} as {found.layout}, for salmonfc {found.command}."
    if csv:
        note("\n".join([heading, *map(str, found.checks)]))
        print_table(found.totals, csv=True)
    else:
        print(heading, *_description(found), sep="\n")


def _description(found: "Inspection") -> Iterator[str]:
    from salmonfc.wording import listed

    if len(found.sheets) > 1:
        yield f"Sheets read: {listed(found.sheets_read)}, of {listed(found.sheets, most=20)}."
    yield "\nColumns"
    uses = groupby(found.columns, lambda use: use.role or f"not used: {use.reason}")
    yield from _aligned([(listed([c.header for c in alike], most=3), use) for use, alike in uses])
    yield f"\nStocks. The totals are {_TOTALS.get(found.counted, found.counted + 's')}."
    stocks = found.stocks()
    yield from _aligned([list(stocks), *stocks.to_numpy()]) if len(stocks) else ["  None is known."]
    yield "\nChecks"
    yield from [f"  {check}" for check in found.checks] or ["  Nothing to report."]


def _aligned(rows: Sequence[Sequence[str]]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [("  " + "  ".join(map(str.ljust, row, widths))).rstrip() for row in rows]
