"""How far along the coast the forecasts' errors move together."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.models.stipm.observations import distances_km

_FEWEST_YEARS = 15
_EDGES_KM = (100, 300, 1000, 2000)
_BANDS = ("under 100", "100–300", "300–1,000", "1,000–2,000", "over 2,000")


def correlation_by_distance(scores: pd.DataFrame, sites: pd.DataFrame) -> pd.DataFrame:
    """The mean ``correlation`` of pairs of stocks' errors, with 90% limits.

    There is a row for each band of ``distance`` between river mouths in km, and for each kind of
    ``pair``: of one species, or of two.
    """
    wide = _standard_errors(scores)
    z = wide.to_numpy()
    places = sites.set_index("stock").loc[wide.columns]
    first, second = np.triu_indices(len(places), 1)
    species = places["species"].to_numpy()
    apart = distances_km(places["latitude"], places["longitude"])
    bands = np.digitize(apart[first, second], _EDGES_KM)
    pairs = np.where(species[first] == species[second], "same species", "different species")
    by_year = pd.DataFrame(z[:, first] * z[:, second], index=wide.index).T.groupby([pairs, bands])
    rows = by_year.mean().rename_axis(["pair", "distance"]).stack().rename("correlation")
    table = mean_over_years(rows.reset_index(), "correlation", ["pair", "distance"])
    return table.assign(distance=pd.Categorical.from_codes(table["distance"], _BANDS))


def correlation_with(scores: pd.DataFrame, region: str) -> pd.DataFrame:
    """Each ``stock``'s ``correlation`` with the mean error of the other stocks in ``region``."""
    wide = _standard_errors(scores)
    members = wide[scores.loc[scores["region"] == region, "stock"].unique()]
    correlations = {
        stock: own.corr(
            members.drop(columns=stock, errors="ignore").mean(axis=1), min_periods=_FEWEST_YEARS
        )
        for stock, own in wide.items()
    }
    return pd.Series(correlations, name="correlation").dropna().rename_axis("stock").reset_index()


def _standard_errors(scores: pd.DataFrame) -> pd.DataFrame:
    """Years by stocks: how high each run fell within its forecast, standardised for each stock."""
    normal = scores.assign(z=ndtri(scores["pit"].clip(0.01, 0.99)))
    wide = normal.pivot(index="year", columns="stock", values="z")
    return (wide - wide.mean()) / wide.std(ddof=0)
