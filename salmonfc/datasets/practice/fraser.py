"""Simulated Fraser sockeye.

The truth: survival falls as "pink salmon" increase, and no other covariate matters. Half of the
spawners are effective females. The official forecasts run about 40% high.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from salmonfc.broods import to_returns
from salmonfc.datasets.practice.populations import Population
from salmonfc.history import AgeClass

PINK_EFFECT = -0.3  # on log(R/S), for each standard deviation

_YEARS = np.arange(1948, 2024)
_SHARES = {AgeClass(4, 1): 0.85, AgeClass(5, 1): 0.15}


def simulate_fraser(stocks: Sequence[str], covariates: Sequence[str]) -> dict[str, pd.DataFrame]:
    """``returns``, ``spawners``, ``smolts`` and ``covariates``, to 2021."""
    rng = np.random.default_rng(2024)
    wide = pd.DataFrame(rng.normal(size=(len(_YEARS), len(covariates))), columns=covariates)
    wide["pink salmon"] = 0.6 * wide["pink salmon"] + np.linspace(-1.4, 1.4, len(_YEARS))
    forcing = PINK_EFFECT * wide["pink salmon"].to_numpy()[2:]
    simulated = [
        Population(_SHARES, rng.lognormal(12, 1.3)).simulate(stock, int(_YEARS[0]), forcing, rng)
        for stock in stocks
    ]
    broods, spawners = (pd.concat(frames) for frames in zip(*simulated, strict=True))
    cultus = spawners[(spawners["stock"] == "Cultus") & (spawners["year"] < 2020)]
    smolts = (50 * cultus["fish"] * rng.lognormal(0, 0.3, len(cultus))).round()
    observed = wide.assign(year=_YEARS).melt("year", var_name="name")
    return {
        "returns": to_returns(broods).drop(columns="freshwater_age"),
        "spawners": spawners.assign(fish=(spawners["fish"] / 2).round()),
        "smolts": cultus.assign(year=cultus["year"] + 2, fish=smolts),
        "covariates": pd.DataFrame({"stock": stocks}).merge(observed, how="cross"),
    }


def simulate_official(stocks: Sequence[str], covariates: Sequence[str]) -> pd.DataFrame:
    """Forecasts of 2009–2020, in total and by age."""
    returns = simulate_fraser(stocks, covariates)["returns"].query("2009 <= year <= 2020")
    errors = np.random.default_rng(2009).lognormal(np.log(1.4), 0.9, len(returns))
    by_age = returns.assign(
        part="age " + returns["age"].astype(str),
        forecast=(returns["fish"] * errors).round() + 1,
        observed=returns["fish"],
    )[["stock", "year", "part", "forecast", "observed"]]
    totals = by_age.groupby(["stock", "year"], sort=False, as_index=False).sum(numeric_only=True)
    return pd.concat([by_age, totals.assign(part="total")], ignore_index=True)
