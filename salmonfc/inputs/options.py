"""What a user can say about a file that does not speak for itself."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, get_args

from salmonfc.errors import InputError
from salmonfc.tables.options import DecimalMark, Fix

__all__ = ["ReadOptions"]

LayoutName = Literal[
    "forecastr", "long", "brood", "return", "totals", "stock-columns", "spawner-recruit"
]
AgeNotation = Literal["total", "european", "gilbert-rich"]
DateOrder = Literal["day-first", "month-first"]
CountKind = Literal["daily", "cumulative"]

LAYOUTS = get_args(LayoutName)
MEASURES = ("run", "escapement", "catch", "index")
OTHER_STOCKS = ""  # the key of the measure of every stock that is not named
OLDEST = 12
ALREADY_LAGGED = "run-0"
_CHOICES = {
    "decimal": DecimalMark,
    "layout": LayoutName,
    "ages": AgeNotation,
    "dates": DateOrder,
    "counts": CountKind,
}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a table. Whatever is left out is worked out from the file.

    Args:
        encoding: The character encoding of a text file, such as ``"cp1251"``.
        decimal: The decimal mark, which decides what ``1,234`` and ``1.234`` mean.
        sheet: The name of a workbook's sheet, its number from 1, or ``"all"``.
        columns: Headers by role, such as ``{"fish": "Terminal run"}``. Counts may be added, as
            in ``{"fish": "Harvest+Escapement"}``. The role "record" is an agency's own forecasts.
        layout: How a table of abundance is arranged.
        ages: How ages are written: ``4``, ``1.2`` or ``42``.
        covariates: Headers of the columns to use as covariates.
        where: The rows to keep, such as ``{"Origin": "Wild"}``. A list keeps any of its values.
        covariate_lag: When the covariates act, such as ``"brood+2"`` or ``"run-1"``. With
            ``"run-0"`` they are lagged already: each is known before its row's fish return.
        return_age: The age at which all fish return, for a table by brood year without ages.
        dates: Which comes first in a date such as ``6/7``.
        counts: Whether daily counts are running totals.
        missing: Codes that mean no count, such as ``["-99"]``.
        measure: What the counts are: "run", "escapement", "catch" or "index". It may be given by
            stock, as in ``{"Mill Creek": "escapement"}``.
        min_age: The youngest total age that the totals hold. Younger fish only predict.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> table = pd.DataFrame({"Year": [2023, 2024], "Sport": [10, 20], "Weir": [300, 400]})
        >>> options = salmonfc.ReadOptions(columns={"fish": "Sport+Weir"})
        >>> salmonfc.read_stocks(table, options).dataset.tables["totals"]["fish"].tolist()
        [310.0, 420.0]
    """

    encoding: str | None = None
    decimal: DecimalMark | None = None
    sheet: str | int | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    layout: LayoutName | None = None
    ages: AgeNotation | None = None
    covariates: Sequence[str] = ()
    where: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    covariate_lag: str | None = None
    return_age: int | None = None
    dates: DateOrder | None = None
    counts: CountKind | None = None
    missing: Sequence[str] = ()
    measure: str | Mapping[str, str] | None = None
    min_age: int | None = None

    def __post_init__(self) -> None:
        for name, kind in _CHOICES.items():
            given = getattr(self, name)
            if given not in (None, *get_args(kind)):
                raise InputError(f"{name} cannot be {given!r}. Choose from {get_args(kind)}.")
        for name, age in {"age at return": self.return_age, "least age": self.min_age}.items():
            if age not in (None, *range(1, OLDEST + 1)):
                raise InputError(f"The {name} is from 1 to {OLDEST}, not {age!r}.")
        if isinstance(self.covariates, str):
            object.__setattr__(self, "covariates", (self.covariates,))
        codes = self.missing if isinstance(self.missing, list | tuple | set) else [self.missing]
        object.__setattr__(self, "missing", tuple(map(str, codes)))
        for measure in by_stock(self.measure).values():
            if measure not in MEASURES:
                raise InputError(
                    f"measure cannot be {measure!r}. Write one of: {', '.join(MEASURES)}."
                )
        if self.covariate_lag:
            object.__setattr__(self, "covariate_lag", self.covariate_lag.replace(" ", "").lower())

    def with_fix(self, fix: Fix) -> ReadOptions:
        """These options and one more, as it would be typed or as a ``TableError`` offers it."""
        option, value = fix
        change: Any = value
        if option == "column":
            role, header = _pair(fix, "ROLE=HEADER, as in stock=Creek")
            option, change = "columns", {**self.columns, role: header}
        elif option == "where":
            header, wanted = _pair(fix, "COLUMN=VALUE, as in Origin=Wild")
            earlier = self.where.get(header, ())
            values = (earlier, wanted) if isinstance(earlier, str) else (*earlier, wanted)
            change = {**self.where, header: values}
        elif option == "covariate":
            option, change = "covariates", (*self.covariates, value)
        elif option == "missing":
            change = (*self.missing, value)
        elif option == "measure":
            stock, _, measure = (part.strip() for part in value.rpartition("="))
            change = as_measure({**by_stock(self.measure), stock: measure.lower()})
        elif option == "record":
            option, change = "columns", {**self.columns, "record": value}
        elif option in ("return-age", "min-age"):
            change = int(value)
        return replace(self, **{option.replace("-", "_"): change})


def with_keywords(
    options: ReadOptions | None, covariate_lag: str | None, record: str | None, min_age: int | None
) -> ReadOptions:
    """The options, overridden by those of these keywords that are given."""
    options = options or ReadOptions()
    return replace(
        options,
        covariate_lag=covariate_lag or options.covariate_lag,
        min_age=options.min_age if min_age is None else min_age,
        columns=options.columns if record is None else {**options.columns, "record": record},
    )


def by_stock(measure: str | Mapping[str, str] | None) -> Mapping[str, str]:
    return {OTHER_STOCKS: measure} if isinstance(measure, str) else measure or {}


def as_measure(measures: Mapping[str, str]) -> str | Mapping[str, str] | None:
    """The reverse of :func:`by_stock`: one word if no stock is named."""
    if measures.keys() == {OTHER_STOCKS}:
        return measures[OTHER_STOCKS]
    return measures or None


def _pair(fix: Fix, form: str) -> tuple[str, str]:
    left, equals, right = (part.strip() for part in fix.value.partition("="))
    # An empty value picks out the rows whose cell is empty, but an empty header is no column.
    if not (left and equals and (right or fix.option == "where")):
        raise InputError(f"--{fix.option} takes {form}, not {fix.value!r}.")
    return left, right
