"""Bias corrections and P* buffers (Satterthwaite and Shelton, 2023, section 2.5).

A buffered forecast is the P* quantile of the abundance, given the forecast and its track record:
if the model of the errors is right, it is too high with probability P*.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import pandas as pd

from salmonfc.buffers.bias import log_ratios
from salmonfc.buffers.track_record import PlugInLogNormal, fit_ratios
from salmonfc.errors import InputError
from salmonfc.evaluation.backtest import backtest, quantile_column
from salmonfc.history import Dataset
from salmonfc.models.base import Forecaster

__all__ = ["RAW", "Scenario", "adjust", "adjust_scenarios", "records_dataset"]


def check_p_star(p_star: float) -> None:
    if not 0.001 <= p_star <= 0.999:
        raise InputError(
            f"P* is a probability from 0.001 to 0.999, such as 0.4, and cannot be {p_star:g}."
        )


@dataclass(frozen=True)
class Scenario:
    """A way to adjust forecasts: a buffer at ``p_star``, with or without a bias correction."""

    p_star: float
    correct_bias: bool = True

    def __post_init__(self) -> None:
        check_p_star(self.p_star)

    @property
    def label(self) -> str:
        if self == RAW:
            return "Raw forecast"
        return f"{'Corrected' if self.correct_bias else 'Uncorrected'}, P* {self.p_star:.2f}"

    def multiplier(self, records: pd.DataFrame) -> float:
        """The factor for one stock's next forecast, from all of its ``records``."""
        logs = log_ratios(records)["log_ratio"]
        if records["stock"].nunique() != 1 or len(logs) < 2:
            raise InputError("A multiplier needs two or more years of outcomes for one stock.")
        return float(fit_ratios(logs, correct_bias=self.correct_bias).quantile(self.p_star))


# The median of errors that are assumed unbiased leaves the forecast as it is.
RAW = Scenario(0.5, correct_bias=False)


def records_dataset(records: pd.DataFrame) -> Dataset:
    """Forecast records for the backtest: a year's forecast is known before its outcome."""
    log_ratios(records)  # refuses values that are not positive
    tables = {
        kind: records[["stock", "year"]].assign(fish=records[column])
        for kind, column in (("totals", "observed"), ("forecasts", "forecast"))
    }
    return Dataset(tables, lags={"forecasts": 0})


def adjust(
    records: pd.DataFrame, p_star: float, model: Forecaster, years: Iterable[int] | None = None
) -> pd.DataFrame:
    """Buffer the forecasts of ``years`` (by default all), each from earlier years' errors only.

    Returns:
        Those records with ``multiplier`` and ``adjusted``. Where the track record is too short
        they are NaN, and ``skipped`` says so.
    """
    check_p_star(p_star)
    data = records_dataset(records)
    years = sorted(set(records["year"] if years is None else years))
    return _with_quantile(records, backtest([model], data, years, levels=[p_star]), p_star)


def adjust_scenarios(
    records: pd.DataFrame, scenarios: Iterable[Scenario], min_years: int = 10
) -> pd.DataFrame:
    """Apply each scenario one year ahead, to the years with ``min_years`` of outcomes before them.

    The result has ``scenario``, ``p_star``, ``correct_bias``, ``multiplier`` and ``adjusted``.
    """
    scenarios = list(scenarios)
    models = {flag: PlugInLogNormal(flag, min_years) for flag in (True, False)}
    levels = sorted({scenario.p_star for scenario in scenarios})
    data = records_dataset(records)
    quantiles = backtest(models.values(), data, sorted(set(records["year"])), levels=levels)
    frames = [
        _with_quantile(
            records, quantiles[quantiles["model"] == models[s.correct_bias].name], s.p_star
        ).assign(scenario=s.label, p_star=s.p_star, correct_bias=s.correct_bias)
        for s in scenarios
    ]
    adjusted = pd.concat(frames).dropna(subset="adjusted")
    return adjusted.drop(columns="skipped").reset_index(drop=True)


def _with_quantile(records: pd.DataFrame, quantiles: pd.DataFrame, level: float) -> pd.DataFrame:
    chosen = quantiles[["stock", "year", quantile_column(level), "skipped"]]
    joined = records.merge(
        chosen.rename(columns={quantile_column(level): "adjusted"}), on=["stock", "year"]
    )
    joined.insert(len(records.columns), "multiplier", joined["adjusted"] / joined["forecast"])
    return joined
