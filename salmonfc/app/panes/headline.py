"""What stays in sight above every pane: the answer with its warnings, or the question to answer."""

from htmltools import Tag, TagChild, TagList, tags

from salmonfc.app.controls import button
from salmonfc.app.panes.parts import answers, check_in_words, table
from salmonfc.app.panes.scene import Scene
from salmonfc.app.reading import MOST_SHOWN, in_words, remedies_of
from salmonfc.app.task import JOBS, LONE
from salmonfc.inputs.checks import DataCheck
from salmonfc.plain import LABELS, option_of
from salmonfc.summary import SIMULATED, Number
from salmonfc.tables.cells import text_of
from salmonfc.tables.options import Fix, TableError
from salmonfc.tables.table import Table
from salmonfc.wording import capitalised, for_some, listed

_MEASURES = {
    "run": ("The whole run, before fishing", "A harvest rate and a catch can be advised"),
    "escapement": ("Escapement, after fishing", "It is held against the goal; no catch is advised"),
    "catch": ("The catch alone", "It is forecast, but no goal applies"),
    "index": ("An index, and not fish", "The forecast is on its scale; no catch is advised"),
}


def headline(scene: Scene) -> TagChild:
    if scene.reading.refusal:
        return _refusal(scene, scene.reading.refusal)
    if scene.task.awaited:
        return _awaited(scene)
    if isinstance(scene.outcome, Exception):
        return _fault(scene, scene.outcome)
    if not scene.has_answer:
        return tags.p("No stock in this table has an answer.", class_="refusal", role="alert")
    summary, own, fault = scene.summary, scene.own, scene.answer.fault
    question = _what_is_counted(scene)
    checks = [*summary.warnings(scene.stock), *summary.unanswered]
    shown = [check for check in checks if not (question and _asks_the_same(check))]
    return TagList(
        tags.h2(f"{scene.stock}: {own.heading}"),
        tags.p(SIMULATED, class_="simulated") if summary.simulated else None,
        tags.dl([*map(_tile, _leading_numbers(scene))], class_="tiles"),
        [tags.p(slip, class_="refusal", role="alert") for slip in scene.task.slips],
        _fault(scene, fault) if fault else None,
        [_warning(check_in_words(scene, c, is_named=c.stock != scene.stock)) for c in shown],
        _stray_goals(scene),
        question or _what_is_caught(scene),
    )


def _leading_numbers(scene: Scene) -> list[Number]:
    own = scene.own
    if scene.task.job == "goal":
        return [n for n in own.numbers if n.label in ("S_MSY", "U_MSY", "likely range")]
    return [*own.forecast_numbers[:3], *own.advised]


def _tile(number: Number) -> Tag:
    return tags.div(
        tags.dt(number.title), tags.dd(number.value, tags.small(capitalised(number.detail)))
    )


def _warning(words: TagChild) -> Tag:
    return tags.div(tags.b("Warning. "), words, class_="warning")


def _asks_the_same(check: DataCheck) -> bool:
    return check.topic == "what is counted" and "--measure run" in check.message


def _what_is_counted(scene: Scene) -> Tag | None:
    measures = getattr(scene.answer.result, "measures", None)
    stocks = scene.reading.stocks
    unknown = [s for s in stocks if measures and s in scene.stocks and s not in measures.known]
    if not unknown:
        return None
    are_all = len(unknown) == len(stocks)
    choices = [
        button(
            TagList(tags.b(label), tags.small(result)),
            "remedy",
            [Fix("measure", kind)] if are_all else [Fix("measure", f"{s}={kind}") for s in unknown],
            "choice",
        )
        for kind, (label, result) in _MEASURES.items()
    ]
    return tags.div(
        tags.b(f"What do these numbers count{for_some(unknown, stocks)}? "),
        "The file does not say. Until you do, they are taken to be the whole run.",
        tags.div(choices, class_="choices"),
        class_="question",
    )


def _what_is_caught(scene: Scene) -> Tag | None:
    if scene.task.job != "inseason" or all(n.label != "catch" for n in scene.own.advised):
        return None
    return tags.div(
        tags.b("How many are caught already? "),
        f"This catch is the whole season's. Fill in “{LABELS['caught']}”, to see what is left.",
        class_="question",
    )


def _stray_goals(scene: Scene) -> Tag | None:
    known = {*scene.reading.stocks, *scene.stocks}
    strays = [stock for stock in scene.task.advice.get("goal", ()) if stock not in known]
    if LONE in strays:
        return _warning("The saved goal was not used, because it does not say which stock's it is.")
    if strays:
        return _warning(
            f"The goal for {listed(strays)} was not used: this table has no such stock."
        )
    return None


def _ways_back(scene: Scene) -> Tag | None:
    task = scene.task
    if not task.has_choices:
        return None
    every_model = button("Use every model again", "only_model", place="fault")
    return tags.div(
        button("Undo the last change", "undo"),
        every_model if task.overrules_models else None,
        button("Start afresh", "afresh", place="fault"),
        class_="buttons",
    )


def _fault(scene: Scene, error: Exception) -> Tag:
    words = tags.p(in_words(error, scene.task))
    return tags.div(words, _ways_back(scene), class_="refusal", role="alert")


def _awaited(scene: Scene) -> TagList:
    return TagList(
        [
            tags.div(
                tags.p(
                    tags.b(f"These choices use another file, {name}. "),
                    f"Choose it, or this year's, under “{LABELS[option_of(keyword)]}”.",
                ),
                button("Do without it", "leave_out", keyword, place="awaited"),
                class_="question",
                role="alert",
            )
            for keyword, name in scene.task.awaited.items()
        ]
    )


def _refusal(scene: Scene, error: Exception) -> TagChild:
    reading, remedies = scene.reading, remedies_of(error)
    elsewhere = None
    if reading.suits == "inseason" or (reading.suits and not remedies):
        switch = button(f"Use it for: {JOBS[reading.suits][0]}", "job", reading.suits, "strong")
        elsewhere = tags.div(tags.p("This table suits another job."), switch, class_="question")
    if reading.suits == "inseason":  # days taken for years give faults that are not there
        return elsewhere
    cause, *otherwise = in_words(error, scene.task).splitlines()
    ask = "Which is right?" if len(remedies) > 1 else "Is this right?"
    has_place = isinstance(error, TableError) and (error.row or error.column)
    return TagList(
        elsewhere,
        tags.div(
            tags.h2("A question about your table" if remedies else "This table cannot be read"),
            tags.p(cause),
            _excerpt(reading.cells, error) if reading.cells and has_place else None,  # type: ignore[arg-type]
            tags.p(tags.b(ask), " The likeliest is first." if remedies[1:] else "")
            if remedies
            else None,
            answers(remedies),
            [tags.p(line, class_="quiet") for line in otherwise],
            _ways_back(scene),
            class_="question" if remedies else "refusal",
            role="alert",
        ),
    )


def _excerpt(cells: Table, fault: TableError) -> Tag:
    """The rows about the fault, with the offending cells marked."""
    first = max(int(cells.row_numbers.searchsorted(fault.row or 0)) - 2, 0)
    header, rows = cells.header[:MOST_SHOWN], []
    for number, row in zip(cells.row_numbers[first:], cells.rows[first : first + 4], strict=False):
        shown: list[TagChild] = [str(number)]
        for name, cell in zip(header, row, strict=False):
            is_at = fault.row in (None, number) and fault.column in (None, name)
            shown.append(tags.mark(text_of(cell)) if is_at else text_of(cell))
        rows.append(shown)
    return table(["Row", *header], rows, "excerpt")
