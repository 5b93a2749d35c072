"""A simulated salmon population: a Ricker curve, a fishery, and a variable age at return."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.history import AgeClass


@dataclass(frozen=True)
class Population:
    """The truth: log(R/S) = productivity × (1 − S / capacity) + forcing + AR(1) noise."""

    shares: Mapping[AgeClass, float]
    capacity: float
    productivity: float = 1.6
    sigma: float = 0.6
    phi: float = 0.35
    age_precision: float = 25.0

    def simulate(
        self, stock: str, first_brood: int, forcing: Floats, rng: np.random.Generator
    ) -> tuple[pd.DataFrame, pd.DataFrame]:
        """Tidy broods and spawners, as seen by the last of the years that ``forcing`` spans."""
        ages, count = np.array([c.age for c in self.shares]), len(forcing)
        shares = rng.dirichlet(self.age_precision * np.array([*self.shares.values()]), count)
        noise, escaping = rng.normal(0, self.sigma, count), rng.uniform(0.3, 0.7, count)
        spawners = self.capacity * rng.lognormal(-0.8, 0.6, count)
        fish, error = np.zeros((count, len(ages))), 0.0
        for t in range(count):
            if t >= ages.max():
                spawners[t] = max(escaping[t] * fish[t - ages, np.arange(len(ages))].sum(), 50)
            error = self.phi * error + noise[t]
            growth = self.productivity * (1 - spawners[t] / self.capacity) + forcing[t] + error
            fish[t] = np.round(spawners[t] * np.exp(growth) * shares[t])
        years = first_brood + np.arange(count)
        broods = pd.DataFrame(
            {
                "stock": stock,
                "brood_year": np.repeat(years, len(ages)),
                "age": np.tile(ages, count),
                "freshwater_age": np.tile([c.freshwater for c in self.shares], count),
                "fish": fish.ravel(),
            }
        )
        returned = broods[broods["brood_year"] + broods["age"] <= years[-1]]
        return returned, pd.DataFrame({"stock": stock, "year": years, "fish": spawners.round()})
