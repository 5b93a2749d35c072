"""The Council's published coho forecasts, for the stocks that can be built from ours."""

import pandas as pd

from salmonfc.datasets.pfmc import report_records
from salmonfc.evaluation.columns import require_columns

__all__ = ["COUNCIL_STOCKS", "beside_council"]

COUNCIL_STOCKS = {
    "Willapa Bay": ("Willapa Bay",),
    "Grays Harbor": ("Chehalis River", "Humptulips River", "Grays Harbor"),
    "Queets River": ("Queets River (Fall)",),
    "Hoh River": ("Hoh River",),
    "Quillayute Fall": ("Quillayute River (Fall)",),
    "Str. Juan de Fuca": ("East Juan de Fuca", "West Juan de Fuca"),
    "Hood Canal": ("Area 12-12B", "Area 12C-12D", "Skokomish River"),
    "Skagit River": ("Skagit River", "Baker River"),
    "Stillaguamish River": ("Stillaguamish River",),
    "Snohomish": ("Snohomish River",),
}


def beside_council(forecasts: pd.DataFrame) -> pd.DataFrame:
    """Our medians and the Council's forecasts (model "Council"), in the years that have both.

    Where the Council's stock spans several of ours, their medians and their returns are added.
    ``observed`` is our return for every model, and ``council_observed`` is the Council's own.
    """
    require_columns(forecasts, ["stock", "year", "model", "median", "observed"], "forecasts")
    owner = {part: stock for stock, parts in COUNCIL_STOCKS.items() for part in parts}
    rows = forecasts.assign(stock=forecasts["stock"].map(owner)).dropna(subset=["observed"])
    ours = rows.groupby(["model", "stock", "year"], sort=False).agg(
        median=("median", "sum"), observed=("observed", "sum"), parts=("median", "count")
    )
    ours = ours.reset_index()
    ours = ours[ours.pop("parts") == ours["stock"].map(COUNCIL_STOCKS).map(len)]

    records = report_records().rename(columns={"observed": "council_observed"})
    records = records[records["forecast"] > 0][["stock", "year", "forecast", "council_observed"]]
    both = ours.merge(records, on=["stock", "year"])
    council = both.drop_duplicates(["stock", "year"]).assign(
        model="Council", median=both["forecast"]
    )
    return pd.concat([both, council], ignore_index=True).drop(columns="forecast")
