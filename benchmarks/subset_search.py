"""Time the batched subset search on simulated data. Run: python benchmarks/subset_search.py"""

from itertools import combinations

import numpy as np
import pandas as pd
from statsmodels.regression.linear_model import OLS
from statsmodels.tools.eval_measures import aicc
from threadpoolctl import threadpool_limits
from timing import timed

from salmonfc.evaluation.backtest import backtest
from salmonfc.history import Dataset
from salmonfc.models.jack_index.selection import OLDER_JACKS, SelectedCovariates

YEARS, COVARIATES, SIZES = range(1983, 2013), 22, range(1, 7)


def simulate():
    """A row for each year: the log index, and its predictors from earlier years."""
    rng = np.random.default_rng(11)
    log_jacks = rng.normal(10, 0.8, len(YEARS) + 1)
    names = [f"series {number:02}" for number in range(COVARIATES)]
    table = pd.DataFrame(rng.standard_normal((len(YEARS), COVARIATES)), YEARS, names)
    signal = 0.6 * log_jacks[1:] + 0.2 * log_jacks[:-1] + 0.2 * table[names[0]]
    table = table.assign(
        log_index=5 + signal + rng.normal(0, 0.35, len(YEARS)),
        log_jacks=log_jacks[1:],
        **{OLDER_JACKS: log_jacks[:-1]},
    )
    tables = {
        "totals": pd.DataFrame({"year": YEARS, "fish": np.exp(table["log_index"])}),
        "jacks": pd.DataFrame({"year": range(1981, 2012), "fish": np.exp(log_jacks)}),
        "covariates": table[names].assign(year=table.index - 1).melt("year", var_name="name"),
    }
    return table, Dataset({kind: rows.assign(stock="simulated") for kind, rows in tables.items()})


def statsmodels_choices(table):
    candidates = table.drop(columns=["log_index", "log_jacks"])
    values, response = candidates.to_numpy(), table["log_index"].to_numpy()
    base = np.column_stack([np.ones(len(table)), table["log_jacks"]])

    def criterion(subset):
        design = np.column_stack([base, values[:, subset]])
        return aicc(OLS(response, design, hasconst=True).fit().llf, len(table), len(subset) + 3)

    positions = range(values.shape[1])
    best = [min(combinations(positions, size - 1), key=criterion) for size in SIZES]
    return [set(candidates.columns[list(subset)]) for subset in best]


def batched_choices(data, year):
    history = data.leaving_out(year)["simulated"]
    return [set(SelectedCovariates("log", size).fixed_on(history).candidates) for size in SIZES]


def leave_one_out(data, form, sizes):
    models = [SelectedCovariates(form, size, mean) for size in sizes for mean in (False, True)]
    forecasts = backtest(models, data, YEARS, validation="leave-one-out")
    assert forecasts["mean"].notna().all()


threadpool_limits(1)
table, data = simulate()
print(f"{COVARIATES} simulated covariates and the older jacks, {len(YEARS)} years")
timed(
    "Model 11, 1-6 variables, full leave-one-out",
    lambda: leave_one_out(data, "log", SIZES),
)
folds = (1983, 2012)
ours, fast = timed("Two folds, batched", lambda: [batched_choices(data, y) for y in folds])
theirs, slow = timed(
    "Two folds, a loop of statsmodels fits",
    lambda: [statsmodels_choices(table.drop(year)) for year in folds],
)
print(f"  {slow / fast:.0f} times faster; same choices: {ours == theirs}")
timed(
    "Model 12, 1-5 variables, full leave-one-out",
    lambda: leave_one_out(data, "additive", range(1, 6)),
)
if ours != theirs:
    raise SystemExit("The two searches chose different variables.")
