"""Were the stored forecasts fitted on the broods that they forecast?

Each brood added to a fit moves its forecast by a known amount. The stored forecasts should follow
the moves of the broods that were in their fits, and no others.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from salmonfc.studies.xu2024.hindsight import with_later_broods
from salmonfc.studies.xu2024.refit import BIOLOGICAL
from salmonfc.studies.xu2024.stored import side_by_side

# The last brood in the fit: a true forecast, the two broods that are forecast, and two controls.
LAST_BROODS = ("y-6", "y-5", "y-4", "y-3", "y-2")

_KEYS = ["stock", "year", "model"]


def brood_effects(models: Sequence[str] = BIOLOGICAL) -> pd.DataFrame:
    """Log shifts from our age-4 forecast: of the ``stored`` one, and of fits to later broods.

    The columns ``y-6`` (all zero) to ``y-2`` name the last brood fitted. Shifts are centred within
    a stock and model, which removes constant differences of method, such as in the age shares.
    """
    paired = side_by_side("age 4").set_index(_KEYS)
    forecasts = {"stored": paired["stored"], LAST_BROODS[0]: paired["refit"]}
    for last in LAST_BROODS[1:]:
        later = with_later_broods(models, int(last[-1])).query("part == 'age 4'")
        forecasts[last] = later.set_index(_KEYS)["median"]
    shifts = np.log(pd.DataFrame(forecasts).div(paired["refit"], axis=0)).dropna()
    return (shifts - shifts.groupby(["stock", "model"]).transform("mean")).reset_index()


def look_ahead_test(models: Sequence[str] = BIOLOGICAL) -> pd.DataFrame:
    """For each model, how far the stored forecasts lie from fits that end at each brood.

    The gaps are medians in per cent, and ``closest`` names the least. ``slope`` and ``r`` relate
    the stored shifts to those of fitting through y − 4; with no look-ahead both would be near 0.
    """
    rows = {}
    for model, shifts in brood_effects(models).groupby("model"):
        stored, fitted = shifts["stored"], shifts["y-4"]
        gaps = 100 * np.expm1(shifts[list(LAST_BROODS)].sub(stored, axis=0).abs().median())
        link = {"slope": stored.cov(fitted) / fitted.var(), "r": stored.corr(fitted)}
        rows[model] = {**gaps, "closest": gaps.idxmin(), **link}
    return pd.DataFrame.from_dict(rows, orient="index").reindex(list(models)).rename_axis("model")
