import numpy as np
import pytest

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.distributions import Point
from salmonfc.models.naive import RecruitsPerSpawner, Window


@pytest.mark.parametrize(
    ("window", "expected"),
    [
        (Window(), 32),
        (Window(4), 4),
        (Window(count=4), 44 / 3),
        (Window(2, None, 2), 2),
        (Window(1, None, geometric=True), 2048 ** (1 / 4)),
    ],
)
def test_windows(window, expected):
    series = np.array([0, 2, 4, 8, np.nan, 32])
    assert window.predict(series, 6).median == pytest.approx(expected)


def test_a_naive_model_does_not_reach_past_a_gap_and_learns_its_spread():
    with pytest.raises(CannotForecastError, match="no data"):
        Window().predict(np.array([5, np.nan]), 2)
    assert Window().predict(np.array([5.0, 6.0]), 2) == Point(6)
    assert Window().predict(np.array([1.0, 2, 1, 2, 1]), 5).scale == pytest.approx(np.log(2))


def test_a_sum_of_naive_parts_is_centred_on_the_sum_of_their_values(simulate):
    forecast = RecruitsPerSpawner().forecast(simulate().known_before(2000)["stock 0"])
    expected = sum(part.median for part in forecast.parts.values())
    assert [forecast.total.mean, forecast.total.median] == pytest.approx([expected] * 2)
