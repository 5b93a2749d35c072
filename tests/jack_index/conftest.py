from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from salmonfc.history import Dataset

REFERENCE = Path(__file__).parent / "reference"


@pytest.fixture(scope="session")
def stocks():
    """Simulated stocks by name. A row holds a year's index, and the year before's predictors."""
    table = pd.read_csv(REFERENCE / "simulated_stocks.csv")
    return {stock: rows.reset_index(drop=True) for stock, rows in table.groupby("stock")}


@pytest.fixture(scope="session")
def mgcv():
    """mgcv's fits to those stocks, from ``reference/make_reference.R``."""
    return pd.read_csv(REFERENCE / "mgcv_fits.csv")


@pytest.fixture
def stock(stocks):
    return stocks["F"].astype({"index": float, "jacks": float})


@pytest.fixture(scope="session")
def as_dataset():
    def convert(rows):
        before = rows.assign(year=rows["year"] - 1)
        names = [name for name in rows if name.startswith("x")]
        return Dataset(
            {
                "totals": rows[["stock", "year"]].assign(fish=rows["index"]),
                "jacks": before[["stock", "year"]].assign(fish=rows["jacks"]),
                "covariates": before.melt(["stock", "year"], names, var_name="name"),
            }
        )

    return convert


@pytest.fixture(scope="session")
def before_last(as_dataset):
    """What was known before a simulated stock's last year."""

    def history(rows):
        (known,) = as_dataset(rows).known_before(int(np.max(rows["year"]))).values()
        return known

    return history
