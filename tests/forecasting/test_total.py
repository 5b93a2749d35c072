"""Sums of normal runs, whose quantiles are known."""

import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from salmonfc import forecast
from salmonfc.forecasting.total import error_correlations, total_quantiles

LEVELS = np.array([0.001, 0.005, *np.arange(1, 100) / 100, 0.995, 0.999])


def stocks(correlation, years, count=6):
    """Each run is normal, with mean 100 and SD 10, and is forecast as that."""
    rng = np.random.default_rng(0)
    shared, own = rng.normal(size=years), rng.normal(size=(count, years))
    runs = 100 + 10 * (np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * own)
    index = pd.MultiIndex.from_product([list("ABCDEF"[:count]), range(years)])
    quantiles = pd.DataFrame([norm.ppf(LEVELS, 100, 10)] * len(index), index, LEVELS)
    return quantiles, pd.Series(runs.ravel(), index)


def spread(total):
    return (total[0.9] - total[0.1]) / (2 * norm.ppf(0.9))


@pytest.mark.parametrize("correlation", [0, 0.4, 1])
def test_a_given_correlation_gives_the_closed_form(correlation):
    total = total_quantiles(*stocks(0, 1), correlation).iloc[0]
    assert total[0.5] == pytest.approx(600, rel=0.001)
    assert spread(total) == pytest.approx(10 * np.sqrt(6 + 30 * correlation), rel=0.02)


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_the_correlation_is_learnt_and_until_then_bounds_are_added(correlation):
    totals = total_quantiles(*stocks(correlation, 60))
    assert spread(totals.loc[4]) == pytest.approx(60)
    assert spread(totals.loc[59]) == pytest.approx(10 * np.sqrt(6 + 30 * correlation), rel=0.15)


def test_twenty_years_take_a_pair_half_way_to_the_mean_of_all_pairs():
    scores = pd.DataFrame({"A": [1, -1] * 10, "B": [1, -1] * 10, "C": [1, 1, -1, -1] * 5})
    assert error_correlations(scores)[0] == pytest.approx([1, (1 + 1 / 3) / 2, (0 + 1 / 3) / 2])


def test_a_year_uses_only_earlier_runs_and_ignores_the_order_of_stocks():
    quantiles, runs = stocks(0.3, 10, count=3)
    changed = runs.mask(runs.index.get_level_values(1) >= 8, 50.0)
    first, second = total_quantiles(quantiles, runs), total_quantiles(quantiles[::-1], changed)
    pd.testing.assert_frame_equal(first.loc[:8], second.loc[:8])
    assert spread(second.loc[9]) > spread(first.loc[9])


def test_a_year_that_lacks_a_stock_has_no_total():
    quantiles, runs = stocks(0, 3, count=2)
    quantiles.loc[("A", 1)] = np.nan
    assert total_quantiles(quantiles, runs).index.tolist() == [0, 2]


def test_a_total_has_no_year_that_lacks_one_of_its_stocks():
    old = pd.DataFrame({"stock": "Old", "year": range(2005, 2021), "fish": [800, 1250] * 8})
    new = pd.DataFrame({"stock": "New", "year": range(2015, 2021), "fish": [90, 110, 70] * 2})
    record = forecast(pd.concat([old, new]), total="Both").ensemble_record.loc["Both", "observed"]
    assert record.dropna().to_dict() == {2016: 1360, 2017: 870, 2018: 1340, 2019: 910, 2020: 1320}
