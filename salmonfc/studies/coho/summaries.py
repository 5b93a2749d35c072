"""Reduce a whole fit to the few thousand numbers that the chapters show."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from salmonfc.arrays import Floats
from salmonfc.history import History
from salmonfc.models.stipm.checks import predictive_ranks
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.priors import DISTANCE_UNIT_KM
from salmonfc.models.stipm.simulator import beverton_holt

__all__ = ["summarise_parameters", "summarise_states"]

INTERVALS = {"q025": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "q975": 0.975}
_CURVE_POINTS = 16

# A fit's name for a quantity, the reader's name, and the way from one to the other.
_NATURAL: dict[str, tuple[str, Any]] = {
    "mean_log_productivity": ("typical_productivity", np.exp),
    "mean_log_capacity": ("typical_capacity", np.exp),
    "mean_log_smolt_sd": ("typical_smolt_sd", np.exp),
    "mean_usual_logit_survival": ("typical_survival", expit),
    "length_scale": ("length_scale_km", lambda units: units * DISTANCE_UNIT_KM),
    "log_productivity": ("productivity", np.exp),
    "log_capacity": ("capacity", np.exp),
    "log_smolt_sd": ("smolt_sd", np.exp),
    "usual_logit_survival": ("usual_survival", expit),
    "log_forecast": ("forecast", np.exp),
    "log_return": ("return", np.exp),
    "log_smolts": ("smolts", np.exp),
    "logit_survival": ("survival", expit),
    "logit_harvest": ("harvest_rate", expit),
}


def on_natural_scale(name: str, values: Floats) -> tuple[str, Floats]:
    """Undo a log or a logit, and rename the quantity to suit."""
    name, undo = _NATURAL.get(name, (name, np.asarray))
    return name, undo(values)


def _intervals(draws: Floats) -> dict[str, Floats]:
    """Quantiles over chains and draws, flattened over the other axes."""
    found = np.quantile(draws, list(INTERVALS.values()), axis=(0, 1))
    return dict(zip(INTERVALS, found.reshape(len(INTERVALS), -1), strict=True))


def _described(fit: Any, dims: tuple[str, ...], truth: Mapping[str, Floats]) -> Iterator[Any]:
    """A frame for each quantity with these dimensions, and its raw draws."""
    for name, variable in fit.posterior.items():
        if variable.dims[2:] == dims:
            label, draws = on_natural_scale(name, variable.to_numpy())
            true = on_natural_scale(name, truth[name])[1].ravel() if truth else np.nan
            yield pd.DataFrame({"quantity": label, **_intervals(draws), "truth": true}), variable


def summarise_parameters(fit: Any, truth: Mapping[str, Floats] | None = None) -> pd.DataFrame:
    """A row for each hyperparameter (whose ``stock`` is "") and each stock's own parameters.

    The columns are ``quantity, stock, q025, q25, median, q75, q975, truth, rhat, ess``.
    """
    from salmonfc.models.stipm.diagnostics import convergence

    frames = []
    for dims, stocks in (((), [""]), (("stock",), fit.posterior["stock"].to_numpy())):
        for frame, variable in _described(fit, dims, truth or {}):
            frame.insert(1, "stock", stocks)
            frames.append(frame.join(convergence(np.atleast_3d(variable), frame.index)))
    return pd.concat(frames, ignore_index=True)


def summarise_states(fit: Any, truth: Mapping[str, Floats] | None = None) -> pd.DataFrame:
    """Quantiles and ``truth`` by ``year``, ``stock`` and ``quantity``."""
    cells = pd.MultiIndex.from_product(
        [fit.posterior["year"].to_numpy(), fit.posterior["stock"].to_numpy()],
        names=["year", "stock"],
    )
    frames = [
        frame.set_index(cells) for frame, _ in _described(fit, ("year", "stock"), truth or {})
    ]
    return pd.concat(frames).reset_index()


def _curves(fit: Any, data: Observations) -> pd.DataFrame:
    """Each stock's curve up to its largest estimated number of spawners."""
    posterior = fit.posterior
    spawners = np.exp(posterior["log_return"]) * expit(-posterior["logit_harvest"])
    most = spawners.median(["chain", "draw"]).max("year").to_numpy()
    grid = np.linspace(0, 1, _CURVE_POINTS)[:, None] ** 2 * most
    productivity, capacity = (
        np.exp(posterior[name].to_numpy())[:, :, None]
        for name in ("log_productivity", "log_capacity")
    )
    smolts = beverton_holt(grid, productivity, capacity * data.habitat_km)
    stocks = np.tile(data.stocks, _CURVE_POINTS)
    return pd.DataFrame({"stock": stocks, "spawners": grid.ravel(), **_intervals(smolts)})


def summarise(
    model: STIPM, histories: Mapping[str, History], truth: Mapping[str, Floats]
) -> dict[str, pd.DataFrame]:
    """Fit the model, and return the tables to store, by name."""
    from salmonfc.models.stipm.diagnostics import draw_counts

    fit = model.fit(histories)
    data, statistics = Observations.from_histories(histories), fit.sample_stats
    sampler = {
        **draw_counts(fit),
        "steps": float(statistics["n_steps"].mean()),
        "cpu_seconds": statistics.attrs["cpu_seconds"],
    }
    return {
        "sampler": pd.DataFrame([sampler]),
        "parameters": summarise_parameters(fit, truth),
        "states": summarise_states(fit, truth),
        "curves": _curves(fit, data),
        "ranks": predictive_ranks(fit, data, model.priors),
    }
