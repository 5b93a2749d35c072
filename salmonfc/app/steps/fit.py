"""Step 3: the settings that need a new fit, and the fit itself."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, ui

from salmonfc.app.layout import number_box, only_for, row, step
from salmonfc.app.reading import refusal_box
from salmonfc.app.steps.check import Checked
from salmonfc.app.tab import Tab, needed
from salmonfc.app.task import Task
from salmonfc.errors import InputError
from salmonfc.reports.write import Result

Fitted = tuple[Task, Result]

_BOXES = {"forecast": ("year", "total"), "inseason": ("date", "preseason", "season"), "buffer": ()}


@dataclass
class _Progress:
    """Written by the thread that fits, and read by the page."""

    done: int = 0
    total: int = 0
    abandoned: bool = False

    def __call__(self, done: int, total: int) -> None:
        if self.abandoned:
            raise InputError("The run was abandoned.")
        self.done, self.total = done, total

    def abandon(self) -> None:
        self.abandoned = True

    def bar(self) -> Tag:
        bar = tags.progress(value=self.done or None, max=self.total or None, aria_label="Progress")
        return tags.p(
            bar, f"{self.done} of {self.total} stocks done." if self.total else "Working…"
        )


@module.ui
def view() -> Tag:
    return step(
        "Run it",
        only_for(
            "forecast",
            row(
                number_box("year", "Year (empty for the next)"),
                ui.input_text("total", "Also sum the stocks, under the name"),
            ),
        ),
        only_for(
            "inseason",
            row(
                ui.input_text("date", "Date (empty for the last count)", placeholder="YYYY-MM-DD"),
                number_box("preseason", "Preseason forecast, if any"),
                ui.input_text(
                    "season", "Season, if only part of the year", placeholder="03-01:06-15"
                ),
            ),
            ui.input_file(
                "upload", "Final runs, if the counts are an index", placeholder="No file"
            ),
            ui.output_ui("runs_in_use"),
        ),
        only_for("forecast inseason", ui.output_ui("stock_choice")),
        ui.input_action_button("run", "Run", class_="btn-primary", disabled=True),
        ui.output_ui("status", aria_live="polite"),
    )


@module.server
def server(
    inputs: Inputs,
    _: Outputs,
    session: Session,
    tab: Tab,
    chosen: Callable[[], Task | None],
    checked: Callable[[], Checked | None],
) -> Callable[[], Fitted | None]:
    """Returns the task and its result, for as long as the file and settings are those fitted."""
    runs = _runs_box(inputs, session, tab, chosen)

    @render.ui
    def stock_choice() -> TagChild:
        label, stocks = "Only these stocks (none ticked means all)", _stocks(checked())
        return (
            ui.input_checkbox_group("stocks", label, stocks, inline=True)
            if len(stocks) > 1
            else None
        )

    @reactive.calc
    def task() -> Task | None:
        read = checked()
        if read is None or read[1].found is None:
            return None
        return replace(read[0], arguments=_arguments(inputs, read[0].job, _stocks(read), runs()))

    return _run_button(inputs, session, tab, task)


def _runs_box(
    inputs: Inputs, session: Session, tab: Tab, chosen: Callable[[], Task | None]
) -> Callable[[], Path | None]:
    runs = tab.file_box(inputs, session)

    @reactive.effect
    def _start_afresh() -> None:
        task = chosen()
        runs.set(task.arguments.get("runs") if task else None)

    @render.ui
    def runs_in_use() -> TagChild:
        button = ui.input_action_button("drop_runs", "Leave out the final runs", class_="chip")
        return tags.p(button) if runs() else None

    @reactive.effect
    @reactive.event(inputs.drop_runs)
    def _drop() -> None:
        runs.set(None)

    return runs


def _stocks(read: Checked | None) -> list[str]:
    return list(read[1].found.totals["stock"].unique()) if read and read[1].found else []


def _arguments(inputs: Inputs, job: str, stocks: list[str], runs: Path | None) -> dict[str, Any]:
    """The settings that were given, named as in the Python call."""
    given = {name: inputs[name]() for name in _BOXES[job]}
    if job != "buffer" and len(stocks) > 1 and inputs.stocks.is_set():
        given["stocks"] = [stock for stock in stocks if stock in (inputs.stocks() or ())]
    if job == "inseason":
        given["runs"] = runs
    given = {name: v.strip() if isinstance(v, str) else v for name, v in given.items()}
    return {name: value for name, value in given.items() if value not in (None, "", [])}


def _run_button(
    inputs: Inputs, session: Session, tab: Tab, task: Callable[[], Task | None]
) -> Callable[[], Fitted | None]:
    progress = _Progress()
    session.on_ended(lambda: progress.abandon())

    @reactive.extended_task
    async def fit(task: Task) -> tuple[Task, Result | Exception]:
        nonlocal progress
        progress = _Progress()
        try:
            return task, await tab.in_thread(task.fit, progress)
        except Exception as error:  # no file may stop the page
            return task, error

    @reactive.effect
    def _allow() -> None:
        progress.abandon()  # whatever is being fitted is no longer wanted
        ui.update_action_button("run", disabled=task() is None)

    @reactive.effect
    @reactive.event(inputs.run)
    def _start() -> None:
        fit(needed(task()))

    @reactive.calc
    def outcome() -> Result | Exception | None:
        is_fresh = fit.status() == "success" and fit.result()[0] == task()
        return fit.result()[1] if is_fresh else None

    @reactive.calc
    def fitted() -> Fitted | None:
        result = outcome()
        return None if result is None or isinstance(result, Exception) else (needed(task()), result)

    @render.ui
    def status() -> TagChild:
        if fit.status() == "running":
            reactive.invalidate_later(0.5)
            return progress.bar()
        error = outcome()
        if isinstance(error, Exception):
            return refusal_box(error, needed(task()))
        return tags.p("Done. The answer is below.", class_="quiet") if fitted() else None

    return fitted
