"""A user's record of past forecasts: its bias and, given a risk, the buffers that follow."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import bias_summary
from salmonfc.buffers.methods import buffer_model
from salmonfc.buffers.scenarios import adjust, records_dataset
from salmonfc.estimation.distributions import Draws
from salmonfc.forecasting.buffered import buffer_forecasts
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.records import RECORDS
from salmonfc.inputs.tidy import TidyFile
from salmonfc.models.base import Forecast, Forecaster
from salmonfc.provenance import Provenance
from salmonfc.tables.sources import Source

_LEVELS = (np.arange(10_000) + 0.5) / 10_000
_TRAINING_YEARS = 5


@dataclass(frozen=True, eq=False)
class Buffer:
    """The forecasts in ``records`` at one risk.

    Attributes:
        new: Those with no outcome yet, as :func:`salmonfc.buffer_forecasts` gives them.
    """

    records: pd.DataFrame
    p_star: float
    model: Forecaster
    new: pd.DataFrame

    @cached_property
    def past(self) -> pd.DataFrame:
        """Earlier years' forecasts, each buffered from the errors before it."""
        past = adjust(self.records, self.p_star, self.model)
        past = past[past.groupby("stock").cumcount() >= _TRAINING_YEARS]
        return past.dropna(subset=["adjusted", "observed"]).drop(columns="skipped")

    @cached_property
    def too_high(self) -> pd.DataFrame:
        """By stock: the earlier ``years``, and how many ``buffered`` and ``raw`` were too high."""
        past = self.past
        high = {
            "buffered": past["adjusted"] > past["observed"],
            "raw": past["forecast"] > past["observed"],
        }
        return pd.DataFrame({"years": 1, **high}).groupby(past["stock"]).sum()

    def likely_ratios(self, stock: str, year: int, forecast: float) -> Draws:
        """The ratios of run to ``forecast`` that the record before ``year`` makes likely."""
        run = self.model.forecast_stocks(records_dataset(self.records).known_before(year))[stock]
        assert isinstance(run, Forecast)
        return Draws(run.total.quantile(_LEVELS) / forecast)


@dataclass(frozen=True, eq=False)
class PastForecasts:
    """The result of ``salmonfc bias`` or, if it has a ``buffer``, of ``salmonfc buffer``."""

    file: TidyFile
    provenance: Provenance
    buffer: Buffer | None = None

    @classmethod
    def read(cls, source: Source, reading: ReadOptions) -> Self:
        return cls(RECORDS.read(source, reading), Provenance.of(source, reading=reading))

    @cached_property
    def bias(self) -> pd.DataFrame:
        return bias_summary(self.file.rows)

    def advised(
        self, p_star: float, method: str | None = None, assume_unbiased: bool = False
    ) -> Self:
        """The same record, buffered. The arguments are :func:`salmonfc.buffer_forecasts`'s."""
        new = buffer_forecasts(self.file.rows, p_star, method, assume_unbiased=assume_unbiased)
        model = buffer_model(method, p_star, assume_unbiased)
        provenance = self.provenance.updated(
            p_star=p_star, method=model.name, assume_unbiased=assume_unbiased or None
        )
        return replace(
            self, provenance=provenance, buffer=Buffer(self.file.rows, p_star, model, new)
        )
