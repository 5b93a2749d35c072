"""What a user should know about how the file as a whole was read."""

from collections.abc import Iterator

from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.layouts import Layout
from salmonfc.inputs.measures import Counted, with_catch
from salmonfc.inputs.options import ALREADY_LAGGED, ReadOptions
from salmonfc.inputs.words import meaning
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted

__all__: list[str] = []


def file_checks(
    table: Table, layout: Layout, counted: Counted, options: ReadOptions
) -> Iterator[DataCheck]:
    yield from (DataCheck("assumption", note) for note in table.notes)
    if counted == "escapement" and (fix := with_catch(table, layout)):
        message = f"This is escapement only. To add the catch and forecast the run, use {fix}."
        yield DataCheck("escapement only", message)
    for column, role in table.roles.items():
        if role == "covariate":
            message = f"{quoted(table.header[column])} was taken to be measured in its row's year"
            advice = f" If it is lagged already, use {Fix('covariate-lag', ALREADY_LAGGED)}."
            message += ", and known after it." + advice * (options.covariate_lag is None)
            yield DataCheck("assumption" if options.covariate_lag else "covariate timing", message)
    yield from _forecasts_among_counts(table, layout)
    unused = table.unused()
    if layout.name == "forecastr":
        unused = [name for name in unused if not key(name).startswith("stock")]
    if unused:
        yield DataCheck("ignored", f"Not used: {listed(unused, 'column', most=12)}.")


def _forecasts_among_counts(table: Table, layout: Layout) -> Iterator[DataCheck]:
    """People add next year's forecast as a last row, and say so in a column of notes."""
    if layout.fish is None:
        return
    for column in sorted(set(table.free()) - table.used):
        texts = [text for cell in table.sample(column) if (text := text_of(cell))[:1].isalpha()]
        for text in (text for text in texts if meaning(text) == ("forecast", True)):
            rows = table.row_numbers[(table.peek(column) == text) & ~table.missing(layout.fish)]
            if len(rows):
                cause = f"{quoted(text)} is written in {listed(rows, 'row')}, which was read"
                yield DataCheck("totals", f"{cause} as observed. If it was not, delete its fish.")
