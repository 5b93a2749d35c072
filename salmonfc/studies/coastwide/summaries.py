"""The stored scores, summed up. Stocks share their luck, so intervals resample whole years."""

from collections.abc import Sequence

import pandas as pd

from salmonfc.forecasting import past_risk
from salmonfc.studies.coastwide.benchmark import FIRST_YEAR, TRAINING_YEARS
from salmonfc.studies.coastwide.scoring import CALIBRATED, UNCALIBRATED
from salmonfc.studies.coastwide.stocks import SPAWNERS
from salmonfc.studies.coastwide.stored import ensemble_forecasts

_SPAN = 5


def scores(method: str = CALIBRATED, data: str = SPAWNERS, since: int = FIRST_YEAR) -> pd.DataFrame:
    """The benchmark's rows of :func:`~.stored.ensemble_forecasts`, with ten totals before each."""
    rows = ensemble_forecasts()
    chosen = (rows["method"] == method) & (rows["data"] == data) & (rows["year"] >= since)
    return rows[chosen & (rows["record"] >= TRAINING_YEARS)].reset_index(drop=True)


def rates_by_span(levels: Sequence[float]) -> pd.DataFrame:
    """How often each quantile was too high: in all, for Chinook, and in each five years."""
    records = []
    for method in (CALIBRATED, UNCALIBRATED):
        rows = scores(method)
        spans = [(past_risk.SPAN, span) for _, span in rows.groupby(rows["year"] // _SPAN)]
        chinook = rows[rows["species"] == "Chinook"]
        for group, some in [(past_risk.ALL_YEARS, rows), (past_risk.CHINOOK, chinook), *spans]:
            records.append(
                {
                    "calibrated": method == CALIBRATED,
                    "group": group,
                    "years": f"{some['year'].min()}-{some['year'].max()}",
                    "stocks": some["stock"].nunique(),
                    **{level: (some["pit"] < level).mean() for level in sorted(levels)},
                }
            )
    return pd.DataFrame(records)
