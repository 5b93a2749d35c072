"""Do stated probabilities come true? Reliability, coverage and pinball loss of quantile forecasts.

Functions take a backtest's frame (``stock, year, model, median, observed`` and quantile columns).
Stocks share good and bad years, so rows are far from independent: every interval comes from
resampling runs of whole years.
"""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from scipy.special import stdtrit

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import quantile_column
from salmonfc.evaluation.columns import require_columns
from salmonfc.evaluation.probabilistic import covered, exceeds, pinball

__all__ = [
    "common_rows",
    "coverage",
    "difference_over_years",
    "mean_over_years",
    "pinball_scores",
    "pit_histogram",
    "reliability",
]

CONFIDENCE = 0.90
_RESAMPLES, _SEED = 2000, 0


def mean_over_years(
    rows: pd.DataFrame, value: str, by: Sequence[str] = (), block: int = 2
) -> pd.DataFrame:
    """The mean of a column in each group, with 90% limits that respect shared years.

    Runs of ``block`` neighbouring years are resampled (a circular block bootstrap), keeping all of
    a year's rows together. A record holds few such runs, so the limits use Student's t, with
    the runs as the sample size. They are NaN if there are fewer than two.

    Returns:
        ``by``, the mean under the name ``value``, ``low``, ``high``, ``n`` (rows) and ``years``.
    """
    if block < 1:
        raise InputError("A block holds one year or more.")
    require_columns(rows, ["year", value, *by], "rows")
    known = rows.dropna(subset=value)
    if known.empty:
        raise InputError("No row has both a forecast and an outcome to score.")
    groups = known.groupby(list(by), sort=False) if by else [((), known)]
    summaries = []
    for key, group in groups:
        positions = np.unique(group["year"], return_inverse=True)[1]
        sums, counts = np.bincount(positions, group[value]), np.bincount(positions)
        mean, margin = sums.sum() / counts.sum(), _margin(sums, counts, block)
        summaries.append((*key, mean, mean - margin, mean + margin, len(group), len(counts)))
    return pd.DataFrame(summaries, columns=[*by, value, "low", "high", "n", "years"])


def ratio_over_years(
    rows: pd.DataFrame, value: str, reference: str, by: Sequence[str] = ()
) -> pd.DataFrame:
    """The ``ratio`` of two columns' means in each group, with 90% limits."""
    rows = rows.dropna(subset=[value, reference])
    groups = rows.groupby(list(by) or np.zeros(len(rows)), sort=False)
    ours, theirs = (groups[column].transform("mean") for column in (value, reference))
    # Each row's pull on the ratio, to first order. The mean of these is the ratio itself.
    pulls = ours / theirs + (rows[value] - ours / theirs * rows[reference]) / theirs
    return mean_over_years(rows.assign(ratio=pulls), "ratio", by)


def difference_over_years(first: pd.DataFrame, second: pd.DataFrame, value: str) -> pd.Series:
    """One group's mean of a column minus another's: ``difference``, ``low`` and ``high``.

    The groups need not have the same stocks or years. The years that they do share are resampled
    together, as in :func:`mean_over_years`.
    """
    for name, rows in (("first", first), ("second", second)):
        require_columns(rows, ["year", value], name)
    groups = [rows[["year", value]].dropna() for rows in (first, second)]
    total = sum(map(len, groups))
    # Each row's pull on the difference, scaled so that the mean of all rows varies as it does.
    pulls = [
        rows.assign(pull=sign * (rows[value] - rows[value].mean()) * total / len(rows))
        for sign, rows in zip((1, -1), groups, strict=True)
    ]
    about_zero = mean_over_years(pd.concat(pulls), "pull").iloc[0][["pull", "low", "high"]]
    difference = groups[0][value].mean() - groups[1][value].mean()
    return (difference + about_zero).rename({"pull": "difference"})


