"""The priors that an analyst may want to change. The others are in the model's statement."""

from typing import NamedTuple

__all__ = ["VAGUE_PRIORS", "Priors"]

DISTANCE_UNIT_KM = 10.0  # the length scale's prior is stated in this unit


class Priors(NamedTuple):
    """Means and SDs of normal priors. The defaults are those of DeFilippo et al. (2021).

    Attributes:
        mean_log_productivity: On the stocks' mean of log smolts per spawner.
        mean_log_capacity: On the stocks' mean of log smolts per km.
        sd_log_productivity: On the SD among stocks, truncated at zero.
        sd_log_capacity: On the SD among stocks, truncated at zero.
        spawner_error: The fixed SD of log spawner counts.
    """

    mean_log_productivity: tuple[float, float] = (4.27, 0.75)
    mean_log_capacity: tuple[float, float] = (7.27, 2.0)
    sd_log_productivity: tuple[float, float] = (0.43, 0.25)
    sd_log_capacity: tuple[float, float] = (0.64, 0.25)
    spawner_error: float = 0.2


VAGUE_PRIORS = Priors((4.27, 5.0), (7.27, 5.0), (0.43, 5.0), (0.64, 5.0))
