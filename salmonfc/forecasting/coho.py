"""One year's ST-IPM forecast from a joined table, with its checks before and after the fit."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from salmonfc.errors import CannotForecastError
from salmonfc.evaluation.backtest import quantile_column
from salmonfc.inputs.wdfw import coho_dataset, wdfw_lags
from salmonfc.models.base import Forecast
from salmonfc.models.stipm.forecaster import STIPM, read_forecasts
from salmonfc.models.stipm.observations import Observations
from salmonfc.models.stipm.settings import FEWEST_EFFECTIVE_DRAWS, HIGHEST_RHAT, has_converged
from salmonfc.models.time_series.state_space import TRUE_RETURN
from salmonfc.wording import listed

__all__ = ["CohoForecast", "CohoProblem"]

_LEVELS = (0.025, 0.25, 0.75, 0.975)
_LONGEST_GAP = 10
_TRAILING_YEARS = 3
_TOLERABLE_DIVERGENCES = 0.01
_TOLERABLE_HYPERPARAMETER_RHAT = 1.1


@dataclass(frozen=True)
class CohoForecast:
    """The forecasts by stock, and the ArviZ object that they came from."""

    year: int
    stock_ids: dict[str, str]
    forecasts: dict[str, Forecast]
    fit: Any
    trailing_means: dict[str, float] = field(default_factory=dict)

    def table(self, *, predictive: bool = False) -> pd.DataFrame:
        """``stock_id, stock, year, median, q025, q25, q75, q975, ess, rhat, trailing_mean, blend``.

        The quantiles are of the true return or, if ``predictive``, of the count of it.
        ``blend`` is the geometric mean of ``median`` and ``trailing_mean``.
        """
        rows = []
        for stock, forecast in self.forecasts.items():
            fish = forecast.total if predictive else forecast.parts[TRUE_RETURN]
            rows.append(
                {"stock_id": self.stock_ids[stock], "stock": stock, "year": self.year}
                | {"median": fish.median}
                | dict(zip(map(quantile_column, _LEVELS), fish.quantile(_LEVELS), strict=True))
                | {name: forecast.details[name] for name in ("ess", "rhat")}
            )
        table = pd.DataFrame(rows)
        trailing = table["stock"].map(self.trailing_means).astype(float)
        return table.assign(trailing_mean=trailing, blend=np.sqrt(table["median"] * trailing))

    @property
    def _whole(self) -> Any:
        return next(iter(self.forecasts.values())).details

    def diagnostics(self) -> str:
        table, whole = self.table(), self._whole
        dropped = f" Runs dropped for their divergences: {whole['restarts']}."
        return (
            f"Draws: {whole['draws']:,}, of which {whole['divergences']} diverged."
            f"{dropped if whole['restarts'] else ''}\n"
            f"Forecasts: highest R-hat {table['rhat'].max():.3f}, "
            f"lowest effective sample size (ESS) {table['ess'].min():,.0f}.\n"
            f"Hyperparameters: highest R-hat {whole['hyperparameter_rhat']:.3f} "
            f"({whole['worst_hyperparameter']}), lowest ESS {whole['hyperparameter_ess']:,.0f}."
        )

    def warnings(self) -> list[str]:
        """Reasons not to trust the forecasts, if there are any."""
        table, whole, found = self.table(), self._whole, []
        failed = table.loc[~has_converged(table), "stock"].tolist()
        if failed:
            found.append(
                f"THE FIT HAS NOT CONVERGED. Do not use the forecasts of {listed(failed)}: each "
                f"needs R-hat at most {HIGHEST_RHAT} and ESS at least {FEWEST_EFFECTIVE_DRAWS}. "
                "Raise --max-draws, and check those stocks' counts for slips."
            )
        if whole["divergences"] > _TOLERABLE_DIVERGENCES * whole["draws"]:
            found.append(
                f"{whole['divergences'] / whole['draws']:.1%} of the draws diverged, so the "
                "intervals may be too narrow. More years or more stocks usually help."
            )
        if not whole["hyperparameter_rhat"] <= _TOLERABLE_HYPERPARAMETER_RHAT:
            found.append(
                f"The chains disagree about {whole['worst_hyperparameter']}. See whether another "
                "--seed gives the same forecasts."
            )
        return found


class CohoProblem:
    """The part of a joined table that is known before ``year``.

    Stocks with no count of spawners or catch in that part are left out. Raises
    :class:`CannotForecastError` if the rest is too little to fit.
    """

    def __init__(self, table: pd.DataFrame, year: int, lag: int = 1, first_year: int | None = None):
        known = coho_dataset(table, wdfw_lags(lag), first_year).known_before(year)
        self.year, self.lag = year, lag
        self.histories = {s: h for s, h in known.items() if "spawners" in h or "catch" in h}
        if not self.histories:
            raise CannotForecastError(f"no spawners or catch in {year - lag} or before")
        end = int(table["year"].max())
        if year > end + _LONGEST_GAP:
            raise CannotForecastError(f"the data end over {_LONGEST_GAP} years earlier, in {end}")
        self.data = Observations.from_histories(self.histories)
        ids = table.get("stock_id", pd.Series("", index=table.index))
        self.stock_ids: dict[str, str] = dict(zip(table["stock"], ids, strict=True))
        last = table["year"].where(table["smolts"].notna()).max()
        last_run = table.dropna(subset="spawners").groupby("stock")["year"].max().median()
        # A table kept up since the forecast year may well have smolts one year past its adults.
        self._has_future_smolts = last >= max(year, last_run + 2)

    def trailing_means(self) -> dict[str, float]:
        """Each stock's mean return in the three years that end with its newest known one."""
        returns = pd.DataFrame(
            {s: h["totals"].at(self.data.years) for s, h in self.histories.items() if "totals" in h}
        )
        means = returns.rolling(_TRAILING_YEARS, min_periods=1).mean().where(returns.notna())
        return dict(means.ffill().iloc[-1])

    def inventory(self) -> pd.DataFrame:
        """Each stock's years of each kind of data, and its mean return."""
        data = self.data
        kinds = {"spawners": data.spawners, "catch": data.catch, "smolts": data.smolts}
        kinds["tags"] = data.tags_released
        return pd.DataFrame(
            {"stock_id": [self.stock_ids[stock] for stock in data.stocks], "stock": data.stocks}
            | {f"{kind}_years": np.isfinite(counts).sum(axis=0) for kind, counts in kinds.items()}
            | {"hatchery_tags": data.hatchery_tags, "habitat_km": data.habitat_km}
            | {"mean_return": pd.DataFrame(data.spawners + data.catch).mean().round()}
        )

    def remarks(self) -> list[str]:
        """What will be fitted, and what the user might not expect."""
        data = self.data
        last = data.years[np.isfinite(data.spawners).any(axis=1)].max()
        found = [f"{len(data.stocks)} stocks, with spawners from {data.years[0]} to {last}."]
        if last < self.year - self.lag:
            found.append(f"Spawners end in {last}, so the lag is in effect {self.year - last}.")
        if self._has_future_smolts:
            found.append(
                f"The table has smolts for {self.year}. Smolts and tags belong under the year in "
                "which the fish went to sea. If yours are under the year of return, move them back "
                "one year, or each cohort will be forecast from the one before."
            )
        absent = [stock for stock in self.stock_ids if stock not in self.histories]
        if absent:
            found.append(f"Left out, for want of spawners or catch: {listed(absent)}.")
        tiny = [f"{data.stocks[s]} in {data.years[y]}" for y, s in np.argwhere(data.spawners < 1)]
        if tiny:
            found.append(f"Under one spawner, which can sway the fit, for {listed(tiny)}.")
        return found

    def solve(
        self,
        model: STIPM | None = None,
        *,
        progress: Callable[[int, int], None] | None = None,
    ) -> CohoForecast:
        """Fit the model. ``progress`` is that of :meth:`STIPM.fit`."""
        model = model or STIPM()
        fit = model.fit(self.histories, states=False, progress=progress)
        forecasts = read_forecasts(fit)
        return CohoForecast(self.year, self.stock_ids, forecasts, fit, self.trailing_means())
