"""A summary in the terminal. Warnings and notes go to standard error."""

from collections.abc import Iterable, Sequence

from salmonfc.cli.output import FOLDED, note, print_table
from salmonfc.inputs.checks import DataCheck, folded
from salmonfc.summary import SIMULATED, Number, Summary, TextTable
from salmonfc.wording import listed

_MOST_LINES = 10


def print_warnings(checks: Iterable[DataCheck], verbose: bool = True) -> None:
    """Call this straight after printing the numbers that they are about."""
    for line in _gathered([check for check in checks if check.is_warning], verbose):
        note(f"Warning: {line}")


def print_cautions(summary: Summary, csv: bool) -> None:
    """They stay with the answer, unless that is for a program to read."""
    show = note if csv else print
    for line in [*summary.cautions, *summary.left_out, *summary.hints]:
        show(line)
    if summary.simulated:
        show(SIMULATED)


def number_lines(numbers: Iterable[Number]) -> list[str]:
    return [
        f"  {label:<14}{value} ({detail})" if detail else f"  {label:<14}{value}"
        for label, value, detail in numbers
    ]


def print_tables(summary: Summary, stocks: Sequence[str | None]) -> None:
    """The evidence for these stocks' answers."""
    for stock, answer in summary.stocks.items():
        whose = f"{stock}. " if len(summary.stocks) > 1 else ""
        for table in answer.tables if stock in stocks else ():
            print_text_table(table._replace(title=whose + table.title))


def print_text_table(table: TextTable) -> None:
    print(f"\n{table.title}")
    print_table(table.rows, csv=False)
    if table.note:
        print(table.note)


def print_notes(layout: str, checks: Iterable[DataCheck], verbose: bool = True) -> None:
    shown, old = (checks, []) if verbose else folded(checks)
    notes = [check for check in shown if not check.is_warning]
    note("\n".join(["", f"Read as {layout}.", *_gathered(notes, verbose)]))
    if old:
        note(FOLDED.format(len(old)))


def _gathered(checks: Iterable[DataCheck], verbose: bool) -> list[str]:
    """A line for each message, naming its stocks. Only --verbose lists a great many."""
    stocks: dict[str, list[str]] = {}
    for check in checks:
        stocks.setdefault(check.message, []).extend([check.stock] if check.stock else [])
    general, lines = [], []
    for message, names in stocks.items():
        if names:
            lines.append(
                str(DataCheck("", message, listed(names, most=len(names) if verbose else 3)))
            )
        else:
            general.append(message)
    if not verbose and len(lines) > _MOST_LINES + 1:
        lines[_MOST_LINES:] = [f"{len(lines) - _MOST_LINES} more like these. See --verbose."]
    return general + lines
