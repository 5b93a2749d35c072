"""Constants that depend only on the data, and steer the sampler's change of coordinates.

They are rough summaries and bases. Poor ones would slow the sampler, but could not alter the
posterior: see ``density``.
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.linalg import eigh
from scipy.special import logit

from salmonfc.arrays import Floats
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import DISTANCE_UNIT_KM

Numbers = Any  # NumPy's arrays when made, and JAX's inside the sampler

_TYPICAL_AUTOCORRELATION = 0.6
_TYPICAL_LENGTH_SCALE = 8.0
_ON_SURVIVAL = 6.0  # roughly what one stock-year of data tells us, as a precision


class Counts(NamedTuple):
    """Log counts, with 0 where ``seen`` is 0."""

    log: Numbers
    seen: Numbers


class Average(NamedTuple):
    """Each stock's mean of a quantity over the years that have it."""

    value: Numbers
    years: Numbers
    weights: Numbers


class Patterns(NamedTuple):
    """Patterns of survival shocks, and the data's precision on each pattern in time.

    XLA multiplies by a stored transpose several times faster than by an implied one.
    """

    time: Numbers
    space: Numbers
    space_transposed: Numbers
    information: Numbers


class Guide(NamedTuple):
    """The data without NaNs, then the summaries and bases."""

    spawners: Counts
    catch: Counts
    smolts: Counts
    tag_cells: Numbers
    released: Numbers
    recovered: Numbers
    log_habitat: Numbers
    hatchery: Numbers
    squared_distance: Numbers

    log_typical_spawners: Numbers
    shortfall: Numbers  # the typical spawners over each counted cohort's parents, else 0
    tagged_at_first: Numbers
    log_return: Average
    logit_survival: Average
    logit_hatchery_survival: Average

    patterns: Patterns
    harvest_time_basis: Numbers
    harvest_roughness: Numbers
    contrasts: Numbers
    harvest_evidence: Numbers


def make_guide(data: Observations) -> Guide:
    log_spawners, log_catch = np.log(data.spawners), np.log(data.catch)

    log_return = np.full_like(log_spawners, np.nan)  # by the year of ocean entry
    log_return[1:-1] = np.log(data.spawners + data.catch)[2:]
    log_parents = _filled(log_spawners)[np.r_[0, 1, : len(log_spawners) - 2]]
    log_typical = log_parents.mean(axis=0)
    tag_survival = logit((data.tags_recovered + 0.5) / (data.tags_released + 1))
    trap_survival = logit(np.minimum(np.exp(log_return) / data.smolts, 0.5))
    wild_survival = np.where(
        np.isnan(tag_survival) | data.hatchery_tags, trap_survival, tag_survival
    )
    tag_cells = np.flatnonzero(np.isfinite(tag_survival))

    squared_distance = (data.distance_km / DISTANCE_UNIT_KM) ** 2
    kernel = np.exp(-squared_distance / (2 * _TYPICAL_LENGTH_SCALE**2))
    informed = np.isfinite(log_return).mean(axis=1) + np.isfinite(tag_survival).mean(axis=1)
    time, information = _survival_modes(informed[1:])
    space = _signed(eigh(kernel)[1][:, ::-1])

    harvest = log_catch - log_spawners
    observed = np.isfinite(harvest).mean(axis=1)
    harvest_basis, roughness = _harvest_modes(observed)
    contrasts = _contrasts(len(data.stocks))
    return Guide(
        spawners=_counts(log_spawners),
        catch=_counts(log_catch),
        smolts=_counts(np.log(data.smolts)),
        tag_cells=tag_cells,
        released=data.tags_released.ravel()[tag_cells],
        recovered=data.tags_recovered.ravel()[tag_cells],
        log_habitat=np.log(data.habitat_km),
        hatchery=data.hatchery_tags.astype(float),
        squared_distance=squared_distance,
        log_typical_spawners=log_typical,
        shortfall=np.exp(log_typical - log_parents) * np.isfinite(log_return),
        tagged_at_first=np.isfinite(tag_survival[0]).astype(float),
        log_return=_average(log_return),
        logit_survival=_average(wild_survival),
        logit_hatchery_survival=_average(np.where(data.hatchery_tags, tag_survival, np.nan)),
        patterns=Patterns(time, space, space.T, _ON_SURVIVAL * information),
        harvest_time_basis=harvest_basis,
        harvest_roughness=roughness,
        contrasts=contrasts,
        harvest_evidence=harvest_basis.T @ (observed[:, None] * _filled(harvest)) @ contrasts,
    )


def _nan_as_zero(values: Floats) -> Floats:
    return np.nan_to_num(values, nan=0.0)


def _counts(logs: Floats) -> Counts:
    return Counts(_nan_as_zero(logs), np.isfinite(logs).astype(float))


def _average(values: Floats) -> Average:
    years = np.isfinite(values).sum(axis=0).astype(float)
    weights = np.isfinite(values) / np.maximum(years, 1)
    return Average((weights * _nan_as_zero(values)).sum(axis=0), years, weights)


def _filled(values: Floats) -> Floats:
    """Interpolate each stock's gaps; a stock with no values takes the mean of the others."""
    rows, overall = np.arange(len(values)), np.nanmean(values)
    return np.column_stack(
        [
            np.interp(rows, rows[seen], column[seen]) if seen.any() else np.full(len(rows), overall)
            for column, seen in zip(values.T, np.isfinite(values).T, strict=True)
        ]
    )


def _signed(vectors: Floats) -> Floats:
    """Settle the sign of each eigenvector, which LAPACK leaves open."""
    return vectors * np.where(np.sqrt(np.arange(1, len(vectors) + 1)) @ vectors < 0, -1, 1)


def _survival_modes(informed: Floats) -> tuple[Floats, Floats]:
    """Orthonormal patterns of shocks over time, and how much the data say about each."""
    gap = np.subtract.outer(np.arange(len(informed)), np.arange(len(informed)))
    response = np.tril(_TYPICAL_AUTOCORRELATION ** np.abs(gap))
    informed = informed + 1e-6  # keeps the weights defined when only smolts were counted
    # A stock's capacity can absorb a constant shift in survival, so that pattern is less known.
    weights = np.diag(informed) - 0.5 * np.outer(informed, informed) / informed.sum()
    information, basis = eigh(response.T @ weights @ response)
    return _signed(basis), np.maximum(information, 0)


def _harvest_modes(observed: Floats) -> tuple[Floats, Floats]:
    """Patterns over time that are independent under both the random walk and the data."""
    steps = np.diff(np.eye(len(observed)), axis=0)
    roughness, basis = eigh(steps.T @ steps, steps.T @ steps + np.diag(observed))
    return _signed(basis), np.clip(roughness, 0, 1)


def _contrasts(stocks: int) -> Floats:
    """An orthonormal basis whose first vector is the mean, and the others nearly one stock each."""
    mirror = np.eye(stocks)[0] + np.full(stocks, stocks**-0.5)
    return 2 * np.outer(mirror, mirror) / (mirror @ mirror) - np.eye(stocks)
