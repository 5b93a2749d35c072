"""The benchmark's stored scores, in ``data/coastwide``. Reading them needs no download."""

import gzip
import io
from functools import lru_cache

import pandas as pd

from salmonfc.studies.long_study import COASTWIDE


def ensemble_forecasts() -> pd.DataFrame:
    """A row for each forecast that the ensemble made, one year ahead.

    ``data`` is what it was given: "totals", then "ages", "spawners" and "ocean" in addition; a
    "short record" of totals; or the series of an "escapement", "Council" or "Fraser" stock.
    ``method`` is "uncalibrated", "calibrated", or calibrated without the stock's own "new region".
    The stock has a ``species``, a ``region`` and perhaps ``assumed_ages``. Before the ``year`` it
    had a ``record`` of so many totals, and was ``declining`` if its last few runs were under 60% of
    its long-run level. ``error`` is log(median / run), ``pit`` is the chance that was given to so
    small a run, ``loss`` is the mean pinball loss of the log run's percentiles, and ``width`` is
    log(q90 / q10).
    """
    return read_table("ensemble")


def read_table(name: str) -> pd.DataFrame:
    COASTWIDE.manifest()
    path = COASTWIDE.folder / f"{name}.csv.gz"
    return _parsed(path.read_bytes()).copy()


@lru_cache(maxsize=8)
def _parsed(content: bytes) -> pd.DataFrame:
    return pd.read_csv(io.BytesIO(content), compression="gzip")


def packed(table: pd.DataFrame) -> bytes:
    """A table as it is stored. It always gives the same bytes, with no time stamp or name."""
    text = table.to_csv(index=False, float_format="%.3f", lineterminator="\n")
    return gzip.compress(text.encode(), mtime=0)
