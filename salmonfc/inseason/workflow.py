"""From a user's daily counts to an updated forecast."""

import datetime
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path

import pandas as pd

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.daily import DAILY
from salmonfc.inputs.daily_runs import read_runs
from salmonfc.inputs.describe.records import RUNS_ROLES
from salmonfc.inputs.misreadings import UNIT
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.tidy import Measures, TidyFile
from salmonfc.inseason.annual import Annual, joined_options, split_options
from salmonfc.inseason.checks import check_season, refuse_too_little
from salmonfc.inseason.result import InseasonResult, with_advice
from salmonfc.inseason.seasons import Seasons
from salmonfc.inseason.suspects import check_suspects
from salmonfc.inseason.tracker import Tracker
from salmonfc.jobs import Job, PathName
from salmonfc.provenance import Provenance
from salmonfc.settings import AdviceOptions, Caught, Goal, InseasonOptions, chosen_stocks
from salmonfc.tables.cells import key
from salmonfc.tables.options import ALL, Fix
from salmonfc.tables.sources import Source, Sources, each_of
from salmonfc.wording import as_spelt, listed, quoted

__all__ = ["inseason"]

_FromAnnual = Callable[[int, pd.DataFrame | None], tuple[pd.DataFrame, list[DataCheck]]]

_PADDED = (
    "The zeros after {:%Y-%m-%d} were read as days still to come. If they are counts, give --date."
)


