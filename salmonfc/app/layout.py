"""The pieces from which each step of the page is laid out."""

from htmltools import Tag, TagChild, tags
from shiny import ui

JOBS = {
    "forecast": ("Preseason forecast", "From past returns"),
    "inseason": ("In-season update", "From daily counts"),
    "buffer": ("Buffer a forecast", "From its past errors"),
}


def step(title: str, *content: TagChild) -> Tag:
    return tags.section(tags.h2(title), *content)


def row(*content: TagChild) -> Tag:
    return tags.div(*content, class_="fields")


def number_box(name: str, label: str) -> Tag:
    """A box for a number, empty at first."""
    return ui.input_numeric(name, label, None, min=0)  # type: ignore[arg-type]


def only_for(jobs: str, *content: TagChild) -> Tag:
    """Content that shows only while one of these jobs is chosen."""
    panel = ui.panel_conditional(f"'{jobs}'.includes(input['choose-job'])", *content)
    panel.attrs["data-ns-prefix"] = ""  # the job is another module's input
    return panel
