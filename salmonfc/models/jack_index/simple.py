"""Models 1–3, 6, 7 and 9: a constant relationship between jacks and the index."""

from dataclasses import dataclass
from typing import Literal

from salmonfc.errors import CannotForecastError, InputError
from salmonfc.estimation.distributions import Normal
from salmonfc.history import History
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.models.fits import ModelFit
from salmonfc.models.jack_index.sample import jack_fit, jack_sample
from salmonfc.models.jack_index.scales import LogScale, RatioScale, plain_fit

__all__ = ["JackPowerLaw", "JackRatio", "MeanIndex"]


@dataclass(frozen=True)
class MeanIndex(StockForecaster):
    r"""The mean of all earlier totals.

    * **Model 1**: :math:`N_y = \beta_0 + \varepsilon_y`
    * **Model 6**: :math:`\log N_y = \beta_0 + \varepsilon_y`

    Args:
        log: Whether to fit Model 6.

    :Result: A normal distribution, or for Model 6 a lognormal one.
    :Needs: Totals
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
    """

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
    r"""The run is proportional to last year's jacks.

    * **Model 2**, or **Jack ratio**: :math:`N_y = \beta_1 J_{y-1} + \varepsilon_y`
    * **Model 3** adds :math:`\beta_2 J_{y-2}`.

    The variance is proportional to :math:`J_{y-1}`, so Model 2's slope is the ratio of two sums.

    Args:
        lags: 1 for Model 2, or 2 for Model 3.

    :Result: A normal distribution.
    :Needs: Totals and jacks
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
    """

    @property
    def name(self) -> str:
        return "Model 2" if self.lags == 1 else "Model 3"

    def forecast(self, history: History) -> Forecast:
        return Forecast(plain_fit(RatioScale(jack_sample(history, self.lags))))

    def _fits(self, history: History) -> list[ModelFit]:
        if self.lags > 1:
            return []
        sample = jack_sample(history)
        jacks = sample.jacks[:, 0]
        ratio = float(sample.index.sum() / jacks[:-1].sum())
        return [jack_fit(sample, "total", {"jacks": ratio}, ratio * jacks[:-1], ratio * jacks[-1])]


class JackPowerLaw(_LaggedJacks):
    r"""The run is a power of last year's jacks.

    * **Model 7**: :math:`\log N_y = \beta_0 + \beta_1 \log J_{y-1} + \varepsilon_y`
    * **Model 9** adds :math:`\beta_2 \log J_{y-2}`.

    Args:
        lags: 1 for Model 7, or 2 for Model 9.

    :Result: A lognormal distribution.
    :Needs: Totals and jacks
    :Source: :cite:t:`winship2013`
    :Chapter: :doc:`/chapters/05_sacramento_index`
    """

    @property
    def name(self) -> str:
        return "Model 7" if self.lags == 1 else "Model 9"

    def forecast(self, history: History) -> Forecast:
        return Forecast(plain_fit(LogScale(jack_sample(history, self.lags))))
