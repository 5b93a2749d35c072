"""The paper's Tables 1–4 and S.1–S.3, cell by cell, beside ours."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import bias_summary, bias_trends
from salmonfc.buffers.scenarios import RAW, Scenario
from salmonfc.datasets.published import published_table
from salmonfc.evaluation.ledger import Entry, compare, printed_tolerance, to_ledger
from salmonfc.management.control_rule import SACRAMENTO_RULE
from salmonfc.management.retrospective import reference_replays, summarise_replay
from salmonfc.management.simulation import simulate
from salmonfc.studies.satterthwaite2023 import analyses

ERRATA = (
    "Table 1 gives Sacramento fall Chinook a σ of 0.49, but the CV of 51% beside it implies 0.48.",
    "Table S.1 is labelled 2001–2020, but its values are those of 2000–2019.",
    "Section 3.2 reverses the direction of Table S.2's trends: a negative slope, such as the "
    "Klamath's, is growing over-forecasting.",
    "Table 3's caption says 2014–2020, but its values are those of 2014–2021.",
    "Section 3.5 says that removing implementation error would not have avoided overfished status. "
    "In our replay, which matches the harvest given there, it does: 2017's escapement is still "
    "below MSST, but no three-year mean is.",
    "The text describes equation 15 as a regression on log abundance. The equation, and its "
    "coefficients, are linear in abundance.",
    "Our copy of section 2.7 lacks the simulation's mean abundance. Table 4 fits an arithmetic "
    "mean equal to the record's *geometric* mean. That is our inference, made from the fit.",
)

TABLE_S1_YEARS = (2000, 2019)
_REPLICATES = 40_000  # enough that the paper's own Monte Carlo error is the larger by far

_EARLY_YEARS = (
    "The Council's report prints this stock's early years only as averages; "
    "our value uses the years that it prints singly."
)
_ROUNDED = "The report rounds to 100 fish, whereas the paper had unrounded values."
_HINDCASTS = (
    "Most likely our Sacramento hindcasts: we refit them to revised data, "
    "with an estimated 1982 jack count."
)
_SIGMA = "The printed σ disagrees with the printed CV, which implies our value."

_TABLE_3_PROSE = {"No implementation error": 158_638, "Perfect knowledge": 189_998}  # section 3.5

# Printed column: our column, the factor between them, and the tolerance.
_TABLE_4_COLUMNS: dict[str, tuple[str, int, dict[str, float]]] = {
    "p_overfished": ("p_overfished", 1, {"tolerance": 0.02}),
    "f_below_25_pct": ("f_below_upper", 100, {"tolerance": 2}),
    "f_below_10_pct": ("f_below_lower", 100, {"tolerance": 2}),
    "mean_harvest": ("mean_harvest", 1, {"relative": 0.05}),
    "median_harvest": ("median_harvest", 1, {"relative": 0.05}),
    "below_smsy_pct": ("below_smsy", 100, {"tolerance": 2}),
    "below_msst_pct": ("below_msst", 100, {"tolerance": 2}),
}


def ledger(*tables: str) -> pd.DataFrame:
    """Compare some tables, named "1", "2", "3", "4", "S1", "S2" and "S3", or all of them."""
    wanted = tables or ("1", "2", "3", "4", "S1", "S2", "S3")
    builders = {"1": _bias, "S1": _bias, "S2": _bias, "2": _buffers, "S3": _buffers}
    builders |= {"3": _retrospective, "4": _simulation}
    return to_ledger("satterthwaite2023", (e for name in wanted for e in builders[name](name)))


def beside_published(entries: pd.DataFrame, columns: Mapping[str, str]) -> pd.DataFrame:
    """Some of a ledger's columns, relabelled, with the paper's value next to ours."""
    wide = entries.pivot(index="row", columns="column", values=["published", "computed"])
    pairs = {
        f"{label}, {whose}": wide[side, column]
        for column, label in columns.items()
        for side, whose in (("published", "paper"), ("computed", "ours"))
    }
    return pd.DataFrame(pairs).loc[entries["row"].unique()]


def _printed(name: str) -> pd.DataFrame:
    return published_table(f"satterthwaite2023_table{name}", as_printed=True)


def _stock_entries(
    table: str, printed: pd.DataFrame, ours: pd.DataFrame, complete: set[str], prefix: str = ""
) -> Iterator[Entry]:
    """Compare tables that have a row for each stock, to the printed precision."""
    for stock, cells in printed.drop(columns="species").set_index("stock").iterrows():
        for column, cell in cells.items():
            reason = _HINDCASTS if stock == "SRFC" else _ROUNDED
            if (table, stock, column) == ("1", "SRFC", "sigma"):
                reason = _SIGMA
            yield compare(
                table,
                stock,
                prefix + column,
                float(cell),
                ours[column].get(stock, np.nan),
                tolerance=printed_tolerance(cell),
                reason=reason if stock in complete else _EARLY_YEARS,
                no_data=stock not in complete,
            )


def _complete(records: pd.DataFrame) -> set[str]:
    """The stocks for which we have the paper's whole span of years."""
    paper = published_table("satterthwaite2023_tableS2").set_index("stock")["first_year"]
    ours = records.groupby("stock")["year"].min()
    return set(paper.index[ours.reindex(paper.index) <= paper])


