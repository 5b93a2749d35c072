"""Rank and compare models, like for like."""

from collections.abc import Sequence

import pandas as pd

from salmonfc.errors import InputError
from salmonfc.evaluation.columns import require_columns
from salmonfc.evaluation.reliability import mean_over_years

__all__ = ["common_years", "first_place_shares", "gaps_from", "overall_rank", "rank_models"]


def common_years(
    forecasts: pd.DataFrame, *, point: str = "median", min_share: float = 0.75
) -> pd.DataFrame:
    """Keep the rows that let each stock's models be scored on the very same years.

    A model that forecast less than ``min_share`` as many of a stock's observed years as the
    most complete one is dropped for that stock. Then so are the years that another one lacks.
    """
    require_columns(forecasts, ["stock", "year", "model", point, "observed"], "forecasts")
    scored = forecasts.dropna(subset=[point, "observed"])
    series = ["stock", "part"] if "part" in scored else ["stock"]
    years = scored.groupby([*series, "model"])["year"].transform("size")
    most = years.groupby([scored[key] for key in series]).transform("max")
    kept = scored[years >= min_share * most]
    models = kept.groupby(series)["model"].transform("nunique")
    return kept[kept.groupby([*series, "year"])["model"].transform("size") == models]


def gaps_from(
    forecasts: pd.DataFrame, reference: str, loss: str, by: Sequence[str] = (), block: int = 2
) -> pd.DataFrame:
    """Each model's mean ``loss`` minus the reference model's, in the stock-years that both have.

    Returns:
        ``by``, ``model``, the ``gap``, and the other columns of :func:`mean_over_years`, whose
        90% limits come from resampling runs of ``block`` years.
    """
    keys = [*by, "stock", "year"]
    require_columns(forecasts, [*keys, "model", loss], "forecasts")
    own = forecasts["model"] == reference
    if not own.any():
        models = forecasts["model"].unique().tolist()
        raise InputError(f"No model named {reference!r}. Choose from {models}.")
    baseline = forecasts.loc[own, keys].assign(baseline=forecasts.loc[own, loss])
    paired = forecasts.loc[~own, [*keys, "model", loss]].merge(baseline, on=keys)
    paired["gap"] = paired[loss] - paired["baseline"]
    return mean_over_years(paired, "gap", [*by, "model"], block)


def rank_models(
    scores: pd.DataFrame, metrics: Sequence[str], within: str | Sequence[str] = "stock"
) -> pd.DataFrame:
    """Replace each score by its rank among the stock's models: 1 is the nearest to zero.

    Ties share the mean of their ranks. ``within=[]`` ranks all the rows together.
    """
    require_columns(scores, metrics, "scores")
    return scores.assign(**_rank(scores[list(metrics)].abs(), scores, within, "average"))


def overall_rank(
    scores: pd.DataFrame, metrics: Sequence[str], within: str | Sequence[str] = "stock"
) -> pd.DataFrame:
    """:func:`rank_models`, with the ``mean_rank`` over the metrics and its own ``rank``.

    ``relative_rank`` is ``rank`` over the number of models, so that stocks can be compared.
    """
    ranks = rank_models(scores, metrics, within)
    ranks["mean_rank"] = ranks[list(metrics)].mean(axis=1)
    ranks["rank"] = _rank(ranks[["mean_rank"]], scores, within, "average")["mean_rank"]
    models = ranks["rank"].groupby(_keys(scores, within)).transform("count")
    return ranks.assign(relative_rank=ranks["rank"] / models)


def first_place_shares(
    scores: pd.DataFrame, metrics: Sequence[str], within: str | Sequence[str] = "stock"
) -> pd.DataFrame:
    """The share of stocks in which each model is best, by metric. Ties split the stock."""
    require_columns(scores, ["model", *metrics], "scores")
    first = _rank(scores[list(metrics)].abs(), scores, within, "min") == 1
    wins = first / first.groupby(_keys(scores, within)).transform("sum")
    totals = wins.groupby(scores["model"], sort=False).sum()
    return totals / totals.sum()


def _keys(scores: pd.DataFrame, within: str | Sequence[str]) -> list[pd.Series]:
    names = [within] if isinstance(within, str) else within
    require_columns(scores, names, "scores")
    return [scores[name] for name in names] or [pd.Series(0, index=scores.index)]


def _rank(
    values: pd.DataFrame, scores: pd.DataFrame, within: str | Sequence[str], ties: str
) -> pd.DataFrame:
    return values.groupby(_keys(scores, within)).rank(method=ties)
