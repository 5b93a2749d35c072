"""The Sacramento Index of fall Chinook abundance, and the jacks that forecast it."""

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.practice.sacramento import simulate_index
from salmonfc.datasets.registry import fetch
from salmonfc.datasets.sacramento_figures import sacramento_figure
from salmonfc.errors import InputError
from salmonfc.history import Dataset

__all__ = ["sacramento_dataset", "sacramento_index"]

STOCK = "SRFC"
VINTAGES = (2013, 2022)
_FILE = "echenfishbitch/SRFC-cohort-reconstruction-wNF/SIdata.csv"


def sacramento_index(vintage: int | None = None) -> pd.DataFrame:
    """Sacramento River fall Chinook in 1981–2022, a row for each year, in fish.

    The columns are ``year, jacks, jacks_estimated, index, ocean_harvest, exploitation_rate,
    escapement``. The index starts in 1983. The jacks of 1981 and 1982 are our estimates, and
    ``jacks_estimated`` marks them. Jacks forecast the *next* year's index.

    Args:
        vintage: 2013 or 2022, for the record as it stood that spring: it ends the year before,
            and has the latest jacks and index as first published, before their revision.
    """
    if vintage is not None and vintage not in VINTAGES:
        raise InputError(f"The vintage must be one of {list(VINTAGES)} or None, not {vintage!r}.")
    record = simulate_index() if practice_mode() else _read_record(vintage)
    record["escapement"] = record["index"] * (1 - record["exploitation_rate"])
    return record if vintage is None else record[record["year"] < vintage]


def sacramento_dataset(
    vintage: int | None = None, covariates: pd.DataFrame | None = None
) -> Dataset:
    """The index as ``totals``, with ``jacks``, for the backtest. The stock is named "SRFC".

    Args:
        vintage: As for :func:`sacramento_index`.
        covariates: Rows of ``year, name, value`` to include.
    """
    record = sacramento_index(vintage)
    tables = {
        kind: pd.DataFrame({"year": record["year"], "fish": record[column]}).dropna()
        for kind, column in (("totals", "index"), ("jacks", "jacks"))
    }
    if covariates is not None:
        tables["covariates"] = covariates
    return Dataset({kind: table.assign(stock=STOCK) for kind, table in tables.items()})


def _read_record(vintage: int | None) -> pd.DataFrame:
    source = pd.read_csv(fetch(_FILE), index_col="Year")
    estimated = sacramento_figure("jacks")
    record = pd.DataFrame(
        {
            "jacks": pd.concat([estimated, source["Jacks"]]),
            "index": 1000 * source["PostSI"],
            "ocean_harvest": 1000 * source["OceanHarvest"],
            "exploitation_rate": source["ExploitR"] / 100,
        }
    )
    record.insert(1, "jacks_estimated", record.index.isin(estimated.index))
    if vintage is not None:
        for column, quantity in (("jacks", "jacks"), ("index", "si")):
            first_published = sacramento_figure(f"{quantity}_{vintage}_vintage")
            record.loc[first_published.index, column] = first_published
    return record.rename_axis("year").reset_index()
