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
_LATER_YEARS, _LATER_PRACTICE_YEARS = range(2020, 2024), range(LAST_YEAR + 1, LAST_YEAR + 3)


@dataclass(frozen=True)
class Study:
    """A run of one-ahead forecasts: its name in the stored results, its data and its years."""

    name: str
    data: Dataset
    years: range


@cache
def _table(source: str, practice: bool) -> pd.DataFrame:
    if practice:
        last_year = _LATER_PRACTICE_YEARS[-1] if source == "later" else LAST_YEAR
        return simulate(monitoring_design(last_year), seed=0).table
    readers = {
        "defilippo": coho.defilippo_table,
        "wdfw": coho.wdfw_table,
        "later": coho.later_wdfw_table,
    }
    return readers[source]()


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


def later(lag: int) -> Study:
    """The same design in 2020-2023, which neither study saw, from WDFW's later table."""
    years = _LATER_PRACTICE_YEARS if practice_mode() else _LATER_YEARS
    table = _table("later", practice_mode())
    return Study(f"later-lag{lag}", coho_dataset(table, wdfw_lags(lag)), years)
