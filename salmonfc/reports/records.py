"""A record of past forecasts as a page and a workbook: its bias, and the buffers that follow."""

from dataclasses import dataclass
from functools import cached_property
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.buffers.bias import bias_summary, log_ratios
from salmonfc.buffers.methods import buffer_model
from salmonfc.buffers.scenarios import adjust, check_p_star, records_dataset
from salmonfc.estimation.distributions import Draws
from salmonfc.forecasting.buffered import buffer_forecasts
from salmonfc.forecasting.result import rounded_count
from salmonfc.models.base import Forecast, Forecaster
from salmonfc.provenance import Provenance
from salmonfc.reports.page import drawn, write_page
from salmonfc.reports.workbook import write_sheets

_LEVELS = (np.arange(10_000) + 0.5) / 10_000
_TRAINING_YEARS = 5


@dataclass(frozen=True, eq=False)
class BiasReport:
    """Each stock's record, with its correction factor and spread."""

    records: pd.DataFrame
    provenance: Provenance

    @cached_property
    def summary(self) -> pd.DataFrame:
        return bias_summary(self.records)

    @property
    def simulated(self) -> bool:
        return self.records.attrs.get("simulated", False)

    def memo(self) -> str:
        """Whether the forecasts have run high or low, and how sure that is."""
        summary = self.summary
        high, low = (summary["ci95_high"] < 1).sum(), (summary["ci95_low"] > 1).sum()
        if len(summary) != 1:
            return (
                f"Forecasts have leant high for {(summary['c'] < 1).sum()} of {len(summary)} "
                f"stocks. At 95% confidence, {high} ran high and {low} ran low; by chance alone, "
                "one unbiased stock in twenty would seem to."
            )
        row = summary.iloc[0]
        words = f"For {row['stock']}, the run has typically been {row['c']:.2f} times its forecast"
        if row["n"] < 2:
            return f"{words}, but one year cannot show a bias."
        verdict = f"the forecasts have run {'high' if high else 'low'}"
        return (
            f"{words}, over {row['n']} years. The 95% limits are {row['ci95_low']:.2f} and "
            f"{row['ci95_high']:.2f}, so {verdict if high or low else 'no bias is shown'}. "
            "In about one year of three, the ratio strays from that by over a factor of "
            f"{np.exp(row['sigma']):.2f}."
        )

    def record_figure(self, stock: str) -> str:
        from salmonfc.plots.bias import plot_record

        return drawn(lambda ax: plot_record(self.records[self.records["stock"] == stock], ax))

    def write_page(self, path: str | PathLike[str]) -> None:
        from salmonfc.plots.bias import plot_bias_intervals, plot_ratio_boxes

        height = 1.2 + 0.25 * len(self.summary)
        write_page(
            "records.html",
            path,
            self.provenance,
            self.simulated,
            memo=self.memo(),
            summary=self.summary.to_dict("records"),
            intervals=drawn(lambda ax: plot_bias_intervals(self.summary, ax), height),
            ratios=drawn(lambda ax: plot_ratio_boxes(log_ratios(self.records), ax), height),
            figures={stock: self.record_figure(stock) for stock in self.records["stock"].unique()},
            notes=self.records.attrs["notes"],
            **self._details(),
        )

    def write_workbook(self, path: str | PathLike[str]) -> None:
        checks = pd.DataFrame({"message": self.records.attrs["notes"]})
        sheets = self._answers() | {"Data": self.records, "Checks": checks}
        write_sheets(path, sheets, self.memo(), self.provenance, self.simulated)

    def _details(self) -> dict[str, Any]:
        return {"title": "Past forecast error", "p_star": None, "buffers": {}}

    def _answers(self) -> dict[str, pd.DataFrame]:
        return {"Answer": self.summary}


@dataclass(frozen=True, eq=False)
class BufferReport(BiasReport):
    """Also the buffered forecasts, and how such buffers would have done in earlier years."""

    p_star: float
    method: str | None = None
    assume_unbiased: bool = False

    def __post_init__(self) -> None:
        check_p_star(self.p_star)
        unbiased = self.assume_unbiased or None
        given = {"p_star": self.p_star, "method": self._model.name, "assume_unbiased": unbiased}
        object.__setattr__(self, "provenance", self.provenance.updated(**given))

    @cached_property
    def buffered(self) -> pd.DataFrame:
        unbiased = self.assume_unbiased
        return buffer_forecasts(self.records, self.p_star, self.method, assume_unbiased=unbiased)

    @cached_property
    def past(self) -> pd.DataFrame:
        """Earlier years' forecasts, each buffered from the errors before it."""
        past = adjust(self.records, self.p_star, self._model)
        past = past[past.groupby("stock").cumcount() >= _TRAINING_YEARS]
        return past.dropna(subset=["adjusted", "observed"]).drop(columns="skipped")

    @property
    def _model(self) -> Forecaster:
        return buffer_model(self.method, self.p_star, self.assume_unbiased)

    def memo(self) -> str:
        """What the buffer does to the new forecasts, and how often it would have failed."""
        rows = self.buffered.dropna(subset="adjusted")
        if rows.empty:
            return "No forecast has enough earlier outcomes to be adjusted."
        row = rows.iloc[0]
        words = f"For a {100 * self.p_star:g}% chance of being too high, the " + (
            f"{len(rows)} new forecasts are multiplied by {rows['multiplier'].min():.2f} to "
            f"{rows['multiplier'].max():.2f}."
            if len(rows) > 1
            else f"{row['year']} forecast of {row['forecast']:,.10g} for {row['stock']} becomes "
            f"{rounded_count(row['adjusted'])}. That rests on {row['n']} earlier years' errors."
        )
        if self.past.empty:
            return words
        high = (self.past["adjusted"] > self.past["observed"]).sum()
        return f"{words} Earlier buffers would have been too high {high} times in {len(self.past)}."

    def buffer_figure(self, stock: str) -> str:
        """The runs that the record makes likely for the stock's newest forecast, if it can."""
        from salmonfc.plots.buffers import plot_buffer

        new = self.buffered[self.buffered["stock"] == stock].iloc[-1]
        if pd.isna(new["adjusted"]):
            return ""
        known = records_dataset(self.records).known_before(new["year"])
        run = self._model.forecast_stocks(known)[stock]
        assert isinstance(run, Forecast)
        ratio = Draws(run.total.quantile(_LEVELS) / new["forecast"])
        return drawn(lambda ax: plot_buffer(new["forecast"], ratio, self.p_star, ax), 3.2)

    def _details(self) -> dict[str, Any]:
        buffers = {}
        for stock, rows in self.buffered.groupby("stock", sort=False):
            past = self.past[self.past["stock"] == stock]
            buffers[stock] = {
                "rows": rows.to_dict("records"),
                "figure": self.buffer_figure(str(stock)),
                "years": len(past),
                "raw_high": (past["forecast"] > past["observed"]).sum(),
                "buffered_high": (past["adjusted"] > past["observed"]).sum(),
            }
        return {"title": "Buffered forecasts", "p_star": self.p_star, "buffers": buffers}

    def _answers(self) -> dict[str, pd.DataFrame]:
        return {"Answer": self.buffered, "Bias": self.summary, "Track record": self.past}
