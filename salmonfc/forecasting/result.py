"""What :func:`salmonfc.forecast` returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.estimation.ensembles import COMBINED, ENSEMBLE, RECORD
from salmonfc.evaluation.probabilistic import covered
from salmonfc.forecasting.standings import RANKED_YEARS, leaders
from salmonfc.forecasting.working import Working
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.tidy import Measures
from salmonfc.management.advice import COLUMNS, Advice
from salmonfc.models.fits import ModelFit
from salmonfc.provenance import Provenance
from salmonfc.settings import AdviceOptions, Goal, chosen_stocks
from salmonfc.tables.sources import Source
from salmonfc.wording import as_spelt, quoted, rounded_count, spans

__all__ = ["ForecastResult"]

_FORECAST_OF = {"recruits": "Forecast of the recruits from the brood of", "mixed": "Forecasts for"}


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
        weighting: How the ensemble weights the models.
        p_star: The chance that a ``buffered`` forecast is too high, if there are any.
        source: The file that was read, if there was one.
        quantiles: The ensemble's quantiles by ``stock`` and ``year``, earlier years included,
            with a column for each of some hundred levels from 0.001 to 0.999.
        dataset: The tables as they were read.
        options: How they were read.
        provenance: The file's hash, and the arguments that decided the result.
        counted: "run", "escapement", "catch", "index", "recruits" if the years are brood years,
            or "mixed" if the stocks' ``measures`` differ.
        simulated: Whether the file says that its numbers are simulated.
        total: The name under which the sum of the stocks is given, if it was asked for.
        advice: What the forecasts mean for the escapement goals, if there are any. The ensemble's
            ``forecasts`` then have the columns of its ``table``, such as ``rate`` and ``catch``.
        vintages: For each stock whose forecast is calibrated, the year of the parameters used.
        measures: What each stock's counts are, where the file or the options say.
        recommended: The ``model`` that is the answer: "ensemble", or "combined" if an agency's
            forecasts were given. ``ensemble``, ``quantiles``, ``ages`` and ``advice`` follow it.
        working: What :attr:`steps`, :attr:`indicators` and :meth:`fits` are made from.

    Examples:
        >>> import pandas as pd, salmonfc
        >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
        >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
        >>> result = salmonfc.forecast(runs)
        >>> result.year, result.heading()
        (2025, 'Run forecast for 2025')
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
    provenance: Provenance = field(default_factory=Provenance)
    counted: str = "run"
    simulated: bool = False
    total: str | None = None
    advice: Advice | None = None
    vintages: Mapping[str, int] = field(default_factory=dict)
    measures: Measures = field(default_factory=Measures)
    recommended: str = ENSEMBLE
    working: Mapping[str, Working] = field(default_factory=dict)

    @property
    def ensemble(self) -> pd.DataFrame:
        """The recommended forecast, with a row for each stock."""
        rows = self.forecasts[self.forecasts["model"] == self.recommended]
        return rows.drop(columns="weight").reset_index(drop=True)

    @property
    def ensemble_record(self) -> pd.DataFrame:
        """The recommended forecasts of every year, the new one too, by ``stock`` and ``year``."""
        rows = pd.concat([self.track_record, self.forecasts])
        rows = rows[rows["model"] == self.recommended].set_index(["stock", "year"])
        return rows.drop(columns=["model", "weight"]).reindex(self.quantiles.index)

    @cached_property
    def leaders(self) -> pd.DataFrame:
        """Each stock's best single model by each metric. Where they differ, the ranking flips."""
        return leaders(self.ranking, (COMBINED, RECORD) if self.recommended == COMBINED else ())

    @property
    def steps(self) -> pd.DataFrame:
        """From the models to the answer: each ``stock``'s ``median`` after each ``step``.

        The steps are "weighted mean", and then any of "calibration", "indicators" and "agency".
        ``change`` is the fraction by which a step moved the forecast.
        """
        rows = [
            (stock, step, median)
            for stock, working in self.working.items()
            for step, median in working.medians.iloc[-1].items()
        ]
        steps = pd.DataFrame(rows, columns=["stock", "step", "median"])
        before = steps.groupby("stock")["median"].shift()
        return steps.assign(change=steps["median"] / before.where(before > 0) - 1)

    @property
    def indicators(self) -> pd.DataFrame:
        """A row for each ``stock`` and ``indicator``, the likeliest to help first.

        ``chance`` is the probability that it helps. If it does, at its likeliest ``timing``, one
        standard deviation more of it changes the run by the fraction ``effect``. This year it is
        ``anomaly`` standard deviations from its mean over so many ``years``, in logs if
        ``in_logs``. ``unused`` says why it could not be used, if so.
        """
        tables = {s: one.indicators for s, one in self.working.items() if len(one.indicators)}
        if not tables:
            return pd.DataFrame(columns=["stock", "indicator"])
        return pd.concat(tables, names=["stock"]).reset_index("stock").reset_index(drop=True)

    def fits(self, model: str, stock: str | None = None) -> list[ModelFit]:
        """A model's fits for this forecast, with their coefficients and residuals.

        Args:
            model: Its name, as it is printed.
            stock: The default is the first.

        Returns:
            A fit for each age or other part, the largest first. A model with no equation, such as
            an average, has one in which its earlier forecasts stand for the fitted values.
            Each has its ``part``, its ``coefficients`` by term, the forecast as ``due``, and
            arrays of ``years``, ``observed``, ``fitted`` and ``residuals``.

        Examples:
            >>> import pandas as pd, salmonfc
            >>> fish = [900, 1400, 1100, 700, 1250, 1000, 800, 1300, 950, 1150]  # made up
            >>> runs = pd.DataFrame({"stock": "Example", "year": range(2015, 2025), "fish": fish})
            >>> list(salmonfc.forecast(runs).fits("Dynamic parents")[0].coefficients)
            ['level', 'log(parents)']
        """
        (stock,) = chosen_stocks([stock or next(iter(self.working))], [*self.working])
        working = self.working[stock]
        model = as_spelt(model, [*working.details])
        if model not in working.details:
            raise InputError(f"No model named {quoted(model)} has a forecast for {stock}.")
        fits = working.fits(model) or [self._record_as_fit(model, stock)]
        return [replace(fit, due_year=working.history.year) for fit in fits]

    def _record_as_fit(self, model: str, stock: str) -> ModelFit:
        past, new = (
            rows[(rows["stock"] == stock) & (rows["model"] == model)]
            for rows in (self.track_record, self.forecasts)
        )
        past = past[past["observed"].notna()]
        years, observed, fitted = (past[name].to_numpy() for name in ("year", "observed", "median"))
        due, details = new["median"].to_numpy(), self.working[stock].details[model]
        return ModelFit("total", "", {}, years, observed, fitted, due, parameters=details)

    @cached_property
    def coverage(self) -> pd.DataFrame:
        """How many of each stock's last ``n`` recommended 80% intervals ``held`` the run."""
        past = self.track_record[self.track_record["model"] == self.recommended]
        past = past.dropna(subset=["q10", "observed"]).groupby("stock").tail(RANKED_YEARS)
        held = past.assign(held=covered(past["q10"], past["q90"], past["observed"]))
        return held.groupby("stock", sort=False)["held"].agg(held="sum", n="size").astype(int)

    def advised(
        self,
        goal: Goal | None,
        p_star: float | None = None,
        *,
        catch_bias: float = 0.0,
        catch_spread: float = 0.0,
        max_rate: float | None = None,
        loss: float = 0.0,
        rule: Source | None = None,
    ) -> "ForecastResult":
        """The same forecasts under another goal or risk, with no refit.

        The advice is made afresh, so give again any cap, loss or other term that still holds.

        Args:
            goal: An escapement goal or a range, one for each stock named, or None for no advice.
            p_star: The accepted chance of being too high, and of missing the goal.
            catch_bias: How far catches run over their plans, such as 0.1 for 10%.
            catch_spread: The standard deviation of log(catch / plan).
            max_rate: A cap on the planned harvest rate.
            loss: The share of the fish that escape the fishery, but die before they spawn.
            rule: A control rule, as a file or frame of ``run`` and ``rate``.

        Returns:
            A new result. With a new ``p_star``, only its ensemble has a ``buffered`` forecast.
        """
        if goal is None and rule is None:  # as released, the catch's error is then not refused
            catch_bias = catch_spread = 0.0
        options = AdviceOptions(goal, p_star, catch_bias, catch_spread, max_rate, loss, rule)
        return with_advice(self, options)

    def heading(self, year: int | None = None) -> str:
        """What is forecast, and for when.

        Args:
            year: The year to name. The default is every year that was forecast.

        Returns:
            Such as "Escapement forecast for 2025".
        """
        years = self.forecasts["year"].tolist() if year is None else [year]
        return heading_of(self, self.counted, years)

    def __repr__(self) -> str:
        shown = self.ensemble[["stock", "year", "median", "q10", "q90"]]
        text = shown.to_string(index=False, float_format=rounded_count, na_rep="")
        return f"{self.heading()}\n{text}"


