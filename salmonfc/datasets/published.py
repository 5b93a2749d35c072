"""The papers' printed tables, and a few cited figures, from ``data/published``."""

import pandas as pd

from salmonfc.files import DATA_DIR

__all__ = ["published_table"]


def published_table(name: str, *, as_printed: bool = False) -> pd.DataFrame:
    """Read a table such as "satterthwaite2023_table1".

    With ``as_printed`` the cells stay text, so that their precision is kept.
    """
    return pd.read_csv(DATA_DIR / "published" / f"{name}.csv", dtype=str if as_printed else None)
