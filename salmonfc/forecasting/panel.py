"""One stock's backtest as arrays, and the ensemble that is made from them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from salmonfc.arrays import Floats, Integers
from salmonfc.broods import RARE_SHARE
from salmonfc.estimation.ensembles import ENSEMBLE, Weighting, combine, lagged_weights
from salmonfc.estimation.zeros import ZERO_SHARE
from salmonfc.evaluation.backtest import backtest, quantile_column
from salmonfc.forecasting.calibration import shipped_calibration
from salmonfc.forecasting.intervals import DISCOUNT, Ensemble, Spread, past_spread
from salmonfc.forecasting.signals import Signals
from salmonfc.history import Dataset
from salmonfc.models.base import Forecaster

__all__ = ["ENSEMBLE", "Panel"]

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
        unweighted: The models that are scored beside the ensemble, and have no part in it.
    """

    stock: str
    years: Integers
    rows: pd.DataFrame
    totals: Floats
    by_age: pd.DataFrame
    part_ages: dict[str, int]
    unweighted: frozenset[str] = frozenset()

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
        by_age: dict[int, Floats] = {}
        for age_class in classes:
            counts = [tables["returns"].at(years, c) for c in classes if c.age == age_class.age]
            by_age[age_class.age] = _sum_known(np.column_stack(counts))
        ages = {name: c.age for c in classes for name in (str(c), f"age {c.age}")}
        observed = totals.at(np.append(years[0] - 1, years))
        return cls(stock, years, rows, observed, pd.DataFrame(by_age, index=years), ages)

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
        if not self._has_had_zero.any():
            return record.copy()
        counts = record.filter(regex=r"^(mean|median|buffered|q\d+)$")
        none = counts.lt(self._zero_below[record["year"] - self.years[0]], axis=0)
        return record.assign(**counts.mask(none, 0.0))

    @cached_property
    def _places(self) -> tuple[Integers, Integers]:
        """Where each of ``rows`` belongs in an array of years by models."""
        return self.rows["year"].to_numpy() - self.years[0], pd.factorize(self.rows["model"])[0]

    def _held(self, column: str) -> Floats:
        """Years by models. On the log scale, one zero or wild forecast would swamp the rest."""
        (year, model), total = self._places, (self.rows["part"] == "total").to_numpy()
        wide = np.full((len(self.years), len(self.models)), np.nan)
        wide[year[total], model[total]] = self.rows[column].to_numpy(float)[total]
        lowest = self._smallest * np.where(self._has_had_zero, ZERO_SHARE, _MOST_DECLINE)
        highest = np.fmax.accumulate(self.totals[:-1]) * _MOST_GROWTH
        return np.clip(wide, lowest[:, None], highest[:, None])

    @cached_property
    def medians(self) -> Floats:
        return self._held("median")

    @cached_property
    def _members(self) -> Floats:
        """The log forecasts of the models that make up the ensemble, and NaN for the others."""
        return np.where(np.isin(self.models, [*self.unweighted]), np.nan, np.log(self.medians))

    def weights(self, weighting: str | Weighting, discount: float = DISCOUNT) -> Floats:
        """Years by models, each row from the log errors of the years before it."""
        return lagged_weights(self._members, np.log(self.scored), weighting, discount=discount)

    def combined(self, weights: Floats) -> Floats:
        """The weighted geometric mean of each year's forecasts."""
        return np.exp(combine(np.log(self.medians), weights))

    def ensemble(self, weights: Floats, calibrate: bool = False) -> Ensemble:
        """The combined forecast, with an interval from its own earlier errors.

        With ``calibrate``, its centre, spread and shape also follow what the earlier errors of the
        whole coast have taught. That was learnt with the "blend" weights, and suits no others.
        """
        plain = self.with_intervals(self.combined(weights))
        return shipped_calibration().apply(plain, self.signals(weights)) if calibrate else plain

    def with_intervals(self, centre: Floats) -> Ensemble:
        """Any series of forecasts of this stock, with intervals from its own earlier errors."""
        spread = past_spread(-self.surprises(centre))
        vintage = np.zeros(len(self.years), dtype=np.int64)
        return Ensemble(self.years, centre, spread, spread, self._zero_below, vintage)

    def surprises(self, centre: Floats) -> Floats:
        """log(run / forecast) in each year, for one series of forecasts."""
        return -self.errors(centre[:, None])[:, 0]

    def signals(self, weights: Floats) -> Signals:
        """What calibration reads from this stock's past."""
        centre = self.combined(weights)
        return Signals(
            years=self.years,
            totals=self.totals,
            by_age=self.by_age.to_numpy(float),
            centre=np.log(centre),
            surprise=self.surprises(centre),
            models=self.models,
            forecasts=self._members,
            weights=weights,
        )

    def record(
        self,
        weights: Floats,
        levels: Sequence[float],
        ensemble: Ensemble | None = None,
        beside: Mapping[str, Ensemble] | None = None,
    ) -> pd.DataFrame:
        """A row for each year and model, the ensemble first, with quantiles from past errors.

        The forecasts that are ``beside`` the ensemble follow it. Like it, they have no weight.
        """
        wholes = {ENSEMBLE: ensemble or self.ensemble(weights), **(beside or {})}
        centres = np.column_stack([whole.centre for whole in wholes.values()])
        mean_factors = np.column_stack([whole.mean_factor for whole in wholes.values()])
        medians = np.column_stack([centres, self.medians])
        means = np.column_stack([centres * mean_factors, self._held("mean")])
        singles = past_spread(self.errors(self.medians)).factors(levels)
        factors = np.hstack(
            [*(whole.factors(levels)[:, None] for whole in wholes.values()), singles]
        )
        made = np.isfinite(medians)
        year, model = np.nonzero(made)
        quantiles = (medians[..., None] * factors)[made]
        return pd.DataFrame(
            {
                "stock": self.stock,
                "year": self.years[year],
                "model": np.array([*wholes, *self.models])[model].tolist(),
                "mean": means[made],
                "median": medians[made],
                **dict(zip(map(quantile_column, levels), quantiles.T, strict=True)),
                "weight": np.column_stack([np.full(centres.shape, np.nan), weights])[made],
                "observed": self.observed[year],
            }
        )

    def ages(self, weights: Floats, ensemble: Ensemble | None = None) -> pd.DataFrame:
        """The last year's ensemble, split by total age as the models that work by age split theirs.

        Each age's interval comes from the errors of the same split in earlier years. An age below
        1% of the run has none, because its counts are too noisy for their ratios to mean much.
        """
        ages, shares = self._age_shares(weights)
        split = shares * (ensemble.centre if ensemble else self.combined(weights))[:, None]
        observed = self.by_age.reindex(columns=ages).to_numpy(float)
        smallest = np.fmin.accumulate(np.where(observed > 0, observed, np.nan))
        floor = ZERO_SHARE * np.vstack([np.full(len(ages), np.nan), smallest[:-1]])
        errors = np.log(
            np.where(split > 0, split, np.nan) / np.where(observed == 0, floor, observed)
        )
        spread, median = past_spread(errors), split[-1]
        low, high = median * Spread(spread.size[-1], spread.df[-1]).factors((0.1, 0.9)).T
        rare = median < RARE_SHARE * median.sum()
        frame = pd.DataFrame(
            {
                "stock": self.stock,
                "year": self.years[-1],
                "age": ages,
                "median": median,
                "q10": np.where(rare, np.nan, low),
                "q90": np.where(rare, np.nan, high),
            }
        )
        return frame[median > 0]

    def _age_shares(self, weights: Floats) -> tuple[Integers, Floats]:
        """The total ages that the models forecast, and each year's weighted shares of them."""
        row_ages = self.rows["part"].map(self.part_ages).to_numpy(float)
        (year, model), aged = self._places, np.isfinite(row_ages)
        ages, column = np.unique(row_ages[aged].astype(np.int64), return_inverse=True)
        fish = np.zeros((*weights.shape, len(ages)))
        medians = np.nan_to_num(self.rows["median"].to_numpy(float)[aged])
        np.add.at(fish, (year[aged], model[aged], column), medians)
        # The small constant lets these models split a total in which they have no weight.
        pooled = np.nansum(_shares(fish) * (weights[..., None] + 1e-9), axis=1)
        return ages, _shares(pooled)

    def details(self) -> dict[str, dict[str, Any]]:
        """What each model that has a forecast of the last year said of its fit."""
        last = self.rows[(self.rows["year"] == self.years[-1]) & (self.rows["part"] == "total")]
        names = list(last)[list(last).index("skipped") + 1 :]
        return {
            row["model"]: {name: row[name] for name in names if pd.notna(row[name])}
            for row in last[last["median"].notna()].to_dict("records")
        }

    def skipped(self) -> pd.DataFrame:
        """The models with no forecast of the last year, and why."""
        last = self.rows[(self.rows["year"] == self.years[-1]) & (self.rows["skipped"] != "")]
        return last[["stock", "model", "skipped"]].rename(columns={"skipped": "reason"})


def _shares(fish: Floats) -> Floats:
    """Each count over the sum along the last axis, or NaN where there are no fish."""
    totals = fish.sum(axis=-1, keepdims=True)
    return fish / np.where(totals > 0, totals, np.nan)


def _sum_known(counts: Floats) -> Floats:
    return np.where(np.isnan(counts).all(axis=1), np.nan, np.nansum(counts, axis=1))
