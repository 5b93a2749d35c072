"""The paper's tables, and its stored naive forecasts, beside ours."""

from collections.abc import Iterator

import pandas as pd

from salmonfc.datasets.fraser import authors_scores
from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.published import published_table
from salmonfc.evaluation.ledger import Entry, compare, to_ledger
from salmonfc.evaluation.metrics import score
from salmonfc.evaluation.ranking import overall_rank
from salmonfc.studies.xu2024.hindsight import naive_as_stored
from salmonfc.studies.xu2024.refit import NAIVE
from salmonfc.studies.xu2024.stored import MEASURES, all_stored, stored_forecasts

ERRATA = (
    "Table S1 prints geometric means, but the stored naive forecasts are arithmetic means. Its "
    "formulas for RS8yr, MRS and RSC divide by 4, and not by the number of broods.",
    "The stored naive forecasts reach further back than Table S1 says: TSA ends four years before "
    "the forecast, and the averages of recruits per spawner end eight broods before the brood that "
    "is forecast. MRS and RSC also pass over a stock's first four broods.",
    "The stored naive forecasts are split by age in the mean shares of the cycle line's returns, "
    "and that mean includes the year that is being forecast (except in 2020).",
    "The stored stock-recruit forecasts behave as if their fits included the two broods that they "
    "forecast. This is an inference from the numbers: the fitting code is not public.",
    "Table S5 does not name its models. Its ranks are among all the stored models of a stock, "
    "unpublished ones included, with ties in the order of the file. Its `absMAE_rank` is the rank "
    "of the absolute mean raw error, its MPE is a fraction, and its errors are in millions.",
    "The stored age-4 forecasts of RickerPink and RickerSalmon are about half those of a "
    "least-squares fit of the same models. We have not found the cause.",
)

_S5_SCORES = {"MAE": ("mae", 1e6), "MRE": ("me", 1e6), "MPE": ("mpe", 100), "RMSE": ("rmse", 1e6)}
_S5_RANKS = {"MAE": "mae", "absMAE": "me", "absMPE": "mpe", "RMSE": "rmse"}


def ledger() -> pd.DataFrame:
    """Table S2; every score and rank of Table S5; and each stored naive forecast, in fish."""
    stored = [] if practice_mode() else [*_table_s5(), *_naive_forecasts()]
    return to_ledger("xu2024", [*_table_s2(), *stored])


def table_s2() -> pd.DataFrame:
    """Eight sockeye runs of 2021 and 2022. The paper's difference is 100 (o − f) / f."""
    runs = published_table("xu2024_tableS2")
    return runs.assign(computed=100 * (runs["observed"] / runs["forecast"] - 1))


def table_s5() -> pd.DataFrame:
    """Table S5 as we compute it from the stored forecasts, in its own columns and units."""
    totals = all_stored().query("part == 'total'")
    scores = score(totals, ["stock", "stored_name", "published"], MEASURES)
    ranks, by_stock = overall_rank(scores, MEASURES), scores["stock"]
    table = pd.DataFrame({"Stock": by_stock, "model": scores["stored_name"]})
    for column, (measure, unit) in _S5_SCORES.items():
        table[column] = scores[measure] / unit
    for column, measure in _S5_RANKS.items():
        table[f"{column}_rank"] = ranks[measure]
        table[f"rel_rank_{column}"] = ranks[measure] / by_stock.map(by_stock.value_counts())
    table["Average_rank"] = ranks["mean_rank"]
    table["Overall_rank"] = ranks["mean_rank"].groupby(by_stock).rank(method="first").astype(int)
    return table[scores["published"]]


def _table_s2() -> Iterator[Entry]:
    for run in table_s2().itertuples():
        row, column = f"{run.run} {run.year}", "difference (%)"
        yield compare("S2", row, column, run.percent_difference, run.computed, tolerance=0.5)


def _table_s5() -> Iterator[Entry]:
    # The table names no models, so each row is set beside the model that we rank in its place.
    keys, published = ["Stock", "Overall_rank"], authors_scores()
    computed = published[keys].merge(table_s5(), how="left")
    for theirs, ours in zip(published.to_dict("records"), computed.to_dict("records"), strict=True):
        row = f"{theirs['Stock']}: {ours['model']}"
        for column in published.columns.drop(keys):
            yield compare("S5", row, column, theirs[column], ours[column], relative=1e-9)


def _naive_forecasts() -> Iterator[Entry]:
    keys = ["stock", "year", "model"]
    stored = stored_forecasts().query("model in @names", local_dict={"names": NAIVE})
    paired = stored.merge(naive_as_stored(), on=keys, how="left", suffixes=("", "_ours"))
    for row in paired.sort_values(keys).itertuples():
        yield compare(
            "Stored naive forecasts",
            f"{row.stock} {row.year}",
            row.model,
            row.median,
            row.median_ours,
            relative=1e-3,
            reason="Probably the gaps in the production data's counts of Cultus females."
            if row.stock == "Cultus"
            else "Probably a revision of the production data since the authors drew on them.",
        )
