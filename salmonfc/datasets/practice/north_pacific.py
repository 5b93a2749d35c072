"""Simulated sockeye and chum stocks, with the names and brood years of Haeseker et al. (2008).

The truth: a sea 1 °C warmer changes log(R/S) by ``SST_EFFECTS``, and each region's stocks share
part of their luck with its pink salmon.
"""

from collections import defaultdict

import numpy as np
import pandas as pd

from salmonfc.datasets.practice.populations import Population
from salmonfc.history import AgeClass

SST_EFFECTS = {"north": 0.2, "south": -0.2}

_YEARS = np.arange(1950, 2021)
_LAST_YEAR = {"sockeye": 2016, "chum": 2010}
_SOCKEYE = {AgeClass(3, 1): 0.04, AgeClass(4, 1): 0.66, AgeClass(5, 1): 0.3}
_CHUM = {AgeClass(3, 0): 0.2, AgeClass(4, 0): 0.65, AgeClass(5, 0): 0.15}
_UNAGED_CHUM = range(11, 33)
_ROUGH_PLACES = {
    "Outside WA": (46.7, -124.0),
    "Inside WA": (47.8, -122.6),
    "Fraser River": (49.1, -123.1),
    "BC South": (50.3, -125.2),
    "BC Central": (51.5, -127.8),
    "BC North": (54.0, -130.0),
    "SEAK": (57.5, -135.0),
    "Yakutat": (59.5, -139.5),
    "PWS": (60.5, -146.5),
    "Cook Inlet": (60.0, -152.0),
    "Kodiak": (57.3, -154.0),
    "Chignik": (56.3, -158.3),
    "AK Peninsula": (55.2, -162.5),
    "Bristol Bay": (58.7, -158.3),
    "AYK": (64.0, -163.0),
}


def simulate_north_pacific(sites: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The tables that the real files give, for the stocks in ``sites``."""
    rng = np.random.default_rng(2008)
    tables: dict[str, list[pd.DataFrame]] = defaultdict(list)
    for region, stocks in sites.groupby("region", sort=False):
        warmth, luck = rng.normal(0, 0.7, len(_YEARS)), rng.normal(0, 0.3, len(_YEARS))
        pinks = rng.lognormal(13, 0.6, len(_YEARS) - 1)
        growth = 1.3 - pinks / 1.5e6 + luck[1:] + rng.normal(0, 0.4, len(pinks))
        for site in stocks.itertuples():
            delay, shares = (2, _SOCKEYE) if site.species == "sockeye" else (1, _CHUM)
            if site.species == "chum" and site.number in _UNAGED_CHUM:
                shares = {AgeClass(4, 0): 1.0}
            entry = np.arange(site.first_brood, _LAST_YEAR[site.species] + 1) + delay - _YEARS[0]
            forcing = (SST_EFFECTS[site.area] * warmth + luck)[entry]
            population = Population(shares, capacity=rng.lognormal(12.5, 1.2))
            broods, spawners = population.simulate(site.stock, site.first_brood, forcing, rng)
            tables["broods"].append(broods)
            tables["spawners"].append(spawners)
            named = {"covariates": ("SST", _YEARS, 10 + warmth)}
            if region != "Outside WA":
                named["pink_spawners"] = (f"{region} pink", _YEARS[:-1], pinks)
                named["pink_returns"] = (f"{region} pink", _YEARS[:-1] + 2, pinks * np.exp(growth))
            for kind, (name, years, values) in named.items():
                columns = {"stock": site.stock, "year": years, "name": name, "value": values}
                tables[kind].append(pd.DataFrame(columns))
    places = pd.DataFrame(sites["region"].map(_ROUGH_PLACES).tolist())
    places = places.set_axis(["latitude", "longitude"], axis=1).assign(stock=sites["stock"])
    return {kind: pd.concat(frames) for kind, frames in tables.items()} | {"places": places}
