"""Step 5: the report, the workbook, and the command and the Python that do the same."""

from collections.abc import AsyncIterator, Callable
from pathlib import Path

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render, ui

from salmonfc.app.layout import step
from salmonfc.app.steps.weigh import Advised
from salmonfc.app.tab import Tab, needed
from salmonfc.errors import InputError
from salmonfc.reports.write import Result, write_report, write_workbook
from salmonfc.shell import shell_in_use


@module.ui
def view() -> Tag:
    return step("Hand it on", ui.output_ui("handover"))


@module.server
def server(
    _inputs: Inputs,
    _: Outputs,
    _session: Session,
    tab: Tab,
    advised: Callable[[], Advised | InputError | None],
) -> None:
    def ready() -> Advised | None:
        found = advised()
        return found if isinstance(found, Advised) else None

    def name(suffix: str) -> str:
        task = needed(ready()).task
        return f"{task.file.stem}_{task.job}{suffix}"

    async def written(write: Callable[[Result, Path], None], suffix: str) -> bytes:
        path = tab.folder.path(f"output{suffix}")
        await tab.in_thread(write, needed(ready()).result, path)
        return path.read_bytes()

    @render.ui
    def handover() -> TagChild:
        found = ready()
        if found is None:
            return tags.p("The report and the workbook will be here.", class_="quiet")
        return TagList(
            tags.div(
                ui.download_button("report", "Download the report", class_="btn-primary"),
                ui.download_button("workbook", "Download the workbook", class_="btn-primary"),
                class_="buttons",
            ),
            tags.h3(f"The same from {shell_in_use()}, in the file's folder"),
            tags.pre(found.task.command(found.advice), id="command"),
            tags.h3("The same in Python"),
            tags.pre(found.task.python(found.advice), id="python"),
        )

    @render.download_button(filename=lambda: name(".html"))
    async def report() -> AsyncIterator[bytes]:
        yield await written(write_report, ".html")

    @render.download_button(filename=lambda: name(".xlsx"))
    async def workbook() -> AsyncIterator[bytes]:
        yield await written(write_workbook, ".xlsx")
