"""What a worker does: read, fit, advise and draw, each only when its own choices have changed."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Generic, TypeVar

from salmonfc.app import answering, memory
from salmonfc.app.answering import Answer, Result
from salmonfc.app.messages import DRAWING, Keep, Progress, Show, Write, Written
from salmonfc.app.panes.scene import Gallery, Scene
from salmonfc.app.panes.screen import screen_of
from salmonfc.app.reading import Reading, in_words, read
from salmonfc.app.saved import save_settings
from salmonfc.app.task import Task
from salmonfc.errors import InputError
from salmonfc.reports.write import write_memo, write_report, write_workbook

_T = TypeVar("_T")

_SECONDS_AT_REST = 0.3  # a figure cannot be stopped, so none is begun while a slider is moving


class _Superseded(BaseException):
    """A later request has made this work needless. No handler of errors may catch it."""


class _Last(Generic[_T]):
    """The last value that was worked out, and what it was worked out from."""

    key: object = None
    value: _T

    def of(self, key: object, work: Callable[[], _T]) -> _T:
        if key != self.key:
            self.value, self.key = work(), key
        return self.value


def _reading_key(task: Task) -> object:
    return task.job, task.files, task.fixes


def _fit_key(task: Task) -> object:
    return _reading_key(task), None if task.job == "buffer" else task.fitting


def _advice_key(task: Task) -> object:
    return _reading_key(task), task.fitting, task.advice


class Desk:
    def __init__(self, pipe: Any, scratch: Path) -> None:
        self._pipe, self._scratch = pipe, scratch
        self._show: Show
        self._kept: object = None
        self._is_shown, self._writes = True, list[Write]()
        self._reading, self._fitted = _Last[Reading](), _Last[Result | Exception]()
        self._answer, self._gallery = _Last[Answer](), Gallery()
        self._model_order, self._recalled = _Last[dict[str, list[str]]](), _Last[Task | None]()

    def work(self) -> None:
        while True:
            self._take_requests(wait=self._is_shown and not self._writes)
            if self._writes:
                self._pipe.send((None, self._write(self._writes.pop(0))))
                continue
            with suppress(_Superseded):
                self._is_shown = True
                self._respond()

    def _take_requests(self, wait: bool = False) -> None:
        """Of the requests for a screen, only the last is wanted."""
        while wait or self._pipe.poll():
            request, wait = self._pipe.recv(), False
            if isinstance(request, Show):
                self._show, self._is_shown = request, False
            else:
                self._writes.append(request)

    def _send(self, reply: object) -> None:
        self._pipe.send((self._show.number, reply))

    def _go_on(self) -> None:
        self._take_requests()
        if not self._is_shown:
            raise _Superseded

    def _respond(self) -> None:
        task = self._completed(self._show.task)
        if task != self._show.task:
            self._send(task)  # the tab adopts it, and asks again
            return
        reading = self._read(task)
        self._send(reading.facts)
        self._go_on()
        if reading.found and not task.awaited and self._fitted.key != _fit_key(task):
            self._add_figures(self._show_numbers(reading, None, is_fitting=True), self._go_on)
            self._send(Progress("Fitting"))
            self._fit(task, lambda done, total: self._while_fitting(task, reading, done, total))
            self._go_on()
        answer = self._advise(task) if reading.found and not task.awaited else None
        scene = self._show_numbers(reading, answer)
        if isinstance(answer, Answer) and not answer.fault and not task.slips:
            self._keep(task, reading, answer)
        if self._gallery.waiting:
            self._send(Progress(DRAWING))
        if self._gallery.awaits_only_advice:
            self._pipe.poll(_SECONDS_AT_REST)
        self._add_figures(scene, self._go_on)
        self._send(Progress())

    def _keep(self, task: Task, reading: Reading, answer: Answer) -> None:
        """Only when a choice has changed, since another tab may have kept later ones."""
        if self._kept != _advice_key(task):
            self._kept = _advice_key(task)
            with suppress(Exception):  # the answer stands, even if it cannot be kept
                entry = memory.entry_for(task, reading, answer.season, self._scratch)
                self._pipe.send((None, Keep(entry)))

    def _completed(self, task: Task) -> Task:
        """With any choices that were kept for its stocks, and with its goals under their names."""
        if task.remembered:
            earlier = self._recalled.of(
                _reading_key(task), lambda: memory.recalled(task, self._scratch)
            )
            # A table that is refused may still be known, once its question has been answered.
            if earlier or self._read(task).found:
                task = earlier or replace(task, remembered=())
        reading = self._read(task)
        return task.with_goals_named(reading.stocks) if reading.found else task

    def _read(self, task: Task) -> Reading:
        return self._reading.of(_reading_key(task), lambda: read(task))

    def _fit(self, task: Task, progress: Callable[[int, int], None] | None) -> Result | Exception:
        def fit() -> Result | Exception:
            try:
                return answering.fit(task, progress)
            except Exception as error:  # no file may stop the page
                return error

        return self._fitted.of(_fit_key(task), fit)

    def _while_fitting(self, task: Task, reading: Reading, done: int, total: int) -> None:
        """The fit goes on while the user looks about or sets a goal."""
        self._take_requests()
        if _fit_key(self._show.task) != _fit_key(task):
            raise _Superseded
        if not self._is_shown:
            self._send(reading.facts)
            self._add_figures(self._show_numbers(reading, None, is_fitting=True), lambda: None)
        self._send(Progress("Fitting", done, total))

    def _advise(self, task: Task) -> Answer | Exception:
        fitted = self._fit(task, None)
        if isinstance(fitted, Exception):
            return fitted
        return self._answer.of(_advice_key(task), lambda: answering.advised(fitted, task))

    def _show_numbers(
        self, reading: Reading, answer: Answer | Exception | None, is_fitting: bool = False
    ) -> Scene:
        _, task, view = self._show
        self._gallery.keep_only(_fit_key(task), _advice_key(task))
        order = self._model_order.of(_reading_key(task), dict)
        scene = Scene(task, view, reading, answer, is_fitting, self._gallery, order)
        self._send(screen_of(scene))
        return scene

    def _add_figures(self, scene: Scene, before_each: Callable[[], None]) -> None:
        """The screen is sent again as each is drawn."""
        while self._gallery.waiting:
            before_each()
            self._gallery.draw_next()
            self._send(screen_of(scene))

    def _write(self, request: Write) -> Written:
        task, kind, path = request
        try:
            task = self._completed(task)  # the request may have come before the screen did
            if task.slips or task.awaited:
                raise InputError("Nothing was saved, because a choice is not complete.")
            reading, answer = self._read(task), self._advise(task)
            if isinstance(answer, Exception):
                raise answer
            if answer.fault:
                raise answer.fault
            if kind == "settings":
                keywords = answering.keywords_in_use(task, reading, answer)
                save_settings(path, answering.in_use(task), keywords, answer.season, reading.found)
            else:
                writers: dict[str, Callable[..., None]] = {
                    "memo": write_memo,
                    "report": write_report,
                    "workbook": write_workbook,
                }
                writers[kind](answer.result, path)
        except Exception as error:
            return Written(path, in_words(error, task))
        return Written(path)
