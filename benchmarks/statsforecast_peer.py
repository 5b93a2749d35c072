"""Score statsforecast's automatic models on the coastwide benchmark, and store their errors.

statsforecast is not a dependency. Install it beside salmonfc in an environment of its own.
"""

import warnings
from dataclasses import dataclass
from importlib.metadata import version

import numpy as np
from statsforecast import models
from timing import timed

from salmonfc.estimation.distributions import Point
from salmonfc.estimation.zeros import log_counts
from salmonfc.files import write_atomically
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.studies.coastwide.benchmark import model_errors
from salmonfc.studies.coastwide.stored import packed
from salmonfc.studies.long_study import COASTWIDE


@dataclass(frozen=True)
class Automatic(StockForecaster):
    """A model with its default settings, on log totals. It cannot take gaps, so they are closed."""

    kind: str

    @property
    def name(self):
        return self.kind

    def forecast(self, history):
        logs = log_counts(history["totals"].column())
        ahead = getattr(models, self.kind)().forecast(logs[np.isfinite(logs)], h=1)
        return Forecast(Point(float(np.exp(ahead["mean"][0]))))


if __name__ == "__main__":
    warnings.simplefilter("ignore")  # about fits that it then discards
    peers = [Automatic(kind) for kind in ("AutoARIMA", "AutoETS", "AutoTheta")]
    errors, _ = timed("statsforecast, three models", lambda: model_errors(peers))
    stored = packed(errors.assign(release=version("statsforecast")))
    write_atomically(COASTWIDE.folder / "statsforecast.csv.gz", stored)
