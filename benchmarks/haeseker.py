"""Time the sockeye and chum retrospective. Run: python benchmarks/haeseker.py

It needs the real data, or SALMONFC_PRACTICE=1.
"""

import warnings

import numpy as np
import statsmodels.api as sm
from threadpoolctl import threadpool_limits
from timing import copies, timed

from salmonfc.broods import brood_table
from salmonfc.errors import CannotForecastError
from salmonfc.estimation.drift import kalman_regression
from salmonfc.estimation.regression import ar1_regression, least_squares
from salmonfc.evaluation.backtest import backtest
from salmonfc.models.base import StockForecaster
from salmonfc.models.siblings.hybrid import sibling_pairs
from salmonfc.models.stock_recruit.single_stock import StockRecruit
from salmonfc.studies.haeseker2008 import forecasts as study

SAMPLE = ["Chilko sockeye", "Egegik sockeye", "Skagit chum", "Perryville chum"]
YEARS = range(1986, 2010)


def regressions(models, data):
    """Every regression of the backtest, laid out beforehand so that both sides do the same work."""
    for year in YEARS:
        for history in data.known_before(year).values():
            for model in models:
                if isinstance(model, StockRecruit):
                    rows = model.regression(history)
                    yield model.errors, rows.predictors, rows.response, rows.due_predictors[::-1]
            broods = brood_table(history)
            for age_class, common in zip(broods.fish.columns, broods.common, strict=True):
                try:
                    _, before, after, latest = sibling_pairs(history, age_class)
                except CannotForecastError:
                    continue
                some = (before > 0) & (after > 0)
                if common and some.sum() >= 5 and latest > 0:
                    x, y = np.log(before[some]), np.log(after[some])
                    yield "independent", x[:, None], y, np.log([[latest]])


def our_refits(problems):
    for errors, predictors, response, due in problems:
        times = np.arange(len(response) + len(due))
        past, future = times[: len(response)], times[len(response) :]
        if errors == "independent":
            least_squares(predictors, response).predict(due)
        else:
            regress = ar1_regression if errors == "ar1" else kalman_regression
            regress(predictors, response, past).predict(due, future)


def statsmodels_refits(problems):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for errors, predictors, response, due in problems:
            # Its optimisers need predictors of about unit size.
            unit = np.abs(predictors).max(axis=0)
            x, new = predictors / unit, due / unit
            if errors == "ar1":
                sm.tsa.ARIMA(response, x, order=(1, 0, 0)).fit().forecast(len(new), exog=new)
            elif errors == "kalman":
                model = sm.tsa.UnobservedComponents(response, "llevel", exog=x)
                model.fit(disp=False).forecast(len(new), exog=new)
            else:
                fit = sm.OLS(response, sm.add_constant(x)).fit()
                fit.predict(sm.add_constant(new, has_constant="add"))


def main():
    data, reading = timed("Read the data", study.dataset)
    frame, running = timed("Run every model", lambda: study.run(data))
    count = len(frame.drop_duplicates(["stock", "year"]))
    print(f"  {count:,} stock-years in {reading + running:.1f} s CPU")

    sample = data.select(SAMPLE)
    alone = [m for m in study.models("sockeye")[:-1] if isinstance(m, StockForecaster)]
    problems = list(regressions(alone, sample))
    statsmodels_refits(problems[:10])  # its first fits pay for imports
    print(
        f"The single-stock models' {len(problems)} fits in {len(SAMPLE) * len(YEARS)} stock-years"
    )
    _, theirs = timed("  statsmodels", lambda: statsmodels_refits(problems))
    _, ours = timed("  salmonfc", lambda: our_refits(problems))
    print(f"  {theirs / ours:.1f} times faster")
    _, whole = timed(
        "  salmonfc, with brood tables, naive models and distributions too",
        lambda: backtest(alone, sample, YEARS, levels=()),
    )
    print(f"  that whole backtest is {theirs / whole:.1f} times faster than statsmodels' bare fits")

    chum = data.select([stock for stock in data.stocks if stock.endswith("chum")][:9])
    few, many = copies(chum, 1), copies(chum, 10)
    _, small = timed("All models, 9 stocks", lambda: study.run(few))
    _, large = timed("All models, 90 stocks", lambda: study.run(many))
    print(f"  ten times the stocks costs {large / small:.1f} times the time")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
