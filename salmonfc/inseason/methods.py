"""Three ways from the count so far to the season's total count.

Each takes what was known before the season and the season so far, and gives the total's
quantiles at ``LEVELS``. All work on ratios, so no result depends on the unit of the counts.
"""

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.estimation.predictive import LogT
from salmonfc.inseason.preseason import effective_years
from salmonfc.inseason.seasons import Past, SoFar

__all__ = ["LEVELS", "expansion", "regression"]

# Evenly spaced, so that the quantiles are also equally likely draws.
LEVELS = np.linspace(0, 1, 1001).clip(0.0005, 0.9995)

RIDGE = 0.2
# The share of a run that is added before taking a logarithm, so that a zero does no harm.
OFFSET = 0.005
_SHARE_OFFSET = 0.001
_LEAST_SPREAD = 0.1
_GRID_POINTS = 500


def expansion(past: Past, now: SoFar) -> float:
    """The count so far over the share usually in by now. It takes an early run for a big one."""
    usual = past.usual_share[now.day]
    return now.to_date / min(usual, 1) if usual > 0 else np.nan


def regression(past: Past, now: SoFar) -> Floats:
    """Predict the fish still to come from the count so far, and the last two and five days'.

    All are logs of ratios to the preseason forecast. It is a weighted ridge regression on the
    earlier seasons, with Student-t errors.
    """
    windows = (max(2, now.period), max(5, now.period))

    def predictors(counts: Floats, day: int, preseason: Floats | float) -> Floats:
        fish = [_by(counts, day), *(_during(counts, day, days) for days in windows)]
        return np.log(np.maximum(fish, 0) / preseason + OFFSET).T

    days, weights = _neighbours(past, now.day)
    totals, expected = past.count.outcomes, past.count.earlier
    x = np.concatenate([predictors(past.cumulative, day, expected) for day in days])
    to_come = np.concatenate([(totals - _by(past.cumulative, day)) / expected for day in days])
    y = np.log(np.maximum(to_come, 0) + OFFSET)
    x_mean, y_mean = weights @ x / weights.sum(), weights @ y / weights.sum()
    x, y = x - x_mean, y - y_mean
    inverse = np.linalg.inv(x.T * weights @ x + RIDGE * np.eye(x.shape[1]))
    slopes = inverse @ (x.T * weights @ y)

    today = predictors(now.cumulative, now.day, past.count.forecast) - x_mean
    years = effective_years(past.weights)
    # A season is seen on three days, which costs the fit less than one year for each slope.
    df = years - 1 - (len(slopes) - RIDGE * np.trace(inverse)) / 2
    variance = weights @ (y - x @ slopes) ** 2 / weights.sum() * years / df
    leverage = (1 + today @ inverse @ today * weights.sum() / 2) / years
    scale = float(np.sqrt(variance * (1 + leverage)))
    remainder = LogT(y_mean + today @ slopes, scale, round(df) + 2).quantile(LEVELS) - OFFSET
    return now.to_date + past.count.forecast * np.maximum(remainder, 0)


def size_and_timing(past: Past, now: SoFar) -> Floats:
    """Weigh every possible total by Bayes' rule.

    A total implies a timing: the share that is in, and the share that came in the last two days.
    Its likelihood is that pair's Student-t density among the earlier seasons (as a logit and a
    log), and its prior is the preseason forecast with the spread of its record.
    """

    def timing(counts: Floats, day: int, total: Floats) -> tuple[Floats, Floats]:
        """The pair, and the log of the Jacobian that makes its density one of fish."""
        share = np.clip(_by(counts, day) / total, 0, 1)
        pace = np.maximum(_during(counts, day, max(2, now.period)), 0) / total
        come, to_come = np.log(share + _SHARE_OFFSET), np.log(1 - share + _SHARE_OFFSET)
        recent = np.log(pace + OFFSET)
        jacobian = -(come + to_come + recent + 2 * np.log(total))
        return np.column_stack([come - to_come, recent]), jacobian

    days, weights = _neighbours(past, now.day)
    seen = np.concatenate([timing(past.cumulative, day, past.count.outcomes)[0] for day in days])
    years = effective_years(past.weights)
    spread = np.cov(seen.T, aweights=weights, ddof=0) * (years + 1) / (years - 1)
    root = np.linalg.cholesky(spread + _LEAST_SPREAD**2 * np.eye(2))

    preseason, to_date = past.count.forecast, max(now.to_date, 0)
    least, most = 1e-5 * max(to_date, 1e-3 * preseason), 200 * max(to_date, preseason)
    to_come = np.geomspace(least, most, _GRID_POINTS)
    totals = to_date + to_come
    pairs, jacobian = timing(now.cumulative, now.day, totals)
    # The share, then the pace given the share: an odd pace must not excuse an absurd share.
    surprises = np.linalg.inv(root) @ (pairs - weights @ seen / weights.sum()).T
    error = past.count.error()
    log_density = (
        _log_t(surprises, years - 1).sum(axis=0)
        + jacobian
        + _log_t(np.log(totals / preseason) / error.scale, error.df)
        + np.log(to_come / totals)  # the grid is even in the log of the remainder
    )
    mass = np.exp(log_density - log_density.max())
    below = (mass.cumsum() - mass / 2) / mass.sum()
    return to_date + np.exp(np.interp(LEVELS, below, np.log(to_come)))


def _neighbours(past: Past, day: int) -> tuple[list[int], Floats]:
    """Three days on which to look at each earlier season, and the weight of each look.

    A season that came a little earlier or later is as plausible as the one that happened.
    Learning from those too steadies a short record, and the forecast from day to day.
    """
    step = max(1, round(0.1 * (past.day_of(0.75) - past.day_of(0.25))))
    return [day - step, day, day + step], np.outer([0.25, 0.5, 0.25], past.weights).ravel()


def _by(cumulative: Floats, day: int) -> Floats:
    """The count by the end of a day, which may lie outside the season."""
    if day < 0:
        return np.zeros(cumulative.shape[:-1])
    return cumulative[..., min(day, cumulative.shape[-1] - 1)]


def _during(cumulative: Floats, day: int, days: int) -> Floats:
    return _by(cumulative, day) - _by(cumulative, day - days)


def _log_t(standardised: Floats, df: float) -> Floats:
    return -(df + 1) / 2 * np.log1p(standardised**2 / df)
