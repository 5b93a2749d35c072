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
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.seasons import Seasons
from salmonfc.inseason.tracker import Tracker
from salmonfc.management.advice import Goal
from salmonfc.provenance import Provenance
from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR, key
from salmonfc.tables.options import ALL_SHEETS
from salmonfc.tables.sources import Source
from salmonfc.tables.table import MAX_FISH
from salmonfc.wording import listed, quoted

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

    Raises:
        InputError: If a file or an argument cannot be used, or no stock has enough seasons.
    """
    options = options or ReadOptions()
    day = None if date is None else _parse_date(date)
    counts = read_daily(source, options)
    about, counts.attrs = counts.attrs, {}
    checks = [DataCheck("assumption", note) for note in about["notes"]]
    names = _chosen(list(counts["stock"].unique()), stocks)
    _check_preseason(preseason, names)
    runs_of: dict[str, pd.DataFrame] = {}
    if runs is not None:
        for_runs = {role: name for role, name in options.columns.items() if key(role) in RUNS_ROLES}
        table = read_runs(
            runs, ReadOptions(options.encoding, options.decimal, ALL_SHEETS, for_runs)
        )
        checks += [DataCheck("assumption", f"In the runs: {note}") for note in table.attrs["notes"]]
        runs_of = _runs_by_stock(table, names)

    counts = counts[counts["stock"].isin(names) & (day is None or counts["date"] <= day)]
    trackers, failures = {}, []
    for stock in names:
        try:
            seasons = Seasons(counts[counts["stock"] == stock], season, runs_of.get(stock))
            last, is_padded = (day, False) if day else seasons.last_count()
            past = seasons.known_before(seasons.calendar.place(last)[0], preseason)
        except CannotForecastError as error:
            failures.append(DataCheck("ignored", f"No forecast: {error}.", stock))
            continue
        trackers[stock] = Tracker(seasons, past, last)
        if is_padded:
            checks.append(DataCheck("zeros", _PADDED.format(last), stock))
        checks += check_season(stock, trackers[stock])
    if not trackers:
        raise InputError(" ".join(map(str, failures[:3])))

    given = {"date": date, "preseason": preseason, "season": season, "stocks": stocks}
    result = InseasonResult(
        trackers,
        counts.reset_index(drop=True),
        (*checks, *failures),
        about["layout"],
        Path(source) if isinstance(source, str | PathLike) else None,
        about["simulated"],
        Provenance.of(source, runs, options=options, **given),
    )
    return result.advised(goal, p_star, catch_bias=catch_bias, catch_spread=catch_spread)


def _parse_date(date: str | datetime.date) -> pd.Timestamp:
    try:
        day = (
            datetime.datetime.strptime(date.strip(), "%Y-%m-%d") if isinstance(date, str) else date
        )
        if FIRST_YEAR <= day.year <= LAST_YEAR:
            return pd.Timestamp(day.year, day.month, day.day)
    except (ValueError, AttributeError):
        pass
    raise InputError(f"Write the date as YYYY-MM-DD, such as 2025-06-30, not {date!r}.")


def _chosen(names: list[str], wanted: Sequence[str] | None) -> list[str]:
    if not wanted:
        return names
    chosen = []
    for name in [wanted] if isinstance(wanted, str) else wanted:
        if (found := _same_name(name, names)) is None:
            choices = listed([quoted(name) for name in names], most=20)
            raise InputError(f"There is no stock named {quoted(name)}. The stocks are {choices}.")
        chosen.append(found)
    return list(dict.fromkeys(chosen))


def _same_name(name: str, names: Sequence[str]) -> str | None:
    return name if name in names else next((n for n in names if key(n) == key(name)), None)


def _check_preseason(preseason: float | None, names: list[str]) -> None:
    if preseason is None:
        return
    if not 1 / MAX_FISH < preseason < MAX_FISH:
        limit = f"below {MAX_FISH:g}" if preseason >= MAX_FISH else "above zero"
        raise InputError(f"The preseason forecast is a number of fish {limit}, not {preseason:g}.")
    if len(names) > 1:
        raise InputError(
            f"There are {len(names)} stocks, and one preseason forecast. Choose its stock, as in "
            f'--stock "{names[0]}", or give --runs a table of stock, year and preseason.'
        )


def _runs_by_stock(runs: pd.DataFrame, names: list[str]) -> dict[str, pd.DataFrame]:
    if len(names) == 1 and ("stock" not in runs or runs["stock"].nunique() == 1):
        return {names[0]: runs}
    theirs = list(runs["stock"].unique()) if "stock" in runs else []
    matches = {name: _same_name(name, theirs) for name in names}
    if missing := [quoted(name) for name, match in matches.items() if match is None]:
        raise InputError(
            f"The table of runs has no rows for {listed(missing)}. Name each stock in a column "
            "'stock', as the counts do, or choose among the stocks with --stock."
        )
    return {name: runs[runs["stock"] == match] for name, match in matches.items()}
