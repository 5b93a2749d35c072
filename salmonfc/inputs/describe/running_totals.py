"""Tell running totals from daily counts, season by season, by their heading and their values."""

import numpy as np
import pandas as pd

from salmonfc.inputs.daily_series import season_numbers
from salmonfc.inputs.options import CountKind
from salmonfc.tables.options import Doubt, Fix
from salmonfc.tables.table import Table
from salmonfc.wording import spans

_FEWEST_STEPS = 10


def running_totals(
    table: Table, entries: pd.DataFrame, given: CountKind | None, notes: list[str]
) -> pd.Series:
    """Which of one stock's ``entries``, by rising date, are running totals.

    Daily counts fall about as often as they rise. Running totals hardly ever do.
    """
    values, is_named = entries["value"], entries["cumulative"]
    seasons = season_numbers(values)
    if given == "daily":
        return pd.Series(False, values.index)
    # A zero may stand for a day with no count.
    steps = values[values != 0].groupby(seasons).diff().reindex(values.index)
    rises, falls = ((sign * steps > 0).groupby(seasons).transform("sum") for sign in (1, -1))
    is_ragged = (falls >= _FEWEST_STEPS / 2) & (falls > 0.4 * rises)
    years = entries.index.year
    if ((is_named | (given == "cumulative")) & is_ragged).any():
        raise table.question(
            f"the counts are called running totals, but those of {spans(years[is_ragged])} fall "
            "about as often as they rise",
            [[Fix("counts", "daily")]] if is_ragged.mean() > 0.9 and not given else [],
            "Leave out --counts."
            if given
            else "Or name the right column with --column fish=HEADER.",
        )
    if given:
        return pd.Series(True, values.index)

    all_steps = values.groupby(seasons).diff()
    rising = (all_steps > 0).sum()
    if rising >= _FEWEST_STEPS and (all_steps < 0).sum() <= 0.15 * rising:
        is_running = ~is_ragged
    else:
        is_steady = (rises >= 1.5 * _FEWEST_STEPS) & (falls <= 0.03 * rises)
        is_running = is_named | (is_steady & _fit_better_as_totals(values, seasons, is_steady))
    if is_running.all():
        notes.append("The counts were read as cumulative. If they are not, use --counts daily.")
    elif is_running.any():
        note = f"The counts of {spans(years[is_running])} were read as running totals, and those "
        note += f"of {spans(years[~is_running])} as daily counts."
        notes.append(note if (is_named == is_running).all() else Doubt(note))
    return is_running


def _fit_better_as_totals(values: pd.Series, seasons: pd.Series, is_steady: pd.Series) -> pd.Series:
    """The start of a run rises steadily too. It adds up to what other seasons had by that day."""
    fits, days = pd.Series(False, values.index), values.index.day_of_year
    for _, own in values[is_steady].groupby(seasons):
        others = values[~is_steady & np.isin(days, own.index.day_of_year)]
        by_then = others.groupby(seasons).sum()
        if len(by_then) > 1 and by_then.median() > 0:
            as_daily, as_total = np.log(np.array([own.sum(), own.max()]) / by_then.median())
            # A count that is still climbing could be a big run's, unless no run was ever so big.
            is_absurd = own.sum() > 2 * by_then.max()
            fits[own.index] = is_absurd and abs(as_total) < abs(as_daily) / 2
    return fits
