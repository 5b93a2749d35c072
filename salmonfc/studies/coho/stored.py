"""The stored results of the long ST-IPM fits. Practice mode has a set of its own."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import quantile_column
from salmonfc.evaluation.probabilistic import quantile_matrix
from salmonfc.studies.long_study import COHO

__all__ = ["curves", "parameters", "ranks", "refit_diagnostics", "sampler", "states"]


@cache
def _read(folder: Path, name: str) -> pd.DataFrame:
    COHO.manifest(folder)
    table = pd.read_csv(folder / f"{name}.csv", encoding="utf-8")
    return table.fillna({"stock": ""})


def _rows(name: str, **wanted: str) -> pd.DataFrame:
    table = _read(COHO.folder, name)
    for column, value in wanted.items():
        choices = table[column].unique().tolist()
        if value not in choices:
            raise InputError(f"No stored {column} named {value!r}. Choose from {choices}.")
        table = table[table[column] == value].drop(columns=column)
    return table.reset_index(drop=True)


def parameters(fit: str = "all years") -> pd.DataFrame:
    """Quantiles, ``rhat`` and ``ess`` by ``quantity`` and ``stock`` ("" for a hyperparameter).

    The other fits are "vague priors" and "recovery", which is to simulated data and has ``truth``.
    """
    return _rows("parameters", fit=fit)


def states(quantity: str, fit: str = "all years") -> pd.DataFrame:
    """Quantiles of "return", "smolts", "survival" or "harvest_rate" by ``stock`` and ``year``.

    The "recovery" fit has "survival" alone, with its ``truth``.
    """
    return _rows("states", fit=fit, quantity=quantity).assign(quantity=quantity)


def curves() -> pd.DataFrame:
    """Quantiles of the smolts expected at a range of ``spawners``, for each ``stock``."""
    return _rows("curves", fit="all years")


def ranks() -> pd.DataFrame:
    """Each count's place among its repeats: see ``models.stipm.checks.predictive_ranks``."""
    return _rows("ranks", fit="all years")


def sampler() -> pd.DataFrame:
    """By whole ``fit``: ``draws, divergences, restarts``, ``steps`` a draw, and ``cpu_seconds``."""
    return _rows("sampler")


def refit_diagnostics() -> pd.DataFrame:
    """A row for each ``study`` and ``year``. ``rhat`` and ``ess`` are the worst forecast's."""
    return _rows("refits")


def refit_forecasts(study: str, part: str, levels: Sequence[float]) -> pd.DataFrame:
    """One study's forecasts. Levels between the stored ones are interpolated."""
    rows = _rows("forecasts", study=study, part=part)
    stored_levels, quantiles = quantile_matrix(rows)
    curve = PchipInterpolator(ndtri(stored_levels), np.log(quantiles), axis=1)
    wanted = pd.DataFrame(np.exp(curve(ndtri(levels))), columns=list(map(quantile_column, levels)))
    return rows[["stock", "year", "mean", "median"]].join(wanted)
