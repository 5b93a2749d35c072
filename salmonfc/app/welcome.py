"""The page before a file is chosen: what the job needs, what is remembered, and the examples."""

from collections.abc import Iterable
from typing import Any

from htmltools import Tag, TagList, tags

from salmonfc.app.controls import button
from salmonfc.app.task import JOBS
from salmonfc.datasets.example_files import EXAMPLE_FILES, RULE_EXAMPLE

_NEEDS = {
    "forecast": "It needs the returns of past years, and does best with ages. You get a "
    "forecast with its interval, advice on the fishery, and a memo to sign.",
    "inseason": "It needs the daily counts of this season and at least five earlier ones, from a "
    "weir, dam, sonar or test fishery. You get an updated forecast, advice, and a memo to sign.",
    "goal": "It needs each brood's spawners, and either its recruits or the returns by age. You "
    "get the escapement that gives the maximum sustained yield, and a range about it.",
    "buffer": "It needs past forecasts and their outcomes, with this year's outcome left empty. "
    "You get their bias, and a forecast that has the risk of being too high that you choose.",
}
_FOR_A_GOAL = ("brood_table.csv", "spawner_recruit.csv")
_GO_WITH = {"forecast": (RULE_EXAMPLE,), "inseason": ("daily_runs.csv", RULE_EXAMPLE)}
_MOST_LISTED = 5


def welcome(job: str, remembered: Iterable[Any]) -> TagList:
    return TagList(
        tags.h2(JOBS[job][0]),
        tags.p("Choose your table, or try an example. ", _NEEDS[job]),
        _remembered(job, remembered),
        examples(job),
    )


def examples(job: str) -> TagList:
    own = [name for name, example in EXAMPLE_FILES.items() if example.command == job]
    rows = [_example(name, True) for name in (_FOR_A_GOAL if job == "goal" else own)]
    rows += [_example(name, False) for name in _GO_WITH.get(job, ())]
    page = "inseason" if job == "inseason" else "input-files"
    return TagList(
        tags.h3("Examples and templates"),
        tags.p(
            "Their counts are simulated. To use one as a template, put in your own numbers, and "
            "delete its first line, which says so. Your own table may be ",
            tags.a("laid out in many other ways", href=f"book/docs/{page}.html", target="_blank"),
            ".",
            class_="quiet",
        ),
        tags.table(tags.tbody(rows), class_="examples"),
    )


def _example(name: str, can_be_tried: bool) -> Tag:
    about = EXAMPLE_FILES[name].description
    trying = button("Try it", "example", name, aria_label=f"Try it: {about}")
    saving = button("Download", "template", name, "link", aria_label=f"Download: {about}")
    return tags.tr(
        tags.th(about, scope="row"), tags.td(trying if can_be_tried else None), tags.td(saving)
    )


def _remembered(job: str, remembered: Iterable[Any]) -> Tag | None:
    entries = [entry for entry in remembered if isinstance(entry, dict) and entry.get("job") == job]
    latest = {str(entry.get("stocks")): entry for entry in reversed(entries)}
    items = [
        tags.li(tags.b(stocks), f" ({entry.get('file')}). {entry['choices']}.")
        for stocks, entry in reversed(latest.items())
        if entry.get("choices")
    ]
    if not items:
        return None
    return tags.div(
        tags.h3("Kept in this browser"),
        tags.p("Choose the same stock's table, or next year's, and these choices come back."),
        tags.ul(items[:_MOST_LISTED]),
        button("Forget every stock's choices", "forget", look="link"),
        id="kept",
    )
