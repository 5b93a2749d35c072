"""A small simulated coast: three regions, and five species.

The truth: a region's stocks share part of their luck at sea, and Chinook are in slow decline.
"""

import numpy as np
import pandas as pd

from salmonfc.broods import to_returns, total_returns
from salmonfc.datasets.practice.populations import Population
from salmonfc.history import AgeClass

_FIRST_BROOD, _LAST_YEAR = 1988, 2021
_PLACES = {
    "Washington": (47.8, -122.6),
    "Southern BC": (49.1, -123.1),
    "Bering Sea": (58.7, -158.3),
}
_SHARES = {
    "sockeye": {AgeClass(3, 1): 0.05, AgeClass(4, 1): 0.65, AgeClass(5, 1): 0.3},
    "chum": {AgeClass(3, 0): 0.2, AgeClass(4, 0): 0.65, AgeClass(5, 0): 0.15},
    "pink": {AgeClass(2, 0): 1.0},
    "Chinook": {AgeClass(3, 0): 0.25, AgeClass(4, 0): 0.55, AgeClass(5, 0): 0.2},
    "coho": {AgeClass(3, 1): 0.85, AgeClass(4, 2): 0.15},
}
_RIVERS = {
    "Washington": {"Alder": "chum", "Birch": "Chinook", "Cascara": "coho", "Dogwood": "pink"},
    "Southern BC": {"Fir": "sockeye", "Hemlock": "sockeye", "Juniper": "Chinook"},
    "Bering Sea": {"Larch": "sockeye", "Spruce": "sockeye", "Willow": "chum"},
}
_UNAGED = "Willow chum"


def simulate_coast() -> dict[str, pd.DataFrame]:
    """Tidy ``broods``, ``spawners`` and ``sites``. One stock has no ages."""
    rng = np.random.default_rng(13)
    years = _LAST_YEAR - _FIRST_BROOD + 1
    broods, spawners, sites = [], [], []
    for region, rivers in _RIVERS.items():
        luck = rng.normal(0, 0.35, years)
        for river, species in rivers.items():
            stock = f"{river} even-year pink" if species == "pink" else f"{river} {species}"
            decline = np.linspace(0, -0.7 if species == "Chinook" else 0, years)
            population = Population(_SHARES[species], rng.lognormal(11.5, 1), sigma=0.5)
            fish, parents = population.simulate(stock, _FIRST_BROOD, luck + decline, rng)
            step = 2 if species == "pink" else 1
            broods.append(fish[(fish["brood_year"] % step == 0) & (stock != _UNAGED)])
            spawners.append(parents[parents["year"] % step == 0])
            sites.append((stock, species, region, *(_PLACES[region] + rng.normal(0, 0.3, 2))))
    return {
        "broods": pd.concat(broods, ignore_index=True),
        "spawners": pd.concat(spawners, ignore_index=True),
        "sites": pd.DataFrame(
            sites, columns=["stock", "species", "region", "latitude", "longitude"]
        ),
    }


def simulate_bristol_bay_forecasts() -> pd.DataFrame:
    """Two agencies' forecasts, each the truth with a lognormal error."""
    rng = np.random.default_rng(14)
    totals = total_returns(to_returns(simulate_coast()["broods"]))
    runs = totals[totals["stock"].isin(["Larch sockeye", "Spruce sockeye"])]
    both = pd.concat([runs.assign(agency=agency) for agency in ("FRI", "ADF&G")], ignore_index=True)
    both["forecast"] = (both["fish"] * rng.lognormal(0, 0.6, len(both))).round()
    return both[["agency", "stock", "year", "forecast"]]
