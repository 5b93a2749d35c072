r"""Correct a forecast by the indicators that have explained its earlier errors.

.. math:: \log(\text{run} / \text{forecast}) = a + c\,f + \sum_k b_k\,x_k + \varepsilon

Each *x* is an indicator, in standard deviations. *f* is the log forecast itself: with *c* near −1,
the indicators take the place of what past runs said. Both are measured from a baseline, which is
their long-run mean, or a level that follows them slowly or quickly. There are three priors too: for
no *c*, for a fair indicator, and for a very good one. That makes nine forms.

Every form is fitted to sets of up to three indicators, as a Bayesian regression with normal priors
and an unknown variance. The corrections are averaged, each weighted by its posterior probability,
beside the likelier view that the forecast is best left alone.
"""

from dataclasses import dataclass
from functools import cached_property
from math import comb

import numpy as np

from salmonfc.arrays import Floats, Integers
from salmonfc.estimation.discounting import earlier_mean

FEWEST_YEARS = 6
MOST_DEVIATIONS = 4.0  # a new value further out than this counts as only this far
PRIOR_CHANCE = 0.25  # that any indicator helps
_LARGEST_SET = 3  # beforehand, sets of each size up to this are as likely to be right
# Prior SDs, in units of the residual SD: of a, and then each pair that is tried for c and b.
_INTERCEPT_SD = 0.3
_PRIOR_SDS, _PRIOR_SHARES = ((0, 1), (1, 1), (4, 4)), (0.45, 0.45, 0.1)
_LEVEL_DISCOUNTS = (0.9, 0.6)
_BASELINES = 1 + len(_LEVEL_DISCOUNTS)
_LOG_FORM_PRIOR = np.log(np.repeat(_PRIOR_SHARES, _BASELINES) / _BASELINES)[:, None]
_FORM_SLOPE_SDS = np.repeat([slope for _, slope in _PRIOR_SDS], _BASELINES)
_SETS_EXTENDED = 2
_NO_ERROR = 1e-9


@dataclass(frozen=True, eq=False)
class _Fits:
    """Regressions on some sets of indicators. Arrays are forms by sets, unless they say otherwise.

    Attributes:
        sets: Each set's columns among the indicators.
        roots: The Cholesky roots of their cross-products. See :func:`_fit`.
        years: How many years each set has.
        squares: The sum of the squared errors in those years.
    """

    sets: Integers
    roots: Floats
    years: Integers
    squares: Floats

    @cached_property
    def _explained(self) -> Floats:
        return self.roots[..., -2, :-2]

    @cached_property
    def _new(self) -> Floats:
        return self.roots[..., -1, :-2]

    def _log_evidence(self, terms: int) -> Floats:
        """The form's prior, times the marginal likelihood of its first terms over that of none."""
        left = 1 - np.sum(self._explained[..., :terms] ** 2, axis=-1) / self.squares
        cost = np.log(self.roots.diagonal(axis1=-2, axis2=-1)[..., :terms]).sum(axis=-1)
        return _LOG_FORM_PRIOR - self.years / 2 * np.log(left) - cost

    @cached_property
    def log_support(self) -> Floats:
        """Each form's part of the Bayes factor for the indicators.

        They get no credit for mending a mere bias: half of the view that they do not help goes to
        the same forms without them.
        """
        without = np.logaddexp.reduce(self._log_evidence(2))
        return self._log_evidence(self._new.shape[-1]) - np.logaddexp(0, without) + np.log(2)

    @property
    def shifts(self) -> Floats:
        return np.sum(self._explained * self._new, axis=-1)

    @property
    def variances(self) -> Floats:
        """The variance of the error that is left in the new year."""
        return self.roots[..., -2, -2] ** 2 / self.years * (1 + np.sum(self._new**2, axis=-1))

    @property
    def slopes(self) -> Floats:
        """The indicators' coefficients, on a last axis."""
        upper = self.roots[..., :-2, :-2].swapaxes(-1, -2)
        scaled = np.linalg.solve(upper, self._explained[..., None])[..., 2:, 0]
        return scaled * _FORM_SLOPE_SDS[:, None, None]

    def best(self, count: int) -> Integers:
        # Rounding lets sets that tie, as two copies of one indicator do, tie on every machine.
        support = np.logaddexp.reduce(self.log_support).round(8)
        return self.sets[np.argsort(-support, kind="stable")[:count]]


