"""The flags for advice, alike before the season and during it."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from salmonfc.cli.flags import ADVICE, Flag, Group
from salmonfc.errors import InputError
from salmonfc.typed import parse_count, parse_goal


def _advice_options(
    goal: list[str] | None = None, caught: list[str] | None = None, **given: Any
) -> dict[str, Any]:
    so_far = _by_stock(caught, "--caught", lambda text: parse_count(text, "--caught"))
    return {"goal": parse_goals(goal), "caught": so_far, **given}


ADVICE_FLAGS = Group(
    ADVICE,
    [
        Flag(
            "goal",
            list[str],
            "[STOCK=]N",
            "An escapement goal, or a range as 30000-60000. Adds the chance of falling short and, "
            "with --p-star, the largest harvest rate and catch at that risk. May be repeated.",
        ),
        Flag("p-star", float, "P", "Add a forecast with this chance of being too high, as 0.4."),
        Flag("catch-bias", float, "B", "How far catches run over their plans, as 0.1."),
        Flag("catch-spread", float, "S", "The SD of log(catch / plan), as 0.2."),
        Flag("max-rate", float, "R", "A cap on the planned harvest rate, as 0.6."),
        Flag("loss", float, "L", "The share that dies after the fishery, before spawning, as 0.2."),
        Flag("rule", Path, "FILE", "Your own control rule: a table of run and rate."),
    ],
    _advice_options,
)
_CAUGHT = Flag("caught", list[str], "[STOCK=]N", "The catch so far. Adds what is left to catch.")
INSEASON_ADVICE_FLAGS = ADVICE_FLAGS._replace(flags=[*ADVICE_FLAGS.flags, _CAUGHT])


def parse_goals(texts: list[str] | None) -> Any:
    """One goal, or a goal for each stock named. A range is a pair."""
    return _by_stock(texts, "--goal", parse_goal)


def _by_stock(texts: list[str] | None, flag: str, parse: Callable[[str], Any]) -> Any:
    if not texts:
        return None
    values = {}
    for text in texts:
        stock, _, value = text.rpartition("=")
        values[stock.strip()] = parse(value)
    if len(texts) > 1 and ("" in values or len(values) < len(texts)):
        raise InputError(
            f'Give each {flag} a stock of its own, as in {flag} "Wood River=700000". A total goes '
            "by its own name."
        )
    return values.get("", values)
