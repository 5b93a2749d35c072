"""The stored results of the long ST-IPM fits. Practice mode has a set of its own."""

import json
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri

from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError, MissingDataError
from salmonfc.evaluation.backtest import quantile_column
from salmonfc.evaluation.probabilistic import quantile_matrix
from salmonfc.files import DATA_DIR

__all__ = ["curves", "parameters", "ranks", "refit_diagnostics", "sampler", "states"]

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
REMAKE = "python -m salmonfc.studies.coho"


def results_folder() -> Path:
    return DATA_DIR / "coho" / ("practice" if practice_mode() else "washington")


def manifest(folder: Path) -> dict[str, Any]:
    """The format's version, the machine, and each fit's fingerprint."""
    try:
        stored = json.loads((folder / MANIFEST).read_text(encoding="utf-8"))
    except FileNotFoundError as error:
        raise MissingDataError(f"{folder} holds no fits. Make them with: {REMAKE}") from error
    if stored["format_version"] != FORMAT_VERSION:
        raise InputError(
            f"The fits in {folder} have format version {stored['format_version']}, and this "
            f"salmonfc reads {FORMAT_VERSION}. Make them again with: {REMAKE}"
        )
    return stored


@cache
def _read(folder: Path, name: str) -> pd.DataFrame:
    manifest(folder)
    table = pd.read_csv(folder / f"{name}.csv", encoding="utf-8")
    return table.fillna({"stock": ""})


def _rows(name: str, **wanted: str) -> pd.DataFrame:
    table = _read(results_folder(), name)
    for column, value in wanted.items():
        if value not in (choices := table[column].unique().tolist()):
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
