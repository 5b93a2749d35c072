"""What a survey, or an agency's own forecast, adds to the forecast from past returns."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np
import pandas as pd

from salmonfc.arrays import Floats
from salmonfc.datasets.coastwide import bristol_bay_forecasts, coastwide_dataset
from salmonfc.datasets.fraser import fraser_dataset, official_forecasts
from salmonfc.estimation.corrections import correct
from salmonfc.evaluation.probabilistic import covered
from salmonfc.evaluation.reliability import ratio_over_years
from salmonfc.forecasting.agency import OUR_SHARE, combine_with_record
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.panel import Panel
from salmonfc.history import Dataset
from salmonfc.studies.coastwide.scoring import FEWEST_TOTALS_AGAINST_AGENCIES, FIRST_AGENCY_YEAR
from salmonfc.studies.satterthwaite2023 import forecast_records

__all__ = ["ADFG_2026", "agency_errors", "error_ratio", "survey_errors"]

# ADF&G's model of the 2026 pink harvest, and its mean in millions. They are for comparison only.
ADFG_2026 = {"intercept": 5.842, "CPUE": 0.330, "odd year": 0.388, "NSEAK_SST_AMJ": -0.450}
ADFG_2026["forecast"] = 19.3

_SCORED_YEARS = 15
_ONE = np.zeros(1, dtype=np.int64)  # the owner of a lone indicator


def error_ratio(rows: pd.DataFrame, error: str, other: str) -> pd.Series:
    """One column's mean over another's, with 90% limits from resampling whole years.

    Args:
        rows: Forecasts, with their ``year``.
        error, other: The columns that hold the sizes of two methods' errors.

    Returns:
        The ``ratio``, and its ``low`` and ``high`` limits.

    Examples:
        >>> import pandas as pd
        >>> from salmonfc.studies.knowledge import error_ratio
        >>> rows = pd.DataFrame({"year": range(2001, 2011), "new": 0.2, "old": 0.4})
        >>> float(error_ratio(rows, "new", "old")["ratio"])
        0.5
    """
    return ratio_over_years(rows, error, other).loc[0, ["ratio", "low", "high"]].astype(float)


def survey_errors(
    record: pd.DataFrame, noises: Sequence[float], lengths: Sequence[int], seed: int = 0
) -> pd.DataFrame:
    """Give real stocks a simulated survey of each run, and score their last 15 forecasts.

    Args:
        record: The ``ensemble_record`` of a forecast.
        noises: The SD of the survey's log error, as multiples of that of the stock's forecast.
        lengths: How many years the survey had run before each forecast.
        seed: Of the survey's errors.

    Returns:
        ``stock, year, noise, length``, and the size of the log error ``with`` and ``without`` it.
    """
    rng, rows = np.random.default_rng(seed), []
    for stock, own in record.query("observed > 0 and median > 0").groupby("stock", sort=False):
        years, forecasts = own.index.get_level_values("year"), np.log(own["median"].to_numpy())
        errors = np.log(own["observed"].to_numpy()) - forecasts
        scored = range(max(len(own) - _SCORED_YEARS, max(lengths)), len(own))
        sd = errors[-2 * _SCORED_YEARS :].std()
        for now in scored:
            luck = rng.normal(size=now + 1)  # shared, so that the cases differ in nothing else
            for noise, length in product(noises, lengths):
                survey = (forecasts + errors)[: now + 1] + noise * sd * luck
                survey[: now - length] = np.nan
                found = correct(forecasts[: now + 1], errors[:now], survey[:, None], _ONE, sd)
                left = errors[now] - (found.shift if found else 0)
                rows.append((stock, years[now], noise, length, abs(left), abs(errors[now])))
    return pd.DataFrame(rows, columns=["stock", "year", "noise", "length", "with", "without"])


def agency_errors() -> pd.DataFrame:
    """Forecasts of record from 2000, beside ours and the two combined.

    Returns:
        ``forecaster, stock, year``; the size of the log error of ``theirs``, of theirs
        ``corrected``, of ``ours`` and of the ``combined`` forecast; and whether the last one's 80%
        interval ``held``. ``ours late`` and ``combined late`` do without the latest count: they
        reuse our forecast, and the agency's bias, of the year before.
    """
    council, bristol = forecast_records(), bristol_bay_forecasts()
    totals = council[["stock", "year"]].assign(fish=council["observed"])
    council = council.query("not hindcast")
    groups = (
        (coastwide_dataset(), bristol.assign(forecaster="Bristol Bay, " + bristol["agency"])),
        (Dataset({"totals": totals}), council.assign(forecaster="Council, " + council["species"])),
        (fraser_dataset(), official_forecasts().assign(forecaster="Fraser, DFO")),
    )
    frames = [
        frame
        for data, records in groups
        for stock, own in records[records["stock"].isin(data.stocks)].groupby("stock", sort=False)
        for frame in _scored(data.select([stock]), own)
    ]
    return pd.concat(frames, ignore_index=True)


def _scored(data: Dataset, records: pd.DataFrame) -> Iterator[pd.DataFrame]:
    kinds = data.tables.keys() & {"totals", "returns", "spawners"}
    data = Dataset({kind: data.tables[kind] for kind in kinds})
    last = int(data.tables["totals"].dropna(subset="fish")["year"].max())
    panel = Panel.from_backtest(candidate_models(data), data, last)
    weights = panel.weights("blend")
    ours = panel.ensemble(weights, calibrate=True)
    kept = panel.signals(weights).record_length >= FEWEST_TOTALS_AGAINST_AGENCIES
    for forecaster, own in records.groupby("forecaster", sort=False):
        given = {
            "totals": data.tables["totals"],
            "record": own[["stock", "year"]].assign(fish=own["forecast"]),
        }
        theirs, bias, combined = combine_with_record(panel, ours, Dataset(given))
        medians = {"theirs": theirs.centre, "corrected": theirs.centre * np.exp(bias)}
        medians |= {"ours": ours.centre, "combined": combined.centre}
        medians |= _a_year_late(ours.centre, theirs.centre, bias)
        rows = pd.DataFrame({name: np.abs(panel.surprises(each)) for name, each in medians.items()})
        rows = rows.assign(forecaster=forecaster, stock=panel.stock, year=panel.years)
        low, high = combined.quantiles((0.1, 0.9)).T
        rows["held"] = covered(low, high, panel.observed)
        yield rows[kept & (panel.years >= FIRST_AGENCY_YEAR)].dropna(
            subset=["theirs", "ours", "held"]
        )


def _a_year_late(ours: Floats, theirs: Floats, bias: Floats) -> dict[str, Floats]:
    old_forecast, old_bias = np.append(np.nan, ours[:-1]), np.append(0, bias[:-1])
    combined = old_forecast**OUR_SHARE * (theirs * np.exp(old_bias)) ** (1 - OUR_SHARE)
    return {"ours late": old_forecast, "combined late": combined}
