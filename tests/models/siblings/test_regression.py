import numpy as np
import pytest
from fixtures.histories import before_2020, noise

from salmonfc.models.siblings.regression import SiblingRegression


def test_pooling_adds_up_the_younger_ages_of_the_brood():
    two, three = np.exp(7 + noise(1)), np.exp(7 + noise(2))
    four = 2 * (np.roll(two, 2) + np.roll(three, 1))
    forecast = SiblingRegression("simple", pool=2).forecast(
        before_2020({2: two, 3: three, 4: four})
    )
    assert forecast.parts["age 4"].mean == pytest.approx(four[-1])


def test_zeros_leave_a_log_model_finite():
    young = np.exp(7 + noise(1))
    young[[3, 10, -2]] = 0
    history = before_2020({3: young, 4: 5 * np.roll(young, 1)})
    assert 0 < SiblingRegression().forecast(history).parts["age 4"].median < 1000
