"""How closely forecasts follow the ups and downs of the outcomes: a Taylor diagram's numbers."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from salmonfc.evaluation.columns import require_columns

__all__ = ["agreement"]


def agreement(
    forecasts: pd.DataFrame, by: str | Sequence[str] = "model", *, point: str = "median"
) -> pd.DataFrame:
    """Compare the column ``point`` with ``observed``, for each group.

    Returns:
        The ``correlation``; ``relative_sd``, the forecasts' standard deviation over the outcomes';
        ``centred_rmse``, the RMSE once the mean error is removed, in the same unit; and ``nfm``,
        the normalised forecast metric of bias, which is the *sum* of (f − o) / (f + o).
    """
    keys = [by] if isinstance(by, str) else list(by)
    require_columns(forecasts, [*keys, point, "observed"], "forecasts")
    rows = forecasts.dropna(subset=[point, "observed"])
    groups = [rows[key] for key in keys]
    forecast, observed = rows[point], rows["observed"]
    f, o = (v - v.groupby(groups).transform("mean") for v in (forecast, observed))
    terms = {"ff": f * f, "oo": o * o, "fo": f * o, "ee": (f - o) ** 2}
    terms["nfm"] = (forecast - observed) / (forecast + observed)
    sums = pd.DataFrame(terms).groupby(groups, sort=False).sum()
    spread = sums["oo"].where(sums["oo"] > 0)
    return pd.DataFrame(
        {
            "correlation": (sums["fo"] / np.sqrt(sums["ff"] * spread)).clip(-1, 1),
            "relative_sd": np.sqrt(sums["ff"] / spread),
            "centred_rmse": np.sqrt(sums["ee"] / spread),
            "nfm": sums["nfm"],
        }
    ).reset_index()
