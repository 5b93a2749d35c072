"""What to expect of a yearly series before any fish are counted."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.estimation.predictive import LogT

DISCOUNT = 0.9
_FAST_DISCOUNT, _FAST_SHARE = 0.4, 0.7
# A short record is helped out by two imagined years with this log error.
_USUAL_ERROR, _IMAGINED_YEARS = 0.4, 2


def year_weights(count: int) -> Floats:
    """Weights for ``count`` seasons, oldest first. The latest has 1."""
    return DISCOUNT ** np.arange(count, dtype=float)[::-1]


def effective_years(weights: Floats) -> float:
    """How many equally weighted years would say as much."""
    return float(weights.sum() ** 2 / (weights @ weights))


@dataclass(frozen=True, eq=False)
class Outlook:
    """A preseason forecast, with the ``earlier`` forecasts and ``outcomes`` of ``years``."""

    forecast: float
    years: Integers
    earlier: Floats
    outcomes: Floats
    is_given: bool = False  # by the user, and not made from the outcomes

    def error(self, imagined_years: int = _IMAGINED_YEARS) -> LogT:
        """The outcome's ratio to the forecast: its median is 1, and its spread the record's."""
        errors = np.log(self.outcomes / self.earlier)[1:]  # the first had no year to go on
        weights = year_weights(len(errors))
        squares = weights @ errors**2 + imagined_years * _USUAL_ERROR**2
        scale = float(np.sqrt(squares / (weights.sum() + imagined_years)))
        return LogT(0.0, scale, round(effective_years(weights)) + imagined_years)


def smoothed(years: Integers, values: Floats, year: int) -> Outlook:
    """Forecast each year by a geometric mean of those before it, with most weight on the latest.

    Odd and even years are kept apart if that has been clearly better, as it is for pink salmon.
    """
    logs, targets = np.log(values), np.append(years, year)
    before = years < targets[:, None]
    same_line = before & ((targets[:, None] - years) % 2 == 0)
    together, apart = (_running_means(logs, usable) for usable in (before, same_line))
    misses = [np.abs(logs - means[:-1])[2:].sum() for means in (together, apart)]
    use_lines = same_line[-1].sum() >= 3 and misses[1] < 0.6 * misses[0]
    forecasts = np.exp(apart if use_lines else together)
    return Outlook(float(forecasts[-1]), years, forecasts[:-1], values)


def _running_means(logs: Floats, usable: NDArray[np.bool_]) -> Floats:
    """A mean for each row of ``usable``. A row with no years gets that of the first four."""
    ages = usable[:, ::-1].cumsum(axis=1)[:, ::-1]
    means = np.zeros(len(usable))
    for share, discount in ((_FAST_SHARE, _FAST_DISCOUNT), (1 - _FAST_SHARE, DISCOUNT)):
        weights = usable * discount**ages
        means += share * (weights @ logs) / np.maximum(weights.sum(axis=1), 1e-300)
    return np.where(usable.any(axis=1), means, logs[:4].mean())
