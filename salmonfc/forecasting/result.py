"""What :func:`salmonfc.forecast` returns."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from salmonfc.evaluation.probabilistic import covered
from salmonfc.forecasting.panel import ENSEMBLE
from salmonfc.forecasting.standings import RANKED_YEARS, leaders
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.wording import spans

__all__ = ["ForecastResult"]


@dataclass(frozen=True, eq=False, repr=False)
class ForecastResult:
    """The forecasts, and the evidence behind them. Counts are in the file's unit.

    Attributes:
        year: The year forecast, or the latest if the stocks differ in that.
        forecasts: A row for each ``stock`` and ``model``, "ensemble" first, with ``year``,
            ``mean``, ``median``, ``q025`` to ``q975``, ``weight``, ``observed`` (if the year has
            passed) and, given a ``p_star``, ``buffered``.
        track_record: The same for each earlier year, as it could have been forecast then.
        ranking: Each model's scores and ranks over the same ``n`` recent years, best first.
        ages: The ensemble's ``median``, ``q10`` and ``q90`` by total ``age``.
        skipped: The ``reason`` why a ``model`` has no forecast for a ``stock``, and the kinds
            of data that it ``needs`` and the stock lacks.
        checks: What was assumed or noticed about the data.
        layout: The layout that was recognised, in words.
        abundance: What is counted, such as "Terminal Run".
        source: The file that was read, if there was one.
        quantiles: The ensemble's quantiles by ``stock`` and ``year``, earlier years included,
            with a column for each of some hundred levels from 0.001 to 0.999.
        dataset: The tables as they were read.
        options: How they were read.
        settings: The other arguments that decide the result, as they were given.
        counted: "run", "escapement", "catch", or "recruits" if the years are brood years.
        simulated: Whether the file says that its numbers are simulated.
    """

    year: int
    forecasts: pd.DataFrame
    track_record: pd.DataFrame
    ranking: pd.DataFrame
    ages: pd.DataFrame
    skipped: pd.DataFrame
    checks: tuple[DataCheck, ...]
    layout: str
    abundance: str
    weighting: str
    p_star: float | None
    source: Path | None
    quantiles: pd.DataFrame = field(default_factory=pd.DataFrame)
    dataset: Dataset | None = None
    options: ReadOptions = field(default_factory=ReadOptions)
    settings: Mapping[str, Any] = field(default_factory=dict)
    counted: str = "run"
    simulated: bool = False

    @property
    def ensemble(self) -> pd.DataFrame:
        """The recommended forecast, with a row for each stock."""
        rows = self.forecasts[self.forecasts["model"] == ENSEMBLE]
        return rows.drop(columns="weight").reset_index(drop=True)

    @cached_property
    def leaders(self) -> pd.DataFrame:
        """Each stock's best single model by each metric. Where they differ, the ranking flips."""
        return leaders(self.ranking)

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """How many of each stock's last ``n`` ensemble 80% intervals ``held`` the run."""
        past = self.track_record[self.track_record["model"] == ENSEMBLE]
        past = past.dropna(subset=["q10", "observed"]).groupby("stock").tail(RANKED_YEARS)
        held = past.assign(held=covered(past["q10"], past["q90"], past["observed"]))
        return held.groupby("stock", sort=False)["held"].agg(held="sum", n="size").astype(int)

    def heading(self, year: int | None = None) -> str:
        """What is forecast, such as "Escapement forecast for 2025". The default is every year."""
        years = spans(self.forecasts["year"].tolist() if year is None else [year])
        if self.counted == "recruits":
            return f"Forecast of the recruits from the brood of {years}"
        terminal = self.counted == "run" and "terminal" in self.abundance.lower()
        return f"{'Terminal run' if terminal else self.counted.capitalize()} forecast for {years}"

    def __repr__(self) -> str:
        shown = self.ensemble[["stock", "year", "median", "q10", "q90"]]
        text = shown.to_string(index=False, float_format=rounded_count, na_rep="")
        return f"{self.heading()}\n{text}"


def rounded_count(count: float) -> str:
    """Three significant figures, which is more than any forecast deserves: 1,230,000 or 0.456."""
    if pd.isna(count):
        return "–"
    rounded = float(f"{count:.3g}")
    return f"{rounded:,.0f}" if abs(rounded) >= 100 else f"{rounded:g}"
