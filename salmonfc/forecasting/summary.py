"""A preseason forecast in numbers and words."""

import re
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.advising.dangers import advice_warnings
from salmonfc.advising.evidence import advice_overview, advice_tables, left_out
from salmonfc.advising.words import advice_in_words, advice_numbers, fishing
from salmonfc.datasets.practice import practice_mode
from salmonfc.estimation.ensembles import RECORD
from salmonfc.forecasting.explanation import (
    agency_forecast,
    equations,
    findings,
    steps_in_words,
    weights_in_words,
)
from salmonfc.forecasting.method_words import LIMITS, method_in_words
from salmonfc.forecasting.panel import ENSEMBLE
from salmonfc.forecasting.past_risk import past_risk
from salmonfc.forecasting.result import ForecastResult, heading_of, kind_counted
from salmonfc.forecasting.standings import METRIC_NAMES
from salmonfc.inputs.checks import LEAST_ESTIMATE, DataCheck
from salmonfc.summary import (
    RECENT_YEARS,
    Number,
    StockSummary,
    Summary,
    TextTable,
    beside_recent,
    counted_in_words,
    even_chance,
    past_table,
    recent_runs,
    run_numbers,
    topics,
    warnings_of,
    without_blanks,
)
from salmonfc.wording import (
    a_chance,
    between,
    in_full,
    interval,
    joined,
    listed,
    plural,
    rounded_count,
)

__all__ = ["leaders_in_words", "skipped_in_words"]

_CHINOOK = re.compile(r"(?i)chinook|tshawytscha|(?<![a-z])kings?(?![a-z])")
_NOT_THE_RUN = {
    "escapement": "Escapement leaves out the harvest, so this is not a forecast of the run.",
    "catch": "The catch leaves out the escapement, so this is not a forecast of the run.",
    "index": "The counts are an index, so this is not a forecast in fish.",
    "recruits": (
        "A brood's recruits come back over several years, so this is no one year's run. "
        "To forecast a run, give the recruits by age."
    ),
}


def summarise(result: ForecastResult, in_detail: Collection[str] | None = None) -> Summary:
    """Every number, sentence and warning of the answer.

    The evidence takes most of the time, so it may be limited to the stocks ``in_detail``.
    """
    rows, stocks = _rows(result), {}
    for row in rows:
        stock = row["stock"]
        stocks[stock] = _stock_summary(result, row)
        if in_detail is None or stock in in_detail:
            stocks[stock] = _with_evidence(stocks[stock], result, row)
    checks = [*result.checks, *_warnings_of_total(result)]
    checks += advice_warnings(result.advice, result.measures)
    caution = not_the_run(result)
    coastwide = ""
    is_overruled = not result.provenance.options.keys().isdisjoint(("model", "skip_model"))
    was_tested = result.weighting == "blend" and result.recommended == ENSEMBLE and not is_overruled
    if was_tested and result.counted != "recruits":
        names = [*stocks, result.abundance, result.source.name if result.source else ""]
        is_chinook = bool(_CHINOOK.search(" ".join([*names, result.measures.subset])))
        coastwide = past_risk(
            result.p_star or 0.5, calibrated=bool(result.vintages), chinook=is_chinook
        )
    return Summary(
        title=f"{rows[0]['stock']}: {result.heading()}" if len(rows) == 1 else result.heading(),
        memo=_memo(result, stocks),
        stocks=stocks,
        layout=result.layout,
        checks=checks,
        # A table that is not from a file may be the book's practice data.
        simulated=result.simulated or (practice_mode() and result.source is None),
        cautions=[caution] if caution else [],
        hints=result.advice.notes if result.advice else [],
        left_out=left_out(result.advice),
        overview=_overview(result, rows, checks),
        advice_overview=advice_overview(result.advice),
        coastwide=coastwide,
        overview_notes=_overview_notes(result),
        method=method_in_words(result),
        limits=LIMITS,
    )


def not_the_run(result: ForecastResult) -> str:
    """A caution if what is forecast could be mistaken for the run, or else nothing."""
    if result.counted == "mixed":
        return "The stocks are counted in different ways, and only a run includes the catch."
    return _NOT_THE_RUN.get(result.counted, "")


meaning = not_the_run  # the name that released chapters import


def _rows(result: ForecastResult) -> list[dict[str, Any]]:
    """Each stock's answer, with its recent runs and its record: years ``scored`` and ``tried``."""
    scores = result.ranking[result.ranking["model"] == result.recommended].set_index("stock")
    rows = result.ensemble.join(scores[["n", "factor"]].rename(columns={"n": "scored"}), on="stock")
    rows = rows.join(result.coverage.rename(columns={"n": "tried"}), on="stock")
    return [row | _recent(result, row["stock"], row["year"]) for row in rows.to_dict("records")]


def _recent(result: ForecastResult, stock: str, year: int) -> dict[str, Any]:
    stocks = list(result.working) if stock == result.total else [stock]
    years, fish = np.arange(year - RECENT_YEARS, year), np.full(RECENT_YEARS, np.nan)
    if result.dataset is not None:
        tables = result.dataset.year_tables
        fish = np.sum([tables[each]["totals"].at(years) for each in stocks], axis=0)
    return recent_runs(pd.Series(fish, years), year)


