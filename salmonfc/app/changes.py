"""What each control does to the task."""

import datetime
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from salmonfc.app.corrections import with_remedy, with_role, with_values
from salmonfc.app.task import LONE, Task, Typed
from salmonfc.errors import InputError
from salmonfc.plain import LABELS, option_of, reworded
from salmonfc.settings import AdviceOptions, InseasonOptions
from salmonfc.settings_file import KEYS
from salmonfc.tables.cells import FIRST_YEAR, LAST_YEAR
from salmonfc.tables.options import Fix
from salmonfc.typed import parse_count, parse_goal

_BY_KEY = ("goal", "caught", "preseason")  # by stock, or for the last by season
_MOST_LETTERS = 200


class Change(NamedTuple):
    """A control's ``name`` and new ``value``, with the ``key`` of its stock, season or column.

    The value of some tick boxes is a list of those that are "on", and one of those that are "off".
    """

    name: str
    value: Any = ""
    key: str = ""


def changed(task: Task, change: Change, stocks: Collection[str] = ()) -> Task:
    """``stocks`` are those of the table, as far as they are known."""
    name, value, key = change
    task = _without_lapsed(task, change, stocks)
    if name in _BOXES:
        return _with_typed(task, change)
    match name:
        case "p_star":
            return with_keyword(task, name, float(value) / 100)
        case "weighting" | "method":
            return with_keyword(task, name, value or None)
        case "calibrate":
            return with_keyword(task, name, None if value["on"] else False)
        case "assume_unbiased":
            return with_keyword(task, name, True if value["on"] else None)
        case "stocks":
            return with_keyword(task, name, value["on"] or None)
        case "models":
            return _with_models(task, value["on"], value["off"])
        case "only_model":
            every_model = with_keyword(task, "skip_model", None)
            return with_keyword(every_model, "model", [value] if value else None)
        case "leave_out":
            return with_keyword(task, value, None)
    return replace(task, fixes=_corrected(task.fixes, name, value, key))


def _without_lapsed(task: Task, change: Change, stocks: Collection[str]) -> Task:
    """What was given for one stock or one date must not pass to another."""
    lapsed, goals = [], dict(task.advice.get("goal", {}))
    if change.name == "date":
        lapsed = ["caught"]
    elif change.name == "stocks":
        lapsed = ["preseason", "rule"] if len(task.fitting.get("stocks", ())) == 1 else []
    elif change.name == "total":
        old, new = task.fitting.get("total"), change.value.strip()
        if old in goals and old not in stocks:  # its goal follows its name
            goal = goals.pop(old)
            if new and new not in stocks:
                goals[new] = goal
    else:
        return task
    goals.pop(LONE, None)
    for keyword in lapsed:
        task = with_keyword(task, keyword, None)
    # A box that may now be out of sight shows its value again, and no slip.
    typed = {box: text for box, text in task.typed.items() if box[0] not in _BY_KEY}
    return replace(with_keyword(task, "goal", goals or None), typed=typed)


def with_keyword(task: Task, keyword: str, value: Any) -> Task:
    """With one keyword set or, if its value is None, unset."""
    section = "advice" if keyword in (*KEYS["advice"], "caught") else "fitting"
    keywords = {**getattr(task, section), keyword: value}
    given = {name: each for name, each in keywords.items() if each is not None}
    awaited = {name: file for name, file in task.awaited.items() if name != keyword}
    return replace(task, awaited=awaited, **{section: given})  # type: ignore[arg-type]