def inseason(
    source: Sources,
    date: str | datetime.date | None = None,
    *,
    preseason: float | None = None,
    runs: Source | None = None,
    season: str | None = None,
    stocks: Sequence[str] | None = None,
    p_star: float | None = None,
    goal: Goal | None = None,
    catch_bias: float | None = None,
    catch_spread: float | None = None,
    options: ReadOptions | None = None,
    settings: PathName | None = None,
    save_settings: PathName | None = None,
    annual: Source | None = None,
    annual_settings: PathName | None = None,
    max_rate: float | None = None,
    loss: float | None = None,
    rule: Source | None = None,
    caught: Caught | None = None,
) -> InseasonResult:
    """Forecast the final run from this season's daily counts and those of earlier seasons.

    Args:
        source: A file or frame of daily counts, with a row a date or a column a year. A list
            of them is read as one table.
        date: Use only what was known at the end of this day. The default is the last count.
        preseason: This year's preseason forecast. The default is that in ``runs``, or else one
            made from the earlier runs.
        runs: A file or frame with each ``year``'s final ``run``, its ``preseason`` forecast, or
            both. Give the runs when the counts are only an index.
        season: The first and last day of the run, as ``"03-01:06-15"``.
        stocks: The stocks to forecast. The default is all.
        p_star: Adds the forecast that has this chance of being too high.
        goal: An escapement goal or a range, or one for each stock named. Adds the chance of
            falling short and, with ``p_star``, the whole season's largest rate and catch.
        catch_bias: How far catches run over their plans, as a fraction.
        catch_spread: The standard deviation of log(catch / plan).
        options: How to read the files. The roles ``run`` and ``preseason`` are those of ``runs``.
        settings: A settings file. Any argument that is given overrides it.
        save_settings: A settings file to write, with every choice but the date and ``caught``.
        annual: A yearly table. Each season's preseason forecast is made from it by
            :func:`salmonfc.forecast`, and its totals are the final runs. Those ``options`` that
            only a yearly table can use, such as ``min_age``, apply to it.
        annual_settings: A settings file that was saved by a forecast of that table.
        max_rate: A cap on the planned harvest rate.
        loss: The share of the fish that escape the fishery, but die before they spawn.
        rule: A control rule, as a file or frame of ``run`` and ``rate``. It adds ``rule_rate``.
        caught: The catch so far, or that of each stock named. It adds ``catch_left``.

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
    fitting = {"date": date, "preseason": preseason, "season": season, "runs": runs}
    fitting |= {"annual": annual, "annual_settings": annual_settings}
    advice = {
        "goal": goal,
        "p_star": p_star,
        "catch_bias": catch_bias,
        "catch_spread": catch_spread,
        "max_rate": max_rate,
        "loss": loss,
        "rule": rule,
        "caught": caught,
    }
    reading, chosen = options or ReadOptions(), {**fitting, "stocks": stocks or None}
    with Job("inseason", reading, chosen, advice, settings, save_settings).settled() as job:
        return inseason_with(source, job)


def inseason_with(source: Sources, job: Job) -> InseasonResult:
    """:func:`inseason`, from its settings."""
    reading, fitting, advising = (
        job.reading,
        InseasonOptions(**job.fitting),
        AdviceOptions(**job.advice),
    )
    annual, of_counts, yearly = None, reading, ReadOptions()
    if fitting.annual is not None:
        of_counts, yearly = split_options(reading)
        annual = Annual.read(fitting.annual, yearly, fitting.annual_settings)
    file = DAILY.read(source, of_counts, list(fitting.stocks or ()))
    checks = list(file.checks)
    stocks = chosen_stocks(fitting.stocks, list(file.rows["stock"].unique()))
    if fitting.preseason is not None and len(stocks) > 1:
        raise InputError(
            f"There are {len(stocks)} stocks, and one preseason forecast. Choose its stock, as in "
            f"{Fix('stock', stocks[0])}, or give --runs a table of stock, year and preseason."
        )
    runs_of, measure_of_runs = dict[str, pd.DataFrame](), None
    if fitting.runs is not None:
        runs = _read_runs(fitting.runs, reading)
        checks += [replace(check, message=f"In the runs: {check}") for check in runs.checks]
        runs_of = _runs_by_stock(runs.rows, stocks, file)
        measure_of_runs = next(iter(runs.measures.known.values()), None)
    in_annual = _matched(stocks, annual.stocks, file, "annual table") if annual else {}

    counts = file.rows[file.rows["stock"].isin(stocks)]
    if fitting.date is not None:
        counts = counts[counts["date"] <= pd.Timestamp(fitting.date)]
    trackers, failures = {}, {}
    for stock in stocks:
        try:
            own = counts[counts["stock"] == stock]
            from_annual = partial(annual.runs, in_annual[stock]) if annual else None
            trackers[stock], found = _tracked(stock, own, runs_of.get(stock), from_annual, fitting)
            checks += found
        except CannotForecastError as error:
            failures[stock] = DataCheck("ignored", f"No forecast: {error}.", stock, is_warning=True)
    if not trackers:
        raise InputError(" ".join(str(failures[stock]) for stock in stocks[:3]))
    if all(tracker.past.fish_per_count for tracker in trackers.values()):
        checks = [check for check in checks if check.topic != UNIT]

    sources = each_of(source)
    others = {name: getattr(fitting, name) for name in ("runs", "annual", "annual_settings")}
    of_runs = {
        stock: measure_of_runs or (annual.measure(in_annual[stock]) if annual else None)
        for stock in stocks
    }
    result = InseasonResult(
        trackers,
        counts.reset_index(drop=True),
        (*checks, *failures.values()),
        file.layout,
        Path(sources[0]) if isinstance(sources[0], str | PathLike) else None,
        file.simulated or (annual is not None and annual.file.simulated),
        # The other files are recorded by their hashes, and not by their paths.
        Provenance.of(*sources, *others.values(), reading=reading, fitting=fitting).updated(
            **dict.fromkeys(others)
        ),
        measures=_measures(file, of_runs, trackers),
    )
    result = with_advice(result, advising, list(failures))
    preseason, year = fitting.preseason, next(iter(trackers.values())).past.year
    kept = preseason if isinstance(preseason, Mapping | None) else {year: preseason}
    again = joined_options(file.options, yearly) if annual else file.options
    job.save(file.layout, again, file.columns, preseason=kept)
    return result


def _tracked(
    stock: str,
    counts: pd.DataFrame,
    runs: pd.DataFrame | None,
    from_annual: _FromAnnual | None,
    fitting: InseasonOptions,
) -> tuple[Tracker, list[DataCheck]]:
    """One stock's season, and what a reader should know about it."""
    seasons = Seasons(counts, fitting.season, runs)
    day = None if fitting.date is None else pd.Timestamp(fitting.date)
    last, is_padded = (day, False) if day else seasons.last_count()
    year, _ = seasons.calendar.place(last)
    preseason, checks = fitting.preseason_of(year), list[DataCheck]()
    if from_annual:
        runs, found = from_annual(year, runs)
        seasons = Seasons(counts, fitting.season, runs)
        checks += [replace(check, stock=stock) for check in found]
        if preseason:
            message = (
                "This year's preseason forecast was given instead, and is trusted as far as the "
                "annual ones."
            )
            checks.append(DataCheck("assumption", message, stock))
    tracker = Tracker(seasons, seasons.known_before(year, preseason), last)
    refuse_too_little(tracker)
    if is_padded:
        checks.append(DataCheck("zeros", _PADDED.format(last), stock))
    if fitting.preseason and preseason is None:
        message = f"The saved preseason forecast is not for {year}, so it was not used."
        checks.append(DataCheck("assumption", message, stock, is_warning=True))

    def without(rows: pd.Series) -> Tracker:
        others = Seasons(counts[~rows], fitting.season, runs)
        return Tracker(others, others.known_before(year, preseason), last)

    return tracker, [
        *checks,
        *check_season(stock, tracker),
        *check_suspects(stock, tracker, counts, without),
    ]


