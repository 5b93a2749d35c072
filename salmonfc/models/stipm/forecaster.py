"""The ST-IPM as a forecaster. Importing this module does not load JAX; fitting does."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from salmonfc.errors import require_extra
from salmonfc.estimation.distributions import Draws
from salmonfc.history import History
from salmonfc.models.base import Forecast, Forecaster, Outcomes
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.settings import Sampling
from salmonfc.models.time_series.state_space import TRUE_RETURN

__all__ = ["STIPM", "read_forecasts"]


@dataclass(frozen=True)
class STIPM(Forecaster):
    """Forecast all stocks together from spawners, catch, smolts, tags, location and habitat.

    A forecast's ``total`` is the return as it will be counted. Its part "true return" leaves out
    the errors of counting, and is what DeFilippo et al. (2021) report.
    """

    priors: Priors = field(default_factory=Priors)
    sampling: Sampling = field(default_factory=Sampling)

    name = "ST-IPM"

    def fit(
        self,
        histories: Mapping[str, History],
        *,
        states: bool = True,
        progress: Callable[[int, int], None] | None = None,
    ) -> Any:
        """Sample the posterior, and return it as ArviZ's ``InferenceData``.

        Args:
            histories: What was known, from :meth:`Dataset.known_before`.
            states: Keep the draws of every year's smolts, survival, return and harvest rate.
            progress: Called with the iterations done and the number now planned.
        """
        data = Observations.from_histories(histories)
        require_extra("coho", "The ST-IPM", "jax", "numpyro", "arviz")
        from salmonfc.models.stipm.fitting import fit

        return fit(data, self.priors, self.sampling, states=states, progress=progress)

    def forecast_stocks(self, histories: Mapping[str, History]) -> Outcomes:
        return read_forecasts(self.fit(histories, states=False))


def read_forecasts(fit: Any) -> dict[str, Forecast]:
    """Each stock's forecast from a fit. Its details are its own diagnostics, then the fit's."""
    from salmonfc.models.stipm.diagnostics import convergence, draw_counts

    posterior, statistics = fit.posterior, fit.sample_stats
    stocks = posterior["stock"].to_numpy().tolist()
    logs = posterior["log_forecast"].to_numpy()
    counted = fit.posterior_predictive["counted_return"].to_numpy()
    own = convergence(logs, stocks).to_dict("index")

    names = [name for name in posterior if posterior[name].ndim == 2]
    hyper = convergence(np.stack([posterior[name] for name in names], axis=-1), names)
    memory = convergence(posterior["autocorrelation"].to_numpy(), stocks)
    shared: dict[str, float | str] = {
        **draw_counts(fit),
        "worst_hyperparameter": str(hyper["rhat"].fillna(np.inf).idxmax()),
        "hyperparameter_rhat": float(hyper["rhat"].max()),
        "hyperparameter_ess": float(hyper["ess"].min()),
        "autocorrelation_rhat": float(memory["rhat"].max()),
        "cpu_seconds": statistics.attrs["cpu_seconds"],
    }
    return {
        stock: Forecast(
            Draws(counted[..., column].ravel()),
            {TRUE_RETURN: Draws(np.exp(logs[..., column]).ravel())},
            own[stock] | shared,
        )
        for column, stock in enumerate(stocks)
    }
