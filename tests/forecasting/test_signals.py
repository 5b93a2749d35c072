"""The calibration's predictors, worked by hand for the last of three forecasts."""

import numpy as np
import pytest

from salmonfc.forecasting.signals import Signals

# The log runs were 5, 6 and 5.5. The ensemble missed the last two by +0.5 and -0.3.
CENTRE = np.array([5.5, 5.8, 5.6])
SIGNALS = Signals(
    years=np.array([2001, 2002, 2003]),
    totals=np.exp([5, 6, 5.5, np.nan]),
    by_age=np.full((3, 1), np.nan),
    centre=CENTRE,
    surprise=np.array([0.5, -0.3, np.nan]),
    models=["Ricker", "Last year"],
    forecasts=CENTRE[:, None] + np.array([[0.1, -0.1], [0.4, -0.4], [0.2, -0.2]]),
    weights=np.full((3, 2), 0.5),
)
SPREAD = (0.97 * 0.5 + 0.3 + 1.5 * 0.6) / (1.97 + 1.5)


def test_the_predictors_of_the_error():
    plain = [
        1,
        -0.3,
        (0.9 * 0.5 - 0.3) / (1.9 + 2),
        5.5 - 5.6,
        (0.81 * 5 + 0.9 * 6 + 5.5) / 2.71 - 5.6,
        5.5 - 6.2,  # last year's run, less Ricker's forecast of it
        0,  # no ages
        -0.2,
    ]
    no_ages = no_gap = np.zeros(8)
    expected = [*plain, *no_ages, *no_gap, *np.multiply(plain, np.log(SPREAD / 0.6))]
    assert SIGNALS.for_centre(["Last year"])[-1] == pytest.approx(expected)


def test_the_predictors_of_its_size():
    change = (0.9 * 1 + 0.5 + 0.7) / (1.9 + 1)
    expected = [1, np.log(SPREAD), np.log(change), np.log(0.2 + 0.1), 0, 0, 1 / np.sqrt(3)]
    assert SIGNALS.for_size()[-1] == pytest.approx(expected)


def test_the_trend_is_the_recent_level_over_the_long_run_one():
    assert SIGNALS.trend[-1] == pytest.approx((0.49 * 5 + 0.7 * 6 + 5.5) / 2.19 - 5.5)
