"""What a reader of the forecast should know about the data behind it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmonfc.inputs.age_shares import fixed_age_shares
from salmonfc.tables.options import Fix
from salmonfc.wording import listed, spans

__all__ = ["DataCheck"]

SHORT_SERIES = 15
# Spawners and runs are estimated apart, so the first may pass the second by a little.
EXCESS = 1.05
_FEWEST_ALTERNATE_RUNS = 4
_STOCKS_COMPARED, _CLEAR_LEAD = 20, 0.3
_ROUTINE_TOPICS = (
    "alternate years",
    "assumption",
    "calibration",
    "covariate timing",
    "ignored",
    "unreturned ages",
)


@dataclass(frozen=True)
class DataCheck:
    """One finding, about one stock or (if ``stock`` is None) the whole file.

    The topics are "assumption", "ignored", "zeros", "gaps", "unreturned ages", "totals",
    "short series", "ends early", "alternate years", "fixed age shares", "biology",
    "escapement only", "covariate timing", "calibration", "models lost" and "no forecast".

    Attributes:
        is_warning: Whether the doubt could change the forecast or its interval, so that it must be
            shown beside them. By default the topic decides.
    """

    topic: str
    message: str
    stock: str | None = None
    is_warning: bool | None = None

    def __post_init__(self) -> None:
        if self.is_warning is None:
            object.__setattr__(self, "is_warning", self.topic not in _ROUTINE_TOPICS)

    def __str__(self) -> str:
        if self.stock is None or self.message.startswith(f"{self.stock} "):
            return self.message
        return f"{self.stock}: {self.message}"


def for_years(topic: str, message: str, rows: pd.DataFrame) -> Iterator[DataCheck]:
    """A check for each stock in ``rows``, with its years in place of ``{years}``."""
    years = rows["year"].to_numpy()
    for stock, at in rows.groupby("stock", sort=False, observed=True).indices.items():
        yield DataCheck(topic, message.format(years=spans(years[at].tolist())), stock)


def in_alternate_years(years: Sequence[int]) -> bool:
    """Whether these years with a run are all odd or all even, as those of many pink stocks are."""
    return len(years) >= _FEWEST_ALTERNATE_RUNS and len({year % 2 for year in years}) == 1


def alternate_runs(totals: pd.DataFrame) -> dict[str, int]:
    """For each stock that returns only in alternate years: 1 if they are odd, and 0 if even."""
    runs = totals[totals["fish"] > 0]
    years = runs["year"].to_numpy()
    by_stock = runs.groupby("stock", sort=False, observed=True).indices.items()
    return {
        s: int(years[at[0]] % 2) for s, at in by_stock if in_alternate_years(years[at].tolist())
    }


def check_totals(
    totals: pd.DataFrame, stated_year: int | None, alternate: Mapping[str, int]
) -> Iterator[DataCheck]:
    """Zeros, gaps, short series and series that stop before a stated forecast year.

    ``totals`` is in year order.
    """
    zeros = totals[totals["fish"] == 0]
    zeros = zeros[zeros["stock"].astype(str).map(dict(alternate)) != 1 - zeros["year"] % 2]
    message = "The total is 0 in {years}, which was read as no fish. Leave unknown values empty."
    yield from for_years("zeros", message, zeros)
    all_years = totals["year"].to_numpy()
    for stock, at in totals.groupby("stock", sort=False, observed=True).indices.items():
        years, step = all_years[at].tolist(), 1
        if stock in alternate:
            years, step = [year for year in years if year % 2 == alternate[stock]], 2
            which = "odd" if alternate[stock] else "even"
            message = f"It returns only in {which} years, as many pink salmon stocks do."
            # Where zeros fill the other years, the next year may be one of those.
            next_is_empty = len(years) < len(at) and years[-1] == int(all_years[at][-1])
            if next_is_empty:
                message += f" For its next run, give --year {years[-1] + 2}."
            yield DataCheck("alternate years", message, stock, is_warning=next_is_empty)
        gaps = set(range(years[0], years[-1], step)).difference(years)
        if gaps:
            yield DataCheck("gaps", f"There is no total for {spans(gaps)}.", stock)
        if len(years) < SHORT_SERIES:
            count = "is only 1 year" if len(years) == 1 else f"are only {len(years)} years"
            message = f"There {count} of totals, too few to compare models with confidence."
            yield DataCheck("short series", message, stock)
        if stated_year and years[-1] < stated_year - step:
            message = f"The totals end in {years[-1]}, but the forecast year is {stated_year}."
            yield DataCheck("ends early", message, stock)


def check_spawners(totals: pd.DataFrame, spawners: pd.DataFrame) -> Iterator[DataCheck]:
    """Spawners are what is left of their own year's run, so they cannot exceed it."""
    both = totals.merge(spawners, on=["stock", "year"], suffixes=("", "_spawning"))
    message = (
        "There are more spawners than returning fish in {years}. Check that both count the same "
        "fish in the same unit, and whether a row is a brood or a year's return (--layout)."
    )
    return for_years("biology", message, both[both["fish_spawning"] > EXCESS * both["fish"]])


def check_cohorts(returns: pd.DataFrame) -> Iterator[DataCheck]:
    """Siblings rise and fall together: along a brood table's rows, and a return table's diagonals.

    This is only a warning, because ages got from a run's total go together along its row too.
    """
    codes = pd.factorize(returns["stock"])[0]
    stocks = [own for _, own in returns[codes < _STOCKS_COMPARED].groupby("stock", observed=True)]
    leads = pd.Series([_lead_of_rows(own) for own in stocks], dtype=float).dropna()
    if len(leads) and leads.median() > _CLEAR_LEAD:
        message = (
            "The ages rise and fall together within a row, as those of one brood do. "
            f"If a row is a brood, this reading is wrong: use {Fix('layout', 'brood')}. "
            f"If it is a year's return, say so with {Fix('layout', 'return')}."
        )
        yield DataCheck("biology", message)


def _lead_of_rows(returns: pd.DataFrame) -> float:
    """How much better the changes in neighbouring ages correlate in one year than in one brood."""
    wide = returns.groupby(["year", "age"])["fish"].sum().unstack()
    wide = wide.loc[:, wide.mean() >= 0.05 * wide.mean().sum()]
    years = range(wide.index.min(), wide.index.max() + 1)
    changes = np.log(wide.where(wide > 0)).reindex(years).diff()
    older = changes.rename(columns=lambda age: age - 1)
    with np.errstate(invalid="ignore", divide="ignore"):
        leads = [
            changes[age].corr(older[age], min_periods=12)
            - changes[age].corr(older[age].shift(-1), min_periods=12)
            for age in changes.columns.intersection(older.columns)
        ]
    return float(pd.Series(leads, dtype=float).mean())


def check_age_shares(returns: pd.DataFrame) -> Iterator[DataCheck]:
    for stock, fixed in fixed_age_shares(returns).items():
        noun = "brood" if fixed.by_brood else "year"
        if len(fixed.years) == fixed.of:
            which = f"Every {noun} has"
        else:
            which = f"{len(fixed.years)} of {fixed.of} {noun}s ({spans(fixed.years)}) have"
        shares = listed([f"{share:.0%}" for share in fixed.shares])
        message = (
            f"{which} the same age shares ({shares}), so the ages were probably assigned and not "
            "observed. The sibling and jack models' scores, and the interval, are then too good."
        )
        yield DataCheck("fixed age shares", message, stock)
