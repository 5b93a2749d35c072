"""The page's controls. They are plain HTML, and each sends a ``Change`` under its own name."""

import json
from collections.abc import Mapping
from typing import Any
from zlib import crc32

from htmltools import Tag, TagChild, tags
from shiny import ui

from salmonfc.app.task import Task, Typed
from salmonfc.plain import LABELS, VALUES, option_of
from salmonfc.wording import capitalised

WORK_IT_OUT = "Work it out"


def marks(name: str, key: str = "", place: str = "") -> dict[str, Any]:
    """A control's attributes. Its id lasts from one drawing to the next, and so does its focus."""
    own = f"-{crc32(f'{key} {place}'.encode()):x}" if key or place else ""
    return {"id": f"set-{name}{own}", "data-name": name, "data-key": key}


def field(label: str, control: Tag, about: str = "", slip: str = "") -> Tag:
    """A control under its label, with a line of help, or with what is wrong."""
    name = str(control.attrs["id"])
    note = None
    if slip or about:
        control.attrs["aria-describedby"] = f"{name}-note"
        note = tags.small(slip or about, id=f"{name}-note", class_="slip" if slip else None)
    return tags.div(tags.label(label, for_=name), control, note, class_="field", id=f"{name}-field")


def box(task: Task, name: str, shown: str, key: str = "", place: str = "", **more: Any) -> Tag:
    """A box that holds what was typed in it, or else ``shown``."""
    text, slip = task.typed.get((name, key), Typed(shown))
    return tags.input(
        marks(name, key, place),
        {"type": "text", "autocomplete": "off"} | more,
        value=text,
        class_="form-control",
        aria_invalid="true" if slip else None,
    )


def box_field(
    task: Task, name: str, shown: str, about: str, key: str = "", suffix: str = "", **more: Any
) -> Tag:
    slip = task.typed.get((name, key), Typed("")).slip
    return field(LABELS[option_of(name)] + suffix, box(task, name, shown, key, **more), about, slip)


def fish_text(fish: object) -> str:
    """A number or a range, as a box would take it."""
    ends = fish if isinstance(fish, tuple) else [fish]
    return "" if fish is None else "-".join(f"{end:,.12g}" for end in ends)


def menu(
    name: str, choices: Mapping[str, str], chosen: str | None, key: str = "", **more: Any
) -> Tag:
    """``choices`` has the words for each value. One that was chosen elsewhere is added."""
    chosen = chosen or ""
    if chosen and chosen not in choices:
        choices = {**choices, chosen: chosen}
    options = [tags.option(text, value=v, selected=v == chosen) for v, text in choices.items()]
    return tags.select(marks(name, key), more, options, class_="form-select")


def worded(option: str, blank: str | None = WORK_IT_OUT) -> dict[str, str]:
    """An option's values, for a menu."""
    values = {value: capitalised(words) for value, words in VALUES[option].items()}
    return values if blank is None else {"": blank} | values


def given(task: Task, option: str) -> str | None:
    """The value of an option for reading, unless it is about one stock."""
    values = [fix.value for fix in task.fixes if fix.option == option]
    return next((value for value in values if option != "measure" or "=" not in value), None)


def tick(name: str, value: str, is_on: bool, key: str = "", **more: Any) -> Tag:
    return tags.input(
        marks(name, key, value), more, type="checkbox", value=value, checked=is_on or None
    )


def ticks(name: str, legend: str, states: Mapping[str, bool], about: str, key: str = "") -> Tag:
    boxes = [tags.label(tick(name, value, is_on, key), value) for value, is_on in states.items()]
    return tags.fieldset(
        tags.legend(legend), tags.div(boxes, class_="ticks"), tags.small(about), class_="field"
    )


def button(
    label: TagChild,
    name: str,
    value: object = "",
    look: str = "plain",
    place: str = "",
    **more: Any,
) -> Tag:
    sent = json.dumps(value)
    return tags.button(
        marks(name, "", sent + place), more, label, type="button", class_=look, data_value=sent
    )


def redrawn(name: str, **more: Any) -> Tag:
    """An output that is changed in place, so that it keeps its focus and what is being typed."""
    return ui.output_ui(name, class_="redrawn", **more)


def file_box(name: str, label: str, jobs: str, **more: Any) -> Tag:
    """It shows for those ``jobs`` alone. The file that is in use is named in an output below it."""
    return tags.div(
        ui.input_file(name, label, button_label="Choose…", placeholder="or drop it", **more),
        redrawn(f"{name}_in_use"),
        class_="file",
        data_jobs=jobs,
    )
