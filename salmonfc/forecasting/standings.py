"""Rank one stock's models, and the ensemble, on the same recent years."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import common_years, overall_rank
from salmonfc.forecasting.panel import ENSEMBLE, Panel

__all__ = ["METRIC_NAMES", "leaders", "standings"]

RANKED_YEARS = 20
METRIC_NAMES = {"msa": "typical ratio", "mape": "MAPE", "mae": "MAE", "rmse": "RMSE"}


def standings(panel: Panel, record: pd.DataFrame) -> pd.DataFrame:
    """Scores and ranks over up to 20 years before the last, best first.

    ``factor`` is the ratio by which a forecast was typically off, either way, and ``bias`` is the
    median of forecast / observed. ``rank`` orders the mean of the four metrics' ranks.
    """
    outcomes = pd.Series(panel.scored, index=panel.years).iloc[:-1].dropna().tail(RANKED_YEARS)
    recent = record.loc[record["year"].isin(outcomes.index), ["stock", "year", "model", "median"]]
    scored = common_years(recent.assign(observed=recent["year"].map(outcomes)))
    # A forecast that is right but for rounding has no error to be ranked by.
    exact = np.isclose(scored["median"], scored["observed"], rtol=1e-9, atol=0)
    scored = scored.assign(median=scored["median"].mask(exact, scored["observed"]))
    scores = score(scored, ["stock", "model"], [*METRIC_NAMES, "mlar"])
    # Single precision lets models that tie but for rounding tie on every machine.
    ranks = overall_rank(scores.astype(dict.fromkeys(METRIC_NAMES, "float32")), list(METRIC_NAMES))
    table = scores.drop(columns="mlar").assign(
        factor=1 + scores["msa"] / 100,
        bias=np.exp(scores["mlar"]),
        **{f"{metric}_rank": ranks[metric] for metric in METRIC_NAMES},
        rank=ranks["mean_rank"].rank(method="min").astype(int),
    )
    return table.sort_values("rank", kind="stable")


def leaders(ranking: pd.DataFrame, others: Collection[str] = ()) -> pd.DataFrame:
    """Each stock's best single model by each metric, with a column for each metric.

    Neither the ensemble nor the ``others`` count as single models.
    """
    single = ranking[~ranking["model"].isin([ENSEMBLE, *others])].set_index("model")
    ranks = {f"{metric}_rank": metric for metric in METRIC_NAMES}
    return single.groupby("stock", sort=False)[list(ranks)].idxmin().rename(columns=ranks)
