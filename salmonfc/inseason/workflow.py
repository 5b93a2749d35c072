"""From a user's daily counts to an updated forecast."""

import datetime
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import pandas as pd

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.daily import read_daily
from salmonfc.inputs.daily_runs import RUNS_ROLES, read_runs
from salmonfc.inputs.options import ReadOptions
from salmonfc.inseason.checks import check_season
from salmonfc.inseason.result import InseasonResult, with_advice
from salmonfc.inseason.seasons import Seasons
from salmonfc.inseason.tracker import Tracker
from salmonfc.provenance import Provenance
from salmonfc.settings import AdviceOptions, Goal, InseasonOptions, chosen_stocks
from salmonfc.tables.cells import key
from salmonfc.tables.options import ALL_SHEETS, Fix
from salmonfc.tables.sources import Source
from salmonfc.wording import as_spelt, listed, quoted

__all__ = ["inseason"]

_PADDED = (
    "The zeros after {:%Y-%m-%d} were read as days still to come. If they are counts, give --date."
)


def inseason(
    source: Source,
    date: str | datetime.date | None = None,
    *,
    preseason: float | None = None,
    runs: Source | None = None,
    season: str | None = None,
    stocks: Sequence[str] | None = None,
    p_star: float | None = None,
    goal: Goal | None = None,
    catch_bias: float = 0.0,
    catch_spread: float = 0.0,
    options: ReadOptions | None = None,
) -> InseasonResult:
    """Forecast the final run from this season's daily counts and those of earlier seasons.

    Args:
        source: A file or frame of daily counts, with a row a date or a column a year.
        date: Use only what was known at the end of this day. The default is the last count.
        preseason: This year's preseason forecast. The default is that in ``runs``, or else one
            made from the earlier runs.
        runs: A file or frame with each ``year``'s final ``run``, its ``preseason`` forecast, or
            both. Give the runs when the counts are only an index.
        season: The first and last day of the run, as ``"03-01:06-15"``.
        stocks: The stocks to forecast. The default is all.
        p_star: Adds the forecast that has this chance of being too high.
        goal: An escapement goal, or one for each stock named. Adds the chance of falling short
            and, with ``p_star``, the largest catch for the whole season at that risk.
        catch_bias: How far catches run over their plans, as a fraction.
        catch_spread: The standard deviation of log(catch / plan).
        options: How to read the files. The roles ``run`` and ``preseason`` are those of ``runs``.

    Returns:
        The update and the evidence behind it. Its ``forecasts`` has a row for each stock.

    Raises:
        InputError: If a file or an argument cannot be used, or no stock has enough seasons.

    Examples:
        >>> import salmonfc
        >>> from salmonfc.datasets.practice.daily import simulate_counts
        >>> counts = simulate_counts(["Example Creek"], range(2010, 2021))
        >>> salmonfc.inseason(counts, "2020-07-12")
                stock       date  to_date  median    q10    q90 timing
        Example Creek 2020-07-12   12,156  24,125 18,302 34,485   late
    """
    fitting = InseasonOptions(date, preseason, season, stocks or None, runs)
    advising = AdviceOptions(goal, p_star, catch_bias, catch_spread)
    return inseason_with(source, options or ReadOptions(), fitting, advising)


def inseason_with(
    source: Source, reading: ReadOptions, fitting: InseasonOptions, advising: AdviceOptions
) -> InseasonResult:
    """:func:`inseason`, from its settings."""
    file = read_daily(source, reading)
    checks = list(file.checks)
    stocks = chosen_stocks(fitting.stocks, list(file.rows["stock"].unique()))
    if fitting.preseason is not None and len(stocks) > 1:
        raise InputError(
            f"There are {len(stocks)} stocks, and one preseason forecast. Choose its stock, as in "
            f"{Fix('stock', stocks[0])}, or give --runs a table of stock, year and preseason."
        )
    runs_of: dict[str, pd.DataFrame] = {}
    if fitting.runs is not None:
        roles = {role: name for role, name in reading.columns.items() if key(role) in RUNS_ROLES}
        runs = read_runs(
            fitting.runs, ReadOptions(reading.encoding, reading.decimal, ALL_SHEETS, roles)
        )
        checks += [DataCheck("assumption", f"In the runs: {note}") for note in runs.notes]
        runs_of = _runs_by_stock(runs.rows, stocks)

    day = None if fitting.date is None else pd.Timestamp(fitting.date)
    counts = file.rows[file.rows["stock"].isin(stocks)]
    if day:
        counts = counts[counts["date"] <= day]
    trackers, failures = {}, {}
    for stock in stocks:
        try:
            seasons = Seasons(counts[counts["stock"] == stock], fitting.season, runs_of.get(stock))
            last, is_padded = (day, False) if day else seasons.last_count()
            year, _ = seasons.calendar.place(last)
            past = seasons.known_before(year, fitting.preseason)
        except CannotForecastError as error:
            failures[stock] = DataCheck("ignored", f"No forecast: {error}.", stock, is_warning=True)
            continue
        trackers[stock] = Tracker(seasons, past, last)
        if is_padded:
            checks.append(DataCheck("zeros", _PADDED.format(last), stock))
        checks += check_season(stock, trackers[stock])
    if not trackers:
        raise InputError(" ".join(str(failures[stock]) for stock in stocks[:3]))

    result = InseasonResult(
        trackers,
        counts.reset_index(drop=True),
        (*checks, *failures.values()),
        file.layout,
        Path(source) if isinstance(source, str | PathLike) else None,
        file.simulated,
        # The file of runs is recorded by its hash, and not by its path.
        Provenance.of(source, fitting.runs, reading=reading, fitting=fitting, runs=None),
    )
    return with_advice(result, advising.without_goals_of(list(failures), stocks))


def _runs_by_stock(runs: pd.DataFrame, stocks: list[str]) -> dict[str, pd.DataFrame]:
    if len(stocks) == 1 and ("stock" not in runs or runs["stock"].nunique() == 1):
        return {stocks[0]: runs}
    named = list(runs["stock"].unique()) if "stock" in runs else []
    spelt = {stock: as_spelt(stock, named) for stock in stocks}
    missing = [quoted(stock) for stock in stocks if spelt[stock] not in named]
    if missing:
        raise InputError(
            f"The table of runs has no rows for {listed(missing)}. Name each stock in a column "
            "'stock', as the counts do, or choose among the stocks with --stock."
        )
    return {stock: runs[runs["stock"] == spelt[stock]] for stock in stocks}
