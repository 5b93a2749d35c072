"""Pages on a record of past forecasts: its bias and spread, and the buffers that follow."""

from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import bias_summary, log_ratios
from salmonfc.buffers.methods import buffer_model
from salmonfc.buffers.scenarios import adjust, records_dataset
from salmonfc.estimation.distributions import Draws
from salmonfc.forecasting.buffered import buffer_forecasts
from salmonfc.forecasting.result import rounded_count
from salmonfc.models.base import Forecast, Forecaster
from salmonfc.plots.bias import plot_bias_intervals, plot_ratio_boxes, plot_record
from salmonfc.plots.buffers import plot_buffer
from salmonfc.provenance import Provenance
from salmonfc.reports.page import drawn, write_page

_LEVELS = (np.arange(10_000) + 0.5) / 10_000
_TRAINING_YEARS = 5


def write_bias_report(
    records: pd.DataFrame, path: str | PathLike[str], provenance: Provenance
) -> None:
    """Write each stock's record, with its correction factor and spread."""
    summary = bias_summary(records)
    _write(records, summary, path, provenance, "Past forecast error", bias_memo(summary))


def write_buffer_report(
    records: pd.DataFrame,
    path: str | PathLike[str],
    provenance: Provenance,
    p_star: float,
    method: str | None = None,
    assume_unbiased: bool = False,
) -> None:
    """Write the buffered forecasts, and how such buffers would have done in earlier years."""
    buffered = buffer_forecasts(records, p_star, method, assume_unbiased=assume_unbiased)
    model = buffer_model(method, p_star, assume_unbiased)
    provenance = provenance.updated(
        p_star=p_star, method=model.name, assume_unbiased=assume_unbiased or None
    )
    past = adjust(records, p_star, model)
    past = past[past.groupby("stock")["observed"].cumcount() >= _TRAINING_YEARS]
    past = past.dropna(subset=["adjusted", "observed"])
    buffers = {
        stock: _buffer_section(rows, past[past["stock"] == stock], records, model, p_star)
        for stock, rows in buffered.groupby("stock")
    }
    memo = buffer_memo(buffered, p_star)
    if len(past):
        high = (past["adjusted"] > past["observed"]).sum()
        memo += f" Earlier buffers would have been too high {high} times in {len(past)}."
    summary = bias_summary(records)
    _write(records, summary, path, provenance, "Buffered forecasts", memo, buffers, p_star)


def bias_memo(summary: pd.DataFrame) -> str:
    """Whether the forecasts have run high or low, and how sure that is."""
    high, low = summary["ci95_high"] < 1, summary["ci95_low"] > 1
    if len(summary) != 1:
        return (
            f"Forecasts have leant high for {(summary['c'] < 1).sum()} of {len(summary)} stocks. "
            f"The evidence is clear, at 95% confidence, that {high.sum()} ran high and {low.sum()} "
            "ran low; by chance alone, one unbiased stock in twenty would seem so."
        )
    row = summary.iloc[0]
    words = f"For {row['stock']}, the run has typically been {row['c']:.2f} times its forecast"
    if row["n"] < 2:
        return f"{words}, but one year cannot show a bias."
    verdict = "so the forecasts have run " + ("high" if high.any() else "low")
    return (
        f"{words}, over {row['n']} years. The 95% limits are {row['ci95_low']:.2f} and "
        f"{row['ci95_high']:.2f}, {verdict if (high | low).any() else 'so no bias is shown'}. "
        f"In about one year of three, the ratio strays from that by over a factor of "
        f"{np.exp(row['sigma']):.2f}."
    )


def buffer_memo(buffered: pd.DataFrame, p_star: float) -> str:
    """What the buffer does to the new forecasts."""
    rows = buffered.dropna(subset="adjusted")
    aim = f"For a {100 * p_star:g}% chance of being too high"
    if len(rows) > 1:
        low, high = rows["multiplier"].min(), rows["multiplier"].max()
        return f"{aim}, the {len(rows)} new forecasts are multiplied by {low:.2f} to {high:.2f}."
    row = rows.iloc[0]
    return (
        f"{aim}, the {row['year']} forecast of {row['forecast']:,.10g} for {row['stock']} becomes "
        f"{rounded_count(row['adjusted'])}. That rests on the errors of {row['n']} earlier years."
    )


def _buffer_section(
    rows: pd.DataFrame, past: pd.DataFrame, records: pd.DataFrame, model: Forecaster, p_star: float
) -> dict[str, Any]:
    last = rows.iloc[-1]
    known = records_dataset(records).known_before(last["year"])
    figure = ""
    if pd.notna(last["adjusted"]):
        run = model.forecast_stocks(known)[last["stock"]]
        assert isinstance(run, Forecast)
        ratio = Draws(run.total.quantile(_LEVELS) / last["forecast"])
        figure = drawn(lambda ax: plot_buffer(last["forecast"], ratio, p_star, ax), 3.2)
    return {
        "rows": rows.to_dict("records"),
        "figure": figure,
        "years": len(past),
        "raw_high": (past["forecast"] > past["observed"]).sum(),
        "buffered_high": (past["adjusted"] > past["observed"]).sum(),
    }


def _write(
    records: pd.DataFrame,
    summary: pd.DataFrame,
    path: str | PathLike[str],
    provenance: Provenance,
    title: str,
    memo: str,
    buffers: dict[Any, dict[str, Any]] | None = None,
    p_star: float | None = None,
) -> None:
    def section(stock: str, rows: pd.DataFrame) -> dict[str, Any]:
        figure = drawn(lambda ax: plot_record(rows, ax))
        return {"stock": stock, "figure": figure, "buffer": (buffers or {}).get(stock)}

    height = 1.2 + 0.25 * len(summary)
    write_page(
        "records.html",
        path,
        provenance,
        records.attrs.get("simulated", False),
        title=title,
        memo=memo,
        p_star=p_star,
        summary=summary.to_dict("records"),
        intervals=drawn(lambda ax: plot_bias_intervals(summary, ax), height),
        ratios=drawn(lambda ax: plot_ratio_boxes(log_ratios(records), ax), height),
        stocks=[section(str(stock), rows) for stock, rows in records.groupby("stock", sort=False)],
        notes=records.attrs.get("notes", ()),
    )
