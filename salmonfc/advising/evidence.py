"""The evidence for a stock's advice: its plans, the other stocks' risks, and the replay."""

from collections.abc import Iterator

import pandas as pd

from salmonfc.advising.words import fishing, goal_in_words
from salmonfc.management.advice import CATCH, NO_FISHING, RATE, RULE, Advice
from salmonfc.summary import TextTable, without_blanks
from salmonfc.wording import chance, harvest_rate, interval, plural, rounded_count

_SHOWN_RATES = (0, 0.1, 0.2, 0.3, 0.45, 0.6)


def advice_overview(advice: Advice | None) -> TextTable | None:
    """A row for each stock that has advice."""
    if advice is None:
        return None
    rows = []
    for stock, row in advice.table.iterrows():
        plans = advice.plans(stock)
        is_open = RATE in plans.index and plans.at[RATE, "size"] > 0
        rows.append(
            {
                "stock": stock,
                "goal": goal_in_words(advice, stock),
                "chance short": chance(row["p_short"]),
                "rate": harvest_rate(row.get("rate")),
                "its catch (80% interval)": interval(plans.loc[RATE]) if is_open else "–",
                "fixed catch": rounded_count(row.get("catch")),
                "under half": chance(row.get("p_half")),
                "rule's rate": harvest_rate(row.get("rule_rate")),
            }
        )
    note = f"The chance of falling short is with {fishing(advice, *advice.stocks)}."
    if advice.p_star is not None:
        note += " 'Under half' is the chance that the fixed catch leaves under half the goal."
    if advice.weakest:
        note += f" Stocks that are fished together take the rate of {advice.total}, not their own."
    return TextTable("Advice", without_blanks(rows), note)


def advice_tables(advice: Advice | None, stock: str) -> Iterator[TextTable]:
    if advice is None or stock not in advice.stocks:
        return
    plans = advice.plans(stock)
    if len(plans) > 1 and stock in advice.goals:
        yield _plans(advice, stock, plans)
    if stock == advice.total and advice.sharing:
        yield _shared(advice, stock)
    replay = advice.replay_plans(stock) if len(plans) else pd.DataFrame()
    if len(replay):
        yield _replay(advice, stock, replay)


def _plans(advice: Advice, stock: str, plans: pd.DataFrame) -> TextTable:
    rows = []
    for name, plan in plans.iterrows():
        label = f"{name} of {harvest_rate(plan['size'])}"
        if name == CATCH:
            label = f"{name} of {rounded_count(plan['size'])}"
        if name == CATCH and stock in advice.caught:
            label += " more"
        if name == NO_FISHING:
            label = "No more fishing" if stock in advice.caught else name
        rows.append(
            {
                "plan": label,
                "catch (80% interval)": interval(plan)
                if plan["q10"] < plan["q90"]
                else rounded_count(plan["median"]),
                "under the goal": chance(plan["p_miss"]),
                "under half": chance(plan["p_half"]),
                "over the range": chance(plan["p_over"]),
            }
        )
    note = "Catches include the fish caught so far." if stock in advice.caught else ""
    return TextTable("This season: each plan's catch, and its chances", without_blanks(rows), note)


def _shared(advice: Advice, total: str) -> TextTable:
    """The rates that the plans call for are shown among some round ones."""
    sizes = advice.plans(total)["size"]
    planned = [sizes[name] for name in (RATE, RULE) if name in sizes]
    rates = {harvest_rate(rate): rate for rate in (*_SHOWN_RATES, *planned)}
    risks = advice.risks_by_rate(total, sorted(rates.values()))
    wide = risks.pivot(index="stock", columns="rate", values="p_miss")
    wide = wide.sort_values([*wide.columns], ascending=False)
    rows = wide.map(chance).rename(columns=harvest_rate).rename_axis(columns=None).reset_index()
    return TextTable("Each stock's chance of missing its goal, at each shared harvest rate", rows)


def _replay(advice: Advice, stock: str, replay: pd.DataFrame) -> TextTable:
    years, rows = replay["year"].nunique(), []
    for rule, own in replay.groupby("rule", sort=False):
        rows.append(
            {
                "plan": rule,
                "mean catch": rounded_count(own["catch"].mean()),
                "closed": str((own["plan"] == 0).sum()),
                "goal missed": f"{own['missed'].sum()} of {years}"
                if stock in advice.goals
                else "–",
                "under half": str(own["deep"].sum()) if stock in advice.goals else "–",
                "over the range": str(own["over"].sum()) if stock in advice.goal_tops else "–",
                "lowest escapement": rounded_count(own["escapement"].min()),
            }
        )
    note = (
        "Each year's plan follows the forecast that could have been made then"
        f"{', and is overshot by the typical amount' if advice.error.bias else ''}. The runs are "
        "those that came, so lost spawners cost nothing later."
    )
    if stock in advice.goals:
        note += " Fishing to the median is a fixed catch of the median forecast less the goal."
    title = f"Each plan replayed on {years} earlier {plural('year', years)}"
    return TextTable(title, without_blanks(rows), note)


def left_out(advice: Advice | None) -> list[str]:
    """What advice on fishing does not allow for, if there is any such advice."""
    if advice is None or not (advice.p_star or advice.rules):
        return []
    if not any(map(advice.is_fishable, advice.stocks)):
        return []
    omitted = [
        "error in the goal and in the counts",
        "fish that die after release, or in fisheries that the run does not count",
        "the age and sex of the spawners",
        "what this year's escapement does to later runs",
    ]
    if not advice.loss:
        omitted.insert(0, "deaths after the fishery (see --loss)")
    if not advice.sharing:
        omitted.insert(0, "weaker stocks in the same fishery")
    return [
        "The advice limits how often the goal is missed, and not by how much. A rate takes fewer "
        "fish from a small run, so do not use a fixed catch as a quota unless the fishery can "
        "close in season.",
        f"It leaves out {'; '.join(omitted[:-1])}; and {omitted[-1]}.",
    ]
