"""Combine our forecast with an agency's own, its *forecast of record*."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from salmonfc.arrays import Floats
from salmonfc.errors import InputError
from salmonfc.estimation.discounting import earlier_mean
from salmonfc.forecasting.intervals import DISCOUNT, Ensemble
from salmonfc.forecasting.panel import Panel
from salmonfc.history import Dataset
from salmonfc.inputs.checks import DataCheck
from salmonfc.wording import in_full, rounded_count, spans

OUR_SHARE = 0.5
# A bias, or a change in the size of the errors, is judged as if so many more years had shown none.
_IMAGINED_YEARS = 5
_OTHER_UNIT, _SLIP, _FAR_APART, _OTHER_FISH = 30, 8, 4, 3  # as factors
_FEWEST_TO_JUDGE, _RECENT_YEARS = 3, 15
_TOPIC = "forecast of record"


class Combination(NamedTuple):
    """The agency's ``record`` and the ``combined`` forecast, in every year.

    Attributes:
        bias: What is added to the log of the agency's forecast, from its errors in earlier years.
    """

    record: Ensemble
    bias: Floats
    combined: Ensemble


def combine_with_record(panel: Panel, ours: Ensemble, data: Dataset) -> Combination:
    """Half of ours and half of the agency's, in logs. A year that it lacks is left as ours."""
    tables, years = data.year_tables[panel.stock], np.append(panel.years[0] - 1, panel.years)
    given = tables["record"].at(years) if "record" in tables else np.full(len(years), np.nan)
    given = np.where(given > 0, given, np.nan)
    record = panel.with_intervals(given[1:])
    # The agency may have forecast the first run too, which we could not.
    first = np.log(panel.totals[0] / given[0]) if panel.totals[0] > 0 else np.nan
    errors = np.append(first, panel.surprises(record.centre))
    bias = earlier_mean(errors, DISCOUNT, 0, _IMAGINED_YEARS)[1:]

    has_both = np.isfinite(record.centre * ours.centre)
    shift = np.where(has_both, (1 - OUR_SHARE) * (np.log(record.centre / ours.centre) + bias), 0)
    # Its interval is ours, stretched by how the sizes of the two forecasts' errors have compared.
    our_errors = np.where(has_both, panel.surprises(ours.centre), np.nan)
    usual = (ours.below.size + ours.above.size) / 2
    before, after = (
        earlier_mean(np.abs(each), DISCOUNT, usual, _IMAGINED_YEARS)
        for each in (our_errors, our_errors - shift)
    )
    stretch = np.divide(after, before, out=np.ones(len(shift)), where=has_both & (before > 0))
    return Combination(record, bias, ours.moved(shift, stretch))


def check_record(panel: Panel, ours: Ensemble, record: Ensemble) -> Iterator[DataCheck]:
    """What could be wrong with the agency's numbers, and where there are none."""
    stock, year, theirs = panel.stock, panel.years[-1], record.centre
    errors = panel.surprises(theirs)[:-1]
    errors = errors[np.isfinite(errors)]
    gaps = np.log(theirs / ours.centre)
    earlier_gaps = np.abs(gaps[:-1][np.isfinite(gaps[:-1])])
    # With no outcomes to go by, only our own forecast can show a wrong unit.
    usual = np.exp(abs(np.median(errors) if len(errors) else gaps[-1]))
    if usual > _OTHER_UNIT:
        raise InputError(
            f"{stock}: the forecasts of record differ from the counts by a factor of about "
            f"{rounded_count(usual)}. Put both in the same unit, or leave out --record."
        )
    yield from _check_slips(panel, gaps, theirs)
    if len(errors) >= _FEWEST_TO_JUDGE and usual > _OTHER_FISH:
        message = (
            f"The agency's forecasts have usually been off by a factor of {usual:.1f}, one way. "
            "Check that they are of the same fish: only part of such a bias is corrected."
        )
        yield DataCheck(_TOPIC, message, stock)
    if len(errors) >= _FEWEST_TO_JUDGE and np.median(np.abs(errors)) < 1e-3:
        message = "The agency's forecasts equal the counts. Check that they were made beforehand."
        yield DataCheck(_TOPIC, message, stock)

    if np.isnan(theirs[-1]):
        message = f"There is no agency forecast for {year}, so the combined forecast is ours alone."
        yield DataCheck(_TOPIC, message, stock)
    elif abs(gaps[-1]) > max(np.log(_FAR_APART), earlier_gaps[-10:].max(initial=0)):
        message = (
            f"The agency's forecast, {in_full(theirs[-1])}, is unusually far from ours, "
            f"{rounded_count(ours.centre[-1])}. Check it: the interval does not allow for the gap."
        )
        yield DataCheck(_TOPIC, message, stock)
    has_begun = np.logical_or.accumulate(np.isfinite(theirs))
    lacking = panel.years[has_begun & np.isnan(theirs) & np.isfinite(panel.observed)]
    if len(lacking[lacking < year]):
        years = spans(lacking[lacking < year])
        message = f"With no agency forecast in {years}, the combined forecast was ours alone."
        yield DataCheck(_TOPIC, message, stock, is_warning=False)


def _check_slips(panel: Panel, gaps: Floats, theirs: Floats) -> Iterator[DataCheck]:
    """One forecast in another unit would decide the answer, or the bias that corrects it."""
    runs = panel.totals[:-1][panel.totals[:-1] > 0]
    is_absurd = (theirs < runs.min() / _OTHER_UNIT) | (theirs > runs.max() * _OTHER_UNIT)
    for year, fish in zip(panel.years[is_absurd], theirs[is_absurd], strict=True):
        raise InputError(
            f"{panel.stock}: the forecast of record for {year}, {in_full(fish)}, is nowhere near "
            f"the counts ({in_full(runs.min())} to {in_full(runs.max())}). Correct it, or empty it."
        )
    is_far = np.minimum(np.abs(gaps), np.abs(panel.surprises(theirs))) > np.log(_SLIP)
    years = panel.years[:-1][is_far[:-1]]
    years = years[years >= panel.years[-1] - _RECENT_YEARS]
    if len(years):
        message = (
            f"The agency's forecast for {spans(years)} is far from both the count and ours. "
            "Check it, since it sways the correction for bias."
        )
        yield DataCheck(_TOPIC, message, panel.stock)
