"""The steps from one stock's models to its answer. Each adjusts the forecast of every year."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.estimation.corrections import MOST_DEVIATIONS
from salmonfc.estimation.ensembles import COMBINED, RECORD
from salmonfc.forecasting.agency import check_record, combine_with_record
from salmonfc.forecasting.calibration import LEFT_OUT, shipped_calibration
from salmonfc.forecasting.indicators import with_indicators
from salmonfc.forecasting.intervals import Ensemble
from salmonfc.forecasting.panel import Panel
from salmonfc.forecasting.working import (
    AGENCY,
    CALIBRATION,
    INDICATORS,
    LIKELY_TO_MATTER,
    MEAN,
    Working,
)
from salmonfc.history import Dataset, History
from salmonfc.inputs.checks import DataCheck
from salmonfc.models.base import Forecaster, StockForecaster
from salmonfc.models.indicators import CovariateLag


class Steps:
    """Starts from the weighted mean. ``latest`` is the forecast after the steps taken so far."""

    def __init__(self, panel: Panel, weights: Floats) -> None:
        self.panel, self.weights = panel, weights
        self.latest = panel.ensemble(weights)
        self.checks: list[DataCheck] = []
        self._medians = {MEAN: self.latest.median}
        self._errors: list[pd.DataFrame] = []
        self._reason, self._indicators, self._bias = "", pd.DataFrame(), 0.0

    def calibrate(self, is_usual: bool, is_overruled: bool) -> None:
        """``is_usual`` says whether the models are near enough to those that it was learnt with."""
        if not is_usual:
            self._note(LEFT_OUT.format("it was learnt with all the models, and few were chosen"))
            return
        calibration, signals = shipped_calibration(), self.panel.signals(self.weights)
        calibrated = calibration.apply(self.latest, signals)
        vintage = int(calibrated.vintage[-1])
        if calibrated.fallback:
            self._note(calibrated.fallback)
        elif is_overruled:
            self._note("The calibration still applies, since most of the usual models remain.")
        if vintage and np.isfinite(calibrated.centre[-1]):
            shift = np.log(calibrated.centre[-1] / self.latest.centre[-1])
            self._reason = calibration.reason(signals, vintage, shift)
        self._take(CALIBRATION, calibrated, calibrated.vintage > 0, is_shown=bool(vintage))

    def correct(self, data: Dataset, lag: CovariateLag | None, is_chosen: bool) -> None:
        if not is_chosen:
            message = f"The indicators did not correct the forecast: {INDICATORS!r} was not chosen."
            self.checks.append(DataCheck("assumption", message, self.panel.stock))
            return
        corrected = with_indicators(self.panel, self.latest, data, lag)
        self._indicators = corrected.table
        self.checks += self._check_indicators(corrected.table, corrected.lost)
        self._take(INDICATORS, corrected.ensemble, corrected.were_usable)

    def combine(self, data: Dataset) -> dict[str, Ensemble]:
        """Also gives the forecasts that stand beside the ensemble."""
        record, bias, combined = combine_with_record(self.panel, self.latest, data)
        self.checks += check_record(self.panel, self.latest, record)
        self._bias = float(bias[-1])
        self._take(AGENCY, combined, np.isfinite(record.centre), record=self._sizes(record))
        return {COMBINED: combined, RECORD: record}

    def working(self, history: History, built_in: Sequence[Forecaster]) -> Working:
        errors = pd.DataFrame(columns=["step", "year", "before", "after"])
        return Working(
            medians=pd.DataFrame(self._medians, self.panel.years),
            errors=pd.concat(self._errors, ignore_index=True) if self._errors else errors,
            history=history,
            models={m.name: m for m in built_in if isinstance(m, StockForecaster)},
            details=self.panel.details(),
            unweighted=self.panel.unweighted,
            calibration_reason=self._reason,
            indicators=self._indicators,
            agency_bias=self._bias,
        )

    def _take(
        self, step: str, moved: Ensemble, applies: np.ndarray, is_shown: bool = True, **more: Floats
    ) -> None:
        """Take a step, and keep its errors in the earlier years to which it ``applies``."""
        sizes = {"before": self._sizes(self.latest), "after": self._sizes(moved), **more}
        errors = pd.DataFrame({"step": step, "year": self.panel.years, **sizes})
        self._errors.append(errors[applies & (errors["year"] < self.panel.years[-1])].dropna())
        self.latest = moved
        if is_shown:
            self._medians[step] = moved.median

    def _sizes(self, forecasts: Ensemble) -> Floats:
        return np.abs(self.panel.surprises(forecasts.centre))

    def _note(self, message: str) -> None:
        self.checks.append(DataCheck("calibration", message, self.panel.stock))

    def _check_indicators(self, table: pd.DataFrame, lost: dict[str, str]) -> Iterator[DataCheck]:
        stock, year = self.panel.stock, self.panel.years[-1]
        for name, timing in lost.items():
            when = f" It acts {timing}." if timing else ""
            message = f"{name} has helped, but has no value for the forecast of {year}.{when}"
            yield DataCheck("indicator", message, stock)
        is_odd = (table["anomaly"].abs() > MOST_DEVIATIONS) & (table["chance"] > LIKELY_TO_MATTER)
        for row in table[is_odd].itertuples():
            message = (
                f"For {year}, {row.indicator} is {abs(row.anomaly):.3g} SD from its mean, and was "
                f"counted as {MOST_DEVIATIONS:g} at most. Check it: the forecast rests on it."
            )
            yield DataCheck("indicator", message, stock)
