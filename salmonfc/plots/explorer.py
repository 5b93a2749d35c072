"""A slider over simulation results that works in a static page, with no server or network."""

import json
from importlib.resources import files

import pandas as pd

__all__ = ["buffer_explorer"]


def buffer_explorer(summary: pd.DataFrame) -> str:
    """HTML in which a reader moves P* and switches the bias correction.

    ``summary`` is a simulation's, with ``p_star`` and ``correct_bias`` added. It needs the same
    values of P* with and without the correction, the highest being 0.5.
    """
    rounded = pd.DataFrame(
        {
            "p": summary["p_star"].round(2),
            "overfished": (100 * summary["p_overfished"]).round(1),
            "missed": (100 * summary["below_smsy"]).round(1),
            "mean": summary["mean_harvest"].round(-2).astype(int),
            "median": summary["median_harvest"].round(-2).astype(int),
        }
    ).sort_values("p")
    results = {
        str(corrected).lower(): rows.to_dict("records")
        for corrected, rows in rounded.groupby(summary["correct_bias"])
    }
    page = files(__package__).joinpath("explorer.html").read_text(encoding="utf-8")
    return page.replace("RESULTS", json.dumps(results, separators=(",", ":")))
