"""Let a stock's indicators correct its ensemble: covariates, smolts and other predictors."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.estimation.corrections import FEWEST_YEARS, Correction, correct
from salmonfc.estimation.zeros import ZERO_SHARE
from salmonfc.forecasting.intervals import Ensemble
from salmonfc.forecasting.panel import Panel
from salmonfc.forecasting.timings import NO_TIMING, Version, versions_of
from salmonfc.history import Dataset
from salmonfc.models.indicators import CovariateLag

# A covariate is taken in logs if it looks like a count: never negative, wide-ranging and skewed.
_WIDE_RANGE, _SKEWED = 10, 1


class Corrected(NamedTuple):
    """The ensemble after its indicators.

    Attributes:
        were_usable: Whether any indicator could be used, in each year.
        table: A row for each indicator in the last year. See ``ForecastResult.indicators``.
        lost: The indicators that probably helped and now have no value, with their timings.
    """

    ensemble: Ensemble
    were_usable: np.ndarray
    table: pd.DataFrame
    lost: dict[str, str]


def with_indicators(
    panel: Panel, ensemble: Ensemble, data: Dataset, lag: CovariateLag | None
) -> Corrected:
    """Correct each year's ensemble by what its earlier errors had shown of the indicators."""
    versions = versions_of(data, panel.years, lag)
    forecasts, errors, sds = np.log(ensemble.centre), panel.surprises(ensemble.centre), ensemble.sd
    values = np.column_stack([version.values for version in versions])
    are_offered = np.column_stack([version.is_offered for version in versions])
    are_counts = np.array([version.is_count for version in versions])
    owners = pd.factorize(np.array([version.name for version in versions]))[0]
    shifts, stretches = np.zeros(len(forecasts)), np.ones(len(forecasts))
    were_usable = np.zeros(len(forecasts), dtype=bool)
    helped = np.zeros(len(versions))  # each version's chance, when the last run was forecast
    for year in range(len(forecasts)):
        known, are_logs = _in_logs(values[: year + 1], are_counts)
        # If the lag that has helped has no value, the indicator's other lags do not stand in.
        are_lost = np.bincount(owners, helped * np.isnan(known[-1]))[owners] > 0.5
        known[-1, are_lost | ~are_offered[year]] = np.nan
        found = None
        if sds[year] > 0 and np.isfinite(forecasts[year]):
            found = correct(forecasts[: year + 1], errors[:year], known, owners, sds[year])
        if found:
            shifts[year], stretches[year], were_usable[year] = found.shift, found.stretch, True
        if found and year < len(forecasts) - 1 and np.isfinite(errors[year]):
            helped = np.where(are_lost, helped, found.chances)
    table = _table(versions, known, are_logs, errors[:-1], found)
    lost = {versions[at].name: versions[at].timing for at in np.argsort(helped) if are_lost[at]}
    return Corrected(ensemble.moved(shifts, stretches), were_usable, table, lost)


def _in_logs(values: Floats, are_counts: np.ndarray) -> tuple[Floats, np.ndarray]:
    """The columns, with those that are counts or look like them in logs; and which those are."""
    least, most = np.fmin.reduce(values), np.fmax.reduce(values)
    smallest = np.fmin.reduce(np.where(values > 0, values, np.nan))
    count = np.maximum(np.isfinite(values).sum(axis=0), 1)
    deviations = np.nan_to_num(values - np.nansum(values, axis=0) / count)
    squares = deviations**2
    second, third = squares.sum(axis=0) / count, (squares * deviations).sum(axis=0) / count
    look_like_counts = (most > _WIDE_RANGE * smallest) & (third > _SKEWED * second**1.5)
    are_logs = (are_counts | look_like_counts) & (least >= 0) & (most > 0)
    taken = values.copy()
    taken[:, are_logs] = np.log(np.maximum(values, ZERO_SHARE * smallest)[:, are_logs])
    return taken, are_logs


def _table(
    versions: list[Version],
    values: Floats,
    are_logs: np.ndarray,
    errors: Floats,
    found: Correction | None,
) -> pd.DataFrame:
    """Each indicator's likeliest version, with the chance of all its versions together."""
    past = pd.DataFrame(values[:-1][np.isfinite(errors)])
    nothing = np.full(len(versions), np.nan)
    rows = pd.DataFrame(
        {
            "indicator": [version.name for version in versions],
            "timing": [version.timing for version in versions],
            "years": past.count(),
            "chance": np.where(found.chances > 0, found.chances, np.nan) if found else nothing,
            "effect": np.expm1(found.slopes) if found else nothing,
            "anomaly": (values[-1] - past.mean()) / past.std().where(past.max() > past.min()),
            "in_logs": are_logs,
            "is_known": np.isfinite(values[-1]),
        }
    )
    # Rounding lets versions that are the same series tie on every machine.
    order = rows.round(9).sort_values(["chance", "is_known", "years"], ascending=False).index
    best = rows.loc[order].drop_duplicates("indicator")
    chances = rows.groupby("indicator")["chance"].sum(min_count=1)
    best = best.assign(chance=best["indicator"].map(chances))
    best = best.assign(unused=[_why_unused(row) for row in best.itertuples()])
    best = best.loc[best["chance"].round(9).sort_values(ascending=False, kind="stable").index]
    return best.drop(columns="is_known").reset_index(drop=True)


def _why_unused(row: Any) -> str:
    if row.chance > 0:
        return ""
    if row.timing == NO_TIMING:
        return "its lag needs ages at which it is known before the run"
    if not row.is_known:
        return "it has no value for this forecast"
    if row.years < FEWEST_YEARS:
        return f"it needs {FEWEST_YEARS} years beside earlier forecasts, and has {row.years}"
    return "it has not varied" if np.isnan(row.anomaly) else "there are no errors to explain"
