"""A summary in the terminal. Warnings and notes go to standard error."""

from collections.abc import Iterable

from salmonfc.cli.output import FOLDED, note
from salmonfc.inputs.checks import DataCheck, folded
from salmonfc.summary import SIMULATED, Summary
from salmonfc.wording import listed

_MOST_LINES = 10


def print_warnings(checks: Iterable[DataCheck], verbose: bool = True) -> None:
    """Call this straight after printing the numbers that they are about."""
    for line in _gathered([check for check in checks if check.is_warning], verbose):
        note(f"Warning: {line}")


def print_cautions(summary: Summary, csv: bool) -> None:
    """They stay with the answer, unless that is for a program to read."""
    show = note if csv else print
    for line in [*summary.cautions, *summary.hints]:
        show(line)
    if summary.simulated:
        show(SIMULATED)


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
