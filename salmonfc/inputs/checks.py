"""What a reader of the forecast should know about the data behind it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from salmonfc.inputs.age_shares import fixed_age_shares
from salmonfc.tables.options import Doubt, Fix
from salmonfc.wording import listed, spans

__all__ = ["DataCheck"]

SHORT_SERIES = 15
# Spawners and runs are estimated apart, so the first may pass the second by a little.
EXCESS = 1.05
LEAST_ESTIMATE = 1000  # an estimate of so many fish may well have a fraction
_FEWEST_ALTERNATE_RUNS = 4
# The models are ranked on the last 20 years. A gap matters only while its fish are parents.
_RANKED, _RECENT = 20, {"gaps": 6}
_FEW_NOTES = 3
_ROUTINE_TOPICS = (
    "alternate years",
    "assumption",
    "calibration",
    "ignored",
    "unreturned ages",
)


@dataclass(frozen=True)
class DataCheck:
    """One finding, about one stock or (if ``stock`` is None) the whole file.

    The topics are "assumption", "ignored", "zeros", "gaps", "unreturned ages", "totals",
    "short series", "ends early", "alternate years", "fixed age shares", "biology",
    "escapement only", "reading", "suspect count", "unit", "what is counted", "calibration",
    "models lost", "indicator", "forecast of record" and "no forecast". Advice and reference points
    have topics of their own.

    Attributes:
        is_warning: Whether the doubt could change the forecast or its interval, so that it must be
            shown beside them. By default the topic decides.
        years: The years that it is about, if it is about some.
        is_old: Whether those are too long ago to matter, so that it may be folded away.
        fixes: Options that, given together, would settle it.
    """

    topic: str
    message: str
    stock: str | None = None
    is_warning: bool | None = None
    years: tuple[int, ...] = ()
    is_old: bool = False
    fixes: tuple[Fix, ...] = ()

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
        own = tuple(years[at].tolist())
        yield DataCheck(topic, message.format(years=spans(own)), stock, years=own)


def from_notes(notes: Iterable[str]) -> list[DataCheck]:
    """A check for each distinct note that was made in reading."""
    return [
        DataCheck("reading" if isinstance(note, Doubt) else "assumption", str(note))
        for note in dict.fromkeys(notes)
    ]


def with_old_marked(checks: Iterable[DataCheck], due: Mapping[str, int]) -> Iterator[DataCheck]:
    """The checks, of which those about years long before a stock is ``due`` no longer warn."""
    for check in checks:
        recent = _RECENT.get(check.topic, _RANKED)
        is_old = bool(check.years) and max(check.years) < due.get(check.stock or "", 0) - recent
        yield replace(check, is_warning=False, is_old=True) if is_old else check


def folded(checks: Iterable[DataCheck]) -> tuple[list[DataCheck], list[DataCheck]]:
    """The checks to show, and the old ones to fold away if there are more than a few."""
    checks = list(checks)
    old = [check for check in checks if check.is_old]
    return ([c for c in checks if not c.is_old], old) if len(old) > _FEW_NOTES else (checks, [])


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
            yield DataCheck("gaps", f"There is no total for {spans(gaps)}.", stock, years=(*gaps,))
        if len(years) < SHORT_SERIES:
            count = "is only 1 year" if len(years) == 1 else f"are only {len(years)} years"
            message = f"There {count} of totals, too few to compare models with confidence."
            yield DataCheck("short series", message, stock)
        if stated_year and years[-1] < stated_year - step:
            message = f"The totals end in {years[-1]}, but the forecast year is {stated_year}."
            yield DataCheck("ends early", message, stock)


def spawners_beside_runs(totals: pd.DataFrame, spawners: pd.DataFrame) -> pd.DataFrame:
    """The years that have both, and whether each ``is_over``: it has more spawners than fish."""
    both = totals.merge(spawners, on=["stock", "year"], suffixes=("", "_spawning"))
    return both.assign(is_over=both["fish_spawning"] > EXCESS * both["fish"])


def check_spawners(totals: pd.DataFrame, spawners: pd.DataFrame) -> Iterator[DataCheck]:
    """Spawners are what is left of their own year's run, so they cannot exceed it."""
    both = spawners_beside_runs(totals, spawners)
    message = (
        "There are more spawners than returning fish in {years}. Check that both count the same "
        "fish in the same unit, and whether a row is a brood or a year's return (--layout)."
    )
    return for_years("biology", message, both[both["is_over"]])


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
        yield DataCheck("fixed age shares", message, stock, years=fixed.years)
