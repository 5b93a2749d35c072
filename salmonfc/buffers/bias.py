"""Bias and spread of past forecasts (Satterthwaite and Shelton, 2023, sections 2.2–2.4).

Functions take forecast records: ``stock, year, forecast, observed``. All rest on the ratio
observed / forecast, so here a value *below* 1 is an over-forecast.
"""

from collections.abc import Callable

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtri

from salmonfc.arrays import Floats
from salmonfc.buffers.track_record import fit_ratios
from salmonfc.errors import InputError
from salmonfc.evaluation.columns import require_columns

__all__ = [
    "bias_summary",
    "bias_trends",
    "detectable_ratio",
    "log_ratios",
    "lognormal_checks",
    "years_to_detect",
]


def log_ratios(records: pd.DataFrame) -> pd.DataFrame:
    """The records that have both values, with ``log_ratio`` = log(observed / forecast)."""
    require_columns(records, ["stock", "year", "forecast", "observed"], "records")
    values = records[["forecast", "observed"]]
    bad = ((values <= 0) | np.isinf(values)).any(axis=1)
    if bad.any():
        row = records[bad].iloc[0]
        raise InputError(f"{row['stock']} in {row['year']}: a ratio needs positive numbers.")
    pairs = records.dropna(subset=["forecast", "observed"])
    return pairs.assign(log_ratio=np.log(pairs["observed"] / pairs["forecast"]))


def bias_summary(records: pd.DataFrame) -> pd.DataFrame:
    """Each stock's bias and spread, by the method of Satterthwaite and Shelton (2023).

    Args:
        records: ``stock, year, forecast, observed``. Years with no outcome are left out.

    Returns:
        ``stock``; ``n``, the years with an outcome; ``c``, the correction factor, which is the
        median of observed / forecast; that ratio's ``cv`` (a fraction) and log-scale SD ``sigma``;
        ``sigma0``, the SD if the forecasts are assumed unbiased; normal-approximation limits for
        ``c`` (``ci80_low`` to ``ci95_high``); ``first_year`` and ``last_year``. Spread needs two
        years, or is NaN.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> records = pd.DataFrame({"stock": "Example", "year": range(2021, 2026)})
        >>> records["forecast"] = 1000
        >>> records["observed"] = [400, 900, 400, 900, None]  # made up
        >>> salmonfc.bias_summary(records)[["stock", "n", "c", "sigma"]].round(2)
             stock  n    c  sigma
        0  Example  4  0.6   0.47
    """

    def summarise(years: np.ndarray, logs: Floats) -> dict[str, float]:
        mu, sigma, sigma0 = logs.mean(), np.nan, np.nan
        if len(logs) > 1:
            sigma = fit_ratios(logs).sigma
            sigma0 = fit_ratios(logs, correct_bias=False).sigma
        row = {"c": np.exp(mu), "cv": np.sqrt(np.expm1(sigma**2)), "sigma": sigma, "sigma0": sigma0}
        for percent in (80, 95):
            margin = _z(percent / 100) * sigma / np.sqrt(len(logs))
            row[f"ci{percent}_low"], row[f"ci{percent}_high"] = np.exp([mu - margin, mu + margin])
        return row | {"first_year": years.min(), "last_year": years.max()}

    return _by_stock(records, summarise, min_years=1)


def bias_trends(records: pd.DataFrame) -> pd.DataFrame:
    """Regress each stock's log ratio on year. A negative ``slope`` is growing over-forecasting."""
    from scipy import stats  # slow to import, and a forecast does without it

    def regress(years: np.ndarray, logs: Floats) -> dict[str, float]:
        line = stats.linregress(years, logs)
        span = {"first_year": years.min(), "last_year": years.max()}
        return {"slope": line.slope, "intercept": line.intercept, "p": line.pvalue} | span

    return _by_stock(records, regress, min_years=3)


def lognormal_checks(records: pd.DataFrame) -> pd.DataFrame:
    """Test each stock's log ratios for normality (Shapiro–Wilk) and one-year persistence."""
    from scipy import stats

    def check(years: np.ndarray, logs: Floats) -> dict[str, float]:
        centred = logs - logs.mean()
        consecutive = (centred[1:] * centred[:-1])[np.diff(years) == 1]
        return {
            "skewness": stats.skew(logs),
            "shapiro_p": stats.shapiro(logs).pvalue,
            "autocorrelation": consecutive.sum() / (centred**2).sum(),
        }

    return _by_stock(records, check, min_years=3)


def detectable_ratio(years: ArrayLike, sigma: float, confidence: float = 0.8) -> Floats:
    """The largest estimate of C whose interval lies wholly below 1.

    A true C of this size is detected only half of the time, since its estimate is as likely to
    fall above it as below.
    """
    return np.exp(-_z(confidence) * sigma / np.sqrt(years))


def years_to_detect(c: float, sigma: float, confidence: float = 0.8, power: float = 0.5) -> int:
    """The years needed for the interval to exclude 1, with probability ``power``."""
    if c <= 0 or c == 1:
        raise InputError("c must be a positive ratio other than 1.")
    return int(np.ceil(((_z(confidence) + ndtri(power)) * sigma / np.log(c)) ** 2))


def _z(confidence: float) -> float:
    return float(ndtri((1 + confidence) / 2))


def _by_stock(
    records: pd.DataFrame,
    describe: Callable[[np.ndarray, Floats], dict[str, float]],
    min_years: int,
) -> pd.DataFrame:
    rows = []
    for stock, pairs in log_ratios(records).groupby("stock", sort=False):
        if len(pairs) >= min_years:
            ordered = pairs.sort_values("year")
            facts = describe(ordered["year"].to_numpy(), ordered["log_ratio"].to_numpy())
            rows.append({"stock": stock, "n": len(pairs)} | facts)
    if not rows:
        raise InputError(
            f"No stock has {min_years} or more years with both a forecast and an observed value."
        )
    return pd.DataFrame(rows)
