"""Sockeye of the Situk River, near Yakutat, from ADF&G's analysis of its escapement goal."""

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.situk import simulate_broods
from salmonfc.datasets.registry import fetch

__all__ = ["situk_broods"]

_FILE = "commfish/Situk_sockeye/data/Situk_sockeye.csv"


def situk_broods() -> pd.DataFrame:
    """The broods of 1976–2018, as ``stock, brood_year, spawners, recruits``, in fish.

    The source has three series of recruits. This is the middle one, ``recruit50``.
    """
    if practice_mode():
        return simulate_broods()
    names = {"year": "brood_year", "spawn": "spawners", "recruit50": "recruits"}
    broods = pd.read_csv(fetch(_FILE)).rename(columns=names).assign(stock="Situk")
    return broods[["stock", *names.values()]]
