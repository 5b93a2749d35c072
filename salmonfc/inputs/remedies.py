"""Try each way out of a refusal by reading the table again, and offer only those that work."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import reduce
from pathlib import Path
from typing import Any, Generic, Protocol, TypeVar

import pandas as pd

from salmonfc.errors import InputError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.misreadings import UNIT
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.tidy import Measures
from salmonfc.tables.headers import Vocabulary
from salmonfc.tables.options import Fix, Remedy, TableError, UnansweredError
from salmonfc.tables.pipeline import read_tables
from salmonfc.tables.sources import Sources, opened_once
from salmonfc.tables.table import Table
from salmonfc.wording import as_spelt, day_and_month, in_full, joined, listed

_MOST_OFFERED = 6
_ON_THE_FILE = ("encoding", "sheet", "decimal", "missing", "dates")
# Every trial reads the whole table, so a large one gets few.
_BYTES_FOR_TRIALS, _FEWEST_TRIALS, _MOST_TRIALS = 8_000_000, 2, 30


class File(Protocol):
    @property
    def totals(self) -> pd.DataFrame: ...
    @property
    def checks(self) -> Sequence[DataCheck]: ...
    @property
    def measures(self) -> Measures: ...


_F = TypeVar("_F", bound=File)


@dataclass(frozen=True)
class Reader(Generic[_F]):
    """How to find one kind of table in a file, and how to describe, read and check it."""

    vocabulary: Callable[[ReadOptions], Vocabulary]
    from_tables: Callable[[list[Table], ReadOptions], _F]

    def tables(self, source: Sources, options: ReadOptions) -> list[Table]:
        return read_tables(source, options, self.vocabulary(options))

    def read(self, source: Sources, options: ReadOptions, stocks: Sequence[str] = ()) -> _F:
        """The file, or a refusal with remedies that were tried. ``stocks`` are the ones wanted."""
        trials = _Trials(self, source)
        try:
            file: Any = self.from_tables(self.tables(trials.sources, options), options)
        except UnansweredError as question:
            raise trials.refusal(question, options, stocks) from None
        return replace(file, checks=tuple(trials.advised(check, options) for check in file.checks))


class _Trials:
    def __init__(self, reader: Reader[Any], source: Sources) -> None:
        self.reader, self.sources, size = reader, opened_once(source), 1
        for one in self.sources:
            with suppress(OSError, TypeError, ValueError):  # reading it will say what is wrong
                size += 8 * one.size if isinstance(one, pd.DataFrame) else Path(one).stat().st_size
        self.left = min(max(_BYTES_FOR_TRIALS // size, _FEWEST_TRIALS), _MOST_TRIALS)
        self.obstacles: list[str] = []

    def advised(self, check: DataCheck, options: ReadOptions) -> DataCheck:
        """A warning, with what its remedy gives if that works."""
        tried = self._outcome(options, check.fixes, is_first=False) if check.fixes else None
        if tried is None:
            return replace(check, fixes=()) if check.fixes else check
        return replace(check, message=f"{check.message} {tried[0]} gives {tried[0].gives}.")

    def refusal(
        self, question: UnansweredError, options: ReadOptions, stocks: Sequence[str]
    ) -> TableError:
        candidates, kept = list(question.candidates), []
        with suppress(InputError):
            tables = self.reader.tables(self.sources, options) if candidates or stocks else []
            if len(tables) == 1 and options.sheet is None and len(tables[0].sheets) > 1:
                kept = [Fix("sheet", str(tables[0].sheet))]
            if tables and question.row is not None:
                candidates[:0] = _only_these_stocks(tables[0], stocks, question.row)
        outcomes: list[tuple[Remedy, bool, Sequence[Fix]]] = []
        for candidate in candidates:
            if len(outcomes) == _MOST_OFFERED:
                break
            outcome = self._outcome(options, (*kept, *candidate), is_first=True)
            if outcome:
                outcomes.append((*outcome, candidate))
        # A doubt that every reading has is no reason to hold one back.
        passed = [each for each in outcomes if not each[1]] or outcomes
        remedies = [remedy for remedy, _, _ in passed]
        fixes = [candidate[0] for _, _, candidate in passed if len(candidate) == 1]
        if remedies:
            width = min(max(len(str(remedy)) for remedy in remedies), 60)
            lines = [f"  {remedy!s:<{width}}  gives {remedy.gives}" for remedy in remedies]
            which = "one of these, likeliest first" if len(lines) > 1 else "this"
            lines = [f"{question.fault} Add {which}:", *lines, question.otherwise]
            message = "\n".join(filter(None, lines))
        else:
            # With no other advice, the next fault is what the user needs to know.
            message = joined(str(question), *([] if question.otherwise else self.obstacles[:1]))
        return TableError(message, question.row, question.column, fixes, remedies)

    def _outcome(
        self, options: ReadOptions, fixes: tuple[Fix, ...], is_first: bool
    ) -> tuple[Remedy, bool] | None:
        """What these options give, and whether that is in doubt.

        If they raise another question, its likeliest answer is added. A longer chain of answers
        could make something of any table, so only those on how the file is saved are free.
        """
        if self.left == 0:
            return None
        self.left -= 1
        tried = reduce(ReadOptions.with_fix, fixes, options)
        try:
            file = self.reader.from_tables(self.reader.tables(self.sources, tried), tried)
        except InputError as error:
            self.obstacles.append(f"With {Remedy(fixes, '')} there is another fault: {error}")
            more = error.candidates if isinstance(error, UnansweredError) and is_first else []
            for candidate in more[:3]:
                is_new = {*map(_subject, candidate)}.isdisjoint(map(_subject, fixes))
                is_free = fixes[-1].option in _ON_THE_FILE
                outcome = is_new and self._outcome(options, (*fixes, *candidate), is_free)
                if outcome:
                    return outcome
            return None
        years = file.totals.dropna(subset="fish").groupby("stock").size()
        if len(years) > _MOST_OFFERED and years.median() < 2:
            return None  # a list of stocks, and no series
        is_doubted = years.empty or any(check.topic in ("reading", UNIT) for check in file.checks)
        return Remedy(fixes, glimpse(file)), is_doubted


def _subject(fix: Fix) -> tuple[str, str]:
    """What an option decides. A later one must not take back an earlier one's decision."""
    is_repeatable = fix.option in ("column", "where", "missing")
    return fix.option, fix.value.partition("=")[0] if is_repeatable else ""


