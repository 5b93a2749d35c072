"""What the stored results depended on: the data, and what the code does, not how it is written."""

import hashlib
from collections.abc import Iterable
from functools import cache

import numpy as np
import pandas as pd

from salmonfc.broods import to_returns, total_returns
from salmonfc.datasets.practice.coastwide import simulate_coast
from salmonfc.history import Dataset
from salmonfc.studies.coastwide.backtests import backtest_views, panels
from salmonfc.studies.coastwide.learning import learn
from salmonfc.studies.coastwide.scoring import CALIBRATED, Case, ensemble_scores
from salmonfc.studies.coastwide.stocks import Stock, aged_stocks

_PROBES = ["Fir sockeye", "Dogwood even-year pink"]


def data_print(stocks: Iterable[Stock]) -> str:
    return short_hash(" ".join(f"{s.digest} {s.region} {s.assumed_ages}" for s in stocks))


@cache
def behaviour_print() -> dict[str, dict[str, float]]:
    """Numbers from the whole study run on two fixed, simulated stocks. Compare with a tolerance.

    ``models`` has each model's mean log forecast, and ``calibration`` the ensemble's mean scores.
    """
    tables = simulate_coast()
    returns = to_returns(tables["broods"])
    counts = {"totals": total_returns(returns), "returns": returns, "spawners": tables["spawners"]}
    coast = Dataset(counts, sites=tables["sites"][tables["sites"]["stock"].isin(_PROBES)])
    years = np.unique(tables["spawners"]["year"])
    indices = pd.DataFrame({"year": years, "name": "wave", "value": np.sin(years)})
    backtests = [(stock, backtest_views(stock)) for stock in aged_stocks(coast, indices)]
    rows = pd.concat(rows for _, rows in backtests).query("median > 0")
    cases = [Case(s, view, panel) for s, own in backtests for view, panel in panels(s, own).items()]
    calibration = learn([case.signals for case in cases], [2010])
    scores = pd.concat(ensemble_scores(case, CALIBRATED, calibration) for case in cases)
    return {
        "models": np.log(rows["median"]).groupby(rows["model"]).mean().round(5).to_dict(),
        "calibration": scores[["error", "pit", "loss", "width"]].mean().round(5).to_dict(),
    }


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:20]
