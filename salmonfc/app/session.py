"""The page, and how its steps feed one another in each browser tab."""

from concurrent.futures import Executor
from importlib.metadata import version
from pathlib import Path

from htmltools import Tag, tags
from shiny import App, Inputs, Outputs, Session, ui

from salmonfc.app.steps import check, choose, fit, hand_on, weigh
from salmonfc.app.tab import Tab


def shiny_app(workers: Executor) -> App:
    def open_tab(_inputs: Inputs, _outputs: Outputs, session: Session) -> None:
        tab = Tab(workers)
        session.on_ended(tab.folder.remove)
        chosen = choose.server("choose", tab)
        checked = check.server("check", tab, chosen)
        fitted = fit.server("fit", tab, chosen, checked)
        advised = weigh.server("weigh", chosen, fitted)
        hand_on.server("hand_on", tab, advised)

    return App(_page(), open_tab, static_assets={"/static": Path(__file__).with_name("static")})


def _page() -> Tag:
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
            choose.view("choose"),
            check.view("check"),
            fit.view("fit"),
            weigh.view("weigh"),
            hand_on.view("hand_on"),
        ),
        tags.footer(f"salmonfc {version('salmonfc')}"),
        title="salmonfc",
        lang="en",
    )
