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

_Task = tuple[Forecaster, Mapping[str, History], Sequence[float], Path | None]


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
    """
    models, years = list(models), [int(year) for year in years]
    if len({model.name for model in models}) < len(models):
        raise InputError("Each model in a backtest needs a name of its own.")
    views = {"one-ahead": data.known_before, "leave-one-out": data.leaving_out}
    if validation not in views:
        raise InputError(f"validation must be one of {list(views)}, not {validation!r}.")

    def tasks() -> Iterator[_Task]:
        for year in years:
            known = views[validation](year)
            for model in models:
                path = checkpoints and checkpoint_path(checkpoints, model, known, levels)
                yield model, known, levels, path

    finished: dict[int, Rows] = {}
    for index, rows in _run(tasks(), executor):
        finished[index] = [row for row in rows if parts or row["part"] == "total"]
        if progress:
            progress(len(finished), len(models) * len(years))
    return _to_frame([row for index in sorted(finished) for row in finished[index]], data, levels)


def _run(tasks: Iterable[_Task], executor: Executor | None) -> Iterator[tuple[int, Rows]]:
    """Yield each task's position and rows. Saving happens here: workers may share no disk."""
    running = {}
    try:
        for index, (model, known, levels, path) in enumerate(tasks):
            if path and path.exists():
                yield index, load_checkpoint(path)
            elif executor is None:
                yield index, _saved(_fit(model, known, levels), path)
            else:
                running[executor.submit(_fit, model, known, levels)] = index, path
        failures = []
        for future in as_completed(running):
            index, path = running[future]
            if failure := future.exception():
                failures.append(failure)  # the other fits are still worth saving
            else:
                yield index, _saved(future.result(), path)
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
    names, probabilities = [quantile_column(level) for level in levels], np.asarray(levels)
    rows: Rows = []
    for stock, history in known.items():
        key = {"stock": stock, "year": history.year, "model": model.name}
        outcome = outcomes[stock]
        if not isinstance(outcome, Forecast):
            rows.append(key | {"part": "total", "skipped": str(outcome)})
            continue
        for part, distribution in {"total": outcome.total, **outcome.parts}.items():
            quantiles = distribution.quantile(probabilities).tolist() if names else []
            rows.append(
                key
                | {"part": part, "mean": distribution.mean, "median": distribution.median}
                | dict(zip(names, quantiles, strict=True))
                | {"skipped": "", **outcome.details}
            )
    return rows


def _observed(tables: Mapping[str, YearTable], part: str, years: np.ndarray) -> np.ndarray:
    if part == "total":
        return tables["totals"].at(years)
    classes = tables["returns"].columns if "returns" in tables else ()
    matching = [c for c in classes if part in (str(c), f"age {c.age}")]
    by_class = pd.DataFrame({str(c): tables["returns"].at(years, c) for c in matching})
    return by_class.reindex(range(len(years))).sum(axis=1, min_count=1).to_numpy(dtype=float)


def _to_frame(rows: Rows, data: Dataset, levels: Sequence[float]) -> pd.DataFrame:
    numbers = ["mean", "median", *map(quantile_column, levels), "observed"]
    leading = ["stock", "year", "model", "part", *numbers, "skipped"]
    frame = pd.DataFrame(rows)
    frame = frame.reindex(columns=leading + [name for name in frame if name not in leading])
    observed, years = np.full(len(frame), np.nan), frame["year"].to_numpy()
    for (stock, part), positions in frame.groupby(["stock", "part"]).indices.items():
        observed[positions] = _observed(data.year_tables[stock], part, years[positions])
    return frame.assign(observed=observed).astype(dict.fromkeys(numbers, float))
