import numpy as np
import pytest
from fixtures.histories import YEARS, before_2020, noise, series

from salmonfc.models.siblings.dynamic import DynamicParents, DynamicSibling
from salmonfc.models.siblings.regression import SiblingRegression


def test_a_dynamic_sibling_follows_a_shift_that_a_fixed_one_misses():
    young = np.exp(7 + noise(1))
    old = np.roll(young, 1) * np.where(YEARS < 2012, 8, 2) * np.exp(noise(2, 0.05))
    history = before_2020({3: young, 4: old})
    dynamic, fixed = (
        model.forecast(history).parts["age 4"].median
        for model in (DynamicSibling(), SiblingRegression())
    )
    assert dynamic == pytest.approx(old[-1], rel=0.15)
    assert fixed > 2 * old[-1]


def test_a_cycle_is_found_without_ages():
    totals = np.where(YEARS % 4 == 0, 1e6, 1e4) * np.exp(noise(1, 0.1))
    forecast = DynamicParents().forecast(before_2020(totals=totals))
    assert forecast.details["generation"] == 4
    assert forecast.total.median == pytest.approx(1e6, rel=0.2)


def test_spawners_are_preferred_to_returns_as_parents():
    spawners = np.exp(8 + noise(1))
    adults = 3 * np.roll(spawners, 4)
    history = before_2020({4: adults}, spawners=series(spawners))
    assert DynamicParents().forecast(history).total.median == pytest.approx(adults[-1], rel=0.15)