def _stock_summary(result: ForecastResult, row: dict[str, Any]) -> StockSummary:
    stock, counted = row["stock"], result.measures.of(row["stock"])
    noun = "recruitment" if counted == "recruits" else counted
    when = f"the brood of {row['year']}" if counted == "recruits" else row["year"]
    held = f"{row['held']:.0f} of the last {row['tried']:.0f}" if row["tried"] > 0 else ""

    numbers = [
        Number("median", rounded_count(row["median"])),
        *run_numbers(row, result.p_star, held),
    ]
    if pd.notna(row["observed"]):
        numbers.append(Number("observed", rounded_count(row["observed"])))
    recent_numbers, recent = beside_recent(row, noun)
    theirs, whose = agency_forecast(result, stock), ""
    if not np.isnan(theirs):
        ours = result.working[stock].medians.iloc[-1, -2]
        numbers.append(Number("agency's", in_full(theirs), f"ours alone is {rounded_count(ours)}"))
        whose = f"The forecast combines ours, {rounded_count(ours)}, with the agency's, "
        whose += f"{in_full(theirs)}."
    advised = advice_numbers(result.advice, stock)

    name = result.measures.titled(stock)
    answer = f"The {noun} forecast for {name} in {when} is {rounded_count(row['median'])}"
    if pd.isna(row["q10"]):
        answer += ". The record is too short to say how uncertain that is."
        explanation = "With no interval, treat the forecast as a rough guide."
    else:
        answer += f", with an 80% chance of being {between(row)}."
        explanation = f"{even_chance(row, noun)} The mean is {rounded_count(row['mean'])}."
        if held:
            times = f"{row['held']:.0f} of {row['tried']:.0f}"
            answer += f" Such intervals would have held in {times} earlier years."

    record = ""
    if row["scored"] > 0:
        record = (
            f"Over {row['scored']:.0f} recent {plural('year', row['scored'])}, this method would "
            f"typically have been off by a factor of {row['factor']:.2f}, up or down."
        )
        if held:
            record += f" Its 80% interval held the {noun} in {held}."
    advice = advice_in_words(result.advice, stock)
    caution = _NOT_THE_RUN.get(counted, "")
    return StockSummary(
        heading=heading_of(result, counted, [row["year"]]),
        numbers=[*numbers, *recent_numbers, *advised],
        paragraph=joined(answer, whose, recent, caution, advice),
        explanation=explanation,
        advice=advice,
        record=record,
        lead=joined(answer, whose, caution),
        counted=counted_in_words(result.measures, stock, kind_counted(result, counted)),
        advised=advised,
    )


def _with_evidence(own: StockSummary, result: ForecastResult, row: dict[str, Any]) -> StockSummary:
    stock = row["stock"]
    own = replace(own, tables=[*advice_tables(result.advice, stock)], past=_past(result, stock))
    if stock not in result.working:
        return own
    return replace(
        own,
        ages=_ages(result, row),
        steps=steps_in_words(result, stock),
        findings=findings(result, stock),
        weights=weights_in_words(result, stock),
        equations=equations(result, stock),
    )


def _ages(result: ForecastResult, row: dict[str, Any]) -> TextTable | None:
    ages = result.ages[result.ages["stock"] == row["stock"]]
    if len(ages) < 2:
        return None
    if row["median"] >= LEAST_ESTIMATE:  # the unit is then one fish, which has no fractions
        ages = ages.round()
    rows = [
        {
            "total age": str(age["age"]),
            "forecast": rounded_count(age["median"]),
            "80% interval": interval(age),
        }
        for age in ages.to_dict("records")
    ]
    note = "The ages' intervals do not add up to the total's."
    return TextTable("The forecast by age", pd.DataFrame(rows), note)


def _past(result: ForecastResult, stock: str) -> TextTable | None:
    record = result.track_record[result.track_record["stock"] == stock]
    ours = record[record["model"] == result.recommended]
    if result.recommended != ENSEMBLE:
        theirs = record[record["model"] == RECORD].set_index("year")["median"]
        ours = ours.assign(agency=ours["year"].map(theirs))
    return past_table(ours, "Each is what this method would have said, from the years before it.")


def _warnings_of_total(result: ForecastResult) -> list[DataCheck]:
    """What could change a stock's forecast could change their sum."""
    warned = {check.stock for check in result.checks if check.is_warning} - {result.total}
    stocks = [stock for stock in result.ensemble["stock"] if stock in warned]
    if result.total is None or not stocks:
        return []
    return [
        DataCheck(
            "its stocks", f"The warnings for {listed(stocks)} bear on this sum too.", result.total
        )
    ]


