"""The one call: read a table, backtest the models, rank them, combine them and forecast."""

from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path

import pandas as pd

from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import COMBINED, ENSEMBLE, RECORD
from salmonfc.forecasting.candidates import years_between_runs
from salmonfc.forecasting.choice import with_names_as_printed
from salmonfc.forecasting.result import ForecastResult, with_advice
from salmonfc.forecasting.stock import Method, StockForecast
from salmonfc.forecasting.summed import check_total, with_total
from salmonfc.forecasting.suspects import with_forecasts_without
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions, with_keywords
from salmonfc.inputs.stocks import StockFile, stock_reader
from salmonfc.inputs.tidy import Measures, given_measures
from salmonfc.jobs import Job, PathName
from salmonfc.models.base import Forecaster
from salmonfc.models.indicators import CovariateLag
from salmonfc.provenance import Provenance
from salmonfc.settings import AdviceOptions, ForecastOptions, Goal, chosen_stocks
from salmonfc.tables.sources import Source

__all__ = ["forecast"]

_MOST_YEARS_AHEAD = 3  # of a stock's last count
_YEARS_BEHIND_IF_ENDED = 3  # a stock this far behind the others is taken to be no longer counted


def forecast(
    source: Source | Dataset,
    year: int | None = None,
    *,
    stocks: str | Iterable[str] | None = None,
    weighting: str | None = None,
    p_star: float | None = None,
    covariate_lag: str | None = None,
    extra_models: Iterable[Forecaster] = (),
    options: ReadOptions | None = None,
    progress: Callable[[int, int], None] | None = None,
    executor: Executor | None = None,
    calibrate: bool | None = None,
    total: str | None = None,
    goal: Goal | None = None,
    catch_bias: float | None = None,
    catch_spread: float | None = None,
    settings: PathName | None = None,
    save_settings: PathName | None = None,
    model: str | Iterable[str] | None = None,
    skip_model: str | Iterable[str] | None = None,
    record: str | None = None,
    min_age: int | None = None,
    max_rate: float | None = None,
    loss: float | None = None,
    rule: Source | None = None,
) -> ForecastResult:
    """Forecast each stock in a table with every model that its data allow, and their ensemble.

    The models are fitted to each stock separately. Each year's forecasts, weights and intervals
    use only the years before it.

    Args:
        source: A text file or workbook, a frame laid out like one, or a :class:`Dataset`.
        year: The year to forecast. The default is the one that the file states, or else that of
            each stock's next run.
        stocks: Forecast only these.
        weighting: How the ensemble weights the models: "equal"; "inverse-error", by their past
            errors; "stacking", by the mixture that would have done best; "blend", the mean of
            those two, which is the default; or "best", all on the best model so far.
        p_star: The accepted risk. Adds a ``buffered`` forecast, which is the number that the run
            has this chance of falling below.
        covariate_lag: When covariates act. For fish spawned in 2020 that return in 2024, "brood+2"
            is 2022 and "run-1" is 2023. Use "run-0" if they are lagged already.
        extra_models: Your own models, to compete with the others.
        options: How to read an ambiguous file.
        progress: Called with the number of stocks done and the number in all.
        executor: Where to forecast the stocks, each as one task. The default is here, in turn.
        calibrate: Adjust the ensemble by what earlier errors along the whole coast have taught.
            That is done by default, but only with the weighting "blend".
        total: Also forecast the sum of the stocks, under this name.
        goal: An escapement goal, a range such as ``(30_000, 60_000)``, or one for each stock
            named. It adds ``p_short``, the chance of a run below the goal. With ``p_star`` it adds
            the largest harvest ``rate``, and the largest fixed ``catch``, that have that chance of
            missing the goal.
        catch_bias: How far catches run over their plans, such as 0.1 for 10%.
        catch_spread: The standard deviation of log(catch / plan).
        settings: A settings file. Any argument that is given overrides it.
        save_settings: Where to write every choice but the year, as a settings file.
        model: Use only these models, named as they are printed, in any case. The correction by
            the indicators is named "indicators".
        skip_model: Leave out these models.
        record: The header of an agency's own forecasts. They are scored as "record", and
            "combined" is half of them and half of ours. That is then the recommended forecast.
        min_age: Forecast the fish of this total age and up. Younger ones only predict.
        max_rate: A cap on the planned harvest rate.
        loss: The share of the fish that escape the fishery, but die before they spawn.
        rule: A control rule, as a file or frame of ``run`` and ``rate``. It adds ``rule_rate``.

    Returns:
        The forecasts and the evidence behind them. Its ``ensemble`` is the recommended forecast.

    Raises:
        InputError: If the table or an argument is faulty, or no stock can be forecast.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> salmonfc.forecast(runs)
        Run forecast for 2025
          stock  year  median  q10   q90
        Example  2025   1,040  559 1,720
        >>> salmonfc.forecast(runs, goal=600, p_star=0.25).advice.table.round(2)
                  goal  p_short   catch  rate  p_half  p_none
        stock
        Example  600.0     0.12  162.68  0.21    0.05     0.0
    """
    reading = with_keywords(options, covariate_lag, record, min_age)
    fitting: dict[str, object] = {
        "year": year,
        "stocks": stocks,
        "weighting": weighting,
        "calibrate": calibrate,
    }
    fitting |= {"total": total, "extra_models": tuple(extra_models)}
    fitting |= {"model": model, "skip_model": skip_model}
    advice = {
        "goal": goal,
        "p_star": p_star,
        "catch_bias": catch_bias,
        "catch_spread": catch_spread,
        "max_rate": max_rate,
        "loss": loss,
        "rule": rule,
    }
    with Job("forecast", reading, fitting, advice, settings, save_settings).settled() as job:
        return forecast_with(source, job, progress, executor.map if executor else map)


