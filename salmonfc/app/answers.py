"""One stock's summary as it is shown, with its figures."""

from htmltools import Tag, TagList, tags

from salmonfc.forecasting.result import ForecastResult
from salmonfc.inseason.result import InseasonResult
from salmonfc.reports import figures
from salmonfc.reports.drawing import Picture
from salmonfc.reports.write import Result
from salmonfc.summary import SIMULATED, Summary

CHAPTERS = {
    "forecast": {
        "10_own_stock": "How the forecast is made",
        "16_fishery": "Why a harvest rate is safer than a fixed catch",
        "15_knowledge": "What indicators and an agency's forecast add",
        "13_coastwide": "How well salmon can be forecast",
        "12_strategy": "What a catch that overshoots its plan does to the risk",
    },
    "inseason": {
        "14_inseason": "Is the run early, or big?",
        "16_fishery": "Why a harvest rate is safer than a fixed catch",
        "12_strategy": "What a catch that overshoots its plan does to the risk",
    },
    "buffer": {
        "01_bias": "How to tell whether forecasts run high",
        "02_buffers": "How a buffer is made",
        "11_calibration": "Whether buffers keep their promise",
    },
}


def stocks_of(result: Result) -> list[str]:
    """The stocks that have an answer, with any total first."""
    if isinstance(result, ForecastResult | InseasonResult):
        total = getattr(result, "total", None)
        return sorted(result.forecasts["stock"].unique(), key=lambda stock: stock != total)
    records = result.file.rows
    awaited = records[records["observed"].isna()]
    return list((awaited if len(awaited) else records)["stock"].unique())


def answer(job: str, result: Result, summary: Summary, stock: str) -> TagList:
    own = summary.stocks[stock]
    tiles = [
        tags.div(tags.dt(label), tags.dd(value, tags.small(detail)))
        for label, value, detail in own.numbers
    ]
    warnings = [check.message for check in summary.warnings(stock)] + list(
        map(str, summary.unanswered)
    )
    notes = [*summary.cautions, *summary.left_out, own.record, summary.coastwide]
    notes += [check.message for check in summary.notes if check.stock in (stock, None)]
    steps = [tags.li(f"{label.capitalize()}: {value} ({why})") for label, value, why in own.steps]
    bullets = [tags.li(note) for note in notes if note]
    links = [
        tags.li(tags.a(question, href=f"book/chapters/{name}.html", target="_blank"))
        for name, question in CHAPTERS[job].items()
    ]
    return TagList(
        tags.p(SIMULATED, class_="notice") if summary.simulated else None,
        tags.h3(own.heading),
        tags.dl(tiles, class_="tiles"),
        [tags.p(tags.b("Warning. "), words, class_="notice warning") for words in warnings],
        tags.p(own.paragraph, id="memo"),
        [tags.h3("How it was made"), tags.ol(steps, id="steps")] if steps else None,
        [tags.p(finding) for finding in own.findings],
        [_figure(picture) for picture in _pictures(result, stock) if picture],
        [tags.h3("Bear in mind"), tags.ul(bullets)] if bullets else None,
        tags.h3("The book explains"),
        tags.ul(links),
    )


def _pictures(result: Result, stock: str) -> list[Picture | None]:
    if isinstance(result, ForecastResult):
        return [figures.risk_curve(result.advice, stock), figures.track_record(result, stock)]
    if isinstance(result, InseasonResult):
        return [figures.risk_curve(result.advice, stock), *figures.season_so_far(result, stock)]
    return [figures.likely_runs(result, stock), figures.past_forecasts(result, stock)]


def _figure(picture: Picture) -> Tag:
    return tags.figure(
        tags.img(src=picture.image, alt=picture.alt), tags.figcaption(picture.caption)
    )
