"""Simulated ocean series. Only fall sea level says anything about the next year's index."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from salmonfc.datasets.practice.sacramento import index_shocks

SEA_LEVEL_CORRELATION = -0.5

_SEED = 46014
_SEASON_CORRELATION = 0.4
_MISSING_SHARE = {"temperature": 0.08, "northward wind": 0.08}
# A plausible mean and SD for each series, and the year in which the real one ends.
_SERIES = {
    "sea level": (2770, 50, 2014),
    "upwelling": (110, 40, 2020),
    "spring transition": (55, 20, 2020),
    "temperature": (12, 0.8, 2020),
    "northward wind": (-3, 1, 2020),
    "PDO": (0, 1, 2020),
    "NPGO": (0, 1, 2020),
}


def simulate_ocean(series: str, periods: Sequence[str]) -> dict[str, pd.Series]:
    """One series by year, for each period of the year."""
    mean, sd, last_year = _SERIES[series]
    rng = np.random.default_rng([_SEED, list(_SERIES).index(series)])
    next_shock = index_shocks().shift(-1).loc[:last_year]
    whole_year = pd.Series(rng.standard_normal(len(next_shock)), next_shock.index)
    simulated = {}
    for period in periods:
        anomaly = _correlated(whole_year, np.sqrt(_SEASON_CORRELATION), rng)
        if (period, series) == ("fall", "sea level"):
            anomaly = _correlated(next_shock, SEA_LEVEL_CORRELATION, rng)
        measured = rng.random(len(anomaly)) >= _MISSING_SHARE.get(series, 0)
        simulated[period] = (mean + sd * anomaly).where(measured)
    return simulated


def _correlated(source: pd.Series, correlation: float, rng: np.random.Generator) -> pd.Series:
    return correlation * source + np.sqrt(1 - correlation**2) * rng.standard_normal(len(source))
