"""Small simulated stocks for the model tests."""

import numpy as np
import pandas as pd
import pytest

from salmonfc.broods import to_returns, total_returns
from salmonfc.datasets.practice.populations import Population
from salmonfc.history import AgeClass, Dataset

SHARES = {AgeClass(3, 1): 0.1, AgeClass(4, 1): 0.55, AgeClass(5, 1): 0.25, AgeClass(5, 2): 0.1}


@pytest.fixture(scope="session")
def simulate():
    """Stocks that start in 1960, with every table that the models use."""

    def build(seed=0, stocks=1, years=45, shares=SHARES, names=("SST",), **truth):
        rng = np.random.default_rng(seed)
        calendar = np.arange(1960, 1960 + years)
        tables = {}
        for stock in (f"stock {number}" for number in range(stocks)):
            population = Population(shares, capacity=1e5, **truth)
            broods, spawners = population.simulate(stock, 1960, np.zeros(years), rng)
            base = pd.DataFrame({"stock": stock, "year": calendar})
            own = {
                "returns": to_returns(broods),
                "spawners": spawners,
                "smolts": spawners.assign(year=calendar + 2, fish=spawners["fish"] * 40),
                "covariates": pd.concat(
                    base.assign(name=name, value=rng.normal(10, 1, years)) for name in names
                ),
            }
            for kind in ("pink_spawners", "pink_returns"):
                own[kind] = pd.concat(
                    base.assign(name=name, value=rng.lognormal(12, 0.5, years)) for name in "AB"
                )
            for kind, frame in own.items():
                tables[kind] = pd.concat([tables.get(kind), frame], ignore_index=True)
        return Dataset({"totals": total_returns(tables["returns"]), **tables})

    return build
