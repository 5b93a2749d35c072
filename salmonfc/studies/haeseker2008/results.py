"""The paper's tables and figures, as frames.

Each function takes a ``period``: "paper", "later", or None for all years together.
"""

from collections.abc import Sequence
from functools import cache

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.errors import InputError
from salmonfc.evaluation import pairs
from salmonfc.evaluation.agreement import agreement
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import common_years, first_place_shares, rank_models
from salmonfc.studies.haeseker2008.forecasts import (
    HYBRID,
    MODELS,
    PERIODS,
    check_species,
    dataset,
    retrospective,
)

MEASURES = ("rmse", "me", "mae", "mpe")
FEWEST_YEARS = 5  # the paper's shortest series


def compared(period: str | None = "paper") -> pd.DataFrame:
    """The forecasts that are scored: within a stock, all of its models cover the same years."""
    if period not in (*PERIODS, None):
        raise InputError(f"period must be one of {[*PERIODS, None]}, not {period!r}.")
    return _compared(practice_mode(), period).copy()


def overall_errors(period: str | None = "paper") -> pd.DataFrame:
    """Figure 1: each model's ``mpe`` and ``msa`` over all of a species' stock-years."""
    return score(compared(period), ["species", "model"], ["mpe", "msa"], point="mean")


def error_correlations(
    species: str, period: str | None = "paper", models: Sequence[str] = MODELS
) -> pd.DataFrame:
    """Tables 4 and 5: the correlations among the models' raw errors."""
    check_species(species)
    forecasts = compared(period)
    matrix = pairs.error_correlations(forecasts[forecasts["species"] == species])
    return matrix.reindex(index=list(models), columns=list(models))


def stock_scores(period: str | None = "paper", models: Sequence[str] = MODELS) -> pd.DataFrame:
    """The four measures for each model, in the stocks with at least five years.

    ``r2`` is the squared correlation of forecasts and returns, which forgives bias and a wrong
    scale. ``explained`` is 1 − SSE/SST, which does not.
    """
    if isinstance(models, str):
        raise InputError(f"Give the models as a list, such as [{models!r}].")
    scores = _stock_scores(practice_mode(), period)
    return scores[scores["model"].isin(models)].reset_index(drop=True)


def first_places(period: str | None = "paper", models: Sequence[str] = MODELS) -> pd.DataFrame:
    """Figures 2–5 and 7: the share of stocks in which each model is best, by each measure."""
    by_species = stock_scores(period, models).groupby("species", sort=False)
    shares = {species: first_place_shares(rows, MEASURES) for species, rows in by_species}
    return pd.concat(shares, names=["species"]).reset_index()


def mean_ranks(period: str | None = "paper") -> pd.DataFrame:
    """Figure 6: each model's mean rank over the stocks for which it ran, by each measure."""
    ranks = rank_models(stock_scores(period), MEASURES)
    return ranks.groupby(["species", "model"], sort=False, as_index=False)[list(MEASURES)].mean()


def best_models(period: str | None = "paper") -> pd.DataFrame:
    """Figures 8 and 9: each stock's model of least RMSE, with its ``r2`` and the stock's place."""
    scores = stock_scores(period)
    best = scores.loc[scores.groupby("stock", sort=False)["rmse"].idxmin()]
    aged = scores.loc[scores["model"] == HYBRID, "stock"]
    sites = dataset().sites
    assert sites is not None
    places = sites[["stock", "name", "number", "region", "area", "latitude", "longitude"]]
    return places.merge(best).assign(aged=lambda rows: rows["stock"].isin(aged))


def stock_list() -> pd.DataFrame:
    """Tables 1 and 2, with how our series ``match`` the paper's, and the years that we score."""
    sites = dataset().sites
    assert sites is not None
    columns = ["species", "stock", "name", "region", "first_brood", "last_brood", "match"]
    years = {f"{p}_years": compared(p).groupby("stock")["year"].nunique() for p in PERIODS}
    return sites[columns].join(pd.DataFrame(years), on="stock").fillna(0).convert_dtypes()


def switching_test() -> pd.DataFrame:
    """Did each stock's best model in the paper's years stay good? Ranks are by later RMSE."""
    later = rank_models(stock_scores("later"), ["rmse"])
    later["models"] = later.groupby("stock")["model"].transform("size")
    winners = best_models("paper")[["stock", "model"]].merge(later)
    return winners.rename(columns={"rmse": "later_rank"})[
        ["species", "stock", "model", "later_rank", "models"]
    ]


@cache
def _compared(_practice: bool, period: str | None) -> pd.DataFrame:
    forecasts = retrospective()
    if period is not None:
        forecasts = forecasts[forecasts["period"] == period]
    return common_years(forecasts, point="mean")


@cache
def _stock_scores(_practice: bool, period: str | None) -> pd.DataFrame:
    forecasts, keys = compared(period), ["species", "stock", "model"]
    scores = score(forecasts, keys, MEASURES, point="mean")
    correlations = agreement(forecasts, keys, point="mean")
    scores = scores.merge(correlations[keys].assign(r2=correlations["correlation"] ** 2))
    spread = forecasts.groupby(keys)["observed"].var(ddof=0).rename("variance")
    scores["explained"] = 1 - scores["rmse"] ** 2 / scores.join(spread, on=keys)["variance"]
    return scores[scores["n"] >= FEWEST_YEARS]
