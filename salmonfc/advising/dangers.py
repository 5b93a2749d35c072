"""The warnings that go beside advice."""

from collections.abc import Iterator

from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.tidy import Measures
from salmonfc.management.advice import CATCH, RATE, RULE, Advice
from salmonfc.management.plans import quantile
from salmonfc.wording import a_chance, harvest_rate, listed, rounded_count

_WORTH_A_WARNING = 0.01  # of the chance that a plan takes the whole run
_FAR_OUTSIDE, _GOAL_FACTOR = 10, 50
_ASSUMED = (
    "The file does not say what is counted, so the advice takes it to be the whole run, before "
    "any fishing. If so, say --measure run. If it is what was left, use --measure escapement."
)


def advice_warnings(advice: Advice | None, measures: Measures) -> Iterator[DataCheck]:
    if advice is None:
        return
    for stock in advice.stocks:
        if stock not in measures.known and (stock in advice.goals or stock in advice.rules):
            yield DataCheck("what is counted", _ASSUMED, stock)
        for message in _goal_out_of_scale(advice, stock):
            yield DataCheck("goal's unit", message, stock)
        for message in _whole_run_taken(advice, stock):
            yield DataCheck("whole run at risk", message, stock)
        for message in _outside_the_rule(advice, stock):
            yield DataCheck("control rule", message, stock)
    for message in _unprotected(advice):
        yield DataCheck("weak stocks", message, advice.total)


def _goal_out_of_scale(advice: Advice, stock: str) -> Iterator[str]:
    if stock not in advice.goals:
        return
    goal, median = advice.goals[stock], quantile(advice.forecast(stock), 0.5)
    largest = max(median, advice.observed.loc[stock].max())
    if goal < median / _GOAL_FACTOR or goal > _GOAL_FACTOR * largest:
        cap = " If they are, cap the rate with --max-rate." if goal < median else ""
        yield (
            f"The goal of {goal:,.10g} is far from the forecast of {rounded_count(median)}. Check "
            f"that the two are in the same unit.{cap if advice.is_fishable(stock) else ''}"
        )


def _whole_run_taken(advice: Advice, stock: str) -> Iterator[str]:
    plans = advice.plans(stock)
    for name, plan in plans.iterrows():
        if plan["size"] == 0 or not plan["p_none"] >= _WORTH_A_WARNING:
            continue
        if name == CATCH:
            fish = rounded_count(plan["size"] + advice.caught.get(stock, 0))
            yield (
                f"The whole run may be smaller than the fixed catch of {fish}: there is "
                f"{a_chance(plan['p_none'])} that it would leave no spawners. Use the harvest "
                "rate, unless the fishery can close in season."
            )
        elif plan["size"] * advice.error.ratios[-1] >= 1:
            whose = "the rule's" if name == RULE else "a"
            yield (
                f"With its overshoot, {whose} rate of {harvest_rate(plan['size'])} has "
                f"{a_chance(plan['p_none'])} of taking the whole run. Cap it with --max-rate."
            )


def _outside_the_rule(advice: Advice, stock: str) -> Iterator[str]:
    if stock not in advice.rules or not advice.is_fishable(stock):
        return
    runs, rates = advice.rules[stock].runs, advice.rules[stock].rates
    median = quantile(advice.forecast(stock), 0.5)
    if median < runs[0] and rates[0] > 0:
        yield (
            f"The forecast is below the rule's smallest run, {rounded_count(runs[0])}, and was "
            f"given that row's rate of {harvest_rate(rates[0])}. If fishing stops there, add a row "
            "with a rate of 0."
        )
    if median > _FAR_OUTSIDE * runs[-1] > 0:
        yield (
            f"The forecast is far above the rule's largest run, {rounded_count(runs[-1])}. Check "
            "that the two are in the same unit."
        )


def _unprotected(advice: Advice) -> Iterator[str]:
    """Fishing on a total is safe only for those of its stocks that have goals."""
    total = advice.total
    if total is None or total not in advice.stocks:
        return
    plans = advice.plans(total)
    if CATCH in plans.index and plans.at[CATCH, "size"] > 0:
        remedy = " Use its harvest rate." if advice.sharing else ""
        yield f"The total's catch protects none of its stocks, but only their sum.{remedy}"
    others = [s for s in advice.quantiles.index.unique(0) if s not in (total, *advice.sharing)]
    if others and (RATE in plans.index or RULE in plans.index):
        yield (
            f"The shared rate does not protect {listed(others)}. Give each stock a goal, as in "
            "--goal STOCK=N."
        )