def _margin(sums: np.ndarray, counts: np.ndarray, block: int) -> float:
    years = len(counts)
    runs = counts.sum() ** 2 / (counts @ counts) / block  # a year with few rows counts for less
    if runs < 2:
        return np.nan
    starts = np.random.default_rng(_SEED).integers(years, size=(_RESAMPLES, -(-years // block), 1))
    drawn = (starts + np.arange(block)).reshape(_RESAMPLES, -1)[:, :years] % years
    error = np.std(sums[drawn].sum(axis=1) / counts[drawn].sum(axis=1))
    return float(stdtrit(runs - 1, (1 + CONFIDENCE) / 2) * np.sqrt(runs / (runs - 1)) * error)


def common_rows(forecasts: pd.DataFrame) -> pd.DataFrame:
    """The stock-years that have an outcome and a forecast from every model."""
    require_columns(forecasts, ["stock", "year", "model", "median", "observed"], "forecasts")
    made = forecasts.dropna(subset=["median", "observed"])
    models = made.groupby(["stock", "year"])["model"].transform("nunique")
    return made[models == forecasts["model"].nunique()].reset_index(drop=True)


def reliability(
    forecasts: pd.DataFrame, levels: Sequence[float], by: Sequence[str] = ("model",), block: int = 2
) -> pd.DataFrame:
    """For each ``level``, the ``rate`` at which that quantile was above the outcome."""
    _check(forecasts, levels, by)
    rows = [_rows(forecasts, by, level=p, rate=_above(forecasts, p)) for p in levels]
    return _rates(rows, [*by, "level"], block)


def pit_histogram(
    forecasts: pd.DataFrame, edges: Sequence[float], by: Sequence[str] = ("model",), block: int = 2
) -> pd.DataFrame:
    """The ``rate`` at which outcomes fell between the quantiles ``start`` and ``end``.

    ``edges`` are the levels that divide the bins, without 0 and 1.
    """
    _check(forecasts, edges, by)
    levels = [0, *sorted(edges), 1]
    above = np.column_stack([_above(forecasts, level) for level in levels[1:-1]])
    inside = np.diff(above, prepend=0, append=1)
    rows = [
        _rows(forecasts, by, start=levels[i], end=levels[i + 1], rate=inside[:, i])
        for i in range(len(levels) - 1)
    ]
    return _rates(rows, [*by, "start", "end"], block)


def coverage(
    forecasts: pd.DataFrame, widths: Sequence[float], by: Sequence[str] = ("model",), block: int = 2
) -> pd.DataFrame:
    """For each central interval, of probability ``level``, the ``rate`` of outcomes inside it."""
    _check(forecasts, widths, by)
    rows = []
    for width in widths:
        low, high = (_quantile(forecasts, (1 + side * width) / 2) for side in (-1, 1))
        inside = covered(low, high, forecasts["observed"])
        rows.append(_rows(forecasts, by, level=width, rate=inside))
    return _rates(rows, [*by, "level"], block)


def pinball_scores(
    forecasts: pd.DataFrame,
    levels: Sequence[float],
    baseline: str,
    by: Sequence[str] = (),
    block: int = 2,
) -> pd.DataFrame:
    """Each model's pinball ``loss``, averaged over ``levels``, on the rows that all models share.

    It is taken on the log scale, so that small stocks count as much as large ones. ``change`` is
    the paired difference from the ``baseline`` model, as a fraction of that model's loss, and
    ``low`` and ``high`` are its limits.
    """
    _check(forecasts, levels, by)
    shared = common_rows(forecasts)
    models = list(forecasts["model"].unique())
    if baseline not in models:
        raise InputError(f"The baseline {baseline!r} is not among the models: {models}.")
    quantiles = np.column_stack([_quantile(shared, level) for level in levels])
    observed = shared[["observed"]].to_numpy(float)
    if (quantiles <= 0).any() or (observed <= 0).any():
        raise InputError("Pinball loss on the log scale needs positive quantiles and outcomes.")
    shared["loss"] = pinball(np.log(quantiles), np.log(observed), levels).mean(axis=1)
    reference = shared.loc[shared["model"] == baseline, ["stock", "year", "loss"]]
    paired = shared.merge(reference.rename(columns={"loss": "reference"}), on=["stock", "year"])
    typical = paired.groupby([*by, "model"])["reference"].transform("mean")
    paired["change"] = (paired["loss"] - paired["reference"]) / typical
    losses = paired.groupby([*by, "model"], sort=False, as_index=False)["loss"].mean()
    return losses.merge(mean_over_years(paired, "change", [*by, "model"], block))


def _check(forecasts: pd.DataFrame, levels: Sequence[float], by: Sequence[str]) -> None:
    if np.ndim(levels) != 1 or not all(0 < level < 1 for level in levels):
        raise InputError(f"Give the levels as a list of fractions, such as [0.33], not {levels}.")
    if isinstance(by, str):
        raise InputError(f"Give `by` as a list of columns: by=[{by!r}].")
    require_columns(forecasts, ["year", "observed", *by], "forecasts")


def _quantile(forecasts: pd.DataFrame, level: float) -> Floats:
    column = "median" if level == 0.5 else quantile_column(level)
    if column not in forecasts:
        raise InputError(f"The forecasts have no quantile at {level:g}: there is no '{column}'.")
    return forecasts[column].to_numpy(float)


def _above(forecasts: pd.DataFrame, level: float) -> Floats:
    """1 for an over-forecast, 0 otherwise, and NaN if either number is missing."""
    return exceeds(_quantile(forecasts, level), forecasts["observed"])


def _rows(forecasts: pd.DataFrame, by: Sequence[str], **columns: object) -> pd.DataFrame:
    return forecasts[list(dict.fromkeys(["year", *by]))].assign(**columns)


def _rates(rows: list[pd.DataFrame], by: list[str], block: int) -> pd.DataFrame:
    rates = mean_over_years(pd.concat(rows), "rate", by, block)
    return rates.assign(low=rates["low"].clip(lower=0), high=rates["high"].clip(upper=1))
