"""The pieces that the panes share."""

from collections.abc import Iterable, Sequence

from htmltools import Tag, TagChild, TagList, tags

from salmonfc.app.controls import button
from salmonfc.app.panes.scene import Scene
from salmonfc.app.reading import without_folders
from salmonfc.inputs.checks import DataCheck
from salmonfc.plain import remedy_in_words, reworded
from salmonfc.summary import Number, TextTable
from salmonfc.tables.options import Remedy
from salmonfc.wording import capitalised

CHAPTERS = {
    "01_bias": "How to tell whether forecasts run high",
    "02_buffers": "How a buffer is made",
    "10_own_stock": "How the forecast is made",
    "11_calibration": "Whether buffers keep their promise",
    "12_strategy": "What a catch that overshoots its plan does to the risk",
    "13_coastwide": "How well salmon can be forecast",
    "14_inseason": "Is the run early, or big?",
    "15_knowledge": "What indicators and an agency's forecast add",
    "16_fishery": "Where goals come from, and when a rate is safer than a fixed catch",
}


def table(header: Sequence[str], rows: Iterable[Sequence[TagChild]], look: str = "") -> Tag:
    """The first cell of a row names it."""
    head = tags.tr([tags.th(capitalised(str(name)), scope="col") for name in header])
    body = [tags.tr(tags.th(name, scope="row"), [*map(tags.td, cells)]) for name, *cells in rows]
    whole = tags.table(tags.thead(head), tags.tbody(body), class_=look or None)
    return tags.div(whole, class_="scroll")


def text_table(shown: TextTable | None) -> TagList | None:
    if shown is None:
        return None
    rows = table([*shown.rows], shown.rows.to_numpy().tolist(), "numbers")
    return TagList(tags.h3(shown.title), rows, quiet(shown.note))


def numbers_table(
    numbers: Sequence[Number], header: Sequence[str] = ("item", "value", "note")
) -> Tag:
    return table(
        header, [(n.title, tags.b(n.value), capitalised(n.detail)) for n in numbers], "words"
    )


def quiet(*sentences: str) -> list[Tag]:
    return [tags.p(reworded(sentence), class_="quiet") for sentence in sentences if sentence]


def paragraphs(*sentences: str) -> list[Tag]:
    return [tags.p(reworded(sentence)) for sentence in sentences if sentence]


def answers(remedies: Sequence[Remedy], place: str = "") -> Tag | None:
    """A button for each, which says what it would give."""
    buttons = [
        button(
            TagList(
                tags.b(remedy_in_words(fixes)), tags.small(f"gives {gives}") if gives else None
            ),
            "remedy",
            fixes,
            "choice",
            place,
        )
        for fixes, gives in remedies
    ]
    return tags.div(buttons, class_="choices") if buttons else None


def check_in_words(scene: Scene, check: DataCheck, is_named: bool = False) -> TagList:
    """A warning or a note, with a button for each way to settle it."""
    remedies = scene.reading.answers.get(check.message, [])
    words = str(check) if is_named else check.message
    if check.fixes and remedies:  # it ends by saying what the button does
        words = words.rpartition(f" {remedies[0]} gives ")[0] or words
    words = without_folders(reworded(words), scene.task)
    return TagList(words, answers(remedies, check.message))


def further_reading(*chapters: str) -> TagList:
    links = [
        tags.li(tags.a(CHAPTERS[name], href=f"book/chapters/{name}.html", target="_blank"))
        for name in chapters
    ]
    return TagList(tags.h3("The book explains"), tags.ul(links))
