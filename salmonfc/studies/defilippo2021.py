"""DeFilippo et al. (2021): the ST-IPM and three time-series models, on 36 coho stocks."""

from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

from salmonfc.datasets.practice import practice_mode
from salmonfc.datasets.published import published_table
from salmonfc.evaluation.ledger import Entry, compare, to_ledger
from salmonfc.models.time_series.state_space import StateSpace
from salmonfc.studies.coho import stored
from salmonfc.studies.coho.data import defilippo, defilippo_table
from salmonfc.studies.coho.forecasts import one_part, with_baselines
from salmonfc.studies.coho.scores import accuracy

__all__ = ["BASELINES", "ERRATA", "forecasts", "ledger", "stock_summary"]

BASELINES = (StateSpace("random walk"), StateSpace("ar"), StateSpace("ma"))

ERRATA = (
    "Equation 1 is garbled in our copy. The fitted curve is $S / (1/a + S/(R_{max} d))$.",
    "Equation 13 adds $\\sigma_d$ to the diagonal of the covariance; the model adds its square. "
    "The paper does not say that distances are in units of 10 km, which gives the length scale's "
    "prior a mean of 100 km.",
    "Equation 24 adds the hatchery offset to survival itself; the model adds it to the logit.",
    "Table S3 puts the Lognormal(0, 10) prior on the first two years' spawners; the model puts it "
    "on their returns. The Normal(0, 5) prior is on the *log* of the typical smolt error.",
    "Table S3 lets the harvest correlation fall to −1, but below −1/(stocks − 1) it gives no "
    "valid covariance.",
    "The time-series models were shown returns through two years before the forecast, while the "
    "ST-IPM also had the next year's spawners and smolts. The paper does not say so.",
    "The forecast intervals describe the true return, without the error of counting it.",
    "Several edits to the data go unmentioned: Area 12A's negative escapement of 2005 has its sign "
    "changed; two stocks are moved; and Puyallup's smolts, the Quillayute catches of 1986–87 and "
    "three hatchery tag series are dropped.",
)

_PRINTED_NAMES = {"Random Walk": "Random walk", "AR-1": "AR(1)", "MA-1": "MA(1)"}
_NOT_PUBLIC = "The forecasts of record for these 36 stocks are not public."
_LIMITS = (
    "The cause is not established. The median and the other parameters' limits agree closely, so "
    "a misprint is possible."
)
_SAMPLING = "The cause is not established; sampling error in both fits is a likely part of it."


@cache
def _backtest(_practice: bool) -> pd.DataFrame:
    return with_baselines(defilippo(), BASELINES)


def forecasts(*, predictive: bool = False) -> pd.DataFrame:
    """The four models' one-ahead forecasts, as a backtest with every percentile.

    They are of the true return, as in the paper, or if ``predictive`` of the count of it.
    """
    return one_part(_backtest(practice_mode()), predictive)


def stock_summary() -> pd.DataFrame:
    """Each stock's site, its years of each kind of data, and its return's mean and SD."""
    table = defilippo_table().eval("fish = spawners + catch")
    return table.groupby("stock").agg(
        **{fact: (fact, "first") for fact in ("latitude", "longitude", "hatchery_tags")},
        smolt_years=("smolts", "count"),
        escapement_years=("spawners", "count"),
        harvest_years=("catch", "count"),
        cwt_years=("tags_released", "count"),
        habitat_km=("habitat_km", "first"),
        mean_return=("fish", "mean"),
        sd_return=("fish", "std"),
    )


def ledger() -> pd.DataFrame:
    """Tables S1, S2 and S4, and the numbers in the Results."""
    parts = () if practice_mode() else (_stocks, _parameters, _survival, _skill, _misses)
    return to_ledger("defilippo2021", [entry for part in parts for entry in part()])


def _stocks() -> Iterator[Entry]:
    printed = (
        published_table("defilippo2021_tableS1_S2").set_index("stock").drop(columns="cwt_origin")
    )
    ours = stock_summary().reindex(printed.index)
    for stock, row in printed.iterrows():
        for column, value in row.dropna().items():
            table, tolerance = ("S2", 1.0) if column.endswith("return") else ("S1", 0.05)
            yield compare(table, stock, column, value, ours.loc[stock, column], tolerance=tolerance)


def _parameters() -> Iterator[Entry]:
    """A median matches if it lies in the published interval, and a limit if it is within 10%."""
    ours = stored.parameters().query("stock == ''").set_index("quantity")
    for name, median, low, high in published_table("defilippo2021_results").to_numpy():
        found = ours.loc[name]
        reach = high - median if found["median"] > median else median - low
        yield compare("Parameters", name, "median", median, found["median"], tolerance=reach)
        for column, limit in (("q025", low), ("q975", high)):
            yield compare(
                "Parameters", name, column, limit, found[column], relative=0.1, reason=_LIMITS
            )


def _survival() -> Iterator[Entry]:
    ours = stored.parameters().set_index("quantity")["median"]
    memory, length = ours["autocorrelation"], ours["length_scale_km"]
    for row, printed, found, tolerance in (
        ("stocks with autocorrelation below 0.25", 3, (memory < 0.25).sum(), 2),
        ("stocks with autocorrelation above 0.5", 27, (memory > 0.5).sum(), 2),
        ("km at which the kernel is 0.5", 93, length * np.sqrt(-2 * np.log(0.5)), 5),
        ("km at which the kernel is 0.1", 168, length * np.sqrt(-2 * np.log(0.1)), 8),
    ):
        yield compare(
            "Marine survival", row, "value", printed, found, tolerance=tolerance, reason=_SAMPLING
        )


def _skill() -> Iterator[Entry]:
    printed = published_table("defilippo2021_tableS4").set_index("method").rename(_PRINTED_NAMES)
    allowed = {"mase": (0.03, 0.0), "rmse": (0.0, 0.05), "msa": (0.05, 0.0)}
    for outcome in ("obs", "state"):
        ours = accuracy(forecasts(), against_states=outcome == "state").reindex(printed.index)
        ours["msa"] /= 100
        for method in printed.index:
            for metric, (tolerance, relative) in allowed.items():
                column = f"{metric}_{outcome}"
                yield compare(
                    "S4",
                    method,
                    column,
                    printed.loc[method, column],
                    ours.loc[method, metric],
                    tolerance=tolerance,
                    relative=relative,
                    reason=_NOT_PUBLIC if method == "Published" else _SAMPLING,
                )


def _misses() -> Iterator[Entry]:
    rows = forecasts().query("model == 'ST-IPM'")
    ratio, recent = rows["median"] / rows["observed"], accuracy(rows.query("year >= 2013"))
    for row, ours, theirs, found in (
        ("forecasts 50% or more too high", 205, 187, (ratio >= 1.5).sum()),
        ("forecasts 50% or more too low", 86, 139, (ratio <= 0.5).sum()),
        ("MASE in 2013-2017", 0.61, 0.83, recent["mase"].item()),
    ):
        yield compare("Forecast skill", row, "ST-IPM", ours, found, relative=0.05, reason=_SAMPLING)
        yield compare("Forecast skill", row, "Published", theirs, np.nan, reason=_NOT_PUBLIC)