def kind_counted(result: ForecastResult, counted: str) -> str:
    is_terminal = counted == "run" and "terminal" in result.abundance.lower()
    return "terminal run" if is_terminal else counted


def heading_of(result: ForecastResult, counted: str, years: list[int]) -> str:
    counted = kind_counted(result, counted)
    what = _FORECAST_OF.get(counted, f"{counted.capitalize()} forecast for")
    return result.measures.titled(f"{what} {spans(years)}")


def with_advice(
    result: ForecastResult, advising: AdviceOptions, failed: Sequence[str] = ()
) -> ForecastResult:
    """The same forecasts, with this advice in place of any. The ``failed`` stocks have none."""
    forecasts = result.forecasts.drop(columns=list(COLUMNS), errors="ignore")
    past, observed = result.track_record, result.ensemble_record["observed"]
    if advising.p_star != result.p_star:
        forecasts = _buffered(forecasts, result, advising.p_star)
        past = _buffered(past, result, advising.p_star)
    advice = advising.advice(result.quantiles, observed, result.measures, result.total, failed)
    if advice:
        advised_stock = forecasts["stock"].where(forecasts["model"] == result.recommended)
        for column, by_stock in advice.table.items():
            forecasts[column] = advised_stock.map(by_stock)
    return replace(
        result,
        forecasts=forecasts,
        track_record=past,
        checks=advising.checks(result.checks, advice),
        p_star=advising.p_star,
        advice=advice,
        provenance=advising.added_to(result.provenance, advice),
    )


def _buffered(rows: pd.DataFrame, result: ForecastResult, p_star: float | None) -> pd.DataFrame:
    """``rows``, with the recommended forecast's quantile at ``p_star`` as ``buffered``."""
    if p_star is None:
        return rows.drop(columns="buffered")
    quantiles = result.quantiles
    levels = quantiles.columns.to_numpy(float)
    fish = [np.interp(p_star, levels, year) for year in quantiles.to_numpy()]
    buffered = pd.Series(fish, quantiles.index, name="buffered")
    found = rows[["stock", "year"]].join(buffered, on=["stock", "year"])["buffered"]
    return rows.assign(buffered=found.where(rows["model"] == result.recommended))
