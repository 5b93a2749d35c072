"""The job, its table or an example, and any settings file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render

from salmonfc.app.controls import file_box, marks, redrawn
from salmonfc.app.saved import with_settings
from salmonfc.app.tab import Tab
from salmonfc.app.task import JOBS, Task
from salmonfc.datasets.example_files import EXAMPLE_FILES
from salmonfc.errors import InputError
from salmonfc.plain import reworded
from salmonfc.tables.options import Fix
from salmonfc.wording import listed

_EVERY_JOB = " ".join(JOBS)
_SETTINGS_LAPSED = "The last table's settings file is not in use. Choose it again, if it fits."


@module.ui
def view() -> Tag:
    return tags.section(
        redrawn("jobs"),
        file_box("table", "Your table", _EVERY_JOB, multiple=True),
        file_box("settings", "Saved settings", _EVERY_JOB),
    )


@module.server
def server(inputs: Inputs, _: Outputs, _session: Session, tab: Tab) -> None:
    examples = set[Path]()

    def remembered() -> tuple[Any, ...]:
        return tuple(inputs.remembered()) if inputs.remembered.is_set() else ()

    tab.on_upload(inputs, "table", lambda files: _use_table(tab, files, remembered()))
    tab.on_upload(inputs, "settings", lambda files: _use_settings(tab, files))

    @reactive.effect
    @reactive.event(inputs.job)
    def _change_job() -> None:
        job, files = inputs.job()["value"], tab.task().files
        is_kept = examples.isdisjoint(files) and (len(files) == 1 or job == "inseason")
        tab.set_task(Task(job, files, remembered=remembered()) if is_kept else Task(job))

    @reactive.effect
    @reactive.event(inputs.example)
    def _open_example() -> None:
        tab.set_task(_example(tab, inputs.example()["value"], remembered()))
        examples.update(tab.task().files)

    @reactive.effect
    @reactive.event(inputs.template)
    async def _download_template() -> None:
        await tab.download(tab.folder.example(inputs.template()["value"]))

    @render.ui
    def jobs() -> TagChild:
        return _jobs(tab.task().job)

    @render.ui
    def table_in_use() -> TagChild:
        names = [file.name for file in tab.task().files]
        if names:
            return tags.small("In use: ", tags.b(listed(names)))
        several = " You may choose one for each year." if tab.task().job == "inseason" else ""
        return tags.small(f"A CSV file or a workbook.{several}")

    @render.ui
    def settings_in_use() -> TagChild:
        return tags.small("Optional: a file that you saved here, to use its choices.")


def _use_table(tab: Tab, files: list[Path], remembered: tuple[Any, ...]) -> None:
    task = tab.task()
    if len(files) > 1 and task.job != "inseason":
        tab.set_task(Task(task.job))
        tab.fault.set("Only an in-season update takes several files. Choose one.")
        return
    fresh = Task(task.job, tuple(files), remembered=remembered)
    is_same_name = [file.name for file in files] == [file.name for file in task.files]
    if task.is_from_settings and not tab.screen().is_answered:  # they were loaded for this table
        tab.set_task(replace(task, files=tuple(files)))
    elif task.is_from_settings:
        tab.set_task(replace(fresh, origin=_SETTINGS_LAPSED))
    elif is_same_name and not tab.facts().stocks:  # a refused table, now mended
        tab.set_task(replace(fresh, fixes=task.fixes))
    else:
        tab.set_task(fresh)


def _use_settings(tab: Tab, files: list[Path]) -> None:
    for path in files:
        try:
            task = with_settings(tab.task(), path)
            origin = f"The settings in {path.name} are in use."
            tab.set_task(replace(task, origin=origin, is_from_settings=True))
        except InputError as error:
            message = reworded(str(error)).replace(str(path), path.name)
            tab.fault.set(f"No settings were loaded. {message}")


def _example(tab: Tab, name: str, remembered: tuple[Any, ...]) -> Task:
    """With the options that it comes with."""
    words = EXAMPLE_FILES[name].options
    flags = dict(zip(words[::2], words[1::2], strict=True))
    task = Task(tab.task().job, (tab.folder.example(name),))
    if "--runs" in flags:
        return replace(task, fitting={"runs": tab.folder.example(flags["--runs"])})
    fixes = (Fix("layout", flags["--layout"]),) if "--layout" in flags else ()
    return replace(task, fixes=fixes, remembered=remembered)


def _jobs(chosen: str) -> Tag:
    choices = [
        tags.label(
            tags.input(
                marks("job", "", job),
                type="radio",
                name="job",
                value=job,
                checked=job == chosen or None,
            ),
            tags.span(tags.b(name), " ", tags.small(source)),
        )
        for job, (name, source) in JOBS.items()
    ]
    return tags.fieldset(tags.legend(tags.h2("Job and file")), choices, class_="jobs")
