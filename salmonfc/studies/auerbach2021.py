"""Auerbach et al. (2021): Willapa Bay coho forecasts from data one, two and three years old."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache

import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.published import published_table
from salmonfc.evaluation.ledger import Entry, compare, printed_tolerance, to_ledger
from salmonfc.evaluation.metrics import percent_error, score
from salmonfc.models.time_series.state_space import StateSpace
from salmonfc.studies.coho.council import beside_council
from salmonfc.studies.coho.data import LAGS, WILLAPA, Study, auerbach, later
from salmonfc.studies.coho.forecasts import one_part, trailing_mean, with_baselines

__all__ = ["AR1", "ERRATA", "forecasts", "later_forecasts", "ledger", "table_one"]

AR1 = StateSpace("ar", (8.0, 4.0), sd_prior=1.0, coefficient_prior=10.0, stationary=True)

ERRATA = (
    "The lag applies to spawners and catch alone. At every lag the ST-IPM has smolt counts through "
    "the year before the forecast, and tags through the year before that.",
    "Table 1 describes one stock, Willapa Bay, over 11 years. Its median errors each rest on a "
    "single forecast, so the sampler's own noise can move them by several points.",
    "The AR(1) fits that the authors stored had not all converged, and its priors are not stated.",
    "Area 12A has an escapement of 0.01 fish in 2005, which stayed in every fit.",
    "The text gives the AR(1)'s accuracy at lag 3 as 94%, and Table 1 as 94.7%.",
)

_PRINTED_NAMES = {"AR1": "AR(1)", "STIPM": "ST-IPM", "TRAIL_MEAN": "Trailing mean"}
_COLUMNS = {"msa_pct": "msa", "me": "me", "median_pe_pct": "median_pe", "rmse": "rmse"}
_REASONS = {
    "ST-IPM": "A median of 11 errors rests on one forecast, so sampling error is the likely cause.",
    "AR(1)": "Ours is computed without sampling; the authors' chains had not converged, which is "
    "the likely cause.",
    "Council": "The forecasts entered in FRAM are not public. The Council's printed ones, "
    "which start in 2010, stand in for them.",
}


@cache
def _backtest(design: Callable[[int], Study], stock: str | None, _practice: bool) -> pd.DataFrame:
    frames = []
    for lag in LAGS:
        study = design(lag)
        study = replace(study, data=study.data.select([stock])) if stock else study
        rows = with_baselines(study, [AR1, trailing_mean(lag)]).assign(lag=lag)
        frames.append(rows[rows["stock"].isin(study.data.stocks)])
    return pd.concat(frames, ignore_index=True)


def forecasts(stock: str | None = None, *, predictive: bool = False) -> pd.DataFrame:
    """The three models' one-ahead forecasts at each ``lag``, for one stock or for all.

    They are of the true return, as in the report, or if ``predictive`` of the count of it.
    """
    return one_part(_backtest(auerbach, stock, practice_mode()), predictive)


def later_forecasts(*, predictive: bool = False) -> pd.DataFrame:
    """The same for every stock in 2020-2023, years that came after the report's."""
    return one_part(_backtest(later, None, practice_mode()), predictive)


def table_one(rows: pd.DataFrame) -> pd.DataFrame:
    """``n, msa, me, median_pe, rmse`` by lag and model, as in the report's Table 1."""
    keys = ["lag", "model"]
    errors = rows.assign(error=percent_error(rows["median"], rows["observed"]))
    scores = score(rows, keys, ["msa", "me", "rmse"]).set_index(keys)
    scores.insert(3, "median_pe", errors.groupby(keys)["error"].median())
    return scores


def ledger() -> pd.DataFrame:
    """Table 1."""
    return to_ledger("auerbach2021", [] if practice_mode() else _table_entries())


def _table_entries() -> Iterator[Entry]:
    rows = forecasts(WILLAPA)
    council = beside_council(rows.query("lag == 1")).query("model == 'Council'").assign(lag=0)
    ours = table_one(pd.concat([rows, council], ignore_index=True))
    for printed in published_table("auerbach2021_table1", as_printed=True).to_dict("records"):
        model = _PRINTED_NAMES.get(printed["model"], "Council")
        lag = 0 if model == "Council" else int(printed["lag"])
        # A mean error near zero has no scale of its own, so it borrows the RMSE's.
        allowed = dict.fromkeys(("me", "rmse"), 0.05 * float(printed["rmse"]))
        allowed |= {"msa": 0.1 * float(printed["msa_pct"]), "median_pe": 5.0}
        for column, metric in _COLUMNS.items():
            sampled = model in ("ST-IPM", "AR(1)")
            yield compare(
                "1",
                f"{printed['model']}, lag {lag}" if lag else printed["model"],
                column,
                float(printed[column]),
                ours.loc[(lag, model), metric],
                tolerance=allowed[metric] if sampled else printed_tolerance(printed[column]),
                reason=_REASONS.get(model, ""),
                no_data=model == "Council",
            )
