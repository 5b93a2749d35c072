"""Models 1–3, 6, 7 and 9: a constant relationship between jacks and the index."""

from dataclasses import dataclass
from typing import Literal

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Normal
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.jack_index.sample import jack_sample
from salmonfc.models.jack_index.scales import LogScale, RatioScale, plain_fit

__all__ = ["JackPowerLaw", "JackRatio", "MeanIndex"]


@dataclass(frozen=True)
class MeanIndex(StockForecaster):
    """Model 1, the mean of the index, or with ``log`` Model 6, the mean of its log."""

    log: bool = False

    @property
    def name(self) -> str:
        return "Model 6" if self.log else "Model 1"

    def forecast(self, history: History) -> Forecast:
        sample = jack_sample(history, lags=0)
        if self.log:
            return Forecast(plain_fit(LogScale(sample)))
        if len(sample.index) < 2:
            raise CannotForecastError(f"needs 2 years of data, and has {len(sample.index)}")
        return Forecast(Normal(float(sample.index.mean()), float(sample.index.std(ddof=1))))


@dataclass(frozen=True)
class _LaggedJacks(StockForecaster):
    lags: Literal[1, 2] = 1

    def __post_init__(self) -> None:
        if self.lags not in (1, 2):
            raise InputError(f"lags must be 1 or 2, not {self.lags!r}.")


class JackRatio(_LaggedJacks):
    """Model 2: N(y) = β₁ J(y − 1). With two ``lags``, Model 3, which adds β₂ J(y − 2).

    The variance is proportional to J(y − 1), so Model 2's β₁ is the ratio of the two sums.
    """

    @property
    def name(self) -> str:
        return "Model 2" if self.lags == 1 else "Model 3"

    def forecast(self, history: History) -> Forecast:
        return Forecast(plain_fit(RatioScale(jack_sample(history, self.lags))))


class JackPowerLaw(_LaggedJacks):
    """Model 7: log N(y) = β₀ + β₁ log J(y − 1). With two ``lags``, Model 9."""

    @property
    def name(self) -> str:
        return "Model 7" if self.lags == 1 else "Model 9"

    def forecast(self, history: History) -> Forecast:
        return Forecast(plain_fit(LogScale(jack_sample(history, self.lags))))
