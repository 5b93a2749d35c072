"""A simulated Sacramento Index. Its truth is the Council's model, with its 2022 parameters."""

import numpy as np
import pandas as pd
from scipy.special import expit, logit

from salmonfc.datasets.sacramento_figures import sacramento_figure

YEARS = range(1981, 2023)
FIRST_INDEX_YEAR = 1983

_SEED = 1983
_TYPICAL_JACKS, _JACK_LOG_SD, _JACK_PERSISTENCE = 27_000, 0.75, 0.6
_ESCAPEMENT_GOAL, _RATE_LIMITS, _RATE_LOGIT_SD = 122_000, (0.1, 0.7), 0.3
_OCEAN_SHARE = 0.85


def true_parameters() -> dict[str, float]:
    """The ``intercept, slope, rho`` and innovation ``variance`` that generate the index."""
    names = ("intercept", "slope", "rho", "variance")
    return {name: sacramento_figure(f"council_{name}").item() for name in names}


def index_shocks() -> pd.Series:
    """Each year's innovation in the log index, in standard deviations."""
    return pd.Series(np.random.default_rng([_SEED, 0]).standard_normal(len(YEARS)), YEARS)


def simulate_index() -> pd.DataFrame:
    """Jacks, the index and its harvest.

    Where the Council made a forecast, the jacks are those that give it under the true model,
    so that the published forecasts and planned rates still belong with these outcomes.
    """
    intercept, slope, rho, variance = true_parameters().values()
    rng = np.random.default_rng([_SEED, 1])
    errors = np.sqrt(variance) * _persist(index_shocks(), rho)
    anomalies = _persist(pd.Series(rng.standard_normal(len(YEARS)), YEARS), _JACK_PERSISTENCE)
    log_jacks = (
        np.log(_TYPICAL_JACKS) + _JACK_LOG_SD * np.sqrt(1 - _JACK_PERSISTENCE**2) * anomalies
    )
    for year, forecast in sacramento_figure("forecast_of_record").items():
        known = intercept + rho * errors[year - 1] + variance / 2
        log_jacks[year - 1] = (np.log(forecast) - known) / slope
    index = np.exp(intercept + slope * log_jacks.shift() + errors).loc[FIRST_INDEX_YEAR:].round()

    planned = (1 - _ESCAPEMENT_GOAL / index).clip(*_RATE_LIMITS)
    planned.update(sacramento_figure("planned_exploitation_rate"))
    rate = expit(logit(planned) + rng.normal(0, _RATE_LOGIT_SD, len(planned)))
    record = {
        "jacks": np.exp(log_jacks).round(),
        "jacks_estimated": pd.Series(np.array(YEARS) < FIRST_INDEX_YEAR, YEARS),
        "index": index,
        "ocean_harvest": (_OCEAN_SHARE * rate * index).round(),
        "exploitation_rate": rate,
    }
    return pd.DataFrame(record).rename_axis("year").reset_index()


def _persist(shocks: pd.Series, rho: float) -> pd.Series:
    """The stationary AR(1) series with these innovations."""
    values = shocks.to_numpy(copy=True)
    values[0] /= np.sqrt(1 - rho**2)
    for position in range(1, len(values)):
        values[position] += rho * values[position - 1]
    return pd.Series(values, shocks.index)
