"""The fixed parts of the page. What depends on the file or the result is drawn into them."""

from importlib.metadata import version
from pathlib import Path

from htmltools import Tag, TagChild, tags
from shiny import ui

from salmonfc.buffers.methods import DEFAULT_METHOD, METHODS

STATIC = Path(__file__).with_name("static")
JOBS = {
    "forecast": ("Preseason forecast", "From past returns"),
    "inseason": ("In-season update", "From daily counts"),
    "buffer": ("Buffer a forecast", "From its past errors"),
}


def page() -> Tag:
    choices = {
        job: tags.span(tags.b(name), tags.small(source)) for job, (name, source) in JOBS.items()
    }
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="stylesheet", href="static/app.css"),
            tags.link(rel="icon", href="data:,"),
            tags.script(src="static/app.js"),
        ),
        tags.header(
            tags.h1("salmonfc"),
            tags.p("From counts to advice, all on this computer."),
            tags.a("Read the book", href="book/index.html", target="_blank"),
        ),
        tags.main(
            _step(
                "Choose a job and a file",
                ui.input_radio_buttons("job", "Job", choices),
                _row(
                    ui.input_file(
                        "upload", "Your table: CSV or a workbook", placeholder="or drop it here"
                    ),
                    ui.input_select("example", "Or try a simulated example", {"": "Choose…"}),
                ),
            ),
            _step("Check how it was read", ui.output_ui("reading")),
            _step("Run it", *_settings(), ui.output_ui("status", aria_live="polite")),
            _step(
                "Weigh the risk",
                ui.output_ui("waiting"),
                tags.div(
                    tags.div(*_advice(), class_="controls"), ui.output_ui("answer"), id="weigh"
                ),
            ),
            _step("Hand it on", ui.output_ui("handover")),
        ),
        tags.footer(f"salmonfc {version('salmonfc')}"),
        title="salmonfc",
        lang="en",
    )


def _step(title: str, *content: TagChild) -> Tag:
    return tags.section(tags.h2(title), *content)


def _row(*content: TagChild) -> Tag:
    return tags.div(*content, class_="fields")


def _number(name: str, label: str) -> Tag:
    """A box for a number, empty at first."""
    return ui.input_numeric(name, label, None, min=0)  # type: ignore[arg-type]


def _for(jobs: str, *content: TagChild) -> Tag:
    return ui.panel_conditional(f"'{jobs}'.includes(input.job)", *content)


def _settings() -> list[TagChild]:
    return [
        _for(
            "forecast",
            _row(
                _number("year", "Year (empty for the next)"),
                ui.input_text("total", "Also sum the stocks, under the name"),
            ),
        ),
        _for(
            "inseason",
            _row(
                ui.input_text("date", "Date (empty for the last count)", placeholder="YYYY-MM-DD"),
                _number("preseason", "Preseason forecast, if any"),
                ui.input_text(
                    "season", "Season, if only part of the year", placeholder="03-01:06-15"
                ),
            ),
            ui.input_file("runs", "Final runs, if the counts are an index", placeholder="No file"),
            ui.output_ui("runs_in_use"),
        ),
        _for("forecast inseason", ui.output_ui("stock_choice")),
        ui.input_action_button("run", "Run", class_="btn-primary", disabled=True),
    ]


def _advice() -> list[TagChild]:
    # A native slider, since Shiny's own has no label for a screen reader.
    risk = tags.input(id="risk", type="range", min=1, max=50, value=25, class_="form-range")
    return [
        ui.input_select("stock", "Stock", []),
        _for("forecast inseason", _number("goal", "Escapement goal")),
        tags.div(
            tags.label("Accepted risk (P*): ", tags.b("25%", id="risk-shown"), for_="risk"),
            risk,
            class_="form-group",
        ),
        _for(
            "forecast inseason",
            ui.input_numeric("catch_bias", "Catch over its plan (%)", 0, step=5),
            ui.input_numeric("catch_spread", "Spread about that (%)", 0, min=0, step=5),
        ),
        _for("buffer", ui.input_select("method", "Method", list(METHODS), selected=DEFAULT_METHOD)),
    ]