@dataclass(frozen=True, eq=False)
class Correction:
    """One year's correction.

    Attributes:
        shift: What to add to the log forecast.
        stretch: What to multiply the size of its errors by.
    """

    shift: float
    stretch: float
    columns: int
    _fits: list[_Fits]
    _weights: list[Floats]

    @cached_property
    def chances(self) -> Floats:
        """For each column, the probability that it is among those that help."""
        return self._sum_by_column([np.ones(fit.sets.shape) for fit in self._fits])

    @cached_property
    def slopes(self) -> Floats:
        """For each column, the change in the log run for one SD more of it, if it does help."""
        sums = self._sum_by_column([fit.slopes for fit in self._fits])
        return sums / np.where(self.chances > 0, self.chances, np.nan)

    def _sum_by_column(self, values: list[Floats]) -> Floats:
        sums = np.zeros(self.columns)
        for fit, weights, own in zip(self._fits, self._weights, values, strict=True):
            np.add.at(sums, fit.sets, np.sum(weights[..., None] * own, axis=0))
        return sums


def _can_be_used(errors: Floats, indicators: Floats) -> np.ndarray:
    """Which columns have a new value, and enough earlier ones, not all alike, beside an error."""
    past = np.where(np.isfinite(errors)[:, None], indicators[:-1], np.nan)
    varies = np.fmax.reduce(past, initial=-np.inf) > np.fmin.reduce(past, initial=np.inf)
    return np.isfinite(indicators[-1]) & (np.isfinite(past).sum(axis=0) >= FEWEST_YEARS) & varies


def correct(
    forecasts: Floats, errors: Floats, indicators: Floats, owners: Integers, sd: float
) -> Correction | None:
    """The correction of the last forecast, or None if nothing can be learnt yet.

    Args:
        forecasts: The log forecast of each year, ending with the one to correct.
        errors: log(run / forecast) in the years before that one. NaN where it is not known.
        indicators: A row for each forecast, and a column for each indicator. NaN is allowed.
        owners: A number for each column. Columns that share one are versions of one indicator,
            such as its lags. They share its prior chance, and no set holds two of them.
        sd: The standard deviation of the last forecast's error, if it is left alone.
    """
    usable = np.flatnonzero(_can_be_used(errors, indicators))
    if not len(usable) or not np.nanmax(np.abs(errors)) > _NO_ERROR:
        return None
    columns = _Columns(forecasts, errors, indicators)
    singles = _fit(columns, usable[:, None])
    if singles is None:
        return None

    # Larger sets grow from the best smaller ones, by the best version of each other indicator.
    ranked = singles.best(len(usable))[:, 0]
    best_versions = ranked[np.unique(owners[ranked], return_index=True)[1]]
    fits = [singles]
    while len(fits) < min(_LARGEST_SET, len(best_versions)):
        larger = _fit(columns, _extended(fits[-1].best(_SETS_EXTENDED), best_versions, owners))
        if larger is None:
            break
        fits.append(larger)

    versions = np.bincount(owners[usable])
    log_weights = []
    for size, fit in enumerate(fits, start=1):
        ways = comb(len(best_versions), size) * versions[owners[fit.sets]].prod(axis=1)
        prior = PRIOR_CHANCE / len(fits) / ways
        log_weights.append(fit.log_support + np.log(prior))
    total = np.logaddexp.reduce(_joined(log_weights), initial=np.log(1 - PRIOR_CHANCE))
    weights = [np.exp(each - total) for each in log_weights]

    weight, shifts = _joined(weights), _joined([fit.shifts for fit in fits])
    shift, left_alone = weight @ shifts, max(1 - weight.sum(), 0)
    # The next error's variance is that within the regressions, plus that between them.
    within = left_alone * sd**2 + weight @ _joined([fit.variances for fit in fits])
    between = left_alone * shift**2 + weight @ (shifts - shift) ** 2
    stretch = np.sqrt(within + between) / sd
    return Correction(float(shift), float(stretch), indicators.shape[1], fits, weights)


