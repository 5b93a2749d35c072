"""The flags for advice, alike before the season and during it."""

from typing import Any

from salmonfc.cli.flags import ADVICE, Flag, Group, parse_count
from salmonfc.errors import InputError


def _advice_options(goal: list[str] | None = None, **given: float) -> dict[str, Any]:
    return {"goal": parse_goals(goal), **given}


ADVICE_FLAGS = Group(
    ADVICE,
    [
        Flag(
            "goal",
            list[str],
            "[STOCK=]N",
            "An escapement goal. Adds the chance of falling short and, with --p-star, the largest "
            "catch at that risk. May be repeated.",
        ),
        Flag("p-star", float, "P", "Add a forecast with this chance of being too high, as 0.4."),
        Flag("catch-bias", float, "B", "How far catches run over their plans, as 0.1."),
        Flag("catch-spread", float, "S", "The SD of log(catch / plan), as 0.2."),
    ],
    _advice_options,
)


def parse_goals(texts: list[str] | None) -> float | dict[str, float] | None:
    """One goal, or a goal for each stock named."""
    if not texts:
        return None
    goals = {}
    for text in texts:
        stock, _, fish = text.rpartition("=")
        goals[stock.strip()] = parse_count(fish, "--goal")
    if len(texts) > 1 and ("" in goals or len(goals) < len(texts)):
        raise InputError('Give each goal a stock of its own, as in --goal "Wood River=700000".')
    return goals.get("", goals)
