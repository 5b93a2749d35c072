"""Step 1: the job, and the user's file or an example."""

from collections.abc import Callable

from htmltools import Tag, tags
from shiny import Inputs, Outputs, Session, module, reactive, req, ui

from salmonfc.app.layout import JOBS, row, step
from salmonfc.app.tab import Tab
from salmonfc.app.task import Task
from salmonfc.datasets.example_files import EXAMPLE_FILES
from salmonfc.tables.options import Fix


@module.ui
def view() -> Tag:
    jobs = {
        job: tags.span(tags.b(name), tags.small(source)) for job, (name, source) in JOBS.items()
    }
    return step(
        "Choose a job and a file",
        ui.input_radio_buttons("job", "Job", jobs),
        row(
            ui.input_file("upload", "Your table: CSV or a workbook", placeholder="or drop it here"),
            ui.input_select("example", "Or try a simulated example", {"": "Choose…"}),
        ),
    )


@module.server
def server(inputs: Inputs, _: Outputs, session: Session, tab: Tab) -> Callable[[], Task | None]:
    """Returns the job and its file, with the options that an example comes with."""
    file = tab.file_box(inputs, session)
    example = reactive.Value[Task | None](None)

    @reactive.effect
    @reactive.event(inputs.job)
    def _offer_examples() -> None:
        own = {
            name: e.description for name, e in EXAMPLE_FILES.items() if e.command == inputs.job()
        }
        ui.update_select("example", choices={"": "Choose…"} | own)
        if inputs.example():
            file.set(None)

    @reactive.effect
    @reactive.event(inputs.upload)
    def _leave_example() -> None:
        ui.update_select("example", selected="")

    @reactive.effect
    @reactive.event(inputs.example)
    def _open_example() -> None:
        req(inputs.example() in EXAMPLE_FILES)
        words = EXAMPLE_FILES[inputs.example()].options
        flags = dict(zip(words[::2], words[1::2], strict=True))
        fixes = (Fix("layout", flags["--layout"]),) if "--layout" in flags else ()
        runs = {"runs": tab.folder.example(flags["--runs"])} if "--runs" in flags else {}
        path = tab.folder.example(inputs.example())
        example.set(Task(inputs.job(), path, fixes, runs))
        file.set(path)

    @reactive.calc
    def chosen() -> Task | None:
        path, opened = file(), example()
        if opened and (opened.job, opened.file) == (inputs.job(), path):
            return opened
        return Task(inputs.job(), path) if path else None

    return chosen
