"""Forecast a stock again without a count that may be a slip, to show how much rests on it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from salmonfc.forecasting.stock import Method, StockForecast
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.outliers import SUSPECT
from salmonfc.wording import interval, rounded_count

# An older count is a warning only if the forecast or its limits move by more than this factor.
_RECENT_YEARS, _MATTERS = 5, 1.1
_COUNTS = ("totals", "returns", "young", "spawners")


def with_forecasts_without(
    checks: Sequence[DataCheck],
    method: Method,
    data: Mapping[str, Dataset],
    done: Sequence[StockForecast],
    map_stocks: Callable[..., Iterable[StockForecast]],
) -> list[DataCheck]:
    """The checks, with the forecast without it added to each on a suspect count."""
    answers = {answer["stock"]: answer for answer in map(_answer, done) if answer}
    suspects = [c for c in checks if c.topic == SUSPECT and c.stock in answers and not c.is_old]
    if not suspects:
        return list(checks)
    datasets = [_without(data[str(check.stock)], check.years) for check in suspects]
    again = map_stocks(method.forecast, datasets, [answers[c.stock]["year"] for c in suspects])
    compared = {
        check: _compared(check, answers[check.stock], _answer(found))
        for check, found in zip(suspects, again, strict=True)
    }
    return [compared.get(check, check) for check in checks]


def _answer(found: StockForecast) -> dict[str, Any]:
    return dict(found.answer.iloc[0]) if len(found.answer) else {}


def _without(data: Dataset, years: Sequence[int]) -> Dataset:
    tables = {
        kind: rows[~rows["year"].isin(years)] if kind in _COUNTS else rows
        for kind, rows in data.tables.items()
    }
    return replace(data, tables=tables)


def _compared(check: DataCheck, answer: dict[str, Any], other: dict[str, Any]) -> DataCheck:
    if not other:
        return replace(check, message=f"{check.message} Without it there is no forecast.")
    ours, theirs = (np.array([row[q] for q in ("q10", "median", "q90")]) for row in (answer, other))
    has_moved = ((ours > _MATTERS * theirs) | (theirs > _MATTERS * ours)).any()
    message = f"{check.message} Without that year, the forecast is {rounded_count(other['median'])}"
    message += "." if np.isnan(other["q10"]) else f" (80% interval {interval(other)})."
    is_recent = answer["year"] - check.years[0] <= _RECENT_YEARS
    return replace(check, message=message, is_warning=bool(has_moved or is_recent))