def _bias(table: str) -> Iterator[Entry]:
    records = analyses.forecast_records()
    complete = _complete(records)
    if table == "S1":
        complete = set(analyses.common_period(records, *TABLE_S1_YEARS)["stock"])
        records = records[records["year"].between(*TABLE_S1_YEARS)]
    if table == "S2":
        ours = bias_trends(records)
    else:
        ours = bias_summary(records).assign(cv_pct=lambda summary: 100 * summary["cv"])
    return _stock_entries(table, _printed(table), ours.set_index("stock"), complete)


def _printed_name(scenario: Scenario) -> str:
    kind = "corrected" if scenario.correct_bias else "unbiased"
    return "raw" if scenario == RAW else f"{kind}_{100 * scenario.p_star:.0f}"


def _buffers(table: str) -> Iterator[Entry]:
    records = analyses.forecast_records()
    names = {scenario.label: _printed_name(scenario) for scenario in analyses.BUFFER_SCENARIOS}
    scores = analyses.buffer_scores(analyses.buffered_records())
    decade = bias_summary(records.groupby("stock").head(analyses.TRAINING_YEARS)).set_index("stock")
    decade = decade.assign(c_first_decade=decade["c"], start_year=decade["last_year"] + 1)
    printed = _printed("2_S3")
    for metric in ["mpe_pct"] if table == "2" else ["mape_pct", "mlar"]:
        ours = scores.pivot(index="stock", columns="scenario", values=metric.removesuffix("_pct"))
        yield from _stock_entries(
            table,
            printed[printed["metric"] == metric].drop(columns="metric"),
            decade.join(ours.rename(columns=names)),
            _complete(records),
            prefix="" if table == "2" else f"{metric}:",
        )


def _by_scenario(name: str) -> pd.DataFrame:
    printed = published_table(f"satterthwaite2023_table{name}")
    labels = [
        RAW.label if kind == "raw" else Scenario(p_star, kind == "corrected").label
        for kind, p_star in zip(printed.pop("adjustment"), printed.pop("p_star"), strict=True)
    ]
    return printed.set_axis(labels)


def _retrospective(table: str) -> Iterator[Entry]:
    references = reference_replays(analyses.sacramento_seasons(), SACRAMENTO_RULE)
    replayed = pd.concat([analyses.retrospective(), references], ignore_index=True)
    ours = summarise_replay(replayed, SACRAMENTO_RULE).set_index("scenario")
    for (scenario, column), printed in _by_scenario(table).stack().items():
        relative = 0.005 if column == "mean_harvest" else 0
        yield compare(
            table, scenario, column, printed, ours.at[scenario, column], relative=relative
        )
    for scenario, printed in _TABLE_3_PROSE.items():
        computed = ours.at[scenario, "mean_harvest"]
        yield compare(table, scenario, "mean_harvest", printed, computed, relative=0.005)


def _simulation(table: str) -> Iterator[Entry]:
    simulation = simulate(analyses.sacramento_fishery_model(), analyses.multipliers(), _REPLICATES)
    ours = simulation.summary().set_index("scenario")
    for (scenario, column), printed in _by_scenario(table).stack().items():
        name, factor, allowed = _TABLE_4_COLUMNS[column]
        yield compare(
            table,
            scenario,
            column,
            printed,
            factor * ours.at[scenario, name],
            tolerance=allowed.get("tolerance", 0),
            relative=allowed.get("relative", 0),
        )
