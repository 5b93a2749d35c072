"""From counts to returns by age and annual totals, never passing off part of a run as the whole."""

from dataclasses import replace

import numpy as np
import pandas as pd

from salmonfc.inputs.checks import DataCheck, for_years
from salmonfc.inputs.counts import ALL_AGES, CLASS

# A year has a total if the ages that it lacks make up no more than this share of the stock.
MINOR_SHARE = 0.05
_NEGLIGIBLE_SHARE = 0.005
_TOTAL_TOLERANCE = 0.01
# A share of the largest count, so that the unit does not matter: 0.01 fish in 13 million.
_PLACEHOLDER = 7.5e-10
_YEAR = ["stock", "year"]


def returns_and_totals(
    cells: pd.DataFrame, *, may_be_unreturned: bool
) -> tuple[pd.DataFrame, pd.DataFrame, list[DataCheck]]:
    """The observed returns by age, the totals, and what was found on the way.

    Args:
        may_be_unreturned: Whether zeros in the last years may stand for fish still at sea.
    """
    cells = cells.dropna(subset="fish")
    is_total = cells["age"] == ALL_AGES
    stated = cells[is_total].set_index(_YEAR)["fish"]
    returns, checks = _without_placeholders(cells[~is_total], may_be_unreturned)
    shares = _shares(returns)
    years = (
        _sum_ages(returns, shares)
        .join(stated.rename("stated"), how="outer")
        .sort_index()
        .reset_index()
    )

    # A formula that was never calculated is often stored as 0.
    years["stated"] = years["stated"].mask((years["stated"] == 0) & (years["summed"] > 0))
    complete = years["lacking"] <= MINOR_SHARE
    whole_years = years["year"].where(complete).groupby(years["stock"], observed=True)
    inside = years["year"].between(whole_years.transform("min"), whole_years.transform("max"))
    # A stated total at the edge of the table is often just a formula over the ages so far.
    adds_nothing = years["stated"] <= years["summed"].fillna(0) * (1 + _TOTAL_TOLERANCE)
    has_ages = years["stock"].isin(returns["stock"].unique())
    hollow = has_ages & ~complete & ~inside & adds_nothing
    hollow &= years["summed"].notna() | may_be_unreturned
    years["fish"] = years["stated"].mask(hollow).fillna(years["summed"].where(complete))

    # Each age is rounded to the table's own step, which is one fish only if that is its unit.
    steps = np.diff(np.unique(cells["fish"].iloc[:10_000]))
    rounding = 2.001 * steps.min() if len(steps) else 0
    findings = (
        (
            "unreturned ages",
            "Some main ages are not observed in {years}, so there is no total; the other ages "
            "are used. If they were counted and no fish came, write 0.",
            years["fish"].isna() & years["summed"].notna(),
        ),
        (
            "unreturned ages",
            f"The total for {{years}} lacks minor ages (at most {MINOR_SHARE:.0%} of a usual run).",
            complete & (years["lacking"] > _NEGLIGIBLE_SHARE) & years["stated"].isna(),
        ),
        (
            "totals",
            "Some main ages are empty in {years}, and the stated total adds nothing for them.",
            ~complete & inside & adds_nothing & years["summed"].notna(),
        ),
        (
            "totals",
            "The stated total is not the sum of the ages in {years}. The stated total is used.",
            complete
            & years["stated"].notna()
            & ~np.isclose(years["stated"], years["summed"], rtol=_TOTAL_TOLERANCE, atol=rounding),
        ),
    )
    for topic, message, rows in findings:
        checks.extend(for_years(topic, message, years[rows]))
    zeros = returns[(returns["fish"] == 0) & (shares > MINOR_SHARE)]
    # Samples often miss an age. A first such zero, in the last year, may be a count not yet made.
    last = returns.groupby("stock", observed=True)["year"].max()
    for check in for_years("zeros", "A main age is 0 in {years}, read as no fish.", zeros):
        checks.append(replace(check, is_warning={*check.years} == {last[check.stock]}))
    return returns, years.dropna(subset="fish")[[*_YEAR, "fish"]], checks


def _without_placeholders(
    returns: pd.DataFrame, may_be_unreturned: bool
) -> tuple[pd.DataFrame, list[DataCheck]]:
    """Drop absent age classes, and zeros that only fill the corners of the table."""
    largest = returns.groupby("stock", observed=True)["fish"].transform("max")
    # Run reconstructions write an absent class as 1e-10 or so.
    fish = returns["fish"].mask(returns["fish"] < _PLACEHOLDER * largest, 0.0)
    returns = returns.assign(fish=fish)
    returns = returns[returns.groupby(CLASS, observed=True)["fish"].transform("max") > 0]

    def among_positive(values: pd.Series, extreme: str) -> pd.Series:
        by_stock = values.where(returns["fish"] > 0).groupby(returns["stock"], observed=True)
        return by_stock.transform(extreme)

    broods = returns["year"] - returns["age"]
    early = broods < among_positive(broods, "min")
    late = (returns["year"] > among_positive(returns["year"], "max")) & may_be_unreturned
    before = "Zeros in {years} for broods before the first one recorded were read as not observed."
    after = "Every age is 0 in {years}, which was read as not yet returned."
    is_main = early.any() and _shares(returns) > MINOR_SHARE
    checks = [
        *for_years("unreturned ages", before, returns[early & ~late & is_main]),
        *for_years("unreturned ages", after, returns[late]),
    ]
    return returns[~early & ~late], checks


def _shares(returns: pd.DataFrame) -> pd.Series:
    """The share of each row's class in its stock's usual run."""
    classes = returns.groupby(CLASS, observed=True)
    means = classes["fish"].mean()
    shares = means / means.groupby("stock", observed=True).transform("sum")
    return pd.Series(shares.to_numpy()[classes.ngroup()], index=returns.index)


def _sum_ages(returns: pd.DataFrame, shares: pd.Series) -> pd.DataFrame:
    """Each year's sum, and the usual share of the classes that it lacks."""
    years = returns.assign(share=shares).groupby(_YEAR, observed=True)
    summed = years[["fish", "share"]].sum()
    return pd.DataFrame({"summed": summed["fish"], "lacking": 1 - summed["share"]})
