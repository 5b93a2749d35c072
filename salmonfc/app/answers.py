"""One stock's result as it is shown: a few numbers, the report's words, and its figures."""

from typing import NamedTuple

import pandas as pd
from htmltools import Tag, TagList, tags

from salmonfc.app.task import Fitted
from salmonfc.forecasting.result import ForecastResult, rounded_count
from salmonfc.inseason.result import InseasonResult
from salmonfc.inseason.summary import record_in_words
from salmonfc.plots.forecasts import plot_track_record
from salmonfc.reports import forecast, inseason
from salmonfc.reports.advice import chance, risk_figure
from salmonfc.reports.page import SIMULATED, drawn
from salmonfc.reports.records import BiasReport, BufferReport


class _Shown(NamedTuple):
    tiles: list[tuple[str, str, str]]
    words: str
    figures: dict[str, str]
    notes: list[str]
    chapters: dict[str, str]


def stocks_of(result: Fitted) -> list[str]:
    """The stocks that have an answer, with any total first."""
    if isinstance(result, BiasReport):
        awaited = result.records[result.records["observed"].isna()]
        return list((awaited if len(awaited) else result.records)["stock"].unique())
    total = getattr(result, "total", None)
    return sorted(result.forecasts["stock"].unique(), key=lambda stock: stock != total)


def answer(result: Fitted, stock: str) -> TagList:
    if isinstance(result, BiasReport):
        assert isinstance(result, BufferReport)
        shown = _buffer(result, stock)
    else:
        shown = _run(result, stock)
    tiles = [
        tags.div(tags.dt(label), tags.dd(value, tags.small(detail)))
        for label, value, detail in shown.tiles
    ]
    links = [
        tags.li(tags.a(question, href=f"book/chapters/{name}.html", target="_blank"))
        for name, question in shown.chapters.items()
    ]
    return TagList(
        tags.p(SIMULATED, class_="notice") if result.simulated else None,
        tags.dl(tiles, class_="tiles"),
        tags.p(shown.words, id="memo"),
        [_figure(caption, image) for caption, image in shown.figures.items() if image],
        [tags.h3("Bear in mind"), tags.ul([tags.li(note) for note in shown.notes])]
        if shown.notes
        else None,
        tags.h3("The book explains"),
        tags.ul(links),
    )


def _figure(caption: str, image: str) -> Tag:
    return tags.figure(tags.img(src=image, alt=caption), tags.figcaption(caption))


def _run(result: ForecastResult | InseasonResult, stock: str) -> _Shown:
    if isinstance(result, ForecastResult):
        row = result.ensemble.set_index("stock").loc[stock]
        shown = _preseason(result, stock)
        label = f"Forecast for {row['year']}"
    else:
        row = result.forecasts.set_index("stock").loc[stock]
        shown = _inseason(result, stock)
        label = "Final run"
    interval = f"80% chance of {rounded_count(row['q10'])} to {rounded_count(row['q90'])}"
    risk = chance(result.p_star)
    tiles = [
        (label, rounded_count(row["median"]), interval if pd.notna(row["q10"]) else "No interval"),
        ("Buffered", rounded_count(row["buffered"]), f"{risk} chance of being too high"),
    ]
    if isinstance(result, InseasonResult) and row["q10"] == row["q90"]:
        tiles = [(label, rounded_count(row["median"]), "the season is over")]
    figures = shown.figures
    if result.advice and stock in result.advice.goals:
        fishing = "fishing as usual" if result.advice.escapement_only else "no fishing"
        tiles.append(("Short of the goal", chance(row["p_short"]), f"with {fishing}"))
        if pd.notna(row["catch"]):
            detail = f"{risk} chance of a miss" if row["catch"] else "the goal is already at risk"
            tiles.append(("Largest catch", rounded_count(row["catch"]), detail))
        caption = "The larger the planned catch, the greater the chance of missing the goal."
        figures = {caption: risk_figure(result.advice, stock)} | figures
        shown.chapters["12_strategy"] = "What a catch that overshoots its plan does to the risk"
    notes = [check.message for check in result.checks if check.stock in (stock, None, "")]
    return shown._replace(tiles=tiles, figures=figures, notes=shown.notes + notes)


def _preseason(result: ForecastResult, stock: str) -> _Shown:
    past, new = (rows[rows["stock"] == stock] for rows in (result.track_record, result.forecasts))
    record = drawn(lambda ax: plot_track_record(past, new, ax, label=result.abundance))
    return _Shown(
        [],
        forecast.memo(result, stock),
        {"Each forecast and its 80% interval (bar) uses only the years before it.": record},
        list(filter(None, [forecast.coastwide_record(result)])),
        {
            "10_own_stock": "How the forecast and the advice are made",
            "13_coastwide": "How well salmon can be forecast",
        },
    )


def _inseason(result: InseasonResult, stock: str) -> _Shown:
    curves, replay = inseason.season_figures(result, stock)
    figures = {
        "This season's counts, over those of earlier years.": curves,
        "The forecast and its 80% interval, as they stood on each day.": replay,
    }
    words = " ".join([*inseason.stock_in_words(result, stock), record_in_words(result, stock)])
    notes = [inseason.WHOSE_CATCH] if result.advice else []
    return _Shown([], words, figures, notes, {"14_inseason": "Is the run early, or big?"})


def _buffer(result: BufferReport, stock: str) -> _Shown:
    row = result.buffered[result.buffered["stock"] == stock].iloc[-1]
    multiplier = "–" if pd.isna(row["multiplier"]) else f"× {row['multiplier']:.2f}"
    return _Shown(
        [
            (f"Forecast for {row['year']}", f"{row['forecast']:,.10g}", "as it was made"),
            ("Multiplier", multiplier, f"from {row['n']} earlier years"),
            (
                "Buffered",
                rounded_count(row["adjusted"]),
                f"{chance(result.p_star)} chance of being too high",
            ),
        ],
        result.memo(),
        {
            "The runs that the record makes likely. The shaded part is the chance that the "
            "buffered forecast is too high.": result.buffer_figure(stock),
            "Each year's forecast, joined to its outcome.": result.record_figure(stock),
        },
        [f"{row['year']}: {row['warning']}."] if row["warning"] else [],
        {
            "01_bias": "How to tell whether forecasts run high",
            "02_buffers": "How a buffer is made",
            "11_calibration": "Whether buffers keep their promise",
        },
    )
