import numpy as np
import pytest
from scipy import stats

from salmonfc.estimation.distributions import Point
from salmonfc.estimation.predictive import LogT, independent_sum, joint_sum
from salmonfc.estimation.regression import Prediction


def test_sums_match_random_draws():
    levels, rng = [0.025, 0.1, 0.5, 0.9, 0.975], np.random.default_rng(6)
    location = np.array([9.0, 10.0, 8.5, 9.5])
    shape = 0.6 ** np.abs(np.arange(4)[:, None] - np.arange(4))
    draws = stats.multivariate_t(location, 0.5 * shape, df=12, seed=rng).rvs(400_000)
    expected = np.quantile(np.exp(draws).sum(axis=1), levels)
    total = joint_sum(Prediction(location, shape, 0.5, 12))
    assert total.quantile(levels) == pytest.approx(expected, rel=0.03)
    parts = [LogT(m, 0.7, df, 0.4) for m, df in zip(location, (5, 9, 20, 40), strict=True)]
    draws = sum(np.exp(p.location + p.scale * rng.standard_t(p.df, 400_000)) for p in parts)
    total = independent_sum([*parts, Point(1000)])
    assert total.quantile(levels) == pytest.approx(np.quantile(draws + 1000, levels), rel=0.03)