def forecast_with(
    source: Source | Dataset,
    job: Job,
    progress: Callable[[int, int], None] | None = None,
    map_stocks: Callable[..., Iterable[StockForecast]] = map,
) -> ForecastResult:
    """:func:`forecast`, from its settings. ``map_stocks`` is ``map``, or a parallel form of it."""
    reading, advising = job.reading, AdviceOptions(**job.advice)
    fitting = as_given = ForecastOptions(**job.fitting)
    lag = CovariateLag.parse(reading.covariate_lag) if reading.covariate_lag else None
    file = _read(source, reading, fitting)
    dataset = lag.applied_to(file.dataset) if lag else file.dataset
    stocks, are_named = chosen_stocks(fitting.stocks, dataset.stocks), fitting.stocks is not None
    data = {stock: dataset.select([stock]) for stock in stocks}
    years = {
        stock: file.forecast_years[stock] if fitting.year is None else int(fitting.year)
        for stock in stocks
    }
    advising.check(stocks, fitting.total, file.measures)
    by_brood = file.counted == "recruits"
    fitting = _with_models_named(Method(fitting, None, lag, by_brood), data, years)
    provenance = Provenance.of(source, reading=reading, fitting=fitting).updated(
        stocks=stocks if are_named else None,
        extra_models=[model.name for model in fitting.extra_models],
    )

    checks = [check for check in file.checks if not are_named or check.stock in (None, *stocks)]
    due, remarks = _stocks_due(data, years, are_named)
    checks += remarks
    obstacle = _why_uncalibrated(fitting.weighting, by_brood)
    if fitting.calibrate and obstacle:
        checks.append(DataCheck("calibration", f"The forecast is not calibrated: {obstacle}."))
        fitting = replace(fitting, calibrate=False)

    method = Method(fitting, advising.p_star, lag, by_brood)
    idle = [stock for stock, year in due.items() if method.choice(data[stock], year).is_empty]
    checks += [DataCheck("no forecast", "None of the chosen models is for it.", s) for s in idle]
    due = {stock: year for stock, year in due.items() if stock not in idle}
    _check_forecastable(years, checks, fitting.total)
    done: list[StockForecast] = []
    for found in map_stocks(method.forecast, [data[stock] for stock in due], list(due.values())):
        done.append(found)
        checks += found.checks
        if progress:
            progress(len(done), len(due))
    _check_forecastable(years, checks, fitting.total)  # again: every model may have failed
    checks = with_forecasts_without(checks, method, data, done, map_stocks)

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
        weighting=fitting.weighting,
        p_star=advising.p_star,
        source=None if isinstance(source, Dataset | pd.DataFrame) else Path(source).absolute(),
        quantiles=pd.concat([found.quantiles for found in done]),
        dataset=file.dataset,
        options=reading,
        provenance=provenance,
        counted=file.measures.shared([*due]) or "mixed",
        measures=file.measures,
        simulated=file.simulated,
        vintages={stock: one.vintage for stock, one in zip(due, done, strict=True) if one.vintage},
        recommended=COMBINED if "record" in dataset.tables else ENSEMBLE,
        working={
            stock: one.working for stock, one in zip(due, done, strict=True) if len(one.answer)
        },
    )
    if fitting.total is not None:
        result = with_total(result, fitting.total)
    failed = sorted(set(stocks) - set(result.ensemble["stock"]))
    result = with_advice(result, advising, failed)
    chosen = {"weighting": as_given.weighting, "calibrate": as_given.calibrate}
    chosen |= {"model": fitting.model, "skip_model": fitting.skip_model}
    job.save(file.layout, file.options, file.columns, **chosen)
    return result


