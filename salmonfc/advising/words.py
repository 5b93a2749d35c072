"""A stock's advice as headline numbers, and as a paragraph. The harvest rate comes first."""

import numpy as np
import pandas as pd

from salmonfc.management.advice import CATCH, NO_FISHING, RATE, RULE, Advice, CatchError
from salmonfc.management.plans import quantile
from salmonfc.summary import Number
from salmonfc.wording import (
    a_chance,
    chance,
    harvest_rate,
    in_full,
    interval,
    joined,
    percent,
    rounded_count,
)

NO_CATCH = {
    "index": "No catch can be advised, because the counts are an index, and not fish.",
    "escapement": "No catch can be advised, because these counts are the fish left after fishing, "
    "and say nothing of how many could be caught.",
}


def goal_in_words(advice: Advice, stock: str) -> str:
    """Such as "30,000", or "30,000 to 60,000"."""
    if stock not in advice.goals:
        return "–"
    ends = [advice.goals[stock], advice.goal_tops.get(stock)]
    return " to ".join(f"{fish:,.10g}" for fish in ends if fish)


def fishing(advice: Advice, *stocks: str) -> str:
    """What these stocks' chances of falling short assume."""
    are_runs = {advice.measure(stock) == "run" for stock in stocks}
    if len(are_runs) > 1:
        return "no more fishing than the counts allow for"
    return "no fishing" if all(are_runs) else "fishing as usual"


def advice_numbers(advice: Advice | None, stock: str) -> list[Number]:
    """The goal, the rate and the catch, where they can be given."""
    if advice is None or stock not in advice.stocks:
        return []
    row, plans, numbers = advice.table.loc[stock], advice.plans(stock), []
    if pd.notna(row["p_short"]):
        detail = f"{chance(row['p_short'])} chance of falling short"
        if stock in advice.goal_tops:
            detail += f" and {chance(row['p_over'])} of going over"
        detail += f", with {fishing(advice, stock)}"
        if stock in advice.caught and NO_FISHING in plans.index:
            risk = chance(plans.at[NO_FISHING, "p_miss"])
            detail = f"{risk} chance of falling short, if fishing stops now"
        numbers.append(Number("goal", goal_in_words(advice, stock), detail))
    if RATE in plans.index:
        numbers.append(_rate_number(advice, stock, plans.loc[RATE]))
    if CATCH in plans.index:
        numbers.append(_catch_number(advice, stock, plans.loc[CATCH]))
    if RULE in plans.index:
        rule = plans.loc[RULE]
        risk = (
            f"{chance(rule['p_miss'])} chance of missing the goal; "
            if stock in advice.goals
            else ""
        )
        numbers.append(
            Number(
                "rule's rate", harvest_rate(rule["size"]), risk + _under_rule(advice, stock, rule)
            )
        )
    return numbers


def _rate_number(advice: Advice, stock: str, plan: pd.Series) -> Number:
    if _limit(advice, stock) == "cap":
        reason = "the cap"
    elif _limit(advice, stock) == "weakest":
        reason = f"set by {advice.weakest}, the weakest stock"
    elif plan["size"] == 0:
        reason = "no more fishing" if stock in advice.caught else "no fishing"
    else:
        reason = f"for {a_chance(plan['p_miss'])} of missing the goal"
    if plan["size"] == 0:
        return Number("harvest rate", "0%", reason)
    label = "harvest rate"
    if _shared_with_others(advice, stock):
        shared = harvest_rate(advice.table.at[advice.total, "rate"])
        label, reason = "rate if alone", f"{shared} if fished with the others; alone, {reason}"
    rate = f"{harvest_rate(plan['size'])} at most"
    return Number(label, rate, f"{reason}; {_would_catch(plan)}")


