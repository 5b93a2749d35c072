"""The one call: read a table, backtest the models, rank them, combine them and forecast."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Integral
from pathlib import Path

import pandas as pd

from salmonfc.buffers.scenarios import check_p_star
from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import WEIGHTINGS
from salmonfc.forecasting.candidates import years_between_runs
from salmonfc.forecasting.panel import ENSEMBLE
from salmonfc.forecasting.result import ForecastResult, match_goals
from salmonfc.forecasting.stock import Method, StockForecast
from salmonfc.forecasting.summed import check_total, with_total
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.stocks import StockFile, read_stocks
from salmonfc.management.advice import CatchError, Goal
from salmonfc.models.base import Forecaster
from salmonfc.models.indicators import CovariateLag
from salmonfc.provenance import Provenance
from salmonfc.tables.sources import Source
from salmonfc.wording import as_spelt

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
    executor: Executor | None = None,
    calibrate: bool = True,
    total: str | None = None,
    goal: Goal | None = None,
    catch_bias: float = 0.0,
    catch_spread: float = 0.0,
) -> ForecastResult:
    """Forecast each stock in a table with every model that its data allow, and their ensemble.

    Each stock stands alone, and each year's forecasts, weights and intervals use only the years
    before it.

    Args:
        source: A text file or workbook, a frame laid out like one, or a :class:`Dataset`.
        year: The year to forecast. The default is the one that the file states, or else that of
            each stock's next run.
        stocks: Forecast only these.
        weighting: "blend", "equal", "inverse-error", "stacking" or "best".
        p_star: Also give the ``buffered`` forecast, which has this chance of being too high.
        covariate_lag: When covariates act, such as "brood+2" or "run-1"; "run-0" if they are
            lagged already.
        extra_models: Your own models, to compete with the others.
        options: How to read an ambiguous file.
        progress: Called with the number of stocks done and the number in all.
        executor: Where to forecast the stocks, each as one task. The default is here, in turn.
        calibrate: Adjust the ensemble by what earlier errors along the whole coast have taught.
        total: Also forecast the sum of the stocks, under this name.
        goal: An escapement goal, or one for each stock named. It adds ``p_short``, the chance of
            a run below the goal, and with ``p_star`` the largest ``catch`` at that risk.
        catch_bias: How far catches run over their plans, such as 0.1 for 10%.
        catch_spread: The standard deviation of log(catch / plan).

    Raises:
        InputError: If the table or an argument is faulty, or no stock can be forecast.
    """
    extra_models = tuple(extra_models)
    _check_arguments(year, weighting, p_star, extra_models)
    if CatchError(catch_bias, catch_spread) != CatchError() and goal is None:
        raise InputError("The catch's bias and spread matter only to advice. Give a --goal too.")
    options = options or ReadOptions()
    options = replace(options, covariate_lag=covariate_lag or options.covariate_lag)
    lag = CovariateLag.parse(options.covariate_lag) if options.covariate_lag else None
    file = _read(source, options, year)
    dataset = lag.applied_to(file.dataset) if lag else file.dataset
    data = {stock: dataset.select([stock]) for stock in _chosen(dataset, stocks)}
    years = {stock: file.forecast_years[stock] if year is None else int(year) for stock in data}
    goals = match_goals(goal, list(data), total, file.counted)
    provenance = Provenance.of(
        source,
        options=options,
        year=year,
        stocks=None if stocks is None else list(data),
        weighting=weighting,
        calibrate=calibrate,
        total=total,
        extra_models=[model.name for model in extra_models],
    )

    checks = [
        check for check in file.checks if check.stock in data or stocks is None or not check.stock
    ]
    due, remarks = _plan(data, years, are_named=stocks is not None)
    checks += remarks
    _check_forecastable(years, checks, total)
    by_brood = file.counted == "recruits"
    if calibrate and (reason := _why_uncalibrated(weighting, by_brood)):
        checks.append(DataCheck("calibration", f"The forecast is not calibrated: {reason}."))
        calibrate = False

    method = Method(weighting, p_star, lag, extra_models, by_brood, calibrate)
    each = executor.map if executor else map
    done: list[StockForecast] = []
    for found in each(method.forecast, [data[stock] for stock in due], due.values()):
        done.append(found)
        checks += found.checks
        if progress:
            progress(len(done), len(due))
    _check_forecastable(years, checks, total)

    record = pd.concat([found.record for found in done], ignore_index=True)
    is_new = record["year"] == record["stock"].map(due)
    result = ForecastResult(
        year=int(record["year"][is_new].max()),
        forecasts=record[is_new].reset_index(drop=True),
        track_record=record[~is_new].reset_index(drop=True),
        ranking=pd.concat([found.ranking for found in done], ignore_index=True),
        ages=pd.concat([found.ages for found in done], ignore_index=True),
        skipped=pd.concat([found.skipped for found in done], ignore_index=True),
        checks=tuple(checks),
        layout=file.layout,
        abundance=file.abundance,
        weighting=weighting,
        p_star=p_star,
        source=None if isinstance(source, Dataset | pd.DataFrame) else Path(source).absolute(),
        quantiles=pd.concat([found.quantiles for found in done]),
        dataset=file.dataset,
        options=options,
        provenance=provenance,
        counted=file.counted,
        simulated=file.simulated,
        vintages={stock: one.vintage for stock, one in zip(due, done, strict=True) if one.vintage},
    )
    if total is not None:
        result = with_total(result, total)
    made = set(result.forecasts["stock"])
    goals = {stock: fish for stock, fish in goals.items() if stock in made}
    return result.advised(goals or None, p_star, catch_bias=catch_bias, catch_spread=catch_spread)


def _check_arguments(
    year: int | None, weighting: str, p_star: float | None, extra_models: Iterable[Forecaster]
) -> None:
    if year is not None and not isinstance(year, Integral):
        raise InputError(f"The year must be a whole number, such as 2025, not {year!r}.")
    if weighting not in WEIGHTINGS:
        raise InputError(f"No weighting named {weighting!r}. Choose from {list(WEIGHTINGS)}.")
    if p_star is not None:
        check_p_star(p_star)
    if any(model.name == ENSEMBLE for model in extra_models):
        raise InputError(f"The name {ENSEMBLE!r} is taken. Give your model another.")


def _read(source: Source | Dataset, options: ReadOptions, year: int | None) -> StockFile:
    if not isinstance(source, Dataset):
        return read_stocks(source, options, as_of=year)
    last = source.tables["totals"].dropna(subset="fish").groupby("stock")["year"].max()
    if last.empty:
        raise InputError("The Dataset has no totals to learn from.")
    years = {
        stock: int(last.get(stock, last.max())) + years_between_runs(source.select([stock]))
        for stock in source.stocks
    }
    return StockFile(source, "a Dataset", max(years.values()), (), "Return", forecast_years=years)


def _chosen(data: Dataset, stocks: str | Iterable[str] | None) -> list[str]:
    if stocks is None:
        return list(data.stocks)
    given = [stocks] if isinstance(stocks, str) else stocks
    names = list(dict.fromkeys(as_spelt(name, data.stocks) for name in given))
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
    last = known["year"].max()
    if (year - last) % years_between_runs(data, year):
        return f"It returns only in alternate years, and not in {year}. Choose another year."
    if year - last > _MOST_YEARS_AHEAD:
        return f"The last total before {year} is that of {last}, which is too old to forecast from."
    return ""


def _plan(
    data: dict[str, Dataset], years: dict[str, int], are_named: bool
) -> tuple[dict[str, int], list[DataCheck]]:
    """The stocks that can be forecast, with their years, and what to say of those that lag.

    A stock whose counts stopped long before the others' is forecast only if it is named.
    """
    steps = {stock: years_between_runs(data[stock], year) for stock, year in years.items()}
    season = max(year - steps[stock] + 1 for stock, year in years.items())
    due, checks = {}, []
    for stock, year in years.items():
        obstacle = _obstacle(data[stock], year)
        if season - year >= _MOST_YEARS_AHEAD and not are_named:
            obstacle = f"Its totals end long before the others'. To forecast {year}, use --stock."
        if obstacle:
            checks.append(DataCheck("no forecast", obstacle, stock))
            continue
        due[stock] = year
        if year < season:
            message = f"The totals end in {year - steps[stock]}, so the forecast is for {year}."
            if steps[stock] == 1 and season - year < _MOST_YEARS_AHEAD:
                message += f" For the others' year, use --year {season}."
            checks.append(DataCheck("ends early", message, stock))
    return due, checks


def _check_forecastable(years: dict[str, int], checks: list[DataCheck], total: str | None) -> None:
    refusals = [check for check in checks if check.topic == "no forecast"]
    if len(refusals) == len(years):
        raise InputError(f"Nothing can be forecast for {max(years.values())}. {refusals[0]}")
    if total is not None:
        check_total(total, years, refusals)


def _why_uncalibrated(weighting: str, by_brood: bool) -> str:
    if by_brood:
        return "the calibration was learnt on runs, and not on broods"
    return "" if weighting == "blend" else "the calibration was learnt with the weighting 'blend'"
