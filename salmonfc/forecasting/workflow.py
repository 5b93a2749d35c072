"""The one call: read a table, backtest the models, rank them, combine them and forecast."""

from collections.abc import Callable, Iterable, Iterator
from numbers import Integral
from pathlib import Path

import numpy as np
import pandas as pd

from salmonfc.buffers.scenarios import check_p_star
from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import WEIGHTINGS
from salmonfc.evaluation.backtest import LEVELS, quantile_column
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.intervals import FEWEST_ERRORS
from salmonfc.forecasting.panel import ENSEMBLE, Panel
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.standings import standings
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.stocks import StockFile, read_stocks
from salmonfc.models.base import Forecaster
from salmonfc.models.indicators import CovariateLag
from salmonfc.tables.sources import Source

__all__ = ["forecast"]

_MOST_YEARS_AHEAD = 3


def forecast(
    source: Source | Dataset,
    year: int | None = None,
    *,
    stocks: str | Iterable[str] | None = None,
    weighting: str = "blend",
    p_star: float | None = None,
    covariate_lag: str | None = None,
    extra_models: Iterable[Forecaster] = (),
    options: ReadOptions | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> ForecastResult:
    """Forecast each stock in a table with every model that its data allow, and their ensemble.

    Each stock stands alone, and each year's forecasts, weights and intervals use only the years
    before it.

    Args:
        source: A CSV, TSV or xlsx file, a frame laid out like one, or a :class:`Dataset`.
        year: The year to forecast. The default is the file's own, or the one after its last.
        stocks: Forecast only these.
        weighting: "blend", "equal", "inverse-error", "stacking" or "best".
        p_star: Also give the ``buffered`` forecast, which has this chance of being too high.
        covariate_lag: When unlagged covariates act, such as "brood+2" or "run-1".
        extra_models: Your own models, to compete with the others.
        options: How to read an ambiguous file.
        progress: Called with the number of stocks done and the number in all.

    Raises:
        InputError: If the table or an argument is faulty, or no stock can be forecast.
    """
    extra_models = list(extra_models)
    _check_arguments(year, weighting, p_star, extra_models)
    lag = CovariateLag.parse(covariate_lag) if covariate_lag else None
    file = _read(source, options, year)
    year = file.forecast_year if year is None else int(year)
    names = _chosen(file.dataset, stocks)
    checks = [
        check for check in file.checks if check.stock in names or stocks is None or not check.stock
    ]

    tables = []
    for done, stock in enumerate(names, start=1):
        data = file.dataset.select([stock])
        if obstacle := _obstacle(data, year):
            checks.append(DataCheck("no forecast", obstacle, stock))
        else:
            panel = Panel.from_backtest([*candidate_models(data, lag), *extra_models], data, year)
            tables.append(_tables(panel, weighting, p_star))
            checks.extend(_cautions(panel, tables[-1][0]))
        if progress:
            progress(done, len(names))
    if not any((record["year"] == year).any() for record, *_ in tables):
        reasons = [str(check) for check in checks if check.topic == "no forecast"]
        raise InputError(f"Nothing can be forecast for {year}. {reasons[0]}")

    record, ranking, ages, skipped = (
        pd.concat(frames, ignore_index=True) for frames in zip(*tables, strict=True)
    )
    return ForecastResult(
        year=year,
        forecasts=record[record["year"] == year].reset_index(drop=True),
        track_record=record[record["year"] < year].reset_index(drop=True),
        ranking=ranking,
        ages=ages,
        skipped=skipped,
        checks=tuple(checks),
        layout=file.layout,
        abundance=file.abundance,
        weighting=weighting,
        p_star=p_star,
        source=None if isinstance(source, Dataset | pd.DataFrame) else Path(source).absolute(),
    )


def _check_arguments(
    year: int | None, weighting: str, p_star: float | None, extra_models: list[Forecaster]
) -> None:
    if year is not None and not isinstance(year, Integral):
        raise InputError(f"The year must be a whole number, such as 2025, not {year!r}.")
    if weighting not in WEIGHTINGS:
        raise InputError(f"No weighting named {weighting!r}. Choose from {list(WEIGHTINGS)}.")
    if p_star is not None:
        check_p_star(p_star)
    if any(model.name == ENSEMBLE for model in extra_models):
        raise InputError(f"The name {ENSEMBLE!r} is taken. Give your model another.")


def _read(source: Source | Dataset, options: ReadOptions | None, year: int | None) -> StockFile:
    if not isinstance(source, Dataset):
        return read_stocks(source, options, as_of=year)
    last = source.tables["totals"].dropna(subset="fish")["year"].max()
    if pd.isna(last):
        raise InputError("The Dataset has no totals to learn from.")
    return StockFile(source, "a Dataset", int(last) + 1, (), "Return")


def _chosen(data: Dataset, stocks: str | Iterable[str] | None) -> list[str]:
    if stocks is None:
        return list(data.stocks)
    names = [stocks] if isinstance(stocks, str) else list(dict.fromkeys(stocks))
    if not names:
        raise InputError("The list of stocks is empty. Leave it out to forecast them all.")
    data.select(names)  # refuses a name that is not there
    return names


def _obstacle(data: Dataset, year: int) -> str:
    """Why this stock cannot be forecast at all, or nothing."""
    totals = data.tables["totals"]
    known = totals[totals["year"] < year].dropna(subset="fish")
    if known.empty:
        return f"There are no totals before {year}. Choose a later year."
    if not (known["fish"] > 0).any():
        return f"No fish were counted before {year}, so there is nothing to learn from."
    if year - (last := known["year"].max()) > _MOST_YEARS_AHEAD:
        return f"The last total before {year} is that of {last}, which is too old to forecast from."
    return ""


def _tables(panel: Panel, weighting: str, p_star: float | None) -> tuple[pd.DataFrame, ...]:
    """One stock's forecasts of every year, its ranking, its ages and its skipped models."""
    weights = panel.weights(weighting)
    record = panel.record(weights, LEVELS)
    if p_star is not None:
        record["buffered"] = panel.record(weights, [p_star])[quantile_column(p_star)]
    ranking, record, ages = standings(panel, record), panel.with_zeros(record), panel.ages(weights)
    if (_final_ensemble(panel, record)["median"] == 0).any():
        ages = ages.iloc[:0]
    return record, ranking, ages, panel.skipped()


def _final_ensemble(panel: Panel, record: pd.DataFrame) -> pd.DataFrame:
    return record[(record["year"] == panel.years[-1]) & (record["model"] == ENSEMBLE)]


def _cautions(panel: Panel, record: pd.DataFrame) -> Iterator[DataCheck]:
    year, stock = panel.years[-1], panel.stock
    final = _final_ensemble(panel, record)
    if final.empty:
        yield DataCheck("no forecast", f"No model can forecast {year} from these data.", stock)
    elif final["q10"].isna().all():
        message = f"There is no interval, because that needs {FEWEST_ERRORS} earlier errors."
        yield DataCheck("short series", message, stock)
    elif np.isnan(panel.totals[-2]):
        message = (
            f"There is no total for {year - 1}. The interval comes from forecasts made one year "
            "ahead, so it is probably too narrow."
        )
        yield DataCheck("ends early", message, stock)
