"""What is kept of how one stock's forecast was made, so that it can be shown."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property

import pandas as pd

from salmonfc.errors import CannotForecastError
from salmonfc.history import History
from salmonfc.models.base import StockForecaster
from salmonfc.models.fits import ModelFit

# The correction by the indicators is chosen or left out by its name, as a model is.
STEPS = MEAN, CALIBRATION, INDICATORS, AGENCY = (
    "weighted mean",
    "calibration",
    "indicators",
    "agency",
)
# An indicator with this chance of helping is named, and a wild value of it is a warning.
LIKELY_TO_MATTER = 0.2


@dataclass(frozen=True, eq=False)
class Working:
    """One stock's steps, from the models to the answer.

    Attributes:
        medians: The forecast after each step, with a row for each year and a column for each step.
        errors: A row for each ``year`` in which a ``step`` was taken, with the size of the log
            error ``before`` and ``after`` it. The agency's rows also have its own, ``record``.
        calibration_reason: Why the calibration moved the last forecast as it did.
        indicators: See ``ForecastResult.indicators``.
        agency_bias: What was added to the log of the agency's last forecast.
        models: The built-in models, and the ``history`` that they last saw.
        details: For each model with a forecast, what it said of its last fit.
        unweighted: The models that are only shown beside the ensemble.
    """

    medians: pd.DataFrame
    errors: pd.DataFrame
    history: History
    models: Mapping[str, StockForecaster]
    details: Mapping[str, Mapping[str, float | str]]
    unweighted: frozenset[str]
    calibration_reason: str = ""
    indicators: pd.DataFrame = field(default_factory=pd.DataFrame)
    agency_bias: float = 0.0

    def fits(self, model: str) -> list[ModelFit]:
        """The model's equations, the one that forecasts the most fish first."""
        if model not in self._fits:
            fits: list[ModelFit] = []
            with suppress(CannotForecastError):
                fits = self.models[model]._fits(self.history) if model in self.models else []
            self._fits[model] = sorted(fits, key=lambda fit: -fit.due.sum())
        return self._fits[model]

    @cached_property
    def _fits(self) -> dict[str, list[ModelFit]]:
        """They are made when first wanted, and kept for each later change of the advice."""
        return {}
