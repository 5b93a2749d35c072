"""Whether a fit can be trusted, by ArviZ's rank-normalised R-hat and bulk effective sample size."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

with warnings.catch_warnings():
    warnings.simplefilter("ignore", FutureWarning)  # ArviZ announces its next version on import
    import arviz

from salmonfc.arrays import Floats

__all__ = ["arviz", "convergence", "draw_counts"]


def convergence(draws: Floats, names: Any) -> pd.DataFrame:
    """``rhat`` and ``ess`` for each of ``names``, from draws by chain, draw and name."""
    series = np.moveaxis(draws, -1, 0)
    found = {"rhat": [arviz.rhat(s) for s in series], "ess": [arviz.ess(s) for s in series]}
    return pd.DataFrame(found, index=list(names), dtype=float)


def draw_counts(fit: Any) -> dict[str, int]:
    """The draws kept, how many of them diverged, and the runs dropped before them."""
    statistics = fit.sample_stats
    return {
        "draws": statistics["diverging"].size,
        "divergences": int(statistics["diverging"].sum()),
        "restarts": statistics.attrs["restarts"],
    }