def _memo(result: ForecastResult, stocks: dict[str, StockSummary]) -> str:
    """The paragraph of the only stock or of the total, or else one on all the stocks."""
    if len(stocks) == 1:
        return next(iter(stocks.values())).paragraph
    if result.total:
        memo = stocks[result.total].paragraph
    else:
        medians = result.ensemble.set_index("stock")["median"]
        memo = joined(
            f"The forecasts of {len(stocks)} stocks range from {rounded_count(medians.min())} "
            f"({medians.idxmin()}) to {rounded_count(medians.max())} ({medians.idxmax()}).",
            not_the_run(result),
        )
        held, years = result.coverage[["held", "n"]].sum()
        if years:
            memo += f" In earlier years, their 80% intervals held {held} of {years} times."
    advice = result.advice
    if advice and set(advice.goals) - {result.total}:
        short = advice.table.index[advice.table["p_short"] > 0.5].tolist()
        which = f"the escapement goal of {listed(short)}" if short else "no escapement goal"
        memo += (
            f" With {fishing(advice, *advice.goals)}, {which} is likelier to be missed than met."
        )
    return memo


def _overview(
    result: ForecastResult, rows: list[dict[str, Any]], checks: list[DataCheck]
) -> pd.DataFrame:
    """Columns that are empty for every stock are left out, and so is a year that all share."""
    cells = [
        {
            "stock": row["stock"],
            "counts": result.measures.of(row["stock"]) if result.counted == "mixed" else "–",
            "year": str(row["year"]),
            "median": rounded_count(row["median"]),
            "80% interval": interval(row),
            "last": rounded_count(row["last"]),
            "10-year mean": rounded_count(row["recent"]),
            "warnings": topics(warnings_of(row["stock"], checks)),
            "buffered": rounded_count(row.get("buffered")),
            "observed": rounded_count(row["observed"]),
            "off by": f"{row['factor']:.2f}" if row["scored"] > 0 else "–",
            "interval held": f"{row['held']:.0f} of {row['tried']:.0f}"
            if row["tried"] > 0
            else "–",
        }
        for row in rows
    ]
    table = without_blanks(cells)
    return table.drop(columns="year") if table["year"].nunique() == 1 else table


def _overview_notes(result: ForecastResult) -> dict[str, str]:
    notes = {"median": "A run is as likely to be above its median as below."}
    if result.total:
        medians = result.ensemble.set_index("stock")["median"]
        notes["median"] += (
            f" The stocks' medians sum to {rounded_count(medians.drop(result.total).sum())}. That "
            f"of {result.total} need not match, since a run can be far above its forecast but not "
            "so far below."
        )
    return notes | {
        "80% interval": "The stocks' intervals cannot be added together.",
        "buffered": f"A buffered forecast has {a_chance(result.p_star or 0.5)} of being too high.",
        "off by": "“Off by” is the typical ratio between forecast and run.",
        "interval held": "An 80% interval should hold the run in four years of five.",
    }


def leaders_in_words(result: ForecastResult, stock: str) -> str:
    """Which single model has done best, and whether that depends on the metric."""
    if stock not in result.leaders.index:
        return "There are too few years to rank the models."
    metrics: dict[str, list[str]] = {}
    for metric, model in result.leaders.loc[stock].items():
        metrics.setdefault(model, []).append(METRIC_NAMES[metric])
    if len(metrics) == 1:
        words = f"The best single model by all four metrics is {next(iter(metrics))}."
    else:
        winners = "; ".join(f"{model} ({', '.join(names)})" for model, names in metrics.items())
        words = f"The best single model depends on the metric: {winners}."
    new = result.forecasts[result.forecasts["stock"] == stock]
    absent = [model for model in metrics if model not in set(new["model"])]
    if len(new) and absent:
        words += f" {listed(absent)} gave no forecast for {new['year'].iloc[0]}."
    return words


def skipped_in_words(result: ForecastResult, stock: str | None = None) -> list[str]:
    """A line for each reason why models were skipped, for one stock or for all."""
    skipped = result.skipped if stock is None else result.skipped[result.skipped["stock"] == stock]
    everyone = result.skipped["stock"].nunique() if stock is None else 1
    stocks = skipped.groupby(["reason", "model"], sort=False)["stock"].agg(tuple).reset_index()
    lines = []
    for (reason, names), rows in stocks.groupby(["reason", "stock"], sort=False):
        some = ", ".join(names) if len(names) <= 3 else f"{len(names)} stocks"
        where = "" if len(names) == everyone else f" for {some}"
        lines.append(f"{', '.join(rows['model'])}{where}: {reason}.")
    return lines


def skipped_in_brief(result: ForecastResult) -> str:
    """How many models were skipped, and which further columns would let them run."""
    if result.skipped.empty:
        return ""
    count = result.skipped["model"].nunique()
    where = " for one stock or more" if result.ranking["stock"].nunique() > 1 else ""
    words = f"Skipped {count} {plural('model', count)}{where}."
    unlocked = result.skipped[result.skipped["needs"] != ""].groupby("needs")["model"].nunique()
    gains = [f"{models} with {needs}" for needs, models in unlocked.nlargest(3).items()]
    return f"{words} More columns would unlock {'; '.join(gains)}." if gains else words
