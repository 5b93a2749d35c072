"""The module beside the choices: the answer, the buttons that save it, and the panes."""

from htmltools import HTML, Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render

from salmonfc.app.controls import button, menu, redrawn
from salmonfc.app.messages import DRAWING, Progress, Screen
from salmonfc.app.tab import Tab
from salmonfc.app.task import Task
from salmonfc.app.welcome import examples, welcome

_PANES = {
    "forecast": {"answer": "Forecast", "models": "Models", "advice": "Advice"},
    "inseason": {"answer": "Update", "models": "Track record", "advice": "Advice"},
    "goal": {"answer": "Reference points"},
    "buffer": {"answer": "Bias and buffer"},
}
_SAVED = {
    "memo": "Memo (Word)",
    "report": "Report (web page)",
    "workbook": "Workbook (Excel)",
    "settings": "Settings, for next time",
}


@module.ui
def view() -> Tag:
    return tags.main(
        redrawn("status", role="status"),
        redrawn("notices"),
        redrawn("answer"),
        redrawn("saving"),
        redrawn("panes"),
        redrawn("pane"),
        id="results",
        tabindex="-1",
    )


@module.server
def server(inputs: Inputs, _: Outputs, _session: Session, tab: Tab) -> None:
    @render.ui
    def status() -> TagChild:
        # Once every change has been answered, the page sets its controls to what was really run.
        return _status(tab.progress(), tab.writing()) or tags.span(data_settled=str(tab.changes()))

    @render.ui
    def notices() -> TagChild:
        return _notices(tab.task(), tab.screen(), tab.fault())

    @render.ui
    def answer() -> TagChild:
        return HTML(tab.screen().answer or "")

    @render.ui
    def saving() -> TagChild:
        return _saving(tab.task()) if tab.screen().is_answered else ""

    @render.ui
    def panes() -> TagChild:
        task = tab.task()
        return _panes(task, tab.view().pane, len(tab.screen().stocks) > 1) if task.files else ""

    @render.ui
    def pane() -> TagChild:
        task = tab.task()
        if not task.files:
            return welcome(task.job, inputs.remembered() if inputs.remembered.is_set() else ())
        return (
            examples(task.job) if tab.view().pane == "examples" else HTML(tab.screen().pane or "")
        )


def _status(progress: Progress, writing: tuple[str, ...]) -> TagChild:
    if writing:
        return _busy(Progress(f"Writing the {writing[0]}"))
    if progress.doing in ("", DRAWING):
        return _busy(progress) if progress.doing else ""
    return _busy(progress).add_class("stale")


def _notices(task: Task, screen: Screen, fault: str) -> TagList:
    notices = TagList()
    if fault:
        again = button("Try again", "again") if task.files and not screen.pane else None
        notices.append(tags.div(tags.p(fault), again, class_="refusal", role="alert", id="fault"))
    if task.origin:
        afresh = button("Start afresh", "afresh", look="link")
        notices.append(tags.p(task.origin, " ", afresh, class_="origin"))
    if len(screen.stocks) > 1:
        stocks = menu("stock", {name: name for name in screen.stocks}, screen.stock)
        notices.append(tags.div(tags.label("Stock", for_="set-stock"), stocks, class_="stock"))
    return notices


def _busy(progress: Progress) -> Tag:
    doing, done, total = progress
    bar = tags.progress(value=done or None, max=total or None, aria_label="Progress")
    words = f"{doing}: {done} of {total} stocks" if total > 1 else f"{doing}…"
    return tags.p(bar, words, class_="busy")


def _saving(task: Task) -> Tag:
    kinds = [kind for kind in _SAVED if kind != "memo" or task.job in ("forecast", "inseason")]
    buttons = [
        button(_SAVED[kind], "save", kind, "plain" if at else "strong")
        for at, kind in enumerate(kinds)
    ]
    return tags.div(
        tags.b("Save"), buttons, class_="buttons saving", role="group", aria_label="Save"
    )


def _panes(task: Task, shown: str, has_many: bool) -> Tag:
    panes = {"data": "Data"}
    if has_many:
        panes["overview"] = "All stocks"
    panes |= _PANES[task.job] | {"command": "Same command", "examples": "Examples"}
    buttons = [
        button(label, "pane", name, "pane", "nav", aria_current="page" if name == shown else None)
        for name, label in panes.items()
    ]
    return tags.nav(buttons, aria_label="Parts of the result")
