"""The paper's Tables S1.1–S1.3, and the Council's 2022 forecast, beside ours."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from salmonfc.datasets.published import published_table
from salmonfc.datasets.sacramento import STOCK, sacramento_dataset
from salmonfc.datasets.sacramento_figures import sacramento_figure
from salmonfc.evaluation.ledger import Entry, compare, to_ledger
from salmonfc.evaluation.metrics import rmse
from salmonfc.models.jack_index.autocorrelated import AutocorrelatedJacks
from salmonfc.studies.winship2013.model_set import (
    ALL_DATA,
    AVERAGED,
    INSIDE,
    LARGEST_SEARCHES,
    NO_CHOICE,
)
from salmonfc.studies.winship2013.scores import performance
from salmonfc.studies.winship2013.validation import cross_validation
from salmonfc.wording import plural

ERRATA = (
    "The paper's errors are observed minus forecast. The ledger keeps that sign; the rest of this "
    "book uses the opposite one.",
    "The log-scale metrics leave out the correction $\\sigma^2/2$, which applies only to forecasts "
    "in fish.",
    "The Results give Model 2 a conservation error in 2010 under leave-one-out validation. Table "
    "S1.3 and our computation both put that second error under one-year-ahead validation.",
    "The Methods count 11 extensions of Model 2. Table 2 has ten.",
    "The jack counts of 1981 and 1982 are used but not printed. Ours are estimates.",
    "The residual degrees of freedom of Model 13 are not stated. We charge one for the intercept "
    "and one for each component.",
)

_MISSING_VARIABLES = (
    "Needs the paper's 22 ocean variables. We have 7 of them and 6 substitutes, so the computed "
    "value is a stand-in."
)
_REVISED_DATA = (
    "Probably the data: the index has been revised since 2013, and two jack counts are estimates."
)

_ROW = ["validation", "number", "variables", "selection"]
_TABLES = {"leave-one-out": "S1.1", "one-ahead": "S1.2"}
_SIGNED = ["me", "mpe", "log_me"]
_COUNTS = ["conservation", "fishing"]
_RELATIVE, _COUNCIL_RELATIVE = 0.01, 0.002
# For each metric: half its last printed digit, and the metric of which it may be off by 1%. A
# mean error can be near zero, so it is judged against the mean absolute error.
_PRECISION = {
    "me": (0.5, "mae"),
    "mae": (0.5, "mae"),
    "mpe": (0.5, "mape"),
    "mape": (0.5, "mape"),
    "rmse": (0.0, "rmse"),
    "pve": (0.5, "unexplained"),
    "log_me": (0.0005, "log_mae"),
    "log_mae": (0.0005, "log_mae"),
    "log_rmse": (0.0005, "log_rmse"),
    "log_pve": (0.5, "log_unexplained"),
}
_MODEL_2_RMSE_WITHOUT_2012 = 349_868  # printed in the Discussion


def published_performance() -> pd.DataFrame:
    """Tables S1.1–S1.3 in the columns and sign convention of :func:`performance`."""
    scores = _labelled(published_table("winship2013_tableS1_1_S1_2"))
    scores = scores.rename(columns=lambda name: name.removesuffix("_pct"))
    scores["validation"] = scores["validation"].str.replace("_", "-")
    scores[_SIGNED] *= -1
    wide = _labelled(published_table("winship2013_tableS1_3"))
    counts = pd.concat(
        wide.rename(columns={f"{prefix}_{kind}": kind for kind in _COUNTS}).assign(validation=name)
        for name, prefix in (("leave-one-out", "loo"), ("one-ahead", "one_ahead"))
    )
    return scores.merge(counts[_ROW + _COUNTS], on=_ROW, validate="one_to_one")


def _labelled(table: pd.DataFrame) -> pd.DataFrame:
    table = table.rename(columns={"model": "number", "n_variables": "variables"})
    named = table.pop("variant").map({"averaged": AVERAGED, "selected_on_all_data": ALL_DATA})
    searched = table["number"].isin(LARGEST_SEARCHES).map({True: INSIDE, False: NO_CHOICE})
    return table.assign(selection=named.fillna(searched))


def ledger() -> pd.DataFrame:
    """Each printed number beside ours, in the paper's sign: observed minus forecast."""
    forecasts = cross_validation()
    computed = performance(forecasts).set_index(_ROW)
    entries = [
        entry
        for printed in published_performance().to_dict("records")
        for entry in _compare_row(printed, computed.loc[tuple(printed[key] for key in _ROW)])
    ]
    entries.sort(key=lambda entry: entry.table)
    return to_ledger("winship2013", [*entries, _without_2012(forecasts), *_council_entries()])


def _compare_row(printed: Mapping[str, Any], ours: pd.Series) -> Iterator[Entry]:
    row, no_data = _row_name(printed), _needs_missing_variables(printed)
    reason = _MISSING_VARIABLES if no_data else _REVISED_DATA
    sizes = {
        **printed,
        "unexplained": 100 - printed["pve"],
        "log_unexplained": 100 - printed["log_pve"],
    }
    for metric, (rounding, yardstick) in _PRECISION.items():
        if pd.isna(printed[metric]):
            continue
        sign = -1 if metric in _SIGNED else 1
        yield compare(
            _TABLES[printed["validation"]],
            row,
            metric,
            sign * printed[metric] + 0.0,
            sign * ours[metric],
            tolerance=rounding + _RELATIVE * sizes[yardstick],
            reason=reason,
            no_data=no_data,
        )
    for kind in _COUNTS:
        column = f"{printed['validation']} {kind}"
        yield compare(
            "S1.3", row, column, printed[kind], ours[kind], reason=reason, no_data=no_data
        )


def _row_name(printed: Mapping[str, Any]) -> str:
    number, size = printed["number"], printed["variables"]
    if printed["selection"] == NO_CHOICE and number != 13:
        return f"Model {number}"
    suffix = {AVERAGED: ", averaged", ALL_DATA: ", selected on all data"}
    return (
        f"Model {number}, {size} {plural('variable', size)}{suffix.get(printed['selection'], '')}"
    )


def _needs_missing_variables(printed: Mapping[str, Any]) -> bool:
    """Whether a row depends on ocean series that we lack.

    The paper does not list its choices on all the data, but four can be inferred. Its Model 11
    with two variables repeats the row of Model 9. With three, our own search finds the pair that
    its Results single out: the older jacks and fall sea level.
    """
    number, size, selection = printed["number"], printed["variables"], printed["selection"]
    if selection == NO_CHOICE:
        return bool(number == 13)
    inferred = selection == ALL_DATA and (size == 3 or (number, size) == (11, 2))
    return bool(size > 1 and not inferred)


def _without_2012(forecasts: pd.DataFrame) -> Entry:
    rest = forecasts.query("validation == 'one-ahead' and number == 2 and year != 2012")
    return compare(
        "Discussion",
        "Model 2",
        "one-ahead rmse without 2012",
        _MODEL_2_RMSE_WITHOUT_2012,
        rmse(rest["mean"], rest["observed"]),
        relative=_RELATIVE,
        reason=_REVISED_DATA,
    )


def _council_entries() -> Iterator[Entry]:
    forecast = AutocorrelatedJacks().forecast(sacramento_dataset(2022).known_before(2022)[STOCK])
    for name, value in {"forecast": forecast.total.mean, **forecast.details}.items():
        printed = sacramento_figure(f"council_{name}")[2022]
        yield compare(
            "Council 2022", "Model 8", name, printed, float(value), relative=_COUNCIL_RELATIVE
        )
