"""The options for advice and for things to hand on, alike in every command that has them."""

import re
from pathlib import Path
from typing import Annotated

import typer

from salmonfc.errors import InputError

Stocks = Annotated[
    list[str] | None,
    typer.Option("--stock", metavar="NAME", help="Forecast only this stock. May be repeated."),
]
PStar = Annotated[
    float | None,
    typer.Option(
        "--p-star", metavar="P", help="Add a forecast with this chance of being too high, as 0.4."
    ),
]
Goals = Annotated[
    list[str] | None,
    typer.Option(
        "--goal",
        metavar="[STOCK=]N",
        help="An escapement goal. Adds the chance of falling short and, with --p-star, the largest "
        "catch at that risk. May be repeated.",
    ),
]
CatchBias = Annotated[
    float,
    typer.Option("--catch-bias", metavar="B", help="How far catches run over their plans, as 0.1."),
]
CatchSpread = Annotated[
    float,
    typer.Option("--catch-spread", metavar="S", help="The SD of log(catch / plan), as 0.2."),
]
Report = Annotated[
    Path | None,
    typer.Option("--report", metavar="OUT.html", help="Also write a page for a manager."),
]
Xlsx = Annotated[
    Path | None, typer.Option("--xlsx", metavar="OUT.xlsx", help="Also write a workbook.")
]

_GROUPED = re.compile(r"[1-9]\d{0,2}([, ]\d{3})+(\.\d+)?")


def parse_goals(texts: list[str] | None) -> float | dict[str, float] | None:
    """One goal, or a goal for each stock named."""
    if not texts:
        return None
    pairs = [(name.strip(), fish) for name, _, fish in (text.rpartition("=") for text in texts)]
    goals = {name: parse_count(fish) for name, fish in pairs}
    if len(texts) > 1 and ("" in goals or len(goals) < len(texts)):
        raise InputError('Give each goal a stock of its own, as in --goal "Wood River=700000".')
    return goals.get("", goals)


def parse_count(text: str, option: str = "--goal") -> float:
    """A number of fish as typed after ``option``, with or without thousands marks."""
    text = text.strip()
    try:
        return float(re.sub("[, ]", "", text) if _GROUPED.fullmatch(text) else text)
    except ValueError:
        raise InputError(f"{option} takes a number of fish, as 120000, not {text!r}.") from None