def _only_these_stocks(table: Table, stocks: Sequence[str], row: int) -> Iterator[list[Fix]]:
    """A fault in another stock's row need not hold up the stocks that are wanted."""
    for at in range(min(len(table.header), 20) if stocks else 0):
        texts = table.text(at)
        present = list(dict.fromkeys(texts))
        wanted = {as_spelt(stock, present) for stock in stocks}
        if wanted <= {*present} and wanted.isdisjoint(texts[table.row_numbers == row]):
            yield [Fix("where", f"{table.label(at)}={name}") for name in sorted(wanted)]


def glimpse(file: File) -> str:
    """Such as "5,756 in 2023 and 9,582 in 2024 (escapement)"."""
    totals = file.totals.dropna(subset="fish")
    stocks = totals["stock"].unique()
    if not len(stocks):
        return "no totals yet"
    last = totals[totals["stock"] == stocks[0]].sort_values("year").tail(2)
    words = listed([f"{in_full(row.fish)} in {row.year}" for row in last.itertuples()])
    if "date" in last:
        words += f", counted to {day_and_month(last['date'].iloc[-1])}"
    if stocks[0] in file.measures.known:
        words += f" ({file.measures.of(stocks[0])})"
    return words if len(stocks) == 1 else f"{len(stocks):,} stocks; {stocks[0]} has {words}"
