"""The answer in full, for each job, and the overview of many stocks."""

from dataclasses import replace

import pandas as pd
from htmltools import TagChild, TagList, tags

from salmonfc.app.controls import box, button, fish_text
from salmonfc.app.panes.parts import (
    check_in_words,
    further_reading,
    numbers_table,
    paragraphs,
    quiet,
    table,
    text_table,
)
from salmonfc.app.panes.scene import Scene
from salmonfc.forecasting.past_forecasts import PastForecasts
from salmonfc.forecasting.result import ForecastResult
from salmonfc.goals.result import GoalResult
from salmonfc.inseason.result import InseasonResult
from salmonfc.reports import figures
from salmonfc.reports.write import summary_of


def answer_pane(scene: Scene) -> TagList:
    result = scene.answer.result
    if isinstance(result, ForecastResult):
        return _preseason(scene, result)
    if isinstance(result, InseasonResult):
        return _inseason(scene, result)
    if isinstance(result, GoalResult):
        return _reference_points(scene, result)
    return _buffer(scene, result)


def _preseason(scene: Scene, result: ForecastResult) -> TagList:
    own, summary = scene.own, scene.summary
    steps = None
    if own.steps:
        steps = [
            tags.h3("Steps to the answer"),
            numbers_table(own.steps, ("step", "forecast", "why")),
        ]
    return TagList(
        paragraphs(own.lead),
        scene.figure(figures.track_record(result, scene.stock)),
        numbers_table(own.forecast_numbers),
        quiet(own.explanation),
        text_table(own.ages),
        steps,
        paragraphs(*own.findings),
        tags.h3("Track record"),
        paragraphs(own.record),
        text_table(own.past),
        _bear_in_mind(scene, summary.limits, summary.coastwide),
        further_reading("10_own_stock", "15_knowledge", "13_coastwide"),
    )


def _inseason(scene: Scene, result: InseasonResult) -> TagList:
    return TagList(
        numbers_table(scene.own.forecast_numbers),
        [scene.figure(picture) for picture in figures.season_so_far(result, scene.stock)],
        _bear_in_mind(scene, scene.summary.limits),
        further_reading("14_inseason"),
    )


def _reference_points(scene: Scene, result: GoalResult) -> TagList:
    own = scene.own
    return TagList(
        paragraphs(own.paragraph),
        numbers_table(own.numbers),
        quiet(own.explanation),
        [scene.figure(picture) for picture in figures.ricker_fit(result.posteriors[scene.stock])],
        [text_table(each) for each in own.tables],
        _bear_in_mind(scene, *scene.summary.cautions),
        further_reading("16_fishery"),
    )


def _buffer(scene: Scene, result: PastForecasts) -> TagList:
    bias = summary_of(replace(result, buffer=None)).stocks.get(scene.stock)
    buffered = [scene.own.paragraph, scene.own.record]
    if result.buffer is None:
        buffered = ["To buffer a forecast, add a row for it, and leave its outcome empty."]
    return TagList(
        paragraphs(bias.paragraph if bias else "", *buffered),
        scene.figure(figures.likely_runs(result, scene.stock), follows_advice=True),
        scene.figure(figures.past_forecasts(result, scene.stock)),
        further_reading("01_bias", "02_buffers", "11_calibration"),
    )


def _bear_in_mind(scene: Scene, *limits: str) -> TagList:
    """The fit's own notes. Those on the reading are beside the data."""
    read = scene.reading.found.checks if scene.reading.found else ()
    notes = [c for c in scene.summary.notes if c.stock in (scene.stock, None) and c not in read]
    items = [tags.li(check_in_words(scene, check)) for check in notes]
    return TagList(tags.h3("Bear in mind"), tags.ul(items) if items else None, quiet(*limits))


def overview_pane(scene: Scene) -> TagList:
    """A row for each stock, with a box for its goal."""
    summary, result = scene.summary, scene.answer.result
    _, rows, note = summary.overview_without("buffered", "off by", "interval held", "counted to")
    if rows.empty:
        rows = pd.DataFrame(
            {"stock": stock} | {number.label: number.value for number in own.numbers}
            for stock, own in summary.stocks.items()
        ).fillna("–")
    header = [*rows]
    lines: list[list[TagChild]] = [
        [button(stock, "open_stock", stock, "link"), *cells] for stock, *cells in rows.to_numpy()
    ]
    if not isinstance(result, ForecastResult | InseasonResult):
        return TagList(paragraphs(summary.memo), table(header, lines, "numbers"))
    goals = scene.task.advice.get("goal", {})
    for stock, line in zip(rows["stock"], lines, strict=True):
        shown, label = fish_text(goals.get(stock)), f"Goal for {stock}"
        line.insert(1, box(scene.task, "goal", shown, stock, "overview", aria_label=label))
    header.insert(1, "escapement goal")
    return TagList(
        paragraphs(summary.memo)
        if isinstance(result, ForecastResult) and not result.total
        else None,
        table(header, lines, "numbers"),
        quiet(note),
        text_table(summary.advice_overview),
        scene.figure(figures.all_stocks(result)),
    )
