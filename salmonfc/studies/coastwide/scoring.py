"""From the backtests to the tables that are stored. Each holds errors and scores, never counts."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.datasets.coastwide import bristol_bay_forecasts
from salmonfc.datasets.fraser import official_forecasts
from salmonfc.evaluation.probabilistic import PERCENTILES, pinball, pit
from salmonfc.forecasting.calibration import Calibration
from salmonfc.forecasting.indicators import with_indicators
from salmonfc.forecasting.intervals import Ensemble
from salmonfc.forecasting.panel import Panel
from salmonfc.forecasting.signals import Signals
from salmonfc.forecasting.timings import has_indicators
from salmonfc.forecasting.total import total_quantiles
from salmonfc.studies.coastwide.benchmark import FIRST_YEAR, TRAINING_YEARS
from salmonfc.studies.coastwide.stocks import COUNCIL, FRASER, SPAWNERS, Stock
from salmonfc.studies.satterthwaite2023 import forecast_records

CALIBRATED, UNCALIBRATED, NEW_REGION = "calibrated", "uncalibrated", "new region"
# The whole ensemble is followed from further back, to show how its luck has swung.
EARLIEST_YEAR = 1985

_DECLINE = 0.6  # the last few runs, as a share of the long-run level
_LEVELS = (0.001, *PERCENTILES, 0.999)
_SINGLE_MODELS = (
    "Last year",
    "4-year mean",
    "ARIMA",
    "Ricker",
    "Log-power sibling",
    "Dynamic parents",
    "Dynamic sibling + parents",
)
_WEIGHTINGS = {"best": "Best model so far", "equal": "Equal weights"}
_CORRELATIONS = {"learnt": None, "independent": 0.0, "bounds added": 1.0}
FIRST_AGENCY_YEAR, FEWEST_TOTALS_AGAINST_AGENCIES = 2000, 5


@dataclass(frozen=True, eq=False)
class Case:
    """One view of one stock, as ``salmonfc forecast`` treats it."""

    stock: Stock
    view: str
    panel: Panel

    @cached_property
    def weights(self) -> Floats:
        return self.panel.weights("blend")

    @cached_property
    def signals(self) -> Signals:
        return self.panel.signals(self.weights)

    def ensemble(self, calibration: Calibration | None) -> Ensemble:
        plain = self.panel.ensemble(self.weights)
        ensemble = calibration.apply(plain, self.signals) if calibration else plain
        data = self.stock.views[self.view]
        if has_indicators(data):
            return with_indicators(self.panel, ensemble, data, self.stock.sea_entry).ensemble
        return ensemble


def ensemble_scores(case: Case, method: str, calibration: Calibration | None) -> pd.DataFrame:
    """A row for each forecast of the ensemble. See :func:`~.stored.ensemble_forecasts`."""
    ensemble, signals, stock = case.ensemble(calibration), case.signals, case.stock
    first = EARLIEST_YEAR if case.view == SPAWNERS and method != NEW_REGION else FIRST_YEAR
    kept = np.isfinite(signals.surprise) & (ensemble.years >= first)
    error = np.log(ensemble.centre / case.panel.scored)[kept]
    quantiles = np.log(ensemble.factors(_LEVELS))[kept]
    return pd.DataFrame(
        {
            "data": case.view,
            "method": method,
            "stock": stock.name,
            "species": stock.species,
            "region": stock.region,
            "assumed_ages": stock.assumed_ages,
            "year": ensemble.years[kept],
            "record": signals.record_length[kept],
            "declining": signals.trend[kept] < np.log(_DECLINE),
            "error": error,
            **_distribution_scores(quantiles, -error),
        }
    )


def model_scores(case: Case) -> pd.DataFrame:
    """The size of the log error of some single models, and of plainer ways to combine them all."""
    panel = case.panel
    singles = dict(zip(panel.models, panel.medians.T, strict=True))
    medians = {name: singles[name] for name in _SINGLE_MODELS if name in singles}
    medians |= {name: panel.combined(panel.weights(key)) for key, name in _WEIGHTINGS.items()}
    errors = np.abs(panel.errors(np.column_stack(list(medians.values()))))
    wide = pd.DataFrame(errors, columns=list(medians)).assign(stock=panel.stock, year=panel.years)
    kept = (panel.years >= FIRST_YEAR) & (case.signals.record_length >= TRAINING_YEARS)
    return wide[kept].melt(["stock", "year"], var_name="method", value_name="error").dropna()


def agency_scores(cases: Sequence[Case], calibration: Calibration) -> pd.DataFrame:
    """The sizes of our log errors and of the forecasts of record's, against the same runs."""
    council = forecast_records().query("not hindcast")
    bristol = bristol_bay_forecasts()
    records = pd.concat(
        [
            bristol.assign(data=SPAWNERS, forecaster="Bristol Bay, " + bristol["agency"]),
            official_forecasts().assign(data=FRASER, forecaster="Fraser, DFO"),
            council.assign(data=COUNCIL, forecaster="Council, " + council["species"]),
        ]
    )[["forecaster", "data", "stock", "year", "forecast"]]
    wanted = set(zip(records["data"], records["stock"], strict=True))
    ours = pd.concat(
        pd.DataFrame(
            {
                "data": case.view,
                "stock": case.stock.name,
                "year": case.panel.years,
                "median": case.ensemble(calibration).centre,
                "run": case.panel.scored,
            }
        )[case.signals.record_length >= FEWEST_TOTALS_AGAINST_AGENCIES]
        for case in cases
        if (case.view, case.stock.name) in wanted
    )
    both = records.merge(ours).dropna().query(f"year >= {FIRST_AGENCY_YEAR}")
    return both[["forecaster", "stock", "year"]].assign(
        ours=np.log(both["median"] / both["run"]).abs(),
        theirs=np.log(both["forecast"] / both["run"]).abs(),
    )


def total_scores(cases: Sequence[Case], calibration: Calibration) -> Iterator[pd.DataFrame]:
    """The forecast of the sum of Bristol Bay's stocks, and of the Fraser's, made in three ways."""
    rivers = set(bristol_bay_forecasts()["stock"])
    groups = {
        "Bristol Bay": [c for c in cases if c.view == SPAWNERS and c.stock.name in rivers],
        "Fraser": [c for c in cases if c.view == FRASER],
    }
    for group, members in groups.items():
        quantiles, observed = {}, {}
        for case in members:
            name, years = case.stock.name, case.panel.years
            levels = case.ensemble(calibration).quantiles(_LEVELS)
            quantiles[name] = pd.DataFrame(levels, index=years, columns=_LEVELS)
            observed[name] = pd.Series(case.panel.observed, index=years)
        runs = pd.DataFrame(observed).sort_index().dropna().loc[EARLIEST_YEAR:].sum(axis=1)
        for method, correlation in _CORRELATIONS.items():
            sums = total_quantiles(pd.concat(quantiles), pd.concat(observed), correlation)
            years = sums.index.intersection(runs.index)
            scores = _distribution_scores(
                np.log(sums.loc[years].to_numpy()), np.log(runs[years].to_numpy())
            )
            yield pd.DataFrame({"group": group, "method": method, "year": years, **scores})


def _distribution_scores(log_quantiles: Floats, log_runs: Floats) -> dict[str, Floats]:
    low, high = (log_quantiles[:, _LEVELS.index(level)] for level in (0.1, 0.9))
    return {
        "pit": pit(log_quantiles, log_runs, _LEVELS),
        "loss": pinball(log_quantiles[:, 1:-1], log_runs[:, None], PERCENTILES).mean(axis=1),
        "width": high - low,
    }
