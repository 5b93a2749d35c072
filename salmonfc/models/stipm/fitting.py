"""Run the sampler until the forecasts have converged, and gather an ArviZ object."""

import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.special import expit
from threadpoolctl import threadpool_limits

from salmonfc.arrays import Floats
from salmonfc.models.stipm.coordinates import HYPERPARAMETERS
from salmonfc.models.stipm.diagnostics import arviz, convergence
from salmonfc.models.stipm.guide import make_guide
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import Priors
from salmonfc.models.stipm.sampler import BY_STOCK, BY_YEAR, STATISTICS, Draw, Sampler
from salmonfc.models.stipm.settings import Sampling, has_converged

_DRAWS_PER_TICK = 50
_DRAWS_PER_CHECK = 250
# With more divergences than this, sampling starts again from where it is, with a shorter step.
_RESTART_SHARE, _FEW_DIVERGENCES = 0.002, 3
_MOST_RESTARTS, _STEP_CUT = 3, 0.7


def fit(
    data: Observations,
    priors: Priors,
    sampling: Sampling,
    *,
    states: bool,
    progress: Callable[[int, int], None] | None,
) -> Any:
    started, done = time.process_time(), 0

    def tick(iterations: int, left: int) -> None:
        nonlocal done
        done += iterations
        if progress:
            progress(done, done + max(left, 0))

    with threadpool_limits(1):
        sampler = Sampler(make_guide(data), priors, sampling.chains, sampling.seed)
        ready, planned = time.process_time(), sampling.warmup + sampling.draws
        sampler.warm_up(sampling.warmup, sampling.acceptance, lambda: tick(1, planned - done - 1))
        for restarts in range(_MOST_RESTARTS + 1):
            may_stop = restarts < _MOST_RESTARTS
            blocks = _draw(sampler, sampling, tick, states=states, may_stop=may_stop)
            if blocks:
                break
            sampler.step *= _STEP_CUT
    draws = Draw(*(np.concatenate(field, axis=1) for field in zip(*blocks, strict=True)))
    result = _to_arviz(draws, data, priors, np.random.default_rng([sampling.seed, 1]), states)
    result.sample_stats.attrs.update(
        step_size=sampler.step,
        restarts=restarts,
        compile_cpu_seconds=ready - started,
        cpu_seconds=time.process_time() - started,
    )
    return result


def _draw(
    sampler: Sampler,
    sampling: Sampling,
    tick: Callable[[int, int], None],
    *,
    states: bool,
    may_stop: bool,
) -> list[Draw]:
    """Draws until the forecasts converge; or, if it may stop, none once too many diverge."""
    blocks: list[Draw] = []
    drawn, divergences, goal = 0, 0, sampling.draws
    while drawn < goal:
        size = min(_DRAWS_PER_TICK, goal - drawn)
        block = sampler.sample(size)
        # The forecast of what will be counted needs the last harvest rate, and no other state.
        blocks.append(
            block if states else block._replace(by_year=block.by_year[..., -1:, :].copy())
        )
        drawn += size
        divergences += block.statistics[..., STATISTICS.index("diverging")].sum()
        tolerable = max(_RESTART_SHARE * goal * sampling.chains, _FEW_DIVERGENCES)
        if may_stop and divergences > tolerable:
            tick(size, sampling.draws)
            return []
        if drawn == goal < sampling.most_draws and not _forecasts_converged(blocks):
            goal = min(goal + _DRAWS_PER_CHECK, sampling.most_draws)
        tick(size, goal - drawn)
    return blocks


def _forecasts_converged(blocks: list[Draw]) -> bool:
    position = BY_STOCK.index("log_forecast")
    forecasts = np.concatenate([block.by_stock[:, :, position] for block in blocks], axis=1)
    return bool(has_converged(convergence(forecasts, range(forecasts.shape[-1]))).all())


def _named(names: tuple[str, ...], stacked: Floats) -> dict[str, Floats]:
    return dict(zip(names, np.moveaxis(stacked, 2, 0), strict=True))


def _to_arviz(
    draws: Draw, data: Observations, priors: Priors, rng: np.random.Generator, states: bool
) -> Any:
    values = _named(HYPERPARAMETERS, draws.hyper) | _named(BY_STOCK, draws.by_stock)
    by_year = _named(BY_YEAR, draws.by_year)
    counted = _counted_return(values, by_year["logit_harvest"][:, :, -1], priors, rng)
    statistics: dict[str, Any] = _named(STATISTICS, draws.statistics)
    statistics["diverging"] = statistics["diverging"].astype(bool)
    dims = {name: ["stock"] for name in (*BY_STOCK, "counted_return")}
    return arviz.from_dict(
        posterior=values | (by_year if states else {}),
        posterior_predictive={"counted_return": counted},
        sample_stats=statistics,
        coords={"stock": list(data.stocks), "year": data.years},
        dims=dims | {name: ["year", "stock"] for name in BY_YEAR},
    )


def _counted_return(
    values: dict[str, Floats], last_harvest: Floats, priors: Priors, rng: np.random.Generator
) -> Floats:
    """Next year's spawners plus catch as they will be reported, errors and all."""
    stocks = last_harvest.shape[-1]
    correlation, sd, catch_error = (
        values[name][..., None] for name in ("harvest_correlation", "harvest_sd", "catch_error")
    )
    steps, on_spawners, on_catch = rng.standard_normal((3, *last_harvest.shape))
    common = steps.mean(axis=-1, keepdims=True)
    steps = np.sqrt(1 - correlation) * (steps - common)
    steps += np.sqrt(1 + (stocks - 1) * correlation) * common
    rate = expit(last_harvest + sd * steps)
    spawners = (1 - rate) * np.exp(priors.spawner_error * on_spawners)
    return np.exp(values["log_forecast"]) * (spawners + rate * np.exp(catch_error * on_catch))
