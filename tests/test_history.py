import pickle
from dataclasses import replace

import numpy as np
import pytest
from fixtures.histories import YEARS, before_2020

from salmonfc.errors import CannotForecastError
from salmonfc.history import AgeClass, YearTable, once_per_history
from salmonfc.models.by_age import class_counts


def test_years_outside_a_table_are_not_known():
    table = YearTable(2000, ("fish",), np.array([[1.0], [2.0]]))
    np.testing.assert_array_equal(
        table.at([[1900, 1999], [2001, 2002]]), [[np.nan] * 2, [2, np.nan]]
    )
    with pytest.raises(CannotForecastError, match="no data on eggs"):
        table.at([2000], "eggs")


def test_derived_values_are_made_once_for_each_history_and_cannot_be_spoilt():
    made = []

    @once_per_history
    def latest(history, years):
        made.append(years)
        return history["totals"].at(history.year - np.arange(1, years + 1))

    history = before_2020(totals=YEARS * 1.0)
    latest(history, 2)[:] = 0
    assert latest(history, 2).tolist() == [2019, 2018]
    assert latest(history, years=1).tolist() == [2019]
    assert latest(replace(history, year=2010), 2).tolist() == [2009, 2008]
    assert made == [2, 1, 2]


def test_a_used_history_can_still_be_sent_to_a_worker():
    history = before_2020({4: YEARS * 1.0})
    counts = class_counts(history, AgeClass(4))
    sent = pickle.loads(pickle.dumps(history))
    np.testing.assert_array_equal(class_counts(sent, AgeClass(4)), counts)
