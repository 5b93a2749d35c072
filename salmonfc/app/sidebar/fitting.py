"""The choices that need a new fit, which starts as soon as one is made."""

from collections.abc import Mapping

from htmltools import Tag, TagChild, TagList, tags
from shiny import Inputs, Outputs, Session, module, render

from salmonfc.app.controls import (
    box_field,
    button,
    field,
    fish_text,
    given,
    marks,
    menu,
    redrawn,
    ticks,
    worded,
)
from salmonfc.app.corrections import roles_given
from salmonfc.app.reading import Facts
from salmonfc.app.sidebar import other_files
from salmonfc.app.tab import Tab
from salmonfc.app.task import Task, Typed
from salmonfc.plain import LABELS
from salmonfc.wording import listed

_INDICATORS = ("covariate", "lagged covariate", "predictor", "smolts")
_FILES = {
    "runs": "If the counts are an index: a table of year and run. It may hold preseason forecasts.",
    "annual": "Optional: the returns by year, to make each preseason forecast from.",
    "annual_settings": "Optional: those saved from a preseason forecast of that table.",
}


@module.ui
def view() -> Tag:
    return tags.section(
        tags.h2("What to fit"),
        redrawn("choices"),
        [other_files.view(keyword, keyword, "inseason") for keyword in _FILES],
        class_="needs-file",
        data_jobs="forecast inseason goal",
    )


@module.server
def server(_inputs: Inputs, output: Outputs, _: Session, tab: Tab) -> None:
    for keyword, about in _FILES.items():
        other_files.server(keyword, tab, keyword, about)

    @output(suspend_when_hidden=False)
    @render.ui
    def choices() -> TagChild:
        task, facts = tab.task(), tab.facts()
        if task.job == "forecast":
            fields = _knowledge(task, facts), _stocks(task, facts), _calibration(task)
            return TagList(fields, _method(task))
        if task.job == "inseason":
            return TagList(_season(task, facts, tab.screen().season), _stocks(task, facts))
        return _stocks(task, facts) or tags.small("There is one stock, and nothing to choose.")


def _stocks(task: Task, facts: Facts) -> TagList:
    fields = TagList()
    if len(facts.stocks) > 1 or "stocks" in task.fitting:
        chosen = task.chosen(facts.stocks) if "stocks" in task.fitting else []
        states = {stock: stock in chosen for stock in facts.stocks}
        fields.append(ticks("stocks", LABELS["stock"], states, "With none ticked, all are."))
    if task.job == "forecast" and (len(facts.stocks) > 1 or "total" in task.fitting):
        about = "Name it to add them up. Fished together, they take the weakest stock's rate."
        fields.append(box_field(task, "total", task.get("total") or "", about))
    return fields


def _knowledge(task: Task, facts: Facts) -> TagList:
    """The agency's forecast and the indicators, from among the columns of numbers."""
    roles = roles_given(task.fixes)
    record = next((header for header, role in roles.items() if role == "record"), None)
    chosen = [header for header, role in roles.items() if role == "covariate"]
    spare = {c.name: c.name for c in facts.columns if c.is_amount and c.reason}
    found = [c.name for c in facts.columns if c.role in _INDICATORS and c.name not in chosen]

    chips = [
        button(f"{name} ✕", "remove", ["covariate", name], "chip", aria_label=f"Leave out {name}")
        for name in chosen
    ]
    about = "Such as sea temperature. Each counts as far as it has helped."
    if found:
        about = f"Found, and in use: {listed(found)}."
    adding = {"": "Add a column…" if spare else "No column is spare"} | spare
    lag = None
    if chosen or given(task, "covariate-lag") or any("covariate" in c.role for c in facts.columns):
        lags = menu("covariate-lag", worded("covariate-lag"), given(task, "covariate-lag"))
        lag = field(LABELS["covariate-lag"], lags, "Unless you say, the likely years are tried.")
    return TagList(
        field(
            LABELS["record"],
            menu("record", {"": "None"} | spare, record),
            "A column of the forecasts that were issued, to score and to combine with ours.",
        ),
        field(LABELS["covariate"], menu("covariate", adding, None), about),
        tags.div(chips, class_="buttons", id="indicators") if chips else None,
        lag,
    )


def _calibration(task: Task) -> Tag:
    states = {"Use it": task.get("calibrate") is not False}
    about = "It adjusts the forecast by what other stocks' errors have taught."
    return ticks("calibrate", LABELS["calibration"], states, about)


def _method(task: Task) -> Tag:
    ages = {"": "Every age"} | {str(age): f"Age {age}" for age in range(2, 8)}
    weighting = task.get("weighting") or "blend"
    return tags.details(
        tags.summary("Year, ages and weighting"),
        box_field(task, "year", str(task.get("year") or ""), "Leave it empty for the next."),
        field(
            LABELS["min-age"],
            menu("min-age", ages, given(task, "min-age")),
            "Younger fish, such as jacks, then only predict.",
        ),
        field(LABELS["weighting"], menu("weighting", worded("weighting", None), weighting)),
        id="method",
    )


def _season(task: Task, facts: Facts, year: int | None) -> TagList:
    first, last = facts.dates
    preseason, season = task.get("preseason"), str(year or last[:4])
    if isinstance(preseason, Mapping):
        preseason = preseason.get(season)
    about = f"For {season}. If it is empty, one is made from the earlier runs."
    return TagList(
        box_field(
            task,
            "date",
            task.get("date") or last,
            "Choose an earlier day to see what was known then.",
            type="date",
            min=first,
        ),
        box_field(task, "preseason", fish_text(preseason), about, season),
        _season_days(task, last[:4]),
    )


def _season_days(task: Task, year: str) -> Tag:
    saved = ":".join(f"{year}-{day}" for day in (task.get("season") or "").split(":") if day)
    text, slip = task.typed.get(("season", ""), Typed(saved))
    days = text.partition(":")[::2]
    pickers = [
        tags.label(
            end,
            tags.input(marks("season", "", end), type="date", value=day, class_="form-control"),
        )
        for end, day in zip(("First day", "Last day"), days, strict=True)
    ]
    about = "Only if the counts hold more than one run. The year does not matter."
    return tags.fieldset(
        tags.legend(LABELS["season"]),
        tags.div(pickers, class_="days"),
        tags.small(slip or about, class_="slip" if slip else None),
        class_="field",
    )
