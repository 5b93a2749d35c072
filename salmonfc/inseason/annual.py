"""Each season's preseason forecast, made from a yearly table with what was known before it."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from salmonfc.errors import InputError
from salmonfc.inputs.checks import DataCheck
from salmonfc.inputs.describe import annual, daily
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.stocks import StockFile, stock_reader
from salmonfc.jobs import Job, PathName
from salmonfc.plain import settings_in_words
from salmonfc.tables.cells import key
from salmonfc.tables.sources import Source

_OPTIONS = ("layout", "ages", "return_age", "min_age", "covariates", "covariate_lag")
_ROLES = {key(role) for role in annual.ROLES if role not in daily.ROLES}
_CHOICES = ("weighting", "calibrate", "model", "skip_model", "covariates", "min_age")
_SAME_RUNS = 0.05
_HOW_TO_READ = (
    "Those options are for salmonfc forecast. Run it on that table with --save-settings "
    "annual.toml, and add --annual-settings annual.toml here."
)


def split_options(reading: ReadOptions) -> tuple[ReadOptions, ReadOptions]:
    """The options for the daily counts, and those that only a yearly table can use."""
    yearly = {role: name for role, name in reading.columns.items() if key(role) in _ROLES}
    others = {role: name for role, name in reading.columns.items() if role not in yearly}
    given = {name: getattr(reading, name) for name in _OPTIONS}
    unset = {name: getattr(ReadOptions(), name) for name in _OPTIONS}
    return replace(reading, columns=others, **unset), ReadOptions(columns=yearly, **given)


def joined_options(of_counts: ReadOptions, yearly: ReadOptions) -> ReadOptions:
    """The reverse of :func:`split_options`."""
    given = {name: getattr(yearly, name) for name in _OPTIONS}
    return replace(of_counts, columns={**of_counts.columns, **yearly.columns}, **given)


@dataclass(frozen=True, eq=False)
class Annual:
    """A yearly table as it was read, with the ``job`` that forecasts it."""

    source: Source
    job: Job
    file: StockFile

    @classmethod
    def read(cls, source: Source, reading: ReadOptions, settings: PathName | None) -> "Annual":
        with _of_the_annual_table(), Job("forecast", reading, settings=settings).settled() as job:
            file = stock_reader().read(source, job.reading)
            if file.counted == "recruits":
                raise InputError("a brood's recruits are no one year's run. Give them by age.")
        # The update has stocks and advice of its own.
        fitting = {name: value for name, value in job.fitting.items() if name != "total"}
        return cls(source, replace(job, fitting=fitting, advice={}), file)

    @property
    def stocks(self) -> list[str] | None:
        """Their names, or None if the table has one stock and does not name it."""
        is_named = any(use.role == "stock" for use in self.file.columns)
        return (
            [*self.file.forecast_years] if is_named or len(self.file.forecast_years) > 1 else None
        )

    def measure(self, stock: str | None) -> str | None:
        return self.file.measures.known.get(stock or next(iter(self.file.forecast_years)))

    def runs(
        self, stock: str | None, year: int, given: pd.DataFrame | None
    ) -> tuple[pd.DataFrame, list[DataCheck]]:
        """``year, fish, preseason`` through ``year``, and what to say of them.

        Args:
            stock: Its name in this table, if the table names any.
            given: The user's table of runs. Its final runs, if it has any, are kept.
        """
        # The models are slow to import, and most updates do without them.
        from salmonfc.forecasting.workflow import forecast_with

        stock = stock or next(iter(self.file.forecast_years))
        fitting = {**self.job.fitting, "stocks": [stock], "year": year}
        with _of_the_annual_table():
            result = forecast_with(self.source, replace(self.job, fitting=fitting))
        assert result.dataset is not None
        totals = result.dataset.select([stock]).tables["totals"].set_index("year")["fish"]
        forecasts = result.ensemble_record.loc[stock, "median"]
        runs = pd.DataFrame({"fish": totals[totals.index < year], "preseason": forecasts})
        checks = [
            replace(check, message=f"In the annual table: {check.message}")
            for check in result.checks
        ]
        said = "Each year's preseason forecast was made from the annual table, as known before it."
        checks.append(DataCheck("assumption", said))
        if self.job.settings is not None:
            chosen = {name: v for name, v in result.provenance.options.items() if name in _CHOICES}
            words = ". ".join(f"{label}: {value}" for label, value in settings_in_words(chosen))
            checks.append(DataCheck("assumption", f"Those forecasts had saved settings. {words}."))

        if given is not None and given["preseason"].notna().any():
            message = "The preseason forecasts in --runs were not used, since --annual makes them."
            checks.append(DataCheck("ignored", message, is_warning=True))
        if given is not None and given["fish"].notna().any():
            final = given.set_index("year")["fish"]
            gaps = np.log(final / runs["fish"].where(runs["fish"] > 0)).dropna().abs()
            if len(gaps) and gaps.median() > _SAME_RUNS:
                raise InputError(
                    f"The totals of {stock} in the annual table are not the final runs in --runs, "
                    "so its forecasts are of something else. Leave out one of the two tables."
                )
            runs = runs.drop(columns="fish").join(final, how="outer")
        return runs.where(runs > 0).rename_axis("year").reset_index(), checks


@contextmanager
def _of_the_annual_table() -> Iterator[None]:
    """Say which table a refusal is about, and how to act on its remedies."""
    try:
        yield
    except InputError as error:
        message = f"In the annual table: {error}"
        raise InputError(f"{message}\n{_HOW_TO_READ}" if "--" in message else message) from None