def _catch_number(advice: Advice, stock: str, plan: pd.Series) -> Number:
    label, detail = "catch", "as a fixed number"
    if _shared_with_others(advice, stock):
        detail += ", if fished alone"
    if stock in advice.caught:
        label, detail = "left to catch", f"after the {in_full(advice.caught[stock])} caught"
    if plan["size"] == 0:
        return Number(label, "0", f"no fish can be spared {_within(advice, stock)}")
    detail += (
        f"; {chance(plan['p_miss'])} chance of missing the goal, and {chance(plan['p_half'])} of "
        "leaving under half of it"
    )
    return Number(label, f"{rounded_count(plan['size'])} at most", detail)


def advice_in_words(advice: Advice | None, stock: str) -> str:
    """A paragraph for a memo, or nothing if the stock has no advice."""
    if advice is None or stock not in advice.stocks:
        return ""
    plans = advice.plans(stock)
    if plans.empty and pd.isna(advice.table.at[stock, "p_short"]):
        if advice.measure(stock) != "run" and stock not in advice.goals:
            return NO_CATCH[advice.measure(stock)]
        what = "the rule's rate and its risk"
        if stock in advice.goals:
            what = f"the chance of meeting the escapement goal of {goal_in_words(advice, stock)}"
        return f"The record is too short to give {what}."
    if plans.empty:
        return joined(_unfished(advice, stock), NO_CATCH[advice.measure(stock)])
    return joined(
        _unfished(advice, stock),
        _caught(advice, stock, plans.loc[NO_FISHING]),
        _rate(advice, stock, plans),
        _fixed_catch(advice, stock, plans),
        _rule(advice, stock, plans),
        _shared_with_others(advice, stock),
    )


def allowing_for_loss(advice: Advice, stock: str) -> str:
    if not advice.loss or stock not in advice.goals:
        return ""
    needed = rounded_count(advice.needed(stock))
    return f"Since {percent(advice.loss)} die before they spawn, the goal needs {needed} to escape."


def _unfished(advice: Advice, stock: str) -> str:
    if stock not in advice.goals:
        return ""
    row = advice.table.loc[stock]
    words = (
        f"With {fishing(advice, stock)}, the chance of falling short of the escapement goal of "
        f"{goal_in_words(advice, stock)} is {chance(row['p_short'])}"
    )
    if stock in advice.goal_tops:
        words += f", and of exceeding it is {chance(row['p_over'])}"
    return joined(f"{words}.", allowing_for_loss(advice, stock))


def _caught(advice: Advice, stock: str, stopping: pd.Series) -> str:
    if stock not in advice.caught or stock not in advice.goals:
        return ""
    return (
        f"With the {in_full(advice.caught[stock])} that are caught already, the chance of falling "
        f"short is {chance(stopping['p_miss'])} if fishing stops now."
    )


def _rate(advice: Advice, stock: str, plans: pd.DataFrame) -> str:
    if advice.p_star is None or RATE not in plans.index:
        return ""
    plan, limit, why = plans.loc[RATE], _limit(advice, stock), ""
    if limit == "weakest":
        short = chance(advice.table.at[advice.weakest, "p_short"])
        why = (
            f"Stocks that are fished together share a rate, and the weakest is {advice.weakest}. "
            f"With no fishing, its chance of missing its own goal is {short}."
        )
    elif stock == advice.total and advice.weakest:
        why = f"The weakest stock, {advice.weakest}, would allow this rate or more."
    if plan["size"] == 0:
        what = "no more catch" if stock in advice.caught else "no catch"
        return joined(why, f"That leaves {what} {_within(advice, stock)}.")
    rate = f"A harvest rate of up to {harvest_rate(plan['size'])}"
    if stock in advice.caught:
        rate += " over the whole season"
    if limit == "weakest":
        effect = f"keeps that chance within {percent(advice.p_star)}"
    elif limit == "cap":
        effect = f"is at the cap, and within the accepted risk of {percent(advice.p_star)}"
    else:
        effect = f"keeps the chance of missing the goal within {percent(advice.p_star)}"
    return joined(why, f"{rate} {effect}, {_assumption(advice.error)}. It {_would_catch(plan)}.")


