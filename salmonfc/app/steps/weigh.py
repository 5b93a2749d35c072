"""Step 4: the goal and the risk, which need no new fit, and the answer."""

from collections.abc import Callable
from typing import Any, NamedTuple

from htmltools import Tag, TagChild, tags
from shiny import Inputs, Outputs, Session, module, reactive, render, req, ui

from salmonfc.app import answers
from salmonfc.app.layout import number_box, only_for, step
from salmonfc.app.reading import refusal_box
from salmonfc.app.steps.fit import Fitted
from salmonfc.app.tab import needed
from salmonfc.app.task import Task, catch_error
from salmonfc.buffers.methods import DEFAULT_METHOD, METHODS
from salmonfc.errors import InputError
from salmonfc.reports.write import Result, summary_of


class Advised(NamedTuple):
    """A task's result, under this ``advice``, which is named as in the Python call."""

    task: Task
    advice: dict[str, Any]
    result: Result


@module.ui
def view() -> Tag:
    # A native slider, since Shiny's own has no label for a screen reader.
    slider = module.resolve_id("risk")
    controls = tags.div(
        ui.input_select("stock", "Stock", []),
        only_for("forecast inseason", number_box("goal", "Escapement goal")),
        tags.div(
            tags.label("Accepted risk (P*): ", tags.b("25%", id="risk-shown"), for_=slider),
            tags.input(id=slider, type="range", min=1, max=50, value=25, class_="form-range"),
            class_="form-group",
        ),
        only_for(
            "forecast inseason",
            ui.input_numeric("catch_bias", "Catch over its plan (%)", 0, step=5),
            ui.input_numeric("catch_spread", "Spread about that (%)", 0, min=0, step=5),
        ),
        only_for(
            "buffer", ui.input_select("method", "Method", list(METHODS), selected=DEFAULT_METHOD)
        ),
        class_="controls",
    )
    return step(
        "Weigh the risk",
        ui.output_ui("waiting"),
        tags.div(controls, ui.output_ui("answer"), id="weigh"),
    )


@module.server
def server(
    inputs: Inputs,
    _: Outputs,
    session: Session,
    chosen: Callable[[], Task | None],
    fitted: Callable[[], Fitted | None],
) -> Callable[[], Advised | InputError | None]:
    """Returns the result with its advice, or why that was refused."""
    goals = _goal_box(inputs, session, chosen)

    @reactive.calc
    def stocks() -> list[str]:
        return answers.stocks_of(needed(fitted())[1])

    @reactive.effect
    def _list_stocks() -> None:
        ui.update_select("stock", choices=stocks())

    @reactive.calc
    def advised() -> Advised | InputError | None:
        if fitted() is None:
            return None
        task, result = needed(fitted())
        try:
            advice = _advice(inputs, task.job, {s: goals()[s] for s in stocks() if s in goals()})
            return Advised(task, advice, result.advised(**advice))
        except InputError as error:
            return error

    @render.ui
    def waiting() -> TagChild:
        words = "Once it has run, move the goal and the risk here."
        return tags.span() if fitted() else tags.p(words, class_="quiet")

    @render.ui
    def answer() -> TagChild:
        req(inputs.stock() in stocks())
        task, found = needed(fitted())[0], advised()
        if isinstance(found, InputError):
            return refusal_box(found, task)
        result = needed(found).result
        return answers.answer(task.job, result, summary_of(result), inputs.stock())

    return advised


def _goal_box(
    inputs: Inputs, session: Session, chosen: Callable[[], Task | None]
) -> Callable[[], dict[str, float]]:
    """One box, which keeps a goal for each stock until another file is chosen."""
    goals = reactive.Value[dict[str, float]]({})

    @reactive.effect(priority=1)
    @reactive.event(chosen, ignore_none=False)
    def _start_afresh() -> None:
        goals.set({})

    @reactive.effect
    @reactive.event(inputs.stock, chosen)
    def _show() -> None:
        # A value of None empties the box.
        session.send_input_message("goal", {"value": goals().get(inputs.stock())})

    @reactive.effect
    @reactive.event(inputs.goal, ignore_none=False)
    def _keep() -> None:
        typed = goals() | {inputs.stock(): inputs.goal()}
        goals.set({stock: goal for stock, goal in typed.items() if goal is not None})

    return goals


def _advice(inputs: Inputs, job: str, goals: dict[str, float]) -> dict[str, Any]:
    advice: dict[str, Any] = {"p_star": inputs.risk() / 100}
    if job == "buffer":
        return advice | {"method": inputs.method()}
    if not goals:
        return advice | {"goal": None}
    return advice | {"goal": goals} | catch_error(inputs.catch_bias(), inputs.catch_spread())
