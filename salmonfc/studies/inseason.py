"""How well in-season updates have done on twelve runs in three rivers.

The methods' constants were set on the years before 2015, so later years are reported apart. Those
are no untouched test: we had seen them when we chose the design.
"""

from collections.abc import Iterable
from functools import cache

import pandas as pd

from salmonfc.datasets import daily
from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.inputs.options import ReadOptions
from salmonfc.inseason.annual import Annual
from salmonfc.inseason.result import scored, skill
from salmonfc.inseason.seasons import Past, Seasons
from salmonfc.inseason.tracker import Tracker
from salmonfc.inseason.update import COMBINED, EXPANSION, PRESEASON

__all__ = ["against_wdfw", "by_date", "by_stage", "counts", "gain", "scoreboard", "tracker"]

BONNEVILLE = tuple(daily.BONNEVILLE_RUNS)
BRISTOL_BAY = (*daily.DISTRICTS.values(), daily.WHOLE_BAY)
KUSKOKWIM = daily.KUSKOKWIM
WDFW_MODELS = tuple(daily.WDFW_MODELS.values())

STAGES = (0.1, 0.25, 0.5, 0.75)
YEARS = range(2005, 2026)
FIRST_UNSEEN_YEAR = 2015
EARLIER, LATER = "2005–14", "2015–25"
# What the preseason forecasts are made from.
PAST_RUNS, ANNUAL, _OF_RECORD = "past runs", "annual", "of record"


@cache
def counts() -> pd.DataFrame:
    """Every run's daily counts, as ``stock, date, fish``. The Kuskokwim's are an index."""
    rivers = (daily.bonneville_counts(), daily.bristol_bay_counts(), daily.kuskokwim_index())
    return pd.concat(rivers, ignore_index=True)


def tracker(stock: str, date: str | pd.Timestamp, start: str = PAST_RUNS) -> Tracker:
    """One run as it was known at the end of a day, from a ``start`` of PAST_RUNS or ANNUAL."""
    day = pd.Timestamp(date)
    return Tracker(_seasons(stock, start), _past(stock, day.year, start), day)


def by_stage(
    stocks: Iterable[str],
    stages: Iterable[float] = STAGES,
    *,
    of_record: bool = False,
    annual: bool = False,
) -> pd.DataFrame:
    """Each method's forecast on the day when a ``stage`` (a share of the run) is usually in.

    Args:
        of_record: Start from Bristol Bay's published preseason forecasts, in the years that have
            one, and not from a mean of earlier runs.
        annual: Start from forecasts of Bonneville's yearly totals and jacks, as --annual does.
    """
    frames, start = [], ANNUAL if annual else PAST_RUNS
    if of_record:
        start = _OF_RECORD
    for stock in stocks:
        seasons = _seasons(stock, start)
        pasts = [_past(stock, year, start) for year in YEARS if year in seasons.years]
        rows = [
            row | {"stage": stage}
            for past in pasts
            if past.run.is_given or not of_record
            for stage in stages
            for row in Tracker(
                seasons, past, seasons.calendar.date(past.year, past.day_of(stage))
            ).rows()
        ]
        frames.append(_with_outcomes(stock, rows))
    return pd.concat(frames, ignore_index=True)


def by_date(stock: str, first: str, last: str) -> pd.DataFrame:
    """Each method's forecast in every year, on each ``day`` from ``first`` to ``last`` (MM-DD).

    ``day`` is the date moved to the last of the years, so that the years share an axis.
    """
    rows = [
        row | {"day": date.replace(year=YEARS[-1])}
        for year in YEARS
        for date in pd.date_range(f"{year}-{first}", f"{year}-{last}")
        for row in tracker(stock, date).rows()
    ]
    return _with_outcomes(stock, rows)


def against_wdfw(*, annual: bool = False) -> pd.DataFrame:
    """WDFW's three models and our update, on the days when all four have a forecast and a run.

    Args:
        annual: Start from forecasts of the yearly totals and jacks, as --annual does.
    """
    start = ANNUAL if annual else PAST_RUNS
    theirs = daily.wdfw_daily_forecasts().rename(columns={"model": "method"})
    theirs = theirs.assign(year=theirs["date"].dt.year).query("year in @YEARS")
    models = theirs.groupby(["stock", "date"])["method"].transform("size")
    frames = []
    for stock, rows in theirs[models == theirs["method"].nunique()].groupby("stock", sort=False):
        ours = [row for date in rows["date"].unique() for row in tracker(stock, date, start).rows()]
        frames.append(_with_outcomes(stock, [*ours, *rows.to_dict("records")]))
    return pd.concat(frames, ignore_index=True)


def gain(record: pd.DataFrame, other: str, by: list[str]) -> pd.DataFrame:
    """Another method's mean error less the update's, with 90% limits from resampling years."""
    keys = list(dict.fromkeys(["stock", "year", "date", *by]))
    errors = record.pivot(index=keys, columns="method", values="error")
    return mean_over_years((errors[other] - errors[COMBINED]).reset_index(name="gain"), "gain", by)


def scoreboard(record: pd.DataFrame, by: str) -> pd.DataFrame:
    """A table to show: each stage's errors, the update's gain, and how often its interval held."""
    keys = [by, "stage"]
    scores = skill(record, [*keys, "method"]).unstack("method")
    gains = gain(record, PRESEASON, keys).set_index(keys)
    board = pd.DataFrame(
        {
            "Preseason": scores["error", PRESEASON],
            "Expansion": scores["error", EXPANSION],
            "Update": scores["error", COMBINED],
            "Gain": gains.apply(_with_limits, axis=1),
            "Interval held": scores["held", COMBINED],
        }
    )
    return board.rename(index="{:.0%}".format, level="stage").rename_axis(
        [by.title(), "Usually in"]
    )


@cache
def _seasons(stock: str, start: str) -> Seasons:
    runs = daily.kuskokwim_runs() if stock == KUSKOKWIM else None
    if start == _OF_RECORD:
        runs = daily.bristol_bay_preseason().query("stock == @stock")
    elif start == ANNUAL:
        yearly = daily.bonneville_annual().query("stock == @stock").dropna(axis="columns")
        runs = Annual.read(yearly, ReadOptions(), None).runs(stock, YEARS[-1], None)[0]
    return Seasons(counts()[counts()["stock"] == stock], runs=runs)


@cache
def _past(stock: str, year: int, start: str) -> Past:
    return _seasons(stock, start).known_before(year)


def _with_outcomes(stock: str, rows: list[dict[str, object]]) -> pd.DataFrame:
    if stock == KUSKOKWIM:
        runs = daily.kuskokwim_runs().set_index("year")["fish"]
    else:
        own = counts()[counts()["stock"] == stock]
        runs = own.groupby(own["date"].dt.year)["fish"].sum()
    record = pd.DataFrame(rows).assign(stock=stock)
    period = record["year"].ge(FIRST_UNSEEN_YEAR).map({False: EARLIER, True: LATER})
    return scored(record.assign(observed=record["year"].map(runs), period=period))


def _with_limits(row: pd.Series) -> str:
    return "{:z.2f} ({:z.2f} to {:z.2f})".format(*row[["gain", "low", "high"]]).replace("-", "−")
