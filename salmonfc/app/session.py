"""One browser tab: its own files and state, and what happens when a control is moved."""

import asyncio
from collections.abc import AsyncIterator, Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, cast

from htmltools import TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, reactive, render, req, ui

from salmonfc.app import answers
from salmonfc.app import reading as reader
from salmonfc.app.folder import Folder
from salmonfc.app.task import Fitted, Task, advised, catch_error
from salmonfc.datasets.example_files import EXAMPLE_FILES
from salmonfc.errors import InputError
from salmonfc.reports.records import BiasReport
from salmonfc.reports.write import write_report, write_workbook
from salmonfc.tables import grid
from salmonfc.tables.options import Fix

_T = TypeVar("_T")


def _needed(value: _T | None) -> _T:
    """The value, or else a quiet stop until there is one."""
    req(value is not None)
    return cast(_T, value)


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


class _Tab:
    """Three stages, each of which wires its own controls: the file, the fit and the advice."""

    def __init__(self, workers: Executor, inputs: Inputs, session: Session) -> None:
        self.workers, self.input, self.session, self.folder = workers, inputs, session, Folder()
        self.file = reactive.Value[Path | None](None)
        self.runs = reactive.Value[Path | None](None)
        self.fixes = reactive.Value[tuple[Fix, ...]](())
        self.goals = reactive.Value[dict[str, float]]({})
        self.progress = _Progress()
        session.on_ended(self.close)
        self.wire_files()
        self.wire_file_boxes()
        self.wire_corrections()
        self.wire_reading()
        self.wire_fit()
        self.wire_status()
        self.wire_advice()
        self.wire_answer()
        self.wire_downloads()

    def close(self) -> None:
        self.progress.abandoned = True
        self.folder.remove()

    async def aside(self, work: Callable[..., Any], *arguments: Any) -> Any:
        """Do slow work where it does not hold up this tab or another."""
        return await asyncio.wrap_future(self.workers.submit(work, *arguments))

    def open(
        self, file: Path | None, fixes: tuple[Fix, ...] = (), runs: Path | None = None
    ) -> None:
        self.file.set(file)
        self.fixes.set(fixes)
        self.runs.set(runs)
        self.goals.set({})

    def wire_files(self) -> None:
        @reactive.effect
        @reactive.event(self.input.job)
        def _offer_examples() -> None:
            job = self.input.job()
            own = {name: e.description for name, e in EXAMPLE_FILES.items() if e.command == job}
            ui.update_select("example", choices={"": "Choose…"} | own)
            self.open(None if self.input.example() else self.file())

        @reactive.effect
        @reactive.event(self.input.upload)
        def _upload() -> None:
            self.open(self.folder.uploaded(self.input.upload()))
            ui.update_select("example", selected="")

        @reactive.effect
        @reactive.event(self.input.runs)
        def _upload_runs() -> None:
            self.runs.set(self.folder.uploaded(self.input.runs()))

        @reactive.effect
        @reactive.event(self.input.example)
        def _example() -> None:
            req(self.input.example() in EXAMPLE_FILES)
            words = EXAMPLE_FILES[self.input.example()].options
            given = dict(zip(words[::2], words[1::2], strict=True))
            self.open(
                self.folder.example(self.input.example()),
                (Fix("layout", given["--layout"]),) if "--layout" in given else (),
                self.folder.example(given["--runs"]) if "--runs" in given else None,
            )

    def wire_file_boxes(self) -> None:
        @reactive.effect
        async def _name_files() -> None:
            files = {"upload": self.file(), "runs": self.runs()}
            names = {box: file.name if file else "" for box, file in files.items()}
            await self.session.send_custom_message("files", {**names})

        @render.ui
        def runs_in_use() -> TagChild:
            button = ui.input_action_button("drop_runs", "Leave out the final runs", class_="chip")
            return tags.p(button) if self.runs() else None

        @reactive.effect
        @reactive.event(self.input.drop_runs)
        def _drop_runs() -> None:
            self.runs.set(None)

        @reactive.effect
        @reactive.event(self.input.picked)
        def _check_size() -> None:
            picked = self.input.picked()
            ui.notification_remove("size")
            if picked["size"] > grid.MAX_BYTES:
                refusal = grid.too_large(picked["name"], "the file is too large")
                ui.notification_show(str(refusal), type="error", duration=None, id="size")
                (self.runs if picked["box"] == "runs" else self.file).set(None)

    def wire_corrections(self) -> None:
        @reactive.effect
        @reactive.event(self.input.fix)
        def _choose() -> None:
            self.fixes.set(reader.with_choice(self.fixes(), **self.input.fix()))

        @reactive.effect
        @reactive.event(self.input.offer)
        def _accept() -> None:
            self.fixes.set(reader.with_offer(self.fixes(), Fix(*self.input.offer())))

        @reactive.effect
        @reactive.event(self.input.undo)
        def _undo() -> None:
            self.fixes.set(tuple(fix for fix in self.fixes() if fix != Fix(*self.input.undo())))

    def wire_reading(self) -> None:
        @reactive.extended_task
        async def read(task: Task) -> tuple[Task, reader.Reading]:
            return task, await self.aside(reader.read, task)

        @reactive.calc
        def to_read() -> Task | None:
            file = self.file()
            return Task(self.input.job(), file, self.fixes()) if file else None

        @reactive.effect
        def _start() -> None:
            if task := to_read():
                read(task)

        @reactive.calc
        def current() -> tuple[Task, reader.Reading] | None:
            is_fresh = read.status() == "success" and read.result()[0] == to_read()
            return read.result() if is_fresh else None

        @render.ui
        def reading() -> TagChild:
            if to_read() is None:
                return tags.p("Your file's layout and last counts will show here.", class_="quiet")
            req(current(), cancel_output="progress")
            return reader.panel(*_needed(current()))

        @render.ui
        def stock_choice() -> TagChild:
            found = (current() or (None, reader.Reading()))[1].found
            stocks = list(found.totals["stock"].unique()) if found else []
            label = "Only these stocks (none ticked means all)"
            choice = ui.input_checkbox_group("stocks", label, stocks, inline=True)
            return choice if len(stocks) > 1 else None

        self.read = current

    def arguments(self, stocks: list[str]) -> dict[str, Any]:
        """The settings that need a new fit, named as in the Python call."""
        names = {"forecast": ("year", "total"), "inseason": ("date", "preseason", "season")}
        given = {name: self.input[name]() for name in names.get(self.input.job(), ())}
        if given and len(stocks) > 1 and self.input.stocks.is_set():
            given["stocks"] = [stock for stock in stocks if stock in (self.input.stocks() or ())]
        if self.input.job() == "inseason":
            given["runs"] = self.runs()
        given = {name: v.strip() if isinstance(v, str) else v for name, v in given.items()}
        return {name: value for name, value in given.items() if value not in (None, "", [])}

    def wire_fit(self) -> None:
        @reactive.extended_task
        async def fit(task: Task) -> tuple[Task, Fitted | Exception]:
            self.progress = _Progress()
            try:
                return task, await self.aside(task.fit, self.progress)
            except Exception as error:  # no file may stop the page
                return task, error

        @reactive.calc
        def task() -> Task | None:
            if not (read := self.read()) or not (found := read[1].found):
                return None
            arguments = self.arguments(list(found.totals["stock"].unique()))
            return Task(read[0].job, read[0].file, read[0].fixes, arguments)

        @reactive.effect
        def _allow() -> None:
            self.progress.abandoned = True  # whatever is being fitted is no longer wanted
            ui.update_action_button("run", disabled=task() is None)

        @reactive.effect
        @reactive.event(self.input.run)
        def _start() -> None:
            fit(_needed(task()))

        @reactive.calc
        def outcome() -> Fitted | Exception | None:
            """A result is shown only beside the file and settings that gave it."""
            return (
                fit.result()[1] if fit.status() == "success" and fit.result()[0] == task() else None
            )

        @reactive.calc
        def fitted() -> Fitted | None:
            result = outcome()
            return None if isinstance(result, Exception) else result

        self.task, self.fit, self.outcome, self.fitted = task, fit, outcome, fitted

    def wire_status(self) -> None:
        @render.ui
        def status() -> TagChild:
            if self.fit.status() == "running":
                reactive.invalidate_later(0.5)
                done, total = self.progress.done, self.progress.total
                bar = tags.progress(value=done or None, max=total or None, aria_label="Progress")
                return tags.p(bar, f"{done} of {total} stocks done." if total else "Working…")
            if isinstance(error := self.outcome(), Exception):
                return reader.refusal_box(error, _needed(self.task()))
            return tags.p("Done. The answer is below.", class_="quiet") if self.fitted() else None

        @render.ui
        def waiting() -> TagChild:
            words = "Once it has run, move the goal and the risk here."
            return tags.span() if self.fitted() else tags.p(words, class_="quiet")

    def wire_advice(self) -> None:
        @reactive.effect
        def _list_stocks() -> None:
            ui.update_select("stock", choices=answers.stocks_of(self.needed_fit()))

        @reactive.effect
        @reactive.event(self.input.stock, self.file)
        def _show_goal() -> None:
            goal = self.goals().get(self.input.stock())
            self.session.send_input_message("goal", {"value": goal})  # None empties the box

        @reactive.effect
        @reactive.event(self.input.goal, ignore_none=False)
        def _keep_goal() -> None:
            goals = self.goals() | {self.input.stock(): self.input.goal()}
            self.goals.set({stock: goal for stock, goal in goals.items() if goal is not None})

    def needed_fit(self) -> Fitted:
        req(self.fitted() is not None)
        return cast(Fitted, self.fitted())

    def advice(self) -> dict[str, Any]:
        """The settings that need no new fit, named as in the Python call."""
        advice = {"p_star": self.input.risk() / 100}
        if self.input.job() == "buffer":
            return advice | {"method": self.input.method()}
        stocks = answers.stocks_of(self.needed_fit())
        if goals := {stock: goal for stock, goal in self.goals().items() if stock in stocks}:
            advice |= {"goal": goals} | catch_error(
                self.input.catch_bias(), self.input.catch_spread()
            )
        return advice

    def wire_answer(self) -> None:
        @reactive.calc
        def result() -> Fitted | InputError:
            try:
                return advised(self.needed_fit(), self.advice())
            except InputError as error:
                return error

        self.result = result

        @render.ui
        def answer() -> TagChild:
            req(self.input.stock() in answers.stocks_of(self.needed_fit()))
            if isinstance(found := result(), InputError):
                return reader.refusal_box(found, _needed(self.task()))
            return answers.answer(found, self.input.stock())

        @render.ui
        def handover() -> TagChild:
            if not (self.fitted() and (task := self.task())) or isinstance(result(), InputError):
                return tags.p("The report and the workbook will be here.", class_="quiet")
            return TagList(
                tags.div(
                    ui.download_button("report", "Download the report", class_="btn-primary"),
                    ui.download_button("workbook", "Download the workbook", class_="btn-primary"),
                    class_="buttons",
                ),
                tags.h3("The same from a terminal, in the file's folder"),
                tags.pre(task.command(self.advice()), id="command"),
                tags.h3("The same in Python"),
                tags.pre(task.python(self.advice()), id="python"),
            )

    def wire_downloads(self) -> None:
        def name(suffix: str) -> Callable[[], str]:
            return lambda: f"{_needed(self.file()).stem}_{self.input.job()}{suffix}"

        async def written(suffix: str) -> bytes:
            result, path = self.result(), self.folder.path(f"output{suffix}")
            await self.aside(_write, result, path)
            return path.read_bytes()

        @render.download_button(filename=name(".html"))
        async def report() -> AsyncIterator[bytes]:
            yield await written(".html")

        @render.download_button(filename=name(".xlsx"))
        async def workbook() -> AsyncIterator[bytes]:
            yield await written(".xlsx")


def _write(result: Fitted, path: Path) -> None:
    is_page = path.suffix == ".html"
    if isinstance(result, BiasReport):
        (result.write_page if is_page else result.write_workbook)(path)
    else:
        (write_report if is_page else write_workbook)(result, path)


def open_tab(workers: Executor) -> Callable[[Inputs, Outputs, Session], None]:
    """Shiny's server function."""

    def server(inputs: Inputs, _outputs: Outputs, session: Session) -> None:
        _Tab(workers, inputs, session)

    return server
