"""The two studies' data and designs, real or simulated for practice."""

from dataclasses import dataclass
from functools import cache

import pandas as pd

from salmonfc.datasets import coho
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.coho import LAST_YEAR, monitoring_design
from salmonfc.history import Dataset
from salmonfc.inputs.wdfw import coho_dataset, wdfw_lags
from salmonfc.models.stipm.simulator import simulate

__all__ = ["LAGS", "WILLAPA", "Study", "auerbach", "defilippo", "defilippo_table", "wdfw_table"]

WILLAPA = "Willapa Bay"
LAGS = (1, 2, 3)

_DEFILIPPO_LAGS = {"totals": 2, "catch": 2, "tags_released": 3, "tags_recovered": 3}
_TRUSTED_FROM = 1998


@dataclass(frozen=True)
class Study:
    """A run of one-ahead forecasts: its name in the stored results, its data and its years."""

    name: str
    data: Dataset
    years: range


@cache
def _table(source: str, practice: bool) -> pd.DataFrame:
    if practice:
        return simulate(monitoring_design(), seed=0).table
    return coho.defilippo_table() if source == "defilippo" else coho.wdfw_table()


def defilippo_table() -> pd.DataFrame:
    """The joined table of DeFilippo et al. (2021): 36 stocks from 1986."""
    return _table("defilippo", practice_mode()).copy()


def wdfw_table() -> pd.DataFrame:
    """The joined table of Auerbach et al. (2021): 34 stocks, from 1998 as they used it."""
    table = _table("wdfw", practice_mode())
    return table[table["year"] >= _TRUSTED_FROM].reset_index(drop=True)


def defilippo() -> Study:
    """Forecasts of 2002-2017 from last year's spawners and smolts, and older catch and tags."""
    years = range(LAST_YEAR - 7, LAST_YEAR + 1) if practice_mode() else range(2002, 2018)
    return Study("defilippo", coho_dataset(defilippo_table(), _DEFILIPPO_LAGS), years)


def auerbach(lag: int) -> Study:
    """Forecasts of 2009-2019 from spawners and catch that are ``lag`` years old."""
    years = range(LAST_YEAR - 3, LAST_YEAR + 1) if practice_mode() else range(2009, 2020)
    return Study(f"auerbach-lag{lag}", coho_dataset(wdfw_table(), wdfw_lags(lag)), years)
