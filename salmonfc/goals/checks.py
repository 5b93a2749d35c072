"""The doubts that a reviewer of a goal should hear about a stock's curve."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.outliers import beside_the_rest, far_outside
from salmonfc.management.reference_points import SURE_ENOUGH, RickerPosterior, likeliest_shift
from salmonfc.wording import chance, in_full, rounded_count, spans

FEW_BROODS = 20
LEAST_CONTRAST = 4  # the most spawners over the fewest
# The best of many steps is tried, so a plain t of 2 would be passed by most steady stocks.
_SHIFT_T, _SHIFT_FACTOR = 3.5, 1.25
_MOST_ALPHA = 50
_FAR_BELOW = 3  # standard deviations


def check_left_out(stock: str, broods: pd.DataFrame) -> Iterator[DataCheck]:
    """The broods that have spawners, and are not in the fit."""
    spawned = broods[broods["spawners"] > 0]
    unknown = spawned["year"][spawned["recruits"].isna()]
    if len(unknown):
        message = f"Left out, as their recruits are not all known: the broods of {spans(unknown)}."
        yield DataCheck("ignored", message, stock)
    failed = spawned["year"][spawned["recruits"] == 0]
    if len(failed):
        message = (
            f"The broods of {spans(failed)} have 0 recruits, which has no logarithm, and were left "
            "out. If they really failed, the stock is less productive than it looks here."
        )
        yield DataCheck("zeros", message, stock)
    parentless = broods["year"][(broods["spawners"] == 0) & (broods["recruits"] > 0)]
    if len(parentless):
        message = f"The broods of {spans(parentless)} have recruits but 0 spawners: left out."
        yield DataCheck("zeros", message, stock)


def check_curve(stock: str, posterior: RickerPosterior) -> Iterator[DataCheck]:
    for doubts in (_about_the_maximum, _about_the_record, _about_productivity):
        for topic, message in doubts(posterior):
            yield DataCheck(topic, message, stock)


def _about_the_maximum(posterior: RickerPosterior) -> Iterator[tuple[str, str]]:
    spawners, medians = posterior.broods["spawners"], posterior.estimates["median"]
    if posterior.chance_of_density_dependence < SURE_ENOUGH:
        yield (
            "no density dependence",
            "There is no clear sign of density dependence: the chance that recruits per spawner "
            f"fall as spawners rise is {chance(posterior.chance_of_density_dependence)}, short of "
            f"{SURE_ENOUGH:.0%}. So the record does not show where yield peaks.",
        )
    if posterior.chance_of_surplus < SURE_ENOUGH:
        assumed = " The points assume that it does." if posterior.has_points else ""
        yield (
            "no surplus",
            "The stock may not replace itself, even with few spawners and no fishing: the chance "
            f"that it does is {chance(posterior.chance_of_surplus)}.{assumed}",
        )
    for quantity, name in (("s_msy", "S_MSY"), ("s_max", "S_max")):
        if medians[quantity] < spawners.min() or medians[quantity] > spawners.max():
            yield (
                "beyond the data",
                f"{name} is beyond the data, whose spawners run from {in_full(spawners.min())} to "
                f"{in_full(spawners.max())}. It is an extrapolation of the curve's shape.",
            )
            return


def _about_the_record(posterior: RickerPosterior) -> Iterator[tuple[str, str]]:
    broods = posterior.broods
    spawners, years = broods["spawners"].to_numpy(), broods["year"]
    if len(broods) < FEW_BROODS:
        yield (
            "few broods",
            f"There are only {len(broods)} complete broods. Short records tend to make a stock "
            "look more productive than it is, and its S_MSY smaller.",
        )
    if spawners.max() / spawners.min() < LEAST_CONTRAST:
        yield (
            "little contrast",
            "There is little contrast in the spawners: the most are only "
            f"{spawners.max() / spawners.min():.1f} times the fewest. Errors in counting them can "
            "then decide the curve.",
        )
    at = far_outside(spawners)
    if at is not None:
        yield (
            "suspect count",
            f"The spawners of {years.iloc[at]}, {in_full(spawners[at])}, are "
            f"{beside_the_rest(spawners, at)}. One such brood can decide the curve.",
        )
    residuals = posterior.residuals
    if residuals[-1] < residuals[:-1].mean() - _FAR_BELOW * residuals[:-1].std(ddof=1):
        yield (
            "suspect count",
            f"The last brood, {years.iloc[-1]}, is far below the curve. If its older fish have not "
            "returned yet, leave its recruits empty.",
        )


def _about_productivity(posterior: RickerPosterior) -> Iterator[tuple[str, str]]:
    shift = likeliest_shift(posterior.broods)
    if shift and abs(shift.t) > _SHIFT_T and abs(np.log(shift.factor)) > np.log(_SHIFT_FACTOR):
        yield (
            "productivity shift",
            f"Productivity appears to have shifted: from about the brood of {shift.year}, the same "
            f"spawners give {shift.factor:.2g} times the recruits. The whole record's curve may "
            "not describe today's stock, so compare its halves.",
        )
    alpha = np.exp(min(posterior.estimates.at["ln_alpha", "median"], 100))
    if alpha > _MOST_ALPHA:
        yield (
            "unit",
            f"The curve gives {rounded_count(alpha)} recruits per spawner at low density, which is "
            "hard to believe. Check that the two are adults, in the same unit.",
        )