def _measures(
    file: TidyFile, of_runs: Mapping[str, str | None], trackers: Mapping[str, Tracker]
) -> Measures:
    """What is forecast. Counts that were turned into fish measure what the final runs do."""
    known = dict(file.measures.known)
    for stock, tracker in trackers.items():
        measure = of_runs[stock]
        if tracker.past.fish_per_count:
            known[stock] = measure or "run"
        elif measure:
            known.setdefault(stock, measure)
    return replace(file.measures, known=known)


def _read_runs(source: Source, reading: ReadOptions) -> TidyFile:
    roles = {role: name for role, name in reading.columns.items() if key(role) in RUNS_ROLES}
    return read_runs(
        source, ReadOptions(reading.encoding, reading.decimal, ALL, roles, missing=reading.missing)
    )


def _runs_by_stock(
    runs: pd.DataFrame, stocks: list[str], file: TidyFile
) -> dict[str, pd.DataFrame]:
    named = list(runs["stock"].unique()) if "stock" in runs else None
    return {
        stock: runs if name is None else runs[runs["stock"] == name]
        for stock, name in _matched(stocks, named, file, "table of runs").items()
    }


def _matched(
    stocks: list[str], named: list[str] | None, file: TidyFile, table: str
) -> dict[str, str | None]:
    """Each stock's name in another table. They must match, unless one of the tables has none."""
    are_named = file.rows["stock"].nunique() > 1 or any(use.role == "stock" for use in file.columns)
    if len(stocks) == 1 and (named is None or (not are_named and len(named) == 1)):
        return {stocks[0]: None}
    named = named or []
    missing = [quoted(stock) for stock in stocks if as_spelt(stock, named) not in named]
    if missing:
        has = f" It has {listed([quoted(name) for name in named])}." if named else ""
        choose = ", or use --stock to choose one that it has" if len(missing) < len(stocks) else ""
        raise InputError(
            f"The {table} has no rows for {listed(missing)}.{has} Name each stock in a "
            f"column 'stock', as the counts do{choose}."
        )
    return {stock: as_spelt(stock, named) for stock in stocks}
