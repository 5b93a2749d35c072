"""The coast's past errors beside some of the calibration's signals, to build a small one from."""

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.forecasting.intervals import mean_absolute_t, past_spread
from salmonfc.forecasting.panel import Panel
from salmonfc.forecasting.signals import CONTEXTS, Signals
from salmonfc.studies.coastwide.scoring import EARLIEST_YEAR, UNCALIBRATED
from salmonfc.studies.coastwide.stocks import SPAWNERS
from salmonfc.studies.coastwide.stored import ensemble_forecasts
from salmonfc.studies.coastwide.summaries import scores

# Places in ``Signals.for_centre``. The other signals need each model's forecast, which is not kept.
_SIGNALS = {"last": 1, "recent": 2, "long_gap": 3, "short_gap": 4, "many_ages": 6}
_PINK_CONTEXT = 2


def past_corrections() -> pd.DataFrame:
    """The uncalibrated :func:`scores` from 1985 on, with what was known before each run.

    The signals are those of the calibration, except that they see no error before 1985.

    Returns:
        These columns are added.

        - ``forecast``: the median, in fish.
        - ``correction``: log(run / forecast), which is what calibration predicts.
        - ``last``, ``recent``: the stock's latest correction, and a discounted mean of them.
        - ``long_gap``, ``short_gap``: the mean of its earlier log runs, plain and discounted, less
          the log forecast.
        - ``many_ages``, ``follows_gap``: the switches, from 0 to 1, for runs like a Chinook's and
          like a pink's.
        - ``usual_size``: the mean size of its earlier corrections, shrunk towards the coast's.
        - ``own_size``, ``own_df``: the mean size and degrees of freedom of the Student-t that
          gives the uncalibrated interval. They are NaN until three errors have been stored.
    """
    stored = ensemble_forecasts()
    stored = stored[(stored["method"] == UNCALIBRATED) & (stored["data"] == SPAWNERS)]
    coast = coastwide_dataset()
    totals, returns = (coast.tables[kind].groupby("stock") for kind in ("totals", "returns"))
    frames = [
        _one_stock(str(stock), rows, totals.get_group(stock), returns.get_group(stock))
        for stock, rows in stored.groupby("stock")
    ]
    rows = scores(UNCALIBRATED, since=EARLIEST_YEAR).merge(pd.concat(frames))
    df = rows["own_df"].to_numpy()
    return rows.assign(own_size=rows["width"] / 2 * mean_absolute_t(df) / stdtrit(df, 0.9))


def _one_stock(
    stock: str, errors: pd.DataFrame, totals: pd.DataFrame, returns: pd.DataFrame
) -> pd.DataFrame:
    runs = totals.set_index("year")["fish"].dropna()
    runs = runs.reindex(range(runs.index.min(), runs.index.max() + 1))
    years = runs.index[1:].to_numpy()
    by_age = returns.groupby(["year", "age"])["fish"].sum().unstack().reindex(years)
    scored = Panel(stock, years, errors, runs.to_numpy(float), by_age, {}).scored
    correction = -errors.set_index("year")["error"].reindex(years).to_numpy()
    centre, no_models = np.log(scored) - correction, np.empty((len(years), 0))
    signals = Signals(
        years=years,
        totals=runs.to_numpy(float),
        by_age=by_age.to_numpy(float),
        centre=centre,
        surprise=correction,
        models=(),
        forecasts=no_models,
        weights=no_models,
    )
    predictors = signals.for_centre(()).reshape(len(years), CONTEXTS, -1)
    return pd.DataFrame(
        {
            "stock": stock,
            "year": years,
            "forecast": np.exp(centre),
            "correction": correction,
            **{name: predictors[:, 0, place] for name, place in _SIGNALS.items()},
            "follows_gap": predictors[:, _PINK_CONTEXT, 0],
            "usual_size": signals.spread,
            "own_df": past_spread(correction).df,
        }
    )