def _with_models_named(
    method: Method, data: dict[str, Dataset], years: dict[str, int]
) -> ForecastOptions:
    """The options, with the models as they are printed. A name that cannot serve is refused."""
    fitting = method.fitting
    if any("record" in own.tables for own in data.values()):
        for name in {COMBINED, RECORD} & {model.name for model in fitting.extra_models}:
            raise InputError(f"The name {name!r} is taken. Give your model another.")
    if not fitting.model and not fitting.skip_model:
        return fitting
    models = [model for stock in data for model in method.candidates(data[stock], years[stock])]
    names = [model.name for model in (*models, *fitting.extra_models)]
    return with_names_as_printed(fitting, names)


def _read(source: Source | Dataset, options: ReadOptions, fitting: ForecastOptions) -> StockFile:
    if not isinstance(source, Dataset):
        return stock_reader(fitting.year).read(source, options, list(fitting.stocks or ()))
    if options.min_age is not None or "record" in options.columns:
        raise InputError(
            "A Dataset is tidy already. Give it a table 'young' for the ages that only predict, "
            "or a table 'record' for the agency's forecasts."
        )
    last = source.tables["totals"].dropna(subset="fish").groupby("stock")["year"].max()
    if last.empty:
        raise InputError("The Dataset has no totals to learn from.")
    years = {
        stock: int(last.get(stock, last.max())) + years_between_runs(source.select([stock]))
        for stock in source.stocks
    }
    return StockFile(
        source,
        "a Dataset",
        max(years.values()),
        checks=(),
        abundance="Return",
        forecast_years=years,
        measures=Measures(given_measures(dict.fromkeys(years, "run"), options)),
    )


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


def _stocks_due(
    data: dict[str, Dataset], years: dict[str, int], are_named: bool
) -> tuple[dict[str, int], list[DataCheck]]:
    """The stocks that can be forecast, with their years, and what to say of those that lag.

    A stock whose counts stopped long before the others' is forecast only if it is named.
    """
    steps = {stock: years_between_runs(data[stock], year) for stock, year in years.items()}
    # The year after the latest count of any stock. A stock's last count is a step before its year.
    common_year = max(year - steps[stock] + 1 for stock, year in years.items())
    due, checks = {}, []
    for stock, year in years.items():
        obstacle = _obstacle(data[stock], year)
        if common_year - year >= _YEARS_BEHIND_IF_ENDED and not are_named:
            obstacle = f"Its totals end long before the others'. To forecast {year}, use --stock."
        if obstacle:
            checks.append(DataCheck("no forecast", obstacle, stock))
            continue
        due[stock] = year
        if year < common_year:
            message = f"The totals end in {year - steps[stock]}, so the forecast is for {year}."
            if steps[stock] == 1 and common_year - year < _YEARS_BEHIND_IF_ENDED:
                message += f" For the others' year, use --year {common_year}."
            checks.append(DataCheck("ends early", message, stock))
    return due, checks


def _check_forecastable(years: dict[str, int], checks: list[DataCheck], total: str | None) -> None:
    """Stop if no stock can be forecast, or if the sum named ``total`` would lack one."""
    refusals = [check for check in checks if check.topic == "no forecast"]
    if len(refusals) == len(years):
        raise InputError(f"Nothing can be forecast for {max(years.values())}. {refusals[0]}")
    if total is not None:
        check_total(total, years, refusals)


def _why_uncalibrated(weighting: str, by_brood: bool) -> str:
    if by_brood:
        return "the calibration was learnt on runs, and not on broods"
    return "" if weighting == "blend" else "the calibration was learnt with the weighting 'blend'"
