"""One stock's backtest as arrays, and the ensemble that is made from them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.arrays import Floats
from salmonfc.broods import RARE_SHARE
from salmonfc.estimation.ensembles import Weighting, combine, lagged_weights
from salmonfc.estimation.zeros import ZERO_SHARE
from salmonfc.evaluation.backtest import backtest, quantile_column
from salmonfc.forecasting.intervals import DISCOUNT, past_spread
from salmonfc.history import Dataset
from salmonfc.models.base import Forecaster

__all__ = ["ENSEMBLE", "Panel"]

ENSEMBLE = "ensemble"
# A forecast is held within these multiples of the smallest and largest runs so far.
_MOST_DECLINE, _MOST_GROWTH = 0.5, 10


@dataclass(frozen=True, eq=False)
class Panel:
    """Every model's forecast of one stock, in each year from its second to the one wanted.

    Attributes:
        rows: The backtest, parts included.
        totals: The observed totals, from the year before the first forecast.
        by_age: The observed returns in the years forecast, with a column for each total age.
        part_ages: The total age of each part's name.
    """

    stock: str
    years: NDArray[np.int64]
    rows: pd.DataFrame
    totals: Floats
    by_age: pd.DataFrame
    part_ages: dict[str, int]

    @classmethod
    def from_backtest(cls, models: Sequence[Forecaster], data: Dataset, year: int) -> Panel:
        """Backtest the one stock in ``data``, which needs a total before ``year``."""
        first = data.tables["totals"].dropna(subset="fish")["year"].min()
        rows = backtest(models, data, range(first + 1, year + 1), levels=(), parts=True)
        return cls.from_rows(rows, data)

    @classmethod
    def from_rows(cls, rows: pd.DataFrame, data: Dataset) -> Panel:
        """The panel of a backtest that has been run already, on the one stock in ``data``."""
        (stock,) = data.stocks
        tables = data.year_tables[stock]
        totals = tables["totals"]
        years = np.arange(rows["year"].min(), rows["year"].max() + 1)
        classes = tables["returns"].columns if "returns" in tables else ()
        counts = pd.DataFrame([tables["returns"].at(years, c) for c in classes], columns=years)
        by_age = counts.groupby(np.array([c.age for c in classes])).sum(min_count=1).T
        ages = {name: c.age for c in classes for name in (str(c), f"age {c.age}")}
        observed = totals.at(np.append(years[0] - 1, years))
        return cls(stock, years, rows, observed, by_age, ages)

    @cached_property
    def models(self) -> list[str]:
        return list(self.rows["model"].unique())

    @property
    def observed(self) -> Floats:
        return self.totals[1:]

    @cached_property
    def _smallest(self) -> Floats:
        """The smallest positive total before each year."""
        return np.fmin.accumulate(np.where(self.totals > 0, self.totals, np.nan)[:-1])

    @cached_property
    def _has_had_zero(self) -> NDArray[np.bool_]:
        return np.logical_or.accumulate(self.totals[:-1] == 0)

    @cached_property
    def scored(self) -> Floats:
        """The outcomes as ratios need them: a zero counts as a tenth of the smallest run."""
        return np.where(self.observed == 0, ZERO_SHARE * self._smallest, self.observed)

    @cached_property
    def _zero_below(self) -> Floats:
        """Once a stock has had a zero, a forecast nearer to that than to any real run is zero."""
        return np.where(self._has_had_zero, np.sqrt(ZERO_SHARE) * self._smallest, 0)

    def errors(self, medians: Floats) -> Floats:
        """Log errors to build intervals from. A zero that was foreseen, as in the empty years of
        pink salmon, is left out: it would make the other years look easier than they are.
        """
        foreseen = (self.observed == 0)[:, None] & (medians < self._zero_below[:, None])
        return np.where(foreseen, np.nan, np.log(medians / self.scored[:, None]))

    def with_zeros(self, record: pd.DataFrame) -> pd.DataFrame:
        """The record, with zero for the forecasts and quantiles that stand for no fish."""
        counts = record.filter(regex=r"^(mean|median|buffered|q\d+)$")
        none = counts.lt(self._zero_below[record["year"] - self.years[0]], axis=0)
        return record.assign(**counts.mask(none, 0.0))

    def _held(self, column: str) -> Floats:
        """Years by models. On the log scale, one zero or wild forecast would swamp the rest."""
        totals = self.rows[self.rows["part"] == "total"]
        wide = totals.pivot(index="year", columns="model", values=column)[self.models].to_numpy()
        lowest = self._smallest * np.where(self._has_had_zero, ZERO_SHARE, _MOST_DECLINE)
        highest = np.fmax.accumulate(self.totals[:-1]) * _MOST_GROWTH
        return np.clip(wide, lowest[:, None], highest[:, None])

    @cached_property
    def medians(self) -> Floats:
        return self._held("median")

    def weights(self, weighting: str | Weighting, discount: float = DISCOUNT) -> Floats:
        """Years by models, each row from the log errors of the years before it."""
        logs = np.log(self.medians)
        return lagged_weights(logs, np.log(self.scored), weighting, discount=discount)

    def combined(self, weights: Floats) -> Floats:
        """The weighted geometric mean of each year's forecasts."""
        return np.exp(combine(np.log(self.medians), weights))

    def record(self, weights: Floats, levels: Sequence[float]) -> pd.DataFrame:
        """A row for each year and model, the ensemble first, with quantiles from past errors."""
        medians = np.column_stack([self.combined(weights), self.medians])
        spread = past_spread(self.errors(medians))
        means = np.column_stack([medians[:, 0] * spread.mean_factor[:, 0], self._held("mean")])
        quantiles = (medians[..., None] * spread.factors(levels)).reshape(-1, len(levels))
        width = medians.shape[1]
        frame = pd.DataFrame(
            {
                "stock": self.stock,
                "year": self.years.repeat(width),
                "model": [ENSEMBLE, *self.models] * len(self.years),
                "mean": means.ravel(),
                "median": medians.ravel(),
                **dict(zip(map(quantile_column, levels), quantiles.T, strict=True)),
                "weight": np.column_stack([np.full(len(weights), np.nan), weights]).ravel(),
                "observed": self.observed.repeat(width),
            }
        )
        return frame.dropna(subset="median").reset_index(drop=True)

    def ages(self, weights: Floats) -> pd.DataFrame:
        """The last year's ensemble, split by total age as the models that work by age split theirs.

        Each age's interval comes from the errors of the same split in earlier years. An age below
        1% of the run has none, because its counts are too noisy for their ratios to mean much.
        """
        parts = self.rows.assign(age=self.rows["part"].map(self.part_ages)).dropna(subset="age")
        grid = pd.MultiIndex.from_product([self.years, self.models])
        fish = parts.groupby(["year", "model", "age"])["median"].sum().unstack().reindex(grid)
        shares = fish.div(fish.sum(axis=1), axis=0).fillna(0.0)
        # The small constant lets these models split a total in which they have no weight.
        pooled = shares.mul(weights.ravel() + 1e-9, axis=0).groupby(level=0).sum()
        split = pooled.div(pooled.sum(axis=1), axis=0).mul(self.combined(weights), axis=0)
        observed = self.by_age.reindex(columns=split.columns)
        floor = observed.where(observed > 0).cummin().ffill().shift() * ZERO_SHARE
        errors = np.log(split.where(split > 0) / observed.mask(observed == 0, floor))
        factors = past_spread(errors.to_numpy(float)).factors((0.1, 0.9))[-1]
        median = split.iloc[-1].to_numpy(float)
        factors[median < RARE_SHARE * median.sum()] = np.nan
        frame = pd.DataFrame({"stock": self.stock, "year": self.years[-1], "age": split.columns})
        frame = frame.assign(median=median, q10=median * factors[:, 0], q90=median * factors[:, 1])
        return frame[median > 0].astype({"age": int})

    def skipped(self) -> pd.DataFrame:
        """The models with no forecast of the last year, and why."""
        last = self.rows[(self.rows["year"] == self.years[-1]) & (self.rows["skipped"] != "")]
        return last[["stock", "model", "skipped"]].rename(columns={"skipped": "reason"})
