"""Replay past seasons with other forecasts (Satterthwaite and Shelton, 2023, section 2.6).

``seasons`` has a row for each consecutive year: ``year``; ``index``, the abundance before fishing;
``escapement``; ``planned_rate``, the exploitation rate that the adopted regulations were expected
to give; and optionally ``guidance``, a raised escapement target or NaN. The two years before the
replay need only their escapement.
"""

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.evaluation.columns import require_columns
from salmonfc.management.control_rule import ControlRule
from salmonfc.management.status import OVERFISHED, REBUILDING, stock_status, three_year_mean

__all__ = ["reference_replays", "replay", "summarise_replay"]


def replay(seasons: pd.DataFrame, adjusted: pd.DataFrame, rule: ControlRule) -> pd.DataFrame:
    """Each year's rates, harvest, escapement and status, had managers used other forecasts.

    ``adjusted`` has ``year`` and ``adjusted``, and ``scenario`` if it holds more than one. The plan
    is the lowest of the control rule's rate, the rate that meets any guidance, and the rate that
    other stocks' limits allowed. The fishery then overshoots or undershoots it by the same
    proportion as it really did.
    """
    require_columns(adjusted, ["year", "adjusted"], "adjusted")
    adjusted = adjusted.assign(scenario=adjusted.get("scenario", "Replay"))
    if adjusted.empty or adjusted.duplicated(["scenario", "year"]).any():
        raise InputError("`adjusted` needs one stock's forecasts: one for each scenario and year.")
    played = _played(seasons)
    overshoot = (1 - played["escapement"] / played["index"]) / played["planned_rate"]
    frames = []
    for scenario, rows in adjusted.groupby("scenario", sort=False):
        forecast = rows.set_index("year")["adjusted"].reindex(played.index)
        if forecast.isna().any():
            raise InputError(f"'{scenario}' has no forecast for {forecast.isna().idxmax()}.")
        allowed = rule.allowed_rate(forecast)
        guided = np.fmin(allowed, (1 - played["guidance"] / forecast).clip(lower=0))
        plan = np.minimum(guided, played["planned_rate"])
        rates = {"forecast": forecast, "allowed_rate": allowed, "planned_rate": plan}
        frames.append(_outcomes(seasons, scenario, plan * overshoot, rule).assign(**rates))
    return pd.concat(frames).reset_index()


def reference_replays(seasons: pd.DataFrame, rule: ControlRule) -> pd.DataFrame:
    """Two yardsticks: the real plans carried out exactly, and the rule on the true abundance."""
    played = _played(seasons)
    rates = {
        "No implementation error": played["planned_rate"],
        "Perfect knowledge": pd.Series(rule.allowed_rate(played["index"]), played.index),
    }
    frames = [_outcomes(seasons, name, rate, rule) for name, rate in rates.items()]
    return pd.concat(frames).reset_index()


def summarise_replay(replayed: pd.DataFrame, rule: ControlRule) -> pd.DataFrame:
    """Each scenario's mean harvest, and its counts of bad years."""
    require_columns(replayed, ["scenario", "harvest", "escapement", "status"], "replayed")
    # Rounding keeps an escapement that is exactly on the goal from counting as below it.
    escapement = replayed["escapement"].round()
    counts = pd.DataFrame(
        {
            "years_overfished": replayed["status"] == OVERFISHED,
            "years_rebuilding": replayed["status"] == REBUILDING,
            "years_below_smsy": escapement < rule.s_msy,
            "years_below_msst": escapement < rule.msst,
        }
    )
    summary = counts.groupby(replayed["scenario"], sort=False).sum()
    summary.insert(0, "mean_harvest", replayed.groupby("scenario")["harvest"].mean())
    return summary.reset_index()


def _played(seasons: pd.DataFrame) -> pd.DataFrame:
    require_columns(seasons, ["year", "index", "escapement", "planned_rate"], "seasons")
    if len(seasons) < 3 or (np.diff(seasons["year"]) != 1).any():
        raise InputError("A replay needs three or more consecutive years, in order.")
    played = seasons.set_index("year").iloc[2:]
    if not (played["planned_rate"] > 0).all():
        raise InputError("Every replayed year needs a planned rate above zero.")
    return played.assign(guidance=played.get("guidance", np.nan))


def _outcomes(
    seasons: pd.DataFrame, scenario: str, rate: pd.Series, rule: ControlRule
) -> pd.DataFrame:
    index = _played(seasons)["index"]
    escapement = index * (1 - rate)
    with_lead_in = np.round([*seasons["escapement"].iloc[:2], *escapement])
    return pd.DataFrame(
        {
            "scenario": scenario,
            "realised_rate": rate,
            "harvest": index * rate,
            "escapement": escapement,
            "three_year_mean": three_year_mean(with_lead_in),
            "status": stock_status(with_lead_in, rule),
        }
    )
