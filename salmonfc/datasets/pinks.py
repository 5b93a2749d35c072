"""Southeast Alaska's pink salmon, and the survey of juveniles from which they are forecast."""

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.pinks import simulate_pinks
from salmonfc.datasets.registry import fetch

__all__ = ["southeast_pinks"]

_FILE = "commfish/southeast_pink_salmon_preseason/2026_forecast/data/var2025_final.csv"


def southeast_pinks() -> pd.DataFrame:
    """The harvest from 1998, and the indicators of the summer before, when the fish went to sea.

    Returns:
        A row for each return ``Year`` to 2026, whose ``Harvest`` (millions of fish) is empty.
        ``CPUE`` is the survey's catch of juveniles, already a log. The other 17 columns are sea
        temperatures in °C: ``ISTI20_JJ`` from the survey, and ``*_SST_*`` from satellites.
    """
    if practice_mode():
        return simulate_pinks()
    source = pd.read_csv(fetch(_FILE)).rename(columns={"SEAKCatch": "Harvest"})
    return source[["Year", "Harvest", "CPUE", "ISTI20_JJ", *source.filter(like="_SST_")]]
