"""Add the sum of a result's stocks to it, as one more stock."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import LEVELS, quantile_column
from salmonfc.forecasting.result import ForecastResult
from salmonfc.forecasting.total import FEWEST_SHARED_YEARS, total_quantiles
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.describe.words import concepts
from salmonfc.wording import listed, spans


def check_total(name: str, years: Mapping[str, int], refusals: list[DataCheck]) -> None:
    """Refuse a sum of the stocks in ``years`` that would mislead or be mistaken for a stock."""
    if not name.strip() or name.strip().casefold() in {stock.casefold() for stock in years}:
        raise InputError(f"The total needs a name that no stock has, not {name!r}.")
    if len(years) < 2:
        raise InputError("A total needs two stocks or more. Leave out --total.")
    if refusals:
        raise InputError(
            f"The total would lack {refusals[0].stock}, which has no forecast. Name the stocks to "
            f"add up, each with --stock. ({refusals[0].message})"
        )
    if len(set(years.values())) > 1:
        raise InputError(
            f"The stocks' next runs are in different years ({spans(years.values())}). "
            "Choose one for the total with --year."
        )


def measure_of_total(measures: set[str]) -> str:
    """A sum is a run only if no part of one is missing from it."""
    if measures >= {"catch", "escapement"}:
        measures = measures - {"catch", "escapement"} | {"run"}
    return next(m for m in ("index", "recruits", "catch", "escapement", "run") if m in measures)


def with_total(result: ForecastResult, name: str) -> ForecastResult:
    """In a year when some stock has no interval, the total is the sum of the medians, with none."""
    stocks, rows = len(result.ensemble), result.ensemble_record
    sums = rows.groupby("year")[["mean", "median", "observed"]].sum(min_count=stocks)
    sums = sums.dropna(subset="median")
    quantiles = total_quantiles(result.quantiles, rows["observed"])
    quantiles = quantiles.reindex(sums.index).astype(float)
    columns = {quantile_column(level): level for level in LEVELS}
    if result.p_star is not None:
        columns["buffered"] = result.p_star
    record = sums.assign(
        stock=name,
        model=result.recommended,
        median=quantiles[0.5].fillna(sums["median"]),
        **{column: quantiles[level] for column, level in columns.items()},
    ).reset_index()

    checks, shared = result.checks, record.iloc[:-1].dropna(subset=["q10", "observed"])
    if pd.isna(record["q10"].iloc[-1]):
        message = "It is the sum of the medians. It has no interval, because a stock has none."
        checks += (DataCheck("short series", message, name),)
    elif len(shared) < FEWEST_SHARED_YEARS:
        message = (
            f"The stocks share fewer than {FEWEST_SHARED_YEARS} years of intervals and outcomes, "
            "too few to tell how their errors move together. Its interval may be too wide."
        )
        checks += (DataCheck("short series", message, name),)
    measures, parts = result.measures, result.ensemble["stock"].tolist()
    runs = rows["observed"].unstack(0).dropna()
    for stock in runs if len(runs) > 2 and stocks > 2 else ():
        if np.allclose(2 * runs[stock], runs.sum(axis=1), rtol=0.01) or "total" in concepts(stock):
            message = f"{stock} looks like a sum already, so its fish may be counted twice. Name "
            checks += (DataCheck("totals", f"{message}the others, each with --stock.", name),)
    tables = result.dataset.year_tables if result.dataset else {}
    adults_only = [stock for stock in parts if "young" in tables.get(stock, ())]
    if 0 < len(adults_only) < stocks and result.options.min_age is None:
        message = f"It leaves out the youngest fish of {listed(adults_only)} only. See --min-age."
        checks += (DataCheck("what is counted", message, name),)
    measure = measure_of_total({measures.of(stock) for stock in parts})
    if measures.shared(parts) is None:
        kinds = listed(sorted({measures.of(stock) for stock in parts}))
        message = f"It adds up unlike counts ({kinds}), and is taken to be the {measure}."
        checks += (DataCheck("what is counted", message, name),)
    if measure != "run" or set(parts) <= measures.known.keys():
        measures = replace(measures, known={**measures.known, name: measure})
    return replace(
        result,
        measures=measures,
        forecasts=pd.concat([result.forecasts, record.iloc[-1:]], ignore_index=True),
        track_record=pd.concat([result.track_record, record.iloc[:-1]], ignore_index=True),
        quantiles=pd.concat([result.quantiles, pd.concat({name: quantiles}, names=["stock"])]),
        checks=checks,
        total=name,
    )
