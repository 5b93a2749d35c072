"""What a reader of the forecast should know about the data behind it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import pandas as pd

from salmonfc.wording import spans

__all__ = ["DataCheck"]

SHORT_SERIES = 15
_FEWEST_ALTERNATE_RUNS = 4


@dataclass(frozen=True)
class DataCheck:
    """One finding, about one stock or (if ``stock`` is None) the whole file.

    The topics are "assumption", "ignored", "zeros", "gaps", "unreturned ages", "totals",
    "short series" and "ends early".
    """

    topic: str
    message: str
    stock: str | None = None

    def __str__(self) -> str:
        return self.message if self.stock is None else f"{self.stock}: {self.message}"


def for_years(topic: str, message: str, rows: pd.DataFrame) -> Iterator[DataCheck]:
    """A check for each stock in ``rows``, with its years in place of ``{years}``."""
    years = rows["year"].to_numpy()
    for stock, at in rows.groupby("stock", sort=False, observed=True).indices.items():
        yield DataCheck(topic, message.format(years=spans(years[at].tolist())), stock)


def in_alternate_years(years: Sequence[int]) -> bool:
    """Whether these years with a run are all odd or all even, as those of many pink stocks are."""
    return len(years) >= _FEWEST_ALTERNATE_RUNS and len({year % 2 for year in years}) == 1


def check_totals(totals: pd.DataFrame, forecast_year: int) -> Iterator[DataCheck]:
    """Zeros, gaps, short series and series that stop early. ``totals`` is in year order."""
    zeros = totals[totals["fish"] == 0]
    message = "The total is 0 in {years}, which was read as no fish. Leave unknown values empty."
    yield from for_years("zeros", message, zeros)
    all_years = totals["year"].to_numpy()
    for stock, at in totals.groupby("stock", sort=False, observed=True).indices.items():
        years = all_years[at].tolist()
        if len(years) <= years[-1] - years[0]:
            gaps = spans(set(range(years[0], years[-1])).difference(years))
            yield DataCheck("gaps", f"There is no total for {gaps}.", stock)
        if len(years) < SHORT_SERIES:
            count = "is only 1 year" if len(years) == 1 else f"are only {len(years)} years"
            message = f"There {count} of totals, too few to compare models with confidence."
            yield DataCheck("short series", message, stock)
        if years[-1] < forecast_year - 1:
            message = f"The totals end in {years[-1]}, but the forecast year is {forecast_year}."
            yield DataCheck("ends early", message, stock)
