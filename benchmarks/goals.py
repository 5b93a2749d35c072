"""How long reference points take, and how often their intervals hold the truth in simulation."""

import numpy as np
import pandas as pd
from timing import timed

import salmonfc
from salmonfc.datasets.situk import situk_broods
from salmonfc.management.reference_points import best_rate

STOCKS, LN_ALPHA, S_MAX, AGE, BURN_IN = 400, 1.5, 10_000, 4, 20
TRUE_RATE = float(best_rate(np.array(LN_ALPHA)))
TRUTH = {"s_msy": TRUE_RATE * S_MAX, "u_msy": TRUE_RATE, "s_max": S_MAX}


def simulated(rng, broods, phi, feedback, shift):
    """With ``feedback``, spawners are what a fishery leaves of the stock's own recruits."""
    spawners = rng.lognormal(np.log(0.8 * S_MAX), 0.6, BURN_IN + broods + AGE)
    recruits, error = np.zeros(BURN_IN + broods), 0.0
    for year in range(len(recruits)):
        error = phi * error + rng.normal(0, 0.5)
        ln_alpha = LN_ALPHA + (shift if year >= BURN_IN + broods // 2 else 0)
        recruits[year] = spawners[year] * np.exp(ln_alpha - spawners[year] / S_MAX + error)
        if feedback:
            spawners[year + AGE] = recruits[year] * rng.uniform(0.25, 0.75)
    kept = {"spawners": spawners[BURN_IN:-AGE], "recruits": recruits[BURN_IN:]}
    return pd.DataFrame({"brood_year": range(1970, 1970 + broods), **kept})


def trial(broods, phi, feedback, shift=0.0):
    rng = np.random.default_rng(0)
    tables = [simulated(rng, broods, phi, feedback, shift) for _ in range(STOCKS)]
    result = salmonfc.goal(pd.concat(t.assign(stock=f"S{n}") for n, t in enumerate(tables)))
    rows = result.estimates.dropna()
    rows = rows.assign(truth=rows["quantity"].map(TRUTH)).dropna()
    held = rows["truth"].between(rows["q05"], rows["q95"]).groupby(rows["quantity"]).mean()
    bias = (rows["median"] / rows["truth"]).groupby(rows["quantity"]).median()
    warned = sum(check.topic == "productivity shift" for check in result.checks) / STOCKS
    print(
        f"{broods} broods, phi {phi}, feedback {feedback}, shift {shift}: points for "
        f"{rows['stock'].nunique() / STOCKS:.0%}; held {held.round(2).to_dict()}; "
        f"S_MSY / truth {bias['s_msy']:.2f}; shift warned of in {warned:.0%}"
    )


if __name__ == "__main__":
    situk = situk_broods()
    salmonfc.goal(situk)
    timed("The Situk, with its halves, after start-up", lambda: salmonfc.goal(situk).halves)
    trial(40, 0.4, feedback=False)
    trial(40, 0.4, feedback=True)
    trial(15, 0.4, feedback=True)
    trial(40, 0.0, feedback=True)
    trial(40, 0.4, feedback=True, shift=np.log(0.5))
