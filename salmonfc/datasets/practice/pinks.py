"""A simulated stand-in for Southeast Alaska's pinks, in which the survey truly does foretell."""

import numpy as np
import pandas as pd

_YEARS = np.arange(1998, 2027)
_PLACES, _MONTHS = ("Chatham", "Icy_Strait", "NSEAK", "SEAK"), ("MJJ", "May", "AMJJ", "AMJ")


def simulate_pinks() -> pd.DataFrame:
    """The harvest rises with the juveniles and in odd years, and falls after a warm summer."""
    rng, years = np.random.default_rng(1997), len(_YEARS)
    warmth, juveniles = rng.normal(size=years), rng.normal(2.7, 1.1, years)
    logs = 2.3 + 0.35 * juveniles - 0.2 * warmth + 0.3 * (_YEARS % 2) + rng.normal(0, 0.25, years)
    table = pd.DataFrame({"Year": _YEARS, "Harvest": np.exp(logs), "CPUE": juveniles})
    for name in (
        "ISTI20_JJ",
        *(f"{place}_SST_{months}" for place in _PLACES for months in _MONTHS),
    ):
        table[name] = 9 + 0.5 * warmth + rng.normal(0, 0.2, years)
    table.loc[table.index[-1], "Harvest"] = np.nan
    return table.round(2)
