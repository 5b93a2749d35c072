import numpy as np
import pytest
from scipy import stats

from salmonfc.forecasting.intervals import Spread, past_spread


@pytest.mark.parametrize("df", [2.5, 8, 19])
def test_size_is_the_mean_absolute_log_error(df):
    factor = Spread(np.array([0.4]), np.array([df])).factors([0.9])[0, 0]
    scale = np.log(factor) / stats.t.ppf(0.9, df)
    assert stats.t(df, scale=scale).expect(abs) == pytest.approx(0.4)


def test_the_spread_uses_earlier_errors_only_and_needs_three():
    spread = past_spread(np.array([1.0, -2.0, np.nan, 4.0, 100.0]), discount=0.5)
    assert np.isnan(spread.size[:4]).all()
    assert spread.size[4] == pytest.approx((1 / 8 + 2 / 4 + 4) / (1 / 8 + 1 / 4 + 1))


@pytest.mark.parametrize("df", [5, 1000])
def test_simulated_errors_fall_inside_about_four_times_in_five(df):
    errors = 0.5 * np.random.default_rng(1).standard_t(df, size=(40, 500))
    high = np.log(past_spread(errors).factors([0.9])[15:, :, 0])
    assert np.mean(np.abs(errors[15:]) < high) == pytest.approx(0.8, abs=0.035)
