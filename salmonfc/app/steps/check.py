"""Step 2: how the file was read, and the user's corrections."""

from collections.abc import Callable
from dataclasses import replace
from functools import reduce

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from salmonfc.app import reading as reader
from salmonfc.app.layout import step
from salmonfc.app.tab import Tab, needed
from salmonfc.app.task import Task
from salmonfc.tables.options import Fix

Checked = tuple[Task, reader.Reading]


@module.ui
def view() -> Tag:
    return step("Check how it was read", ui.output_ui("reading"))


@module.server
def server(
    inputs: Inputs, _: Outputs, _session: Session, tab: Tab, chosen: Callable[[], Task | None]
) -> Callable[[], Checked | None]:
    """Returns the task with its corrections, and how it was read, once that is known."""
    corrected = _corrections(inputs, chosen)

    @reactive.extended_task
    async def read(task: Task) -> Checked:
        return task, await tab.in_thread(reader.read, task)

    @reactive.effect
    def _read() -> None:
        read(needed(corrected()))

    @reactive.calc
    def checked() -> Checked | None:
        is_fresh = read.status() == "success" and read.result()[0] == corrected()
        return read.result() if is_fresh else None

    @render.ui
    def reading() -> TagChild:
        if corrected() is None:
            return tags.p("Your file's layout and last counts will show here.", class_="quiet")
        req(checked(), cancel_output="progress")
        return reader.panel(*needed(checked()))

    return checked


def _corrections(inputs: Inputs, chosen: Callable[[], Task | None]) -> Callable[[], Task | None]:
    corrected = reactive.Value[Task | None](None)

    def correct(change: Callable[[tuple[Fix, ...]], tuple[Fix, ...]]) -> None:
        task = needed(corrected())
        corrected.set(replace(task, fixes=change(task.fixes)))

    @reactive.effect
    def _start_afresh() -> None:
        corrected.set(chosen())

    @reactive.effect
    @reactive.event(inputs.fix)
    def _choose() -> None:
        correct(lambda fixes: reader.with_choice(fixes, **inputs.fix()))

    @reactive.effect
    @reactive.event(inputs.offer)
    def _accept() -> None:
        offer = [Fix(*fix) for fix in inputs.offer()]
        correct(lambda fixes: reduce(reader.with_offer, offer, fixes))

    @reactive.effect
    @reactive.event(inputs.undo)
    def _undo() -> None:
        correct(lambda fixes: tuple(fix for fix in fixes if fix != Fix(*inputs.undo())))

    return corrected
