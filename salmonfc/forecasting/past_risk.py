"""How often forecasts like this one have been too high on the whole coast, in words."""

import numpy as np
import pandas as pd

from salmonfc.files import DATA_DIR
from salmonfc.formats import PAST_RISK

__all__ = ["past_risk"]

STORED = DATA_DIR / "past_risk.csv"
LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.33, 0.975, 0.99)
ALL_YEARS, SPAN, CHINOOK = "all", "span", "Chinook"
NORTH, SOUTH = "Alaska", "BC and Washington"
LIMITS = ("low", "high")  # a group's 90% limits are in the rows "Alaska low" and "Alaska high"


def past_risk(level: float = 0.5, *, calibrated: bool = True, chinook: bool = True) -> str:
    """How often the default ensemble's quantile at ``level`` was too high, by region and period.

    With ``chinook``, that species' own rate is given too.
    """
    stored = PAST_RISK.read_csv(STORED)
    rows = stored[stored["calibrated"] == calibrated].set_index("group")
    rows["years"] = rows["years"].str.replace("-", "–")
    levels = sorted(LEVELS)
    rates = rows[list(map(str, levels))].to_numpy()
    rows["rate"] = [np.interp(level, [0, *levels, 1], [0, *row, 1]) for row in rates]
    whole, spans = rows.loc[ALL_YEARS], rows.loc[[SPAN]].sort_values("rate")
    best, worst = spans.iloc[0], spans.iloc[-1]
    forecast = "median forecast" if level == 0.5 else f"forecast with a stated risk of {level:.0%}"
    by_region = ""
    if NORTH in rows.index:  # a table stored by an earlier release has no regions
        by_region = (
            f"It differed by region: {_rate(rows, NORTH)} in {NORTH}, and {_rate(rows, SOUTH)} in "
            f"{SOUTH}. "
        )
    by_species = ""
    if chinook:
        by_species = f"The rate for Chinook, mostly Washington's, was {_rate(rows, CHINOOK)}. "
    return (
        f"On {whole['stocks']} stocks from Washington to Alaska in {whole['years']}, this method's "
        f"{forecast} was too high {whole['rate']:.0%} of the time. {by_region}{by_species}"
        "Stocks share good and bad years, so the coast's rate swings: "
        f"from {best['rate']:.0%} in {best['years']} to {worst['rate']:.0%} in {worst['years']}."
    )


def _rate(rows: pd.DataFrame, group: str) -> str:
    low, high = (rows["rate"].get(f"{group} {limit}") for limit in LIMITS)
    limits = "" if low is None else f" (90% limits {low:.0%} to {high:.0%})"
    return f"{rows.loc[group, 'rate']:.0%}{limits}"
