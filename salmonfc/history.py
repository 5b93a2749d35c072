"""Tidy tables, and the view of them that was known before a forecast year.

Every table has ``stock`` and ``year``, where ``year`` is the calendar year *in which the value
was observed*. Counts are in fish. A table takes one of these shapes:

* a series, ``stock, year, fish``: ``totals`` (the forecast target), ``spawners``, ``smolts``,
  ``jacks``, and so on;
* ``returns`` by age, ``stock, year, age, fish``, with ``freshwater_age`` where it is known;
* ``young``, in the same shape: ages that are no part of the totals, and only predict older ones;
* named values such as ``covariates``, ``stock, year, name, value``.

A missing row and a NaN both mean "not observed"; zero means that no fish came.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from salmonfc.arrays import Floats, Integers
from salmonfc.errors import CannotForecastError, InputError

__all__ = ["AgeClass", "Dataset", "History", "YearTable"]

_OUTCOMES = ("totals", "returns", "young")


class AgeClass(NamedTuple):
    """Total age (return year minus brood year) and, if known, winters in fresh water."""

    age: int
    freshwater: int | None = None

    @property
    def ocean(self) -> int | None:
        """Winters at sea: the second number of the European age."""
        return None if self.freshwater is None else self.age - self.freshwater - 1

    def __str__(self) -> str:
        if self.freshwater is None:
            return f"age {self.age}"
        return f"age {self.freshwater}.{self.ocean}"


@dataclass(frozen=True, eq=False)
class YearTable:
    """One stock's table as a read-only array: a row for each consecutive year, NaN in gaps.

    Attributes:
        first_year: The year of the first row.
        columns: ``("fish",)`` for a series, ``AgeClass`` items for returns, and names otherwise.
        values: Years by columns.
    """

    first_year: int
    columns: tuple[Any, ...]
    values: Floats

    def __post_init__(self) -> None:
        self.values.flags.writeable = False

    @property
    def years(self) -> Integers:
        """The year of each row."""
        return np.arange(self.first_year, self.first_year + len(self.values))

    def column(self, name: Hashable = "fish") -> Floats:
        """All years of one column."""
        return self.values[:, self._position(name)]

    def at(self, years: ArrayLike, name: Hashable = "fish") -> Floats:
        """One column in the given years, with NaN where it is not known."""
        rows = np.asarray(years) - (self.first_year - 1)
        return self._padded[self._position(name)].take(rows, mode="clip")

    @cached_property
    def _padded(self) -> Floats:
        """Each column between two NaNs, which stand for all earlier and all later years."""
        padded = np.full((len(self.columns), len(self.values) + 2), np.nan)
        padded[:, 1:-1] = self.values.T
        return padded

    def _position(self, name: Hashable) -> int:
        if name not in self.columns:
            raise CannotForecastError(f"no data on {name}")
        return self.columns.index(name)

    def through(self, last_year: int) -> YearTable:
        """Drop later years, and the columns that only they hold: a name can leak too."""
        values = self.values[: max(last_year - self.first_year + 1, 0)]
        seen = np.flatnonzero(~np.isnan(values).all(axis=0))
        columns = tuple(self.columns[position] for position in seen)
        return YearTable(self.first_year, columns, values[:, seen])

    def hiding(self, year: int) -> YearTable:
        """Blank out one year."""
        values = np.where((self.years == year)[:, None], np.nan, self.values)
        return YearTable(self.first_year, self.columns, values)


@dataclass(frozen=True, eq=False)
class History:
    """All that a model may use to forecast one stock in one year.

    ``history["spawners"]`` gives a :class:`~salmonfc.history.YearTable`. If there is no such table,
    it tells the backtest that the model cannot run.

    Args:
        stock: The stock's name.
        year: The year to forecast.
        tables: What was known before that year, by kind.
        site: Facts that do not change, such as location or species.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> history = salmonfc.Dataset({"totals": runs}).known_before(2018)["Example"]
        >>> history["totals"].at([2016, 2017, 2018]).tolist()
        [1400.0, 1100.0, nan]
    """

    stock: str
    year: int
    tables: Mapping[str, YearTable]
    site: Mapping[str, Any] = field(default_factory=dict)

    def __contains__(self, kind: str) -> bool:
        return kind in self.tables and bool(self.tables[kind].columns)

    def __getitem__(self, kind: str) -> YearTable:
        if kind not in self:
            raise CannotForecastError(f"no data on {kind}")
        return self.tables[kind]

    @cached_property
    def _derived(self) -> dict[Hashable, Any]:
        return {}


_Derive = TypeVar("_Derive", bound=Callable[..., Any])


def once_per_history(derive: _Derive) -> _Derive:
    """Keep a function's results with the history that is its first argument.

    A backtest hands one history to every model, and many of them want the same things from it.
    """

    @wraps(derive)
    def remembered(history: History, *args: Hashable, **kwargs: Hashable) -> Any:
        key = remembered, args, *kwargs.items()
        found = history._derived.get(key)
        if found is None:
            found = history._derived[key] = derive(history, *args, **kwargs)
        return found.copy() if isinstance(found, np.ndarray) else found

    return cast(_Derive, remembered)


@dataclass(frozen=True, eq=False)
class Dataset:
    """Tidy tables for one stock or many, with the delay before each becomes available.

    Args:
        tables: Frames by kind, such as ``{"totals": ..., "spawners": ...}``.
        lags: A forecast of year *y* sees a kind through *y* minus its lag. The default is 1;
            use 0 for values that are in hand before the season that bears their year.
        sites: One row for each ``stock``, of facts that do not change.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> salmonfc.Dataset({"totals": runs}).stocks
        ('Example',)
    """

    tables: Mapping[str, pd.DataFrame]
    lags: Mapping[str, int] = field(default_factory=dict)
    sites: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        if "totals" not in self.tables:
            raise InputError("A Dataset needs a 'totals' table (stock, year, fish) to forecast.")
        for kind, lag in self.lags.items():
            shortest = 1 if kind in _OUTCOMES else 0
            if kind not in self.tables:
                raise InputError(f"There is a lag for '{kind}', but no table of that name.")
            if lag < shortest:
                raise InputError(f"The lag of '{kind}' must be at least {shortest}, not {lag}.")

    @cached_property
    def stocks(self) -> tuple[str, ...]:
        return tuple(self.tables["totals"]["stock"].unique())

    @cached_property
    def year_tables(self) -> Mapping[str, Mapping[str, YearTable]]:
        """Every year of every table, by stock and then kind. For scoring, never for models."""
        by_stock: dict[str, dict[str, YearTable]] = {stock: {} for stock in self.stocks}
        for kind, frame in self.tables.items():
            for stock, table in _pivot(kind, frame).items():
                if stock in by_stock:
                    by_stock[stock][kind] = table
        return by_stock

    @cached_property
    def _site_facts(self) -> Mapping[str, Mapping[str, Any]]:
        return {} if self.sites is None else self.sites.set_index("stock").to_dict("index")

    def known_before(self, year: int) -> dict[str, History]:
        """Each stock's data as they stood when ``year`` was forecast.

        Args:
            year: The year to forecast.

        Returns:
            A history for each stock, by name.
        """
        return {
            stock: History(
                stock,
                year,
                {kind: t.through(year - self.lags.get(kind, 1)) for kind, t in tables.items()},
                self._site_facts.get(stock, {}),
            )
            for stock, tables in self.year_tables.items()
        }

    def leaving_out(self, year: int) -> dict[str, History]:
        """Each stock's data, later years included, with only the outcome of ``year`` hidden.

        This serves leave-one-out validation, which is not a forecast.
        """
        return {
            stock: History(
                stock,
                year,
                {kind: t.hiding(year) if kind in _OUTCOMES else t for kind, t in tables.items()},
                self._site_facts.get(stock, {}),
            )
            for stock, tables in self.year_tables.items()
        }

    def select(self, stocks: Iterable[str]) -> Dataset:
        """The same tables for some of the stocks.

        Args:
            stocks: Their names.

        Returns:
            A new dataset, with the same lags.
        """
        wanted = list(stocks)
        unknown = [stock for stock in wanted if stock not in self.stocks]
        if unknown:
            raise InputError(f"No stock named {unknown[0]!r}. Choose from {list(self.stocks)}.")
        tables = {kind: t[t["stock"].isin(wanted)] for kind, t in self.tables.items()}
        return replace(self, tables=tables)


def _column_codes(frame: pd.DataFrame) -> tuple[Integers, list[Any]]:
    """Each row's column in the wide table, and the columns' labels."""
    if "name" in frame:
        codes, names = pd.factorize(frame["name"], sort=True)
        return codes, list(names)
    if "age" not in frame:
        return np.zeros(len(frame), dtype=np.int64), ["fish"]
    ages = frame.reindex(columns=["age", "freshwater_age"]).astype(float).fillna(-1)
    classes, codes = np.unique(ages.to_numpy(dtype=np.int64), axis=0, return_inverse=True)
    return codes.ravel(), [AgeClass(int(a), None if f < 0 else int(f)) for a, f in classes]


def _pivot(kind: str, frame: pd.DataFrame) -> dict[str, YearTable]:
    measure = "value" if "name" in frame else "fish"
    missing = [name for name in ("stock", "year", measure) if name not in frame]
    if missing:
        raise InputError(f"The '{kind}' table lacks the columns {missing}.")
    codes, labels = _column_codes(frame)
    years = frame["year"].to_numpy(dtype=np.int64)
    numbers = frame[measure].to_numpy(dtype=float, na_value=np.nan)
    tables = {}
    for stock, rows in frame.groupby("stock", sort=False).indices.items():
        present, columns = np.unique(codes[rows], return_inverse=True)
        first_year = int(years[rows].min())
        offsets = years[rows] - first_year
        cells, counts = np.unique(offsets * len(present) + columns, return_counts=True)
        if counts.max() > 1:
            year = first_year + cells[counts.argmax()] // len(present)
            raise InputError(f"The '{kind}' table has repeated rows for {stock} in {year}.")
        values = np.full((offsets.max() + 1, len(present)), np.nan)
        values[offsets, columns] = numbers[rows]
        tables[stock] = YearTable(first_year, tuple(labels[code] for code in present), values)
    return tables
