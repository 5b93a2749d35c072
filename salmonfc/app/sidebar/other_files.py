"""A box for a file that goes with the table, such as its final runs."""

from pathlib import Path

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, render

from salmonfc.app.changes import with_keyword
from salmonfc.app.controls import button, file_box
from salmonfc.app.tab import Tab
from salmonfc.plain import LABELS, option_of


@module.ui
def view(keyword: str, jobs: str) -> Tag:
    return file_box("file", LABELS[option_of(keyword)], jobs)


@module.server
def server(inputs: Inputs, output: Outputs, _: Session, tab: Tab, keyword: str, about: str) -> None:
    def use(files: list[Path]) -> None:
        tab.set_task(with_keyword(tab.task(), keyword, files[0] if files else None))

    tab.on_upload(inputs, "file", use)

    @output(suspend_when_hidden=False)
    @render.ui
    def file_in_use() -> TagChild:
        task = tab.task()
        if keyword in task.awaited:
            return tags.small(f"Waiting for {task.awaited[keyword]}", class_="slip")
        if task.get(keyword) is None:
            return tags.small(about)
        name = task.get(keyword).name
        return button(f"{name} ✕", "leave_out", keyword, "chip", aria_label=f"Leave out {name}")