def _corrected(fixes: tuple[Fix, ...], name: str, value: Any, key: str) -> tuple[Fix, ...]:
    match name:
        case "remedy":
            return with_remedy(fixes, [Fix(*fix) for fix in value])
        case "remove":
            return tuple(fix for fix in fixes if fix != Fix(*value))
        case "role":
            return with_role(fixes, key, value)
        case "where":
            return with_values(fixes, name, value["on"], key)
        case "sum":
            headers = ["+".join(value["on"])] if value["on"] else []
            return with_values(fixes, "column", headers, key)
        case "record":
            return with_values(fixes, "column", [value] if value else [], "record")
        case "covariate":
            return with_role(fixes, value, "covariate") if value else fixes
        case "missing":
            return with_values(fixes, name, value.replace(";", " ").replace(", ", " ").split())
    return with_values(fixes, name, [value] if value else [], key)


def _with_models(task: Task, ticked: list[str], unticked: list[str]) -> Task:
    """The boxes show one stock's models, so a choice about any other model stands."""
    keyword, listed, others = "skip_model", unticked, ticked
    if "model" in task.fitting:
        keyword, listed, others = "model", ticked, unticked
    earlier = [name for name in task.fitting.get(keyword, ()) if name not in others]
    return with_keyword(task, keyword, list(dict.fromkeys([*earlier, *listed])) or None)


def _with_typed(task: Task, change: Change) -> Task:
    """A box with a slip in it counts as empty, so that no earlier value is used unseen."""
    name, given, key = change
    text = (":".join(given) if isinstance(given, list) else given)[:_MOST_LETTERS]
    value, slip = None, ""
    try:
        value = _BOXES[name](text.strip()) if text.strip(": ") else None
    except InputError as error:
        slip = reworded(str(error))
    if name in _BY_KEY:
        earlier = task.get(name) if isinstance(task.get(name), Mapping) else {}
        by_key = {**earlier, key: value}
        value = {each: fish for each, fish in by_key.items() if fish is not None} or None
    task = with_keyword(task, name, value)
    return replace(task, typed={**task.typed, (name, key): Typed(text, slip)})


def _clear(text: str) -> str:
    """In much of the world, 30.000 is thirty thousand."""
    if re.search(r"(?<![\d,])[1-9]\d{0,2}\.\d{3}(?!\d)", text):
        raise InputError(f"The point in {text} may mark thousands. Leave it out, or add a last 0.")
    return text


def _goal(text: str) -> Any:
    return AdviceOptions(goal=parse_goal(_clear(text))).goal  # type: ignore[arg-type]


def _caught(text: str) -> Any:
    return AdviceOptions(goal=1, caught=parse_count(_clear(text), "--caught")).caught


def _preseason(text: str) -> Any:
    return InseasonOptions(preseason=parse_count(_clear(text), "--preseason")).preseason


def _year(text: str) -> int:
    if not (text.isdecimal() and FIRST_YEAR <= int(text) <= LAST_YEAR):
        raise InputError("--year takes a year, such as 2025.")
    return int(text)


def _season(text: str) -> str:
    """From two dates, whose years do not matter."""
    try:
        first, last = map(datetime.date.fromisoformat, text.split(":"))
    except ValueError:
        raise InputError("--season takes both its first day and its last.") from None
    return f"{first:%m-%d}:{last:%m-%d}"


def _percentage(keyword: str) -> Callable[[str], float | None]:
    def parse(text: str) -> float | None:
        label = LABELS[option_of(keyword)]
        try:
            number = float(text.removesuffix("%"))
            AdviceOptions(goal=1, **{keyword: number / 100})
        except ValueError:
            raise InputError(f"“{label}” takes a percentage, such as 20, and not {text}.") from None
        if 0 < abs(number) < 1 and not text.endswith("%"):
            raise InputError(f"“{label}” is in per cent. Type {100 * number:g}, or else {text}%.")
        return number / 100

    return parse


_BOXES: dict[str, Callable[[str], Any]] = {
    "goal": _goal,
    "caught": _caught,
    "preseason": _preseason,
    "year": _year,
    "total": str,
    "date": lambda text: str(InseasonOptions(date=text).date),
    "season": _season,
    **{name: _percentage(name) for name in ("max_rate", "loss", "catch_bias", "catch_spread")},
}
