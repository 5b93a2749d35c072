"""How often forecasts like this one have been too high on the whole coast, in words."""

import numpy as np

from salmonfc.files import DATA_DIR
from salmonfc.formats import PAST_RISK

__all__ = ["past_risk"]

STORED = DATA_DIR / "past_risk.csv"
LEVELS = (0.01, 0.025, *(round(0.05 * step, 2) for step in range(1, 20)), 0.33, 0.975, 0.99)
ALL_YEARS, SPAN, CHINOOK = "all", "span", "Chinook"


def past_risk(level: float = 0.5, *, calibrated: bool = True, chinook: bool = True) -> str:
    """How often the default ensemble's quantile at ``level`` was too high, and how that swung.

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
    species = "more often for some species"
    if chinook:
        species = f"for Chinook {rows.loc[CHINOOK, 'rate']:.0%}"
    elif rows.loc[CHINOOK, "rate"] <= whole["rate"]:
        species = "less often for some species"
    return (
        f"On {whole['stocks']} stocks from Washington to Alaska in {whole['years']}, this method's "
        f"{forecast} was too high {whole['rate']:.0%} of the time, and {species}. "
        "Stocks share good and bad years, so that rate swings: "
        f"from {best['rate']:.0%} in {best['years']} to {worst['rate']:.0%} in {worst['years']}."
    )
