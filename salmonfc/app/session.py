"""The page, and the modules that each browser tab runs."""

import json
from importlib.metadata import version
from pathlib import Path

from htmltools import Tag, tags
from shiny import App, Inputs, Outputs, Session, reactive, ui

from salmonfc.app import results
from salmonfc.app.changes import Change
from salmonfc.app.sidebar import advice, fitting, start
from salmonfc.app.tab import Tab

_LOST = "This page has lost its link to salmonfc. Start that again if it has stopped, and reload."


def shiny_app() -> App:
    return App(_page(), _open_tab, static_assets={"/static": Path(__file__).with_name("static")})


def _open_tab(inputs: Inputs, _: Outputs, session: Session) -> None:
    tab = Tab(session)
    start.server("start", tab)
    advice.server("advice", tab)
    fitting.server("fitting", tab)
    results.server("results", tab)

    @reactive.effect
    @reactive.event(inputs.change)
    def _change() -> None:
        tab.change(Change(**json.loads(inputs.change())))


def _page() -> Tag:
    return ui.page_fluid(
        ui.head_content(
            tags.link(rel="stylesheet", href="static/app.css"),
            tags.link(rel="icon", href="data:,"),
            tags.script(src="static/redraw.js"),
            tags.script(src="static/app.js"),
        ),
        ui.busy_indicators.use(spinners=False, pulse=False, fade=False),
        tags.a("Skip to the results", href="#results", class_="skip"),
        tags.header(
            tags.h1("salmonfc"),
            tags.p("From counts to advice, all on this computer."),
            tags.a("Read the book", href="book/index.html", target="_blank"),
        ),
        tags.p(_LOST, id="lost", role="alert", hidden=True),
        tags.div(
            tags.aside(
                start.view("start"),
                advice.view("advice"),
                fitting.view("fitting"),
                tags.footer(f"salmonfc {version('salmonfc')}"),
                aria_label="Choices",
            ),
            results.view("results"),
            class_="workspace",
        ),
        title="salmonfc",
        lang="en",
    )
