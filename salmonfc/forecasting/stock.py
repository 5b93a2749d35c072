"""One stock's forecast, from its own data alone, so that any process can make it."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.estimation.ensembles import COMBINED, ENSEMBLE
from salmonfc.evaluation.backtest import LEVELS, quantile_column
from salmonfc.evaluation.probabilistic import PERCENTILES
from salmonfc.forecasting.candidates import candidate_models, lacking_data, years_between_runs
from salmonfc.forecasting.choice import Choice, choose, is_chosen
from salmonfc.forecasting.intervals import FEWEST_ERRORS
from salmonfc.forecasting.panel import Panel
from salmonfc.forecasting.standings import standings
from salmonfc.forecasting.steps import Steps
from salmonfc.forecasting.timings import has_indicators
from salmonfc.forecasting.working import INDICATORS, Working
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.models.base import Forecaster
from salmonfc.models.by_age import AgeMean
from salmonfc.models.indicators import CovariateLag
from salmonfc.settings import ForecastOptions
from salmonfc.wording import joined

# Close enough together, and far enough into the tails, to stand for the whole distribution.
FINE_LEVELS = (0.001, 0.0025, 0.005, *PERCENTILES, 0.995, 0.9975, 0.999, *LEVELS)


class StockForecast(NamedTuple):
    """One stock's share of a result. ``record`` has every year, the one wanted included.

    ``answer`` is its row for the recommended forecast of that year, if there is one.
    """

    record: pd.DataFrame
    quantiles: pd.DataFrame
    ranking: pd.DataFrame
    ages: pd.DataFrame
    skipped: pd.DataFrame
    checks: list[DataCheck]
    vintage: int
    answer: pd.DataFrame
    working: Working


@dataclass(frozen=True)
class Method:
    """The choices that hold for every stock.

    Attributes:
        by_brood: Whether the totals are the recruits of broods, whose ages are not known.
    """

    fitting: ForecastOptions
    p_star: float | None
    lag: CovariateLag | None
    by_brood: bool

    def forecast(self, data: Dataset, year: int) -> StockForecast:
        """Backtest, combine and rank the models for the one stock in ``data``."""
        choice, seen = self.choice(data, year), _as_one_year_olds(data) if self.by_brood else data
        panel = Panel.from_backtest(choice.models, seen, year)
        panel = replace(panel, unweighted=choice.unweighted)
        weights = panel.weights(self.fitting.weighting)
        steps = Steps(panel, weights)
        if self.fitting.calibrate:
            steps.calibrate(is_usual=choice.is_most, is_overruled=self._is_overruled)
        if has_indicators(data):
            steps.correct(data, self.lag, is_chosen(INDICATORS, self.fitting))
        ensemble = steps.latest
        beside = steps.combine(data) if "record" in data.tables else {}

        record = panel.record(weights, LEVELS, ensemble, beside)
        if self.p_star is not None:
            buffered = panel.record(weights, [self.p_star], ensemble, beside)
            record["buffered"] = buffered[quantile_column(self.p_star)]
        step = years_between_runs(data, year)
        record = record[(year - record["year"]) % step == 0]  # pinks have no run in between
        ranking, record = standings(panel, record), panel.with_zeros(record)

        levels = sorted({*FINE_LEVELS, self.p_star or 0.5})
        index = pd.MultiIndex.from_product([[panel.stock], panel.years], names=["stock", "year"])
        quantiles = pd.DataFrame(steps.latest.quantiles(levels), index, levels)
        quantiles = quantiles[np.isin(panel.years, record.loc[record["model"] == ENSEMBLE, "year"])]

        recommended = COMBINED if beside else ENSEMBLE
        final = record[(record["year"] == year) & (record["model"] == recommended)]
        ages = panel.ages(weights, steps.latest)
        if self.by_brood or (final["median"] == 0).any():
            ages = ages.iloc[:0]
        lacking = {model.name: lacking_data(model, seen) for model in choice.models}
        skipped = panel.skipped()
        skipped = skipped.assign(needs=[lacking[name] for name in skipped["model"]])
        checks = list(_cautions(panel, weights, final, step, self._is_overruled))
        if final.empty:
            record = record[record["year"] < year]  # the agency's forecast alone is no answer
        else:
            checks += steps.checks
            for row in skipped[skipped["model"].isin(self.fitting.model or ())].itertuples():
                message = f"{row.model} was chosen, but has no forecast: {row.reason}."
                checks.append(DataCheck("models lost", message, panel.stock))
        own = {model.name for model in self.fitting.extra_models}
        built_in = [model for model in choice.models if model.name not in own]
        working = steps.working(seen.known_before(year)[panel.stock], built_in)
        vintage = int(ensemble.vintage[-1]) if len(final) else 0
        return StockForecast(
            record, quantiles, ranking, ages, skipped, checks, vintage, final, working
        )

    def candidates(self, data: Dataset, year: int) -> list[Forecaster]:
        models = candidate_models(data, self.lag, year)
        return [model for model in models if not (self.by_brood and isinstance(model, AgeMean))]

    def choice(self, data: Dataset, year: int) -> Choice:
        seen = _as_one_year_olds(data) if self.by_brood else data
        return choose(self.candidates(data, year), seen, self.fitting)

    @property
    def _is_overruled(self) -> bool:
        return bool(self.fitting.model or {*self.fitting.skip_model} - {INDICATORS})


def _as_one_year_olds(data: Dataset) -> Dataset:
    """Broods' recruits as if they all came back a year after their parents spawned.

    The spawner models then forecast each brood from its own parents and the broods before it.
    """
    tables = {**data.tables, "returns": data.tables["totals"].assign(age=1)}
    if "spawners" in tables:
        tables["spawners"] = tables["spawners"].assign(year=tables["spawners"]["year"] - 1)
    return replace(data, tables=tables)


def _cautions(
    panel: Panel, weights: Floats, final: pd.DataFrame, step: int, is_overruled: bool
) -> Iterator[DataCheck]:
    year, stock = panel.years[-1], panel.stock
    # The weight, in the last run's year, of the models that have no forecast now.
    lost = weights[-1 - step] @ np.isnan(panel.medians[-1]) if len(weights) > step else 0
    if final.empty:
        message = f"No model can forecast {year} from these data."
        if is_overruled:
            reasons = [
                f"{row.model}: {row.reason}." for row in panel.skipped().head(3).itertuples()
            ]
            message = joined(f"No model that was chosen can forecast {year}.", *reasons)
        yield DataCheck("no forecast", message, stock)
    elif final["q10"].isna().all():
        message = f"There is no interval, because that needs {FEWEST_ERRORS} earlier errors."
        yield DataCheck("short series", message, stock)
    elif np.isnan(panel.totals[-1 - step]):
        message = (
            f"There is no total for {year - step}. The interval comes from forecasts that had "
            "the run before to go on, so it is probably too narrow."
        )
        yield DataCheck("ends early", message, stock)
    elif lost > 0.5:
        message = (
            f"Models that had {lost:.0%} of the weight in {year - step} lack the data to forecast "
            f"{year}. The interval comes from years when they helped, so it is probably too narrow."
        )
        yield DataCheck("models lost", message, stock)
