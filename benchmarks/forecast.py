"""Time ``salmonfc forecast`` from start-up to exit, and its ARIMA search against statsmodels."""

import subprocess
import sys
import warnings
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.holtwinters import SimpleExpSmoothing
from timing import timed

from salmonfc.datasets.examples import FORECASTR_SAMPLES, PRIZE_RETURNS
from salmonfc.datasets.registry import fetch
from salmonfc.history import History, YearTable
from salmonfc.models.time_series.arima import Arima, ExponentialSmoothing


def command(label: str, *arguments: object) -> None:
    line = [sys.executable, "-m", "salmonfc", *map(str, arguments)]
    timed(label, lambda: subprocess.run(line, check=True, capture_output=True))


def time_series_fits() -> None:
    logs = 9 + np.random.default_rng(1).normal(0, 0.5, 60)
    series = [logs[:years] for years in range(20, 60)]
    histories = [
        History("A", len(s), {"totals": YearTable(0, ("fish",), np.exp(s)[:, None])})
        for s in series
    ]
    orders = [(p, 0, q) for p in (0, 1) for q in (0, 1)]
    warnings.simplefilter("ignore")  # statsmodels warns about its starting values
    timed("40 ARIMA searches", lambda: [Arima().forecast(h) for h in histories])
    timed("  with statsmodels", lambda: [ARIMA(s, order=o).fit() for s in series for o in orders])
    timed("40 smoothing fits", lambda: [ExponentialSmoothing().forecast(h) for h in histories])
    theirs = [SimpleExpSmoothing(s, initialization_method="estimated") for s in series]
    timed("  with statsmodels", lambda: [model.fit() for model in theirs])


def main(folder: Path) -> None:
    prize, atnarko = fetch(PRIZE_RETURNS), fetch(FORECASTR_SAMPLES["Atnarko"])
    command("salmonfc --help (target 0.5 s)", "--help")
    command("Atnarko, 28 years (target 5 s)", "forecast", atnarko)
    command("Atnarko, with a report", "forecast", atnarko, "--report", folder / "report.html")
    command("Chilko, 74 years (target 5 s)", "forecast", prize, "--stock", "Chilko")
    command("Naknek, 62 years and 15 ages (target 5 s)", "forecast", prize, "--stock", "Naknek")
    command("All 14 Salmon Prize stocks (target 60 s)", "forecast", prize, "--year", 2025)
    time_series_fits()


if __name__ == "__main__":
    with TemporaryDirectory() as name:
        main(Path(name))
