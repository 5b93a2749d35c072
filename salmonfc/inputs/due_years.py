"""The year for which each stock is due a forecast: the file's own, or that of its next run."""

from collections.abc import Mapping

import pandas as pd

from salmonfc.inputs.description import Description


def year_stated(found: Description) -> int | None:
    table, column = found.table, found.roles.get("forecasting_year")
    if column is None:
        return None
    years = table.years(column, required=False)
    if not years.any():
        return None
    year = int(years[years > 0][0])
    fault = f"is not the forecasting year given above, {year}"
    table.refuse((years > 0) & (years != year), column, fault, "Give one year, in the first row.")
    return year


def years_due(
    totals: pd.DataFrame, alternate: Mapping[str, int], stated_year: int | None
) -> dict[str, int]:
    """The year after each stock's last total, or the next if it skips every other year."""
    by_stock = totals.groupby("stock", observed=True)["year"]
    skips = (totals["year"] % 2).groupby(totals["stock"], observed=True).nunique() == 1
    skipping = alternate.keys() & set(skips.index[skips])
    return {
        str(stock): stated_year or int(last) + 1 + (stock in skipping)
        for stock, last in by_stock.max().items()
    }


def first_due(years: Mapping[str, int], totals: pd.DataFrame) -> int:
    """The first year after the table's last in which some stock is due."""
    last = totals["year"].max()
    return min(year for year in years.values() if year > last)
