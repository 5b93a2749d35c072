"""Average two models whose errors are little correlated, so that some of the error cancels."""

from itertools import combinations

import numpy as np
import pandas as pd

from salmonfc.evaluation.columns import require_columns

__all__ = ["error_correlations", "least_correlated_average", "pair_average"]

_KEYS = ["stock", "year"]


def error_correlations(forecasts: pd.DataFrame, point: str = "mean") -> pd.DataFrame:
    """The correlations among models' raw errors, pooled over stocks and years."""
    wide, observed = _wide(forecasts, point)
    return wide.sub(observed, axis=0).corr()


def pair_average(
    forecasts: pd.DataFrame, pair: tuple[str, str], name: str, point: str = "mean"
) -> pd.DataFrame:
    """Backtest rows for the average of two given models, wherever both forecast."""
    wide, observed = _wide(forecasts, point)
    require_columns(wide, pair, "the forecasts by model")
    return _rows(wide[list(pair)].mean(axis=1, skipna=False), observed, name, point)


def least_correlated_average(
    forecasts: pd.DataFrame, name: str, point: str = "mean", min_errors: int = 5
) -> pd.DataFrame:
    """Backtest rows for the average of the pair whose *earlier* errors were least correlated.

    The pair is chosen afresh each year from all stocks' errors, and is named in the column
    ``pair``. A stock that lacks one of its models takes the next pair that it has.
    """
    wide, observed = _wide(forecasts, point)
    errors, years = wide.sub(observed, axis=0), wide.index.get_level_values("year")
    first, second = np.array(list(combinations(range(wide.shape[1]), 2))).T
    averages = (wide.to_numpy()[:, first] + wide.to_numpy()[:, second]) / 2
    correlations = np.empty_like(averages)
    for year in years.unique():
        matrix = errors[years < year].corr(min_periods=min_errors).to_numpy()
        correlations[years == year] = matrix[first, second]
    correlations[np.isnan(correlations + averages)] = np.inf
    best, possible = correlations.argmin(axis=1), np.isfinite(correlations).any(axis=1)
    chosen = np.where(possible, averages[np.arange(len(best)), best], np.nan)
    pairs = wide.columns[first[best]] + " + " + wide.columns[second[best]]
    rows = _rows(pd.Series(chosen, index=wide.index), observed, name, point)
    return rows.assign(pair=np.where(possible, pairs, ""))


def _wide(forecasts: pd.DataFrame, point: str) -> tuple[pd.DataFrame, pd.Series]:
    require_columns(forecasts, [*_KEYS, "model", point, "observed"], "forecasts")
    wide = forecasts.pivot(index=_KEYS, columns="model", values=point)
    observed = forecasts.groupby(_KEYS)["observed"].first()
    return wide[forecasts["model"].unique()], observed


def _rows(values: pd.Series, observed: pd.Series, name: str, point: str) -> pd.DataFrame:
    rows = pd.DataFrame({"model": name, "part": "total", point: values, "observed": observed})
    return rows.assign(skipped=np.where(values.isna(), "no pair to average", "")).reset_index()