class _Columns:
    """What every regression of one year draws on. The last row is the year to correct."""

    def __init__(self, forecasts: Floats, errors: Floats, indicators: Floats) -> None:
        self.errors = np.append(np.nan_to_num(errors), 0)
        self.known = (np.isfinite(indicators) & np.append(np.isfinite(errors), False)[:, None]).T
        runs = forecasts + np.append(errors, np.nan)
        series = np.column_stack([runs, indicators])
        levels = np.array([earlier_mean(series, discount) for discount in _LEVEL_DISCOUNTS])
        # A row for the forecasts, and then one for each indicator.
        values = np.column_stack([forecasts, indicators])
        self.values = np.nan_to_num(values.T)
        self.news = np.nan_to_num(values - levels).swapaxes(1, 2)


def _fit(columns: _Columns, sets: Integers) -> _Fits | None:
    """Fit every form to each set, on the years in which all of its indicators are known."""
    counts = columns.known[sets].all(axis=1)  # sets by years
    squares = counts @ columns.errors**2
    enough = (counts.sum(axis=1) >= FEWEST_YEARS) & (squares > _NO_ERROR**2)
    if not enough.any():
        return None
    sets, counts, squares = sets[enough], counts[enough], squares[enough]
    years = counts.sum(axis=1)
    shares = (counts / years[:, None])[:, :, None]

    # Sets by terms by years. The forecast is scaled by the errors, and an indicator by its SD.
    rows = np.column_stack([np.zeros(len(sets), dtype=int), sets + 1])
    values = columns.values[rows]
    from_mean = values - values @ shares
    scales = np.sqrt(from_mean**2 @ shares * (years / (years - 1))[:, None, None])
    scales[:, 0, 0] = np.sqrt(squares / years)
    scales[scales <= 1e-12 * np.abs(values[..., -1:])] = np.inf  # it does not vary in these years

    design = np.empty((_BASELINES, len(sets), rows.shape[1] + 2, counts.shape[1]))
    design[:, :, 0] = 1
    design[0, :, 1:-1] = from_mean / scales
    design[1:, :, 1:-1] = columns.news[:, rows] / scales
    design[:, :, -1] = columns.errors
    new = design[..., -1].copy()
    new[..., 2:] = new[..., 2:].clip(-MOST_DEVIATIONS, MOST_DEVIATIONS)
    design *= counts[:, None]

    # The cross-products of the terms and the errors, bordered by the new year's terms. The root of
    # that one matrix holds the fit, the marginal likelihood and the prediction.
    width = design.shape[2]
    products = np.zeros((_BASELINES, len(sets), width + 1, width + 1))
    products[..., :-1, :-1] = design @ design.swapaxes(-1, -2)
    products[..., -1, :-1] = products[..., :-1, -1] = new
    # With each term multiplied by its prior SD, every prior adds just 1 to the diagonal.
    sds = np.array([[_INTERCEPT_SD, c, *[b] * sets.shape[1], 1, 1] for c, b in _PRIOR_SDS])
    products = products * (sds[:, :, None] * sds[:, None])[:, None, None]
    # The corner is of no interest, and need only be large enough for there to be a root.
    products += np.diag([*[1.0] * (width - 1), 0, 1e30])
    roots = np.linalg.cholesky(products.reshape(-1, len(sets), width + 1, width + 1))
    return _Fits(sets, np.asarray(roots, dtype=float), years, squares)


def _extended(sets: Integers, columns: Integers, owners: Integers) -> Integers:
    """Each set with each of ``columns`` whose indicator it lacks."""
    larger: set[tuple[int, ...]] = set()
    for members in sets.tolist():
        others = columns[(owners[columns][:, None] != owners[members]).all(axis=1)]
        larger.update(tuple(sorted([*members, column])) for column in others.tolist())
    return np.array(sorted(larger))


def _joined(arrays: list[Floats]) -> Floats:
    return np.concatenate([each.ravel() for each in arrays])
