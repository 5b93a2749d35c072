"""An in-season update in numbers and words."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.advising.dangers import advice_warnings
from salmonfc.advising.evidence import advice_overview, advice_tables, left_out
from salmonfc.inputs.checks import DataCheck
from salmonfc.inseason.method_words import LIMITS, method_in_words
from salmonfc.inseason.progress import by_timing, catch_warnings, standing
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.update import COMBINED, EXPANSION, PRESEASON
from salmonfc.summary import (
    Number,
    StockSummary,
    Summary,
    TextTable,
    beside_recent,
    counted_in_words,
    even_chance,
    forecast_is,
    past_table,
    recent_runs,
    run_numbers,
    topics,
    warnings_of,
    without_blanks,
)
from salmonfc.wording import in_full, interval, joined, long_date, percent, plural, rounded_count

_WHOSE_CATCH = (
    "The catch is the whole season's, out of the run that is forecast, so fish already caught from "
    "it are part of it (see --caught). For a count at a dam or weir, that is the catch above "
    "it. If there is no fishing above, the count is escapement: say --measure escapement."
)


def summarise(result: InseasonResult, in_detail: Collection[str] | None = None) -> Summary:
    """Every number, sentence and warning of the answer.

    A stock's evidence replays its earlier seasons, which takes longer than the update itself. So it
    may be limited to the stocks ``in_detail``.
    """
    rows, stocks = result.forecasts.to_dict("records"), {}
    for row in rows:
        stock = row["stock"]
        stocks[stock] = _stock_summary(result, row)
        if in_detail is None or stock in in_detail:
            stocks[stock] = _with_evidence(stocks[stock], result, stock)
    checks = [
        *result.checks,
        *advice_warnings(result.advice, result.measures),
        *catch_warnings(result),
    ]
    title = result.measures.titled(f"In-season update, {long_date(result.forecasts['date'].max())}")
    if len(rows) == 1:
        title = f"{rows[0]['stock']}: {title}"
        memo = f"{rows[0]['stock']}: {stocks[rows[0]['stock']].paragraph}"
    else:
        memo = joined(
            *(
                _in_brief(row, result.measures.of(row["stock"]), stocks[row["stock"]].advice)
                for row in rows
            )
        )
    has_catch = any(pd.notna(row.get("catch")) for row in rows)
    return Summary(
        title=title,
        memo=memo,
        stocks=stocks,
        layout=result.layout,
        checks=checks,
        simulated=result.simulated,
        cautions=[_WHOSE_CATCH] if has_catch else [],
        left_out=left_out(result.advice),
        hints=result.advice.notes if result.advice else [],
        overview=_overview(rows, checks),
        advice_overview=advice_overview(result.advice),
        overview_notes={"median": "A final run is as likely to be above its median as below."},
        method=method_in_words(result),
        limits=LIMITS,
    )


def _stock_summary(result: InseasonResult, row: dict[str, Any]) -> StockSummary:
    stock, median = row["stock"], rounded_count(row["median"])
    is_index = result.trackers[stock].past.fish_per_count is not None
    so_far, final = in_full(row["to_date"]), f"final {result.measures.of(stock)}"
    counted = f"the index stood at {so_far}" if is_index else f"the count was {so_far}"
    answer, buffered = f"By {long_date(row['date'])} {counted}", ""
    explanation = timing = _timing_in_words(result.trackers[stock].today.days_early, row["timing"])
    if row["q10"] == row["q90"]:
        numbers = [Number(final, median, "the season is over")]
        answer += ", and the season is over."
    else:
        share_in = f"{min(row['share_in'], 0.99):.0%}"
        numbers = [
            Number(final, median, "the median forecast"),
            *run_numbers(row, result.p_star, ""),
        ]
        answer += (
            f", probably {share_in} of the season's. The {final} is forecast at {median}, with "
            f"an 80% interval of {interval(row)}."
        )
        explanation = f"{even_chance(row, final)} Probably {share_in} of it is in. {timing}"
        if result.p_star is not None:
            buffered = (
                f"The buffered forecast is {rounded_count(row['buffered'])}, which has a "
                f"{percent(result.p_star)} chance of being too high."
            )
    preseason = f"The preseason forecast was {rounded_count(row['preseason'])}."
    timing_numbers, if_timed = by_timing(result, stock, final)
    goal_numbers, advice = standing(result, stock)
    return StockSummary(
        heading=result.measures.titled(f"In-season update, {long_date(row['date'])}"),
        numbers=[*numbers, *_season_numbers(result, row), *timing_numbers, *goal_numbers],
        paragraph=joined(answer, preseason, timing, if_timed, buffered, advice),
        explanation=explanation,
        advice=advice,
        lead=answer,
        counted=counted_in_words(result.measures, stock),
        advised=goal_numbers,
    )


def _season_numbers(result: InseasonResult, row: dict[str, Any]) -> list[Number]:
    """The preseason forecast and the recent runs, and then the count so far and its timing."""
    tracker = result.trackers[row["stock"]]
    past, (low, middle, high) = tracker.past, tracker.today.days_early
    beside = forecast_is(row["median"], row["preseason"]).replace("forecast", "update")
    if not past.run.is_given:
        beside = f"made from earlier runs; {beside}"
    numbers = [Number("preseason forecast", rounded_count(row["preseason"]), beside)]
    recent = recent_runs(pd.Series(past.run.outcomes, past.run.years), past.year)
    numbers += beside_recent(row | recent | {"year": past.year}, "run")[0]

    detail = f"to {long_date(row['date'])}"
    if row["q10"] < row["q90"]:
        detail += f"; probably {min(row['share_in'], 0.99):.0%} of the season's"
    if row["estimated"] > 0:
        detail += f"; {rounded_count(row['estimated'])} of it is estimated"
    label = "index so far" if past.fish_per_count else "count so far"
    numbers.append(Number(label, in_full(row["to_date"]), detail))
    if np.isnan(middle):
        return [*numbers, Number("timing", "unknown", "it is too soon to say")]
    verdict = "on time" if row["timing"] == "on time" else _days(middle)
    span = f"80% interval: {_days(low)} to {_days(high)}" if round(low) != round(high) else ""
    return [*numbers, Number("timing", verdict, span)]


def _with_evidence(own: StockSummary, result: InseasonResult, stock: str) -> StockSummary:
    record = result.track_record.query("stock == @stock and method == @COMBINED")
    note = "Each is what the update would have said on this date, from the seasons before it."
    return replace(
        own,
        record=_record_in_words(result, stock),
        tables=[*advice_tables(result.advice, stock)],
        past=past_table(record, note),
        rivals=_rivals(result, stock),
    )


def _rivals(result: InseasonResult, stock: str) -> TextTable:
    methods = result.methods[result.methods["stock"] == stock]
    rows = [
        {
            "method": "Update" if row["method"] == COMBINED else row["method"].capitalize(),
            "forecast": rounded_count(row["median"]),
            "80% interval": interval(row),
            "typically off by": f"× {row['factor']:.2f}" if pd.notna(row["factor"]) else "–",
            "interval held": f"{row['held'] * row['n']:.0f} of {row['n']:.0f}"
            if pd.notna(row["held"])
            else "–",
        }
        for row in methods.join(result.skill, on=["stock", "method"]).to_dict("records")
    ]
    note = "The update combines the regression with size and timing. The others are to compare."
    title = "Each method, today and on this date in earlier seasons"
    return TextTable(title, pd.DataFrame(rows), note)


def _overview(rows: list[dict[str, Any]], checks: list[DataCheck]) -> pd.DataFrame:
    return without_blanks(
        [
            {
                "stock": row["stock"],
                "counted to": long_date(row["date"]),
                "so far": in_full(row["to_date"]),
                "median": rounded_count(row["median"]),
                "80% interval": interval(row),
                "preseason": rounded_count(row["preseason"]),
                "timing": row["timing"],
                "warnings": topics(warnings_of(row["stock"], checks)),
            }
            for row in rows
        ]
    )


def _in_brief(row: dict[str, Any], measure: str, advice: str) -> str:
    return joined(
        f"{row['stock']}: the counts to {long_date(row['date'])} point to a final {measure} of "
        f"{rounded_count(row['median'])} (80% interval {interval(row)}).",
        advice,
    )


def _timing_in_words(days_early: tuple[float, float, float], timing: str) -> str:
    """Whether the run looks early or late, and how sure that is."""
    low, middle, high = days_early
    if np.isnan(middle):
        return "It is too soon to say whether the run is early or late."
    verdict = "about on time" if timing == "on time" else f"about {_days(middle)}"
    if round(low) == round(high):
        return f"The run looks {verdict}."
    return f"The run looks {verdict} (80% interval: {_days(low)} to {_days(high)})."


def _record_in_words(result: InseasonResult, stock: str) -> str:
    """How the update has done on this date, beside the two simpler forecasts."""
    if not result.trackers[stock].earlier_years:
        return "There are too few earlier seasons to test the update on this stock."
    skill = result.skill.loc[stock]
    years, held = int(skill.at[COMBINED, "n"]), skill.at[COMBINED, "held"]
    off = {method: f"{factor:.2f}" for method, factor in skill["factor"].dropna().items()}
    expansion = f", and {off[EXPANSION]} for expansion by usual timing" if EXPANSION in off else ""
    return (
        f"On this date in {years} earlier {plural('season', years)}, the update was typically off "
        f"by a factor of {off[COMBINED]}, against {off[PRESEASON]} for the preseason "
        f"forecast{expansion}. Its 80% interval held the run in {round(held * years)} of {years}."
    )


def _days(early: float) -> str:
    days = abs(round(early))
    if days == 0:
        return "on time"
    return f"{days} {plural('day', days)} {'early' if early > 0 else 'late'}"
