"""A whole screen: the headline, and the one pane that is being looked at."""

from collections.abc import Callable

from htmltools import TagChild, TagList, tags

from salmonfc.app import repeating
from salmonfc.app.answering import in_use, keywords_in_use
from salmonfc.app.messages import Screen
from salmonfc.app.panes.advice import advice_pane
from salmonfc.app.panes.data import data_pane
from salmonfc.app.panes.forecast import answer_pane, overview_pane
from salmonfc.app.panes.headline import headline
from salmonfc.app.panes.models import models_pane
from salmonfc.app.panes.scene import Scene
from salmonfc.app.reading import in_words
from salmonfc.shell import shell_in_use


def screen_of(scene: Scene) -> Screen:
    """During a fit, the last answer stays on the page, dimmed, so that nothing jumps."""
    pane = None
    if scene.view.pane == "data":
        pane = _html(data_pane, scene)
    elif scene.has_answer and scene.view.pane in _PANES:
        pane = _html(_PANES[scene.view.pane], scene)
    elif not scene.is_fitting:
        pane = str(tags.p("There is no answer yet.", class_="quiet"))
    return Screen(
        answer=None if scene.is_fitting else _html(headline, scene),
        pane=pane,
        stocks=tuple(scene.stocks),
        stock=scene.stock,
        season=scene.answer.season if scene.has_answer else None,
        is_answered=None if scene.is_fitting else scene.has_answer,
    )


def _html(draw: Callable[[Scene], TagChild], scene: Scene) -> str:
    try:
        return str(TagList(draw(scene)))
    except Exception as error:  # no file may stop the page
        return str(tags.p(in_words(error, scene.task), class_="refusal failed", role="alert"))


def _command_pane(scene: Scene) -> TagChild:
    task, keywords = in_use(scene.task), keywords_in_use(scene.task, scene.reading, scene.answer)
    return TagList(
        tags.h3(f"The same from {shell_in_use()}, in the file's folder"),
        tags.pre(repeating.command(task, keywords), id="command"),
        tags.h3("The same in Python"),
        tags.pre(repeating.python(task, keywords), id="python"),
    )


_PANES: dict[str, Callable[[Scene], TagChild]] = {
    "overview": overview_pane,
    "answer": answer_pane,
    "models": models_pane,
    "advice": advice_pane,
    "command": _command_pane,
}
