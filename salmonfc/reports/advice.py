"""The evidence for catch advice, alike before the season and during it."""

from typing import Any

from salmonfc.management.advice import Advice
from salmonfc.plots.advice import plot_replayed_escapement
from salmonfc.reports import figures
from salmonfc.reports.drawing import drawn


def advice_evidence(
    advice: Advice | None, stock: str, brief: bool = False
) -> dict[str, Any] | None:
    """What the ``advice`` macro shows below its words. A ``brief`` one has one figure fewer."""
    if advice is None or not advice.can_advise_catch(stock):
        return None
    replay = advice.replay(stock)
    rules = replay.assign(closed=replay["plan"] == 0).groupby("rule", sort=False, as_index=False)
    escapements = None
    if len(replay) and not brief:
        escapements = drawn(
            lambda ax: plot_replayed_escapement(replay, advice.goals[stock], ax),
            "Escapement by year under each rule, with a line at the goal.",
            "The fish that each rule would have left to spawn. Points under the line miss the "
            "goal.",
        )
    return {
        "curve": figures.risk_curve(advice, stock),
        "rules": rules.agg({"missed": "sum", "catch": "mean", "closed": "sum"}).to_dict("records"),
        "years": replay["year"].nunique(),
        "escapements": escapements,
    }
