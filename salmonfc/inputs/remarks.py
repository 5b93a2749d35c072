"""What a user should know about how the file as a whole was read."""

from collections.abc import Iterator

from salmonfc.inputs.abundance import beside_parts
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.layouts import Layout
from salmonfc.inputs.measures import Counted, with_catch
from salmonfc.inputs.options import ALREADY_LAGGED, ReadOptions
from salmonfc.inputs.words import header_meaning
from salmonfc.tables.cells import key, text_of
from salmonfc.tables.options import Fix
from salmonfc.tables.table import Table
from salmonfc.wording import listed, quoted


def file_checks(
    table: Table, layout: Layout, counted: Counted, options: ReadOptions
) -> Iterator[DataCheck]:
    yield from (DataCheck("assumption", note) for note in table.notes)
    fix = with_catch(table, layout) if counted == "escapement" else None
    if fix:
        message = f"This is escapement only. To add the catch and forecast the run, use {fix}."
        yield DataCheck("escapement only", message)
    for column, role in table.roles.items():
        if role == "covariate":
            message = f"{quoted(table.header[column])} was taken to be measured in its row's year"
            message += ", and known after it."
            if options.covariate_lag is None:
                message += f" If it is lagged already, use {Fix('covariate-lag', ALREADY_LAGGED)}."
            yield DataCheck("assumption" if options.covariate_lag else "covariate timing", message)
    if layout.fish is not None:
        yield from _forecasts_among_counts(table, layout.fish)
        yield from _runs_without_catch(table.top(), layout.fish)
    unused = table.unused()
    if layout.name == "forecastr":
        unused = [name for name in unused if not key(name).startswith("stock")]
    if unused:
        yield DataCheck("ignored", f"Not used: {listed(unused, 'column', most=12)}.")


def _forecasts_among_counts(table: Table, fish: int) -> Iterator[DataCheck]:
    """People add next year's forecast as a last row, and say so in a column of notes."""
    for column in sorted(set(table.free()) - table.used):
        texts = [text for text in map(text_of, table.sample(column)) if text[:1].isalpha()]
        for text in (text for text in texts if header_meaning(text) == ("forecast", True)):
            rows = table.row_numbers[(table.peek(column) == text) & ~table.missing(fish)]
            if len(rows):
                cause = f"{quoted(text)} is written in {listed(rows, 'row')}, which was read"
                yield DataCheck("totals", f"{cause} as observed. If it was not, delete its fish.")


def _runs_without_catch(table: Table, fish: int) -> Iterator[DataCheck]:
    """A spreadsheet's sum passes over a catch that is not in yet."""
    adds_up, lacks_catch = beside_parts(table, fish)
    if 0 < 2 * lacks_catch.sum() < adds_up.sum():
        rows = listed(table.row_numbers[lacks_catch], "row")
        cause = f"The catch is empty in {rows}, so the run there is only the escapement."
        yield DataCheck("totals", f"{cause} Write 0 for no catch, or leave the run empty too.")
