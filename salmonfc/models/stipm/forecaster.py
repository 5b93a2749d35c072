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
    r"""The spatiotemporal integrated population model of coho, which forecasts all stocks together.

    * **ST-IPM**: smolts are :math:`R_y = S_{y-2}\, e^{\varepsilon_y} / (1/a + S_{y-2}/(K d))`, the
      run is :math:`N_y = \lambda_{y-1} R_{y-1}`, and spawners are :math:`S_y = (1 - F_y) N_y`.

    Here *a* is productivity, *K* is capacity, and *d* is the kilometres of habitat. The logit of
    marine survival, :math:`\lambda`, is AR(1), with shocks that neighbouring stocks share.

    Args:
        priors: The priors' parameters. The defaults are the paper's.
        sampling: How long to sample, and the seed.

    :Result: Posterior draws of the return as it will be counted. The part "true return" leaves out
        the errors of counting, and is what the paper reports.
    :Needs: Spawners, catch, location and habitat; smolts and tags where known
    :Source: :cite:t:`defilippo2021`
    :Chapter: :doc:`/chapters/08_coho_model`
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
