"""Single figures about Sacramento fall Chinook, each cited in ``data/published``."""

import pandas as pd

from salmonfc.datasets.published import published_table


def sacramento_figure(quantity: str) -> pd.Series:
    """One quantity of ``srfc_figures.csv``, such as "forecast_of_record", by year."""
    figures = published_table("srfc_figures")
    return figures[figures["quantity"] == quantity].set_index("year")["value"].rename(quantity)
