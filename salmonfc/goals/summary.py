"""Reference points in numbers and words."""

from collections.abc import Callable

import numpy as np

from salmonfc.goals.result import RANGE_CHANCES, GoalResult
from salmonfc.inputs.tidy import Measures
from salmonfc.management.reference_points import RickerPosterior
from salmonfc.summary import (
    Number,
    StockSummary,
    Summary,
    TextTable,
    topics,
    warnings_of,
    without_blanks,
)
from salmonfc.wording import chance, harvest_rate, joined, rounded_count

_POINTS = {
    "s_msy": ("S_MSY", "the escapement that gives the maximum sustained yield"),
    "u_msy": ("U_MSY", "the harvest rate that takes that yield"),
    "s_max": ("S_max", "the escapement that gives the most recruits"),
    "s_gen": ("S_gen", "the escapement whose recruits equal S_MSY"),
}
_CAUTIONS = (
    "These are reference points for a review, and not a goal. A goal also weighs other stocks, "
    "other uses of the fish, and risk. No forecast uses them unless you give one as --goal.",
    "The intervals take Ricker's curve and the counts as right. Errors in counting spawners, "
    "hatchery strays and changes in habitat would all move the points.",
)


def summarise(result: GoalResult) -> Summary:
    """Every number, sentence and warning of the answer."""
    stocks = {stock: _stock_summary(stock, own) for stock, own in result.posteriors.items()}
    title = Measures(subset=result.subset).titled("Reference points")
    with_points = sum(own.has_points for own in result.posteriors.values())
    memo = f"The broods show where yield peaks for {with_points} of {len(stocks)} stocks."
    if len(stocks) == 1:
        ((stock, own),) = stocks.items()
        title, memo = f"{stock}: {title}", own.paragraph
    overview = [
        {"stock": stock} | _cells(own) | {"warnings": topics(warnings_of(stock, result.checks))}
        for stock, own in result.posteriors.items()
    ]
    return Summary(
        title=title,
        memo=memo,
        stocks=stocks,
        layout=result.layout,
        checks=result.checks,
        simulated=result.simulated,
        cautions=_CAUTIONS,
        overview=without_blanks(overview),
    )


def _stock_summary(stock: str, posterior: RickerPosterior) -> StockSummary:
    heading = f"From {len(posterior.broods)} complete broods, {posterior.years}"
    records = [{"broods": own.years} | _cells(own) for own in (posterior, *posterior.halves)]
    note = "Brackets are 90% intervals. α is the recruits per spawner when spawners are few."
    halves = TextTable("The whole record, and its two halves apart", without_blanks(records), note)
    tables = [halves] if posterior.halves else []
    if not posterior.has_points:
        paragraph = f"{heading}, no S_MSY can be given for {stock}: they show no peak in its yield."
        numbers = [Number("S_MSY", "none", "the broods show no peak in yield")]
        return StockSummary(heading, numbers, paragraph, tables=tables)

    numbers = []
    for quantity, (label, meaning) in _POINTS.items():
        median, limits = _shown(posterior, quantity)
        numbers.append(Number(label, median, f"90% interval: {limits}; {meaning}"))
    ranges = []
    for level in RANGE_CHANCES:
        low, high = posterior.likely_range(level)
        if not np.isnan(low):
            span = f"{rounded_count(low)} to {rounded_count(high)}"
            odds = "an even chance" if level == 0.5 else f"an {level:.0%} chance"
            label = "likely range" if level == 0.5 else "surer range"
            numbers.append(Number(label, span, f"{odds} or more of 90% of the maximum yield"))
            ranges.append(f"Escapements of {span} have at least {odds} of 90% of the maximum.")
    yields = joined(*ranges)
    if not ranges:
        best = chance(posterior.profile.max())
        numbers.append(Number("likely range", "none", f"the best chance of a good yield is {best}"))
        yields = f"No escapement is likely to give 90% of that yield: the best chance is {best}."
    (s_msy, limits), u_msy = _shown(posterior, "s_msy"), _shown(posterior, "u_msy")[0]
    paragraph = joined(
        f"{heading}, the escapement that gives {stock} its maximum sustained yield (S_MSY) is "
        f"about {s_msy}, with a 90% interval of {limits}. That yield takes {u_msy} of the run.",
        yields,
    )
    explanation = (
        "The points are for a median brood. For mean recruits, which good broods pull up, S_MSY is "
        "{} ({}).".format(*_shown(posterior, "s_msy_mean"))
    )
    return StockSummary(heading, numbers, paragraph, explanation, tables=tables)


def _shown(posterior: RickerPosterior, quantity: str) -> tuple[str, str]:
    """A quantity's median, and its interval."""
    formats: dict[str, Callable[[float], str]] = {
        "u_msy": harvest_rate,
        "ln_alpha": lambda log: rounded_count(np.exp(min(log, 100))),
    }
    median, low, high = map(formats.get(quantity, rounded_count), posterior.estimates.loc[quantity])
    return median, f"{low} to {high}"


def _cells(posterior: RickerPosterior) -> dict[str, str]:
    cells = {"S_MSY": "none", "U_MSY": "none"}
    shown = {"s_msy": "S_MSY", "u_msy": "U_MSY"} if posterior.has_points else {}
    for quantity, name in (shown | {"ln_alpha": "productivity (α)"}).items():
        cells[name] = "{} ({})".format(*_shown(posterior, quantity))
    return cells
