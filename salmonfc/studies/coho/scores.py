"""The scores of DeFilippo et al. (2021), and scores of the whole predictive distribution."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from salmonfc.evaluation.columns import require_columns
from salmonfc.evaluation.metrics import mase, score
from salmonfc.evaluation.probabilistic import crps, quantile_matrix
from salmonfc.studies.coho import stored
from salmonfc.studies.coho.data import defilippo_table

__all__ = ["accuracy", "with_crps", "with_errors"]


def with_errors(forecasts: pd.DataFrame, *, against_states: bool = False) -> pd.DataFrame:
    """The rows that have an outcome, with ``scale`` and ``scaled_error``, whose mean is MASE.

    The scale is the stock's mean absolute change from one year to the next, in earlier years.

    Args:
        against_states: Take the returns that the ST-IPM estimates from all years as the outcomes.
    """
    require_columns(forecasts, ["stock", "year", "median", "observed"], "forecasts")
    if against_states:
        returns = stored.states("return").pivot(index="year", columns="stock", values="median")
    else:
        table = defilippo_table().eval("fish = spawners + catch")
        returns = table.pivot(index="year", columns="stock", values="fish")
    scales = returns.diff().abs().expanding().mean().shift()
    known = pd.DataFrame({"observed": returns.unstack(), "scale": scales.unstack()})
    rows = forecasts.dropna(subset=["observed", "median"]).drop(columns="observed")
    rows = rows.join(known, on=["stock", "year"])
    columns = (rows[[name]].to_numpy() for name in ("median", "observed", "scale"))
    return rows.assign(scaled_error=mase(*columns))


def accuracy(
    forecasts: pd.DataFrame, by: Sequence[str] = ("model",), *, against_states: bool = False
) -> pd.DataFrame:
    """``n, mase, rmse, msa`` for each group of ``studies.defilippo2021.forecasts()``."""
    by = [by] if isinstance(by, str) else by
    rows = with_errors(forecasts, against_states=against_states)
    scores = score(rows, by, ["rmse", "msa"]).set_index(list(by))
    scores.insert(1, "mase", rows.groupby(list(by))["scaled_error"].mean())
    return scores


def with_crps(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Add ``crps`` in fish, and ``log_crps``, in which small stocks count as much as large ones."""
    levels, quantiles = quantile_matrix(forecasts)
    observed = forecasts["observed"].to_numpy()
    return forecasts.assign(
        crps=crps(quantiles, observed, levels),
        log_crps=crps(np.log(quantiles), np.log(observed), levels),
    )
