import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmonfc.buffers.pooled_bias import PooledBias
from salmonfc.buffers.scenarios import adjust


def first_stocks_log_multiplier(spreads, p_star):
    """Each stock has five log ratios, with a mean of zero and its own SD."""
    logs = np.array([-1, -1, 0, 1, 1, np.nan])
    records = pd.concat(
        pd.DataFrame(
            {"stock": str(n), "year": range(6), "forecast": 1.0, "observed": np.exp(sd * logs)}
        )
        for n, sd in enumerate(spreads)
    )
    return np.log(adjust(records, p_star, PooledBias(2), [5])["multiplier"].iloc[0])


def test_stocks_that_are_alike_estimate_their_bias_from_all_of_their_years():
    expected = stats.t.ppf(0.25, 4 + 4) * 0.5 * np.sqrt(1 + 1 / 20)
    assert first_stocks_log_multiplier([0.5] * 4, 0.25) == pytest.approx(expected)


def test_one_wild_stock_does_not_widen_the_others_buffers():
    usual = first_stocks_log_multiplier([0.5] * 6, 0.25)
    assert first_stocks_log_multiplier([0.5] * 5 + [5], 0.25) == pytest.approx(usual, rel=0.01)
