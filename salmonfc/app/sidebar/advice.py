"""The choices that need no new fit: the goal, the risk and the fishery."""

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render

from salmonfc.app.controls import box_field, field, fish_text, marks, menu, redrawn, ticks, worded
from salmonfc.app.sidebar import other_files
from salmonfc.app.tab import Tab
from salmonfc.app.task import Task
from salmonfc.buffers.methods import DEFAULT_METHOD
from salmonfc.plain import LABELS
from salmonfc.wording import percent

_FISHERY = {
    "max_rate": "The most that may be planned, whatever the run.",
    "loss": "The share that escapes, but dies before it spawns.",
    "catch_bias": "How far the catch usually overshoots.",
    "catch_spread": "How much that varies between years. At 20, about two years in three are "
    "within 20% of the usual.",
}


@module.ui
def view() -> Tag:
    return tags.section(
        tags.h2("Goal and risk"),
        redrawn("goal_and_risk"),
        tags.details(
            tags.summary("More about the fishery"),
            redrawn("fishery"),
            other_files.view("rule", "rule", "forecast inseason"),
            data_jobs="forecast inseason",
        ),
        class_="needs-file",
        data_jobs="forecast inseason buffer",
    )


@module.server
def server(_inputs: Inputs, output: Outputs, _: Session, tab: Tab) -> None:
    other_files.server("rule", tab, "rule", "Optional: your own table of run and rate.")

    @output(suspend_when_hidden=False)
    @render.ui
    def goal_and_risk() -> TagChild:
        task, screen = tab.task(), tab.screen()
        if task.job == "buffer":
            return TagList(_risk(task, "That the buffered forecast is too high."), _method(task))
        boxes = _goal(task, screen.stock, len(screen.stocks) > 1) if screen.stock else None
        return TagList(boxes, _risk(task, "Of missing the goal. A lower risk allows less fishing."))

    @output(suspend_when_hidden=False)
    @render.ui
    def fishery() -> TagChild:
        task, boxes = tab.task(), []
        for name, about in _FISHERY.items():
            shown = f"{100 * task.advice[name]:g}" if name in task.advice else ""
            boxes.append(box_field(task, name, shown, about, suffix=" (%)", inputmode="decimal"))
        return TagList(tags.small("These apply once there is a goal or a rule."), boxes)


def _goal(task: Task, stock: str, is_one_of_many: bool) -> TagList:
    whose = f" for {stock}" if is_one_of_many else ""
    abouts = {"goal": "One number, or a range: 5,000-9,000."}
    if task.job == "inseason":
        abouts["caught"] = "Out of the run that is counted, to the same date. It is never saved."
    return TagList(
        [
            box_field(
                task, name, fish_text(task.advice.get(name, {}).get(stock)), about, stock, whose
            )
            for name, about in abouts.items()
        ]
    )


def _risk(task: Task, about: str) -> Tag:
    """A native slider, since Shiny's own has no label for a screen reader."""
    risk = task.advice["p_star"]
    slider = tags.input(
        marks("p_star"),
        type="range",
        min=1,
        max=50 if risk <= 0.5 else 99,
        value=f"{100 * risk:g}",
        aria_valuetext=percent(risk),
        class_="form-range",
    )
    return field(f"{LABELS['p-star']} (P*): {percent(risk)}", slider, about)


def _method(task: Task) -> TagList:
    is_unbiased = bool(task.get("assume_unbiased"))
    method = task.get("method") or ("lognormal" if is_unbiased else DEFAULT_METHOD)
    about = "How the past errors are turned into a buffer."
    states = {LABELS["assume-unbiased"]: is_unbiased}
    return TagList(
        field(LABELS["method"], menu("method", worded("method", None), method), about),
        ticks("assume_unbiased", "Bias", states, "Only Satterthwaite and Shelton's method can.")
        if method == "lognormal" or is_unbiased
        else None,
    )
