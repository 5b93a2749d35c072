"""How well each way of combining models has forecast, one year ahead, across the book's stocks.

No Salmon Prize, Fraser or Bristol Bay return from 2005 on had a part in the design, so those are
the test. Scoring takes minutes, so ``data/ensemble_evidence.csv`` stores the result; remake it
with ``python -m salmonfc.studies.ensemble_evidence``.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.datasets.examples import FORECASTR_SAMPLES, forecastr_sample, prize_returns
from salmonfc.datasets.north_pacific import north_pacific_dataset
from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import WEIGHTINGS
from salmonfc.evaluation.metrics import percent_error
from salmonfc.evaluation.probabilistic import PERCENTILES, covered, crps
from salmonfc.exits import clean_exit
from salmonfc.files import DATA_DIR, write_atomically
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.intervals import past_spread
from salmonfc.forecasting.panel import Panel
from salmonfc.formats import ENSEMBLE_EVIDENCE
from salmonfc.history import Dataset
from salmonfc.inputs.stocks import read_stocks

__all__ = ["best_single_model", "evidence", "pooled"]

STORED = DATA_DIR / "ensemble_evidence.csv"

PRIZE, SOCKEYE, CHUM, CHINOOK = "Prize", "Haeseker sockeye", "Haeseker chum", "ForecastR Chinook"
DEVELOPMENT, TEST = "to 2004", "from 2005"
ALL_STOCKS = "all"
BEST_BY_MAPE, HINDSIGHT = "best by MAPE", "best in hindsight"
SCORES = ["mape", "log_error", "crps", "coverage"]

_FIRST_TEST_YEAR = 2005
_TRAINING_YEARS = 15


def evidence() -> pd.DataFrame:
    """Scores by ``data``, ``period``, ``stock`` and ``method``, each over ``n`` forecasts.

    ``kind`` is "weighting" for the ensembles and for picking the best model so far, "hindsight"
    for each stock's best model over the very years scored, and "model" for single models, which
    are pooled over "all" stocks. ``mape`` and ``coverage`` (of 80% intervals) are in per cent;
    ``log_error`` is the mean of |log(f / o)|, and ``crps`` is that of the log return.
    With practice data, a few simulated stocks are scored afresh.
    """
    if practice_mode():
        return score_stocks(stock_sets(most=2))
    return ENSEMBLE_EVIDENCE.read_csv(STORED)


def pooled(scores: pd.DataFrame, by: str | list[str] = "method") -> pd.DataFrame:
    """Average rows of :func:`evidence`, so that every forecast counts once."""
    sums = scores.assign(**scores[SCORES].mul(scores["n"], axis=0))
    sums = sums.groupby(by, sort=False)[["n", *SCORES]].sum()
    return sums.assign(**sums[SCORES].div(sums["n"], axis=0))


def best_single_model(scores: pd.DataFrame, score: str = "mape") -> pd.Series:
    """With hindsight, the best model that made every forecast of one data set and period."""
    models = scores[scores["kind"] == "model"].set_index("method")
    complete = models[models["n"] == models["n"].max()]
    return complete.loc[complete[score].idxmin()]


def stock_sets(most: int | None = None) -> dict[str, list[Dataset]]:
    """A Dataset for each stock of each set, or for the first ``most`` of them."""
    prize, pacific = read_stocks(prize_returns()).dataset, north_pacific_dataset()
    sets = {PRIZE: [prize.select([stock]) for stock in prize.stocks[:most]]}
    for name, species in ((SOCKEYE, "sockeye"), (CHUM, "chum")):
        stocks = [stock for stock in pacific.stocks if stock.endswith(species)][:most]
        sets[name] = [pacific.select([stock]) for stock in stocks]
    samples = map(forecastr_sample, list(FORECASTR_SAMPLES)[:most])  # type: ignore[arg-type]
    return sets | {CHINOOK: [read_stocks(sample).dataset for sample in samples]}


def score_stocks(sets: Mapping[str, list[Dataset]]) -> pd.DataFrame:
    """Backtest and score these stocks. See :func:`evidence` for the columns."""
    years = pd.concat(
        scores.assign(data=name)
        for name, stocks in sets.items()
        for data in stocks
        for scores in _yearly_scores(stock_panel(data))
    )
    keys = ["data", "period", "stock", "kind", "method"]
    by_stock = pooled(years.assign(n=1), keys).reset_index()
    singles = by_stock[by_stock["kind"] == "model"]
    series = keys[:3]
    complete = singles[singles["n"] == singles.groupby(series)["n"].transform("max")]
    hindsight = complete.loc[complete.groupby(series, sort=False)["mape"].idxmin()]
    tables = [
        by_stock[by_stock["kind"] == "weighting"],
        hindsight.assign(kind="hindsight", method=HINDSIGHT),
        pooled(singles.assign(stock=ALL_STOCKS), keys).reset_index(),
    ]
    return pd.concat(tables, ignore_index=True)


def stock_panel(data: Dataset) -> Panel:
    """The backtest that ``salmonfc forecast`` runs, through the stock's last total."""
    last = data.tables["totals"].dropna(subset="fish")["year"].max()
    return Panel.from_backtest(candidate_models(data), data, int(last))


def _lowest_mape(log_errors: Floats) -> Floats:
    """Choose as forecasters often do, by the lowest mean absolute percent error so far."""
    return np.eye(log_errors.shape[1])[np.argmin(np.abs(np.expm1(log_errors)).sum(axis=0))]


def _yearly_scores(panel: Panel) -> Iterator[pd.DataFrame]:
    """Every method gets its interval in the same way, from its own earlier errors."""
    weights = {name: panel.weights(name) for name in WEIGHTINGS}
    weights[BEST_BY_MAPE] = panel.weights(_lowest_mape, discount=1)
    medians = np.column_stack([*map(panel.combined, weights.values()), panel.medians])
    errors = panel.errors(medians)
    log_factors = np.log(past_spread(errors).factors(PERCENTILES))
    low, high = (log_factors[..., PERCENTILES.index(level)] for level in (0.1, 0.9))
    scores = {
        "mape": np.abs(percent_error(medians, panel.scored[:, None])),
        "log_error": np.abs(errors),
        "crps": crps(log_factors, -errors, PERCENTILES),
        "coverage": 100 * covered(low, high, -errors),
    }
    trained = np.cumsum(np.isfinite(panel.totals))[:-1] >= _TRAINING_YEARS
    period = np.where(panel.years < _FIRST_TEST_YEAR, DEVELOPMENT, TEST)
    for column, method in enumerate([*weights, *panel.models]):
        frame = pd.DataFrame({name: values[:, column] for name, values in scores.items()})
        kind = "weighting" if column < len(weights) else "model"
        frame = frame.assign(period=period, stock=panel.stock, kind=kind, method=method)
        yield frame[trained].dropna()


def main() -> None:
    if practice_mode():
        raise InputError("Practice data never replace stored results. Unset SALMONFC_PRACTICE.")
    write_atomically(STORED, ENSEMBLE_EVIDENCE.to_csv(score_stocks(stock_sets()), "%.5g"))


if __name__ == "__main__":
    with clean_exit():
        main()
