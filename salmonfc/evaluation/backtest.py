"""The one backtest: each model forecasts each year from what was known at the time."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, as_completed
from pathlib import Path
from typing import Literal

import numpy as np
import pandas as pd

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.evaluation.checkpoints import Rows, checkpoint_path, load_checkpoint, save_checkpoint
from salmonfc.history import Dataset, History, YearTable
from salmonfc.models.base import Forecast, Forecaster

__all__ = ["LEVELS", "backtest", "quantile_column"]

LEVELS = (0.025, 0.1, 0.25, 0.75, 0.9, 0.975)

_HISTORIES_AT_ONCE = 128

_Place = tuple[int, int]  # the positions of a fit's year and model
_Task = tuple[_Place, Forecaster, Mapping[str, History], Path | None]


def quantile_column(level: float) -> str:
    """The column that holds a quantile: ``q10`` for 0.1, ``q025`` for 0.025."""
    return "q" + f"{level:.6f}"[2:].rstrip("0").ljust(2, "0")


def backtest(
    models: Iterable[Forecaster],
    data: Dataset,
    years: Iterable[int],
    *,
    validation: Literal["one-ahead", "leave-one-out"] = "one-ahead",
    levels: Sequence[float] = LEVELS,
    parts: bool = False,
    executor: Executor | None = None,
    checkpoints: Path | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> pd.DataFrame:
    """Forecast every stock in each of ``years`` with each model.

    Args:
        models: Forecasters with distinct names.
        data: The tables, with their lags.
        years: Years to forecast. They may run past the data.
        validation: "leave-one-out" also shows models the later years, so it is no forecast.
        levels: The quantiles to report.
        parts: Also give rows for the forecasts' parts, such as ages.
        executor: Where to run the fits, one for each model and year. The default is here.
        checkpoints: A folder that receives each fit as it ends. Fits found there are reused.
        progress: Called with the number of fits done and the number in all.

    Returns:
        A row for each ``stock, year, model, part`` (part is "total" unless ``parts``), with
        ``mean``, ``median``, the quantiles, ``observed``, ``skipped`` and the forecasts'
        details. Where a model could not forecast, its numbers are NaN and ``skipped`` says why.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> from salmonfc.models.naive import ReturnAverage
        >>> data = salmonfc.Dataset({"totals": runs})
        >>> rows = salmonfc.backtest([ReturnAverage(label="Last year")], data, [2023, 2024])
        >>> rows[["year", "model", "median", "observed"]].round()
           year      model  median  observed
        0  2023  Last year  1300.0     950.0
        1  2024  Last year   950.0    1150.0
    """
    models, years = list(models), [int(year) for year in years]
    if len({model.name for model in models}) < len(models):
        raise InputError("Each model in a backtest needs a name of its own.")
    views = {"one-ahead": data.known_before, "leave-one-out": data.leaving_out}
    if validation not in views:
        raise InputError(f"validation must be one of {list(views)}, not {validation!r}.")

    def tasks() -> Iterator[_Task]:
        # Small fits run a quarter faster with one model's back to back, while its code is still in
        # the processor's cache. Taking the years in spans bounds the memory that this needs.
        span = max(_HISTORIES_AT_ONCE // max(len(data.stocks), 1), 1)
        for first in range(0, len(years), span):
            views_of_span = [views[validation](year) for year in years[first : first + span]]
            for column, model in enumerate(models):
                for row, known in enumerate(views_of_span, first):
                    path = checkpoints and checkpoint_path(checkpoints, model, known, levels)
                    yield (row, column), model, known, path

    finished: dict[_Place, Rows] = {}
    for place, rows in _run(tasks(), levels, executor):
        finished[place] = rows if parts else [row for row in rows if row["part"] == "total"]
        if progress:
            progress(len(finished), len(models) * len(years))
    return _to_frame([row for place in sorted(finished) for row in finished[place]], data, levels)


def _run(
    tasks: Iterable[_Task], levels: Sequence[float], executor: Executor | None
) -> Iterator[tuple[_Place, Rows]]:
    """Yield each task's place and rows. Saving happens here: workers may share no disk."""
    running = {}
    try:
        for place, model, known, path in tasks:
            if path and path.exists():
                yield place, load_checkpoint(path)
            elif executor is None:
                yield place, _saved(_fit(model, known, levels), path)
            else:
                running[executor.submit(_fit, model, known, levels)] = place, path
        failures = []
        for future in as_completed(running):
            place, path = running[future]
            failure = future.exception()
            if failure:
                failures.append(failure)  # the other fits are still worth saving
            else:
                yield place, _saved(future.result(), path)
        if failures:
            raise failures[0]
    finally:
        for future in running:
            future.cancel()


def _saved(rows: Rows, path: Path | None) -> Rows:
    if path:
        save_checkpoint(path, rows)
    return rows


def _fit(model: Forecaster, known: Mapping[str, History], levels: Sequence[float]) -> Rows:
    try:
        outcomes = model.forecast_stocks(known)
    except CannotForecastError as reason:
        outcomes = dict.fromkeys(known, reason)
    name, columns = model.name, [quantile_column(level) for level in levels]
    rows: Rows = []
    for stock, history in known.items():
        key, outcome = {"stock": stock, "year": history.year, "model": name}, outcomes[stock]
        if not isinstance(outcome, Forecast):
            rows.append(key | {"part": "total", "skipped": str(outcome)})
            continue
        for part, found in {"total": outcome.total, **outcome.parts}.items():
            row = {**key, "part": part, "mean": found.mean, "median": found.median, "skipped": ""}
            if columns:
                row.update(zip(columns, found.quantile(np.asarray(levels)).tolist(), strict=True))
            row.update(outcome.details)
            rows.append(row)
    return rows


def _observed(tables: Mapping[str, YearTable], part: str, years: np.ndarray) -> np.ndarray:
    if part == "total":
        return tables["totals"].at(years)
    classes = tables["returns"].columns if "returns" in tables else ()
    fish = [tables["returns"].at(years, c) for c in classes if part in (str(c), f"age {c.age}")]
    return np.where(np.isnan(fish).all(axis=0), np.nan, np.nansum(fish, axis=0))


def _to_frame(rows: Rows, data: Dataset, levels: Sequence[float]) -> pd.DataFrame:
    numbers = ["mean", "median", *map(quantile_column, levels), "observed"]
    leading = ["stock", "year", "model", "part", *numbers, "skipped"]
    frame = pd.DataFrame(rows)
    frame = frame.reindex(columns=leading + [name for name in frame if name not in leading])
    observed, years = np.full(len(frame), np.nan), frame["year"].to_numpy()
    for (stock, part), positions in frame.groupby(["stock", "part"]).indices.items():
        observed[positions] = _observed(data.year_tables[stock], part, years[positions])
    return frame.assign(observed=observed).astype(dict.fromkeys(numbers, float))
