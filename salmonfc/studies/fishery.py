"""How sure goals are across the coast, and how a quota and a rate would have fared there."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import ndtri

from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.evaluation.reliability import mean_over_years
from salmonfc.inputs.recruits import spawners_and_recruits
from salmonfc.management.reference_points import RickerPosterior
from salmonfc.studies.coastwide.summaries import scores

__all__ = [
    "ADFG_PROFILE",
    "ADFG_SITUK",
    "Fleet",
    "at_equal_harvest",
    "coast_goals",
    "coast_seasons",
    "harvest",
    "replay",
]

# ADF&G's posterior for the Situk (5%, median, 95%), for comparison only.
ADFG_SITUK = {
    "ln_alpha": (1.361, 1.583, 1.853),
    "s_msy": (41_274, 46_257, 53_480),
    "s_msy_mean": (42_758, 48_088, 55_959),
    "u_msy": (0.554, 0.619, 0.688),
}
ADFG_PROFILE = {30_000: 0.54, 40_000: 0.99, 50_000: 1.0, 60_000: 0.89, 70_000: 0.18}

_LONG_RECORD = 30  # broods
_FEWEST_ESCAPEMENTS = 5


def coast_goals() -> pd.DataFrame:
    """S_MSY for each coastwide stock with 30 complete broods or more.

    Returns:
        By ``stock``: its ``species`` and number of ``broods``; S_MSY's ``median``, ``q05`` and
        ``q95``; and its median from the ``earlier`` and the ``later`` half. Any that the record
        does not show is NaN.
    """
    coast, rows = coastwide_dataset(), {}
    assert coast.sites is not None
    for stock, species in coast.sites.set_index("stock")["species"].items():
        if "spawners" not in coast.year_tables[stock]:
            continue
        broods = spawners_and_recruits(coast, stock, "run", None)
        broods = broods.query("spawners > 0 and recruits > 0")
        if len(broods) >= _LONG_RECORD:
            whole = RickerPosterior.fit(broods)
            earlier, later = (half.estimates.at["s_msy", "median"] for half in whole.halves)
            rows[stock] = {
                "species": species,
                "broods": len(broods),
                **whole.estimates.loc["s_msy"],
            }
            rows[stock] |= {"earlier": earlier, "later": later}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("stock")


def coast_seasons() -> pd.DataFrame:
    """The benchmark's forecasts from 2005, each with a trial goal: the median of past spawners.

    Returns:
        ``stock, year, run, goal``, with the forecast's ``median``, and the ``sd`` of the lognormal
        whose 80% interval is as wide as the forecast's.
    """
    tables, rows = coastwide_dataset().year_tables, []
    for row in scores().itertuples():
        own = tables[row.stock]
        if "spawners" not in own:
            continue
        past = own["spawners"].column()[own["spawners"].years < row.year]
        run = float(own["totals"].at(row.year))
        if (past > 0).sum() >= _FEWEST_ESCAPEMENTS and run > 0:
            median, sd = run * np.exp(row.error), row.width / (2 * ndtri(0.9))
            rows.append((row.stock, row.year, run, np.median(past[past > 0]), median, sd))
    return pd.DataFrame(rows, columns=["stock", "year", "run", "goal", "median", "sd"])


class Fleet(NamedTuple):
    """How a fleet follows a quota, or a rate.

    Attributes:
        overshoot: Its typical fishing mortality, −log(1 − rate), over the planned one.
        spread: The SD of the log of that ratio, from season to season.
        reach: The largest share of any run that it can find and catch.
    """

    overshoot: float = 1.0
    spread: float = 0.0
    reach: float = 1.0


_EXACT = Fleet()


def replay(seasons: pd.DataFrame, plan: str, p_star: float, fleet: Fleet = _EXACT) -> pd.DataFrame:
    """Replay the seasons under a "quota" or a "rate", each planned on the run's P* quantile.

    Returns:
        ``stock, year``, whether the season ``opened``, the ``catch`` and the ``run`` in units of
        the goal, and whether the goal was ``missed``, the miss was ``deep`` (under half the goal),
        or ``none`` were left.
    """
    planned_for = seasons["median"] * np.exp(ndtri(p_star) * seasons["sd"])
    rate = (1 - seasons["goal"] / planned_for).clip(lower=0).to_numpy()
    shocks = np.random.default_rng(0).standard_normal(len(seasons))
    realised = 1 - (1 - rate) ** (fleet.overshoot * np.exp(fleet.spread * shocks))
    # A quota is overshot by as much as the rate would be, in a run of the size planned for.
    wanted = realised * (planned_for if plan == "quota" else seasons["run"])
    catch = np.minimum(wanted, fleet.reach * seasons["run"]) / seasons["goal"]
    run = seasons["run"] / seasons["goal"]
    left = run - catch
    outcomes = {"missed": left < 1, "deep": left < 0.5, "none": left <= 0}
    return seasons[["stock", "year"]].assign(opened=rate > 0, catch=catch, run=run, **outcomes)


def harvest(replayed: pd.DataFrame, by_season: bool = False) -> float:
    """The share of a stock's fish that were caught over all its years, averaged over the stocks.

    ``by_season`` averages each season's share instead, so that a large run counts no more.
    """
    sums = replayed if by_season else replayed.groupby("stock")[["catch", "run"]].sum()
    return float((sums["catch"] / sums["run"]).mean())


def at_equal_harvest(
    seasons: pd.DataFrame, share: float, fleets: Mapping[str, Fleet], by_season: bool = False
) -> pd.Series:
    """Give the quota and the rate each the P* at which its :func:`harvest` is ``share``.

    Args:
        fleets: The fleet that follows the "quota", and the one that follows the "rate".

    Returns:
        Each plan's ``p_star`` and the shares of seasons that are ``deep`` misses or ``closed``.
        Then the rate's deep misses less the quota's: the ``difference``, ``low`` and ``high``.
    """

    def surplus(p_star: float, plan: str) -> float:
        return harvest(replay(seasons, plan, p_star, fleets[plan]), by_season) - share

    found, deep = dict[str, float](), {}
    for plan, fleet in fleets.items():
        found[f"{plan} p_star"] = brentq(surplus, 1e-4, 0.99, args=(plan,))
        replayed = replay(seasons, plan, found[f"{plan} p_star"], fleet)
        deep[plan] = replayed["deep"].astype(float)
        found |= {
            f"{plan} deep": deep[plan].mean(),
            f"{plan} closed": 1 - replayed["opened"].mean(),
        }
    gaps = mean_over_years(seasons.assign(difference=deep["rate"] - deep["quota"]), "difference")
    return pd.Series(found | gaps.loc[0, ["difference", "low", "high"]].to_dict())