def _fixed_catch(advice: Advice, stock: str, plans: pd.DataFrame) -> str:
    if CATCH not in plans.index or plans.at[CATCH, "size"] == 0:
        return ""
    plan, rate = plans.loc[CATCH], plans.loc[RATE]
    fish = rounded_count(plan["size"])
    if _limit(advice, stock) == "weakest":
        return (
            f"The total's own goal would allow a fixed catch of {fish}, but that protects none of "
            "its stocks."
        )
    what = f"A fixed catch of up to {fish}"
    if stock in advice.caught:
        what = f"As a fixed number, up to {fish} are left to catch. That"
    return (
        f"{what} has {a_chance(plan['p_miss'])} of a miss. Its chance of leaving under half "
        f"the goal is {chance(plan['p_half'])}, and the rate's is {chance(rate['p_half'])}."
    )


def _rule(advice: Advice, stock: str, plans: pd.DataFrame) -> str:
    if RULE not in plans.index:
        return ""
    plan = plans.loc[RULE]
    capped = ", which is the cap" if plan["size"] == advice.max_rate < 1 else ""
    between = ""
    if not capped and not np.isclose(advice.rules[stock].rates, plan["size"]).any():
        between = ", read from a straight line between two of its rows"
    words = f"At the median forecast, the control rule allows {harvest_rate(plan['size'])}"
    words += f"{capped}{between}. That {_under_rule(advice, stock, plan)}."
    if stock in advice.goals:
        words += (
            f" Its chance of missing the goal is {chance(plan['p_miss'])}, and of leaving under "
            f"half of it {chance(plan['p_half'])}."
        )
    if stock == advice.total and advice.weakest:
        risks = advice.risks_by_rate(stock, [plan["size"]]).set_index("stock")["p_miss"]
        words += f" At that rate, {risks.idxmax()} has {a_chance(risks.max())} of a miss."
    return words


def _shared_with_others(advice: Advice, stock: str) -> str:
    if not advice.weakest or stock == advice.total:
        return ""
    shared = advice.table.at[advice.total, "rate"]
    if not shared < advice.table.at[stock, "rate"]:
        return ""
    return (
        f"That is for {stock} fished alone. Fished with the others, the rate is "
        f"{harvest_rate(shared)}."
    )


def _limit(advice: Advice, stock: str) -> str:
    """What holds the rate down: the "cap", a total's "weakest" stock, or the stock's own "goal"."""
    rates = advice.table["rate"]
    if rates[stock] == advice.max_rate < 1:
        return "cap"
    if stock == advice.total and advice.weakest and rates[stock] == rates[advice.weakest]:
        return "weakest"
    return "goal"


def _within(advice: Advice, stock: str) -> str:
    assert advice.p_star is not None
    is_capped = advice.max_rate == 0 or (advice.max_rate < 1 and stock in advice.caught)
    cap = f" and the cap of {percent(advice.max_rate)}" if is_capped else ""
    return f"within the accepted risk of {percent(advice.p_star)}{cap}"


def _under_rule(advice: Advice, stock: str, plan: pd.Series) -> str:
    allowed = plan["size"] * quantile(advice.forecast(stock), 0.5)
    if 0 < allowed < advice.caught.get(stock, 0):
        return f"comes to about {rounded_count(allowed)} fish, and more are caught already"
    return _would_catch(plan)


def _would_catch(plan: pd.Series) -> str:
    if plan["size"] == 0:
        return "closes the fishery"
    if plan["q10"] == plan["q90"]:
        return f"would catch {rounded_count(plan['median'])}"
    return f"would catch about {rounded_count(plan['median'])} (80% interval: {interval(plan)})"


def _assumption(error: CatchError) -> str:
    if error == CatchError():
        return "assuming that the catch matches its plan exactly, with zero bias and spread"
    direction = "under" if error.bias < 0 else "over"
    return (
        f"allowing for catches that typically run {100 * abs(error.bias):.3g}% {direction} their "
        f"plans, with a spread of {100 * error.spread:.3g}%"
    )
