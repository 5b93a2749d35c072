"""Every choice that has been made on the page, as one value."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce
from pathlib import Path
from typing import Any, NamedTuple

from salmonfc.inputs.options import ReadOptions
from salmonfc.tables.options import Fix
from salmonfc.wording import as_spelt

JOBS = {
    "forecast": ("Preseason forecast", "from past returns"),
    "inseason": ("In-season update", "from daily counts"),
    "goal": ("Review a goal", "from spawners and recruits"),
    "buffer": ("Buffer a forecast", "from its past errors"),
}
USUAL_RISK = 0.25
LONE = ""  # stands for the stock of a goal that names none
_NEED_A_GOAL = ("catch_bias", "catch_spread", "max_rate", "loss", "caught")


class Typed(NamedTuple):
    """What a box holds, and the ``slip`` in it if it cannot be used."""

    text: str
    slip: str = ""


@dataclass(frozen=True)
class Task:
    """A command's name, its files, and its options.

    Attributes:
        fixes: The corrections to the reading.
        fitting: The keywords that need a new fit.
        advice: Those that do not. A goal, and the catch so far, are kept by stock.
        typed: The text in each box, by its keyword and stock.
        awaited: The other files that saved choices name, by keyword, until they are given.
        origin: Where the choices came from, in a sentence, if they were not made here.
        is_from_settings: Whether that was a settings file.
        remembered: What the browser kept of earlier jobs, until the files can be read.
    """

    job: str = "forecast"
    files: tuple[Path, ...] = ()
    fixes: tuple[Fix, ...] = ()
    fitting: Mapping[str, Any] = field(default_factory=dict)
    advice: Mapping[str, Any] = field(default_factory=lambda: {"p_star": USUAL_RISK})
    typed: Mapping[tuple[str, str], Typed] = field(default_factory=dict)
    awaited: Mapping[str, str] = field(default_factory=dict)
    origin: str = ""
    is_from_settings: bool = False
    remembered: tuple[Any, ...] = ()

    @property
    def options(self) -> ReadOptions:
        return reduce(ReadOptions.with_fix, self.fixes, ReadOptions())

    @property
    def slips(self) -> list[str]:
        return [typed.slip for typed in self.typed.values() if typed.slip]

    @property
    def has_choices(self) -> bool:
        return replace(self, remembered=()) != self.afresh()

    @property
    def overrules_models(self) -> bool:
        return "model" in self.fitting or "skip_model" in self.fitting

    def afresh(self) -> "Task":
        """The same job and files, with no choices."""
        return Task(self.job, self.files)

    def get(self, keyword: str) -> Any:
        return self.fitting.get(keyword, self.advice.get(keyword))

    def chosen(self, stocks: Sequence[str]) -> list[str]:
        """Those of a file's ``stocks`` that are to be answered for, after any total."""
        wanted = {as_spelt(str(name), stocks) for name in self.fitting.get("stocks", stocks)}
        total = [self.fitting["total"]] if "total" in self.fitting else []
        return [*total, *(stock for stock in stocks if stock in wanted)]

    def with_goals_named(self, stocks: Sequence[str]) -> "Task":
        """With each saved goal under its stock's name, as the file spells it."""
        if "goal" not in self.advice:
            return self
        chosen = self.chosen(stocks)
        is_clear = len(chosen) == 1 or "total" in self.fitting
        goals = {
            chosen[0] if name == LONE and is_clear else as_spelt(name, [*{*stocks, *chosen}]): goal
            for name, goal in self.advice["goal"].items()
        }
        return replace(self, advice={**self.advice, "goal": goals})

    def advice_for(self, stocks: Sequence[str]) -> dict[str, Any]:
        """The advice that bears on these stocks. The rest is kept for when it does."""
        if self.job == "goal":
            return {}
        advice = dict(self.advice)
        for name in advice.keys() & {"goal", "caught"}:
            advice[name] = {stock: advice[name][stock] for stock in stocks if stock in advice[name]}
        if "rule" not in advice:
            goals = advice.get("goal", {})
            advice["caught"] = {s: n for s, n in advice.get("caught", {}).items() if s in goals}
            if not goals:
                advice = {name: each for name, each in advice.items() if name not in _NEED_A_GOAL}
        return {name: value for name, value in advice.items() if value != {}}
