import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import norm
from sklearn import metrics as sklearn

from salmonfc.errors import InputError
from salmonfc.evaluation import metrics
from salmonfc.evaluation import probabilistic as prob
from salmonfc.evaluation.ledger import compare, printed_tolerance

pairs = st.lists(st.tuples(st.floats(1, 1e6), st.floats(1, 1e6)), min_size=1, max_size=9)


@given(pairs)
def test_metrics_match_scikit_learn(values):
    forecast, observed = np.transpose(values)
    for ours, theirs in [
        (metrics.mae(forecast, observed), sklearn.mean_absolute_error),
        (metrics.rmse(forecast, observed), sklearn.root_mean_squared_error),
        (metrics.mape(forecast, observed) / 100, sklearn.mean_absolute_percentage_error),
    ]:
        assert ours == pytest.approx(theirs(observed, forecast))
    assert prob.pinball(forecast, observed, 0.3).mean() == pytest.approx(
        sklearn.mean_pinball_loss(observed, forecast, alpha=0.3)
    )


def test_an_over_forecast_is_positive_and_missing_rows_are_not_scored():
    frame = pd.DataFrame({"model": "m", "median": [200, np.nan, 5], "observed": [100, 1, np.nan]})
    row = metrics.score(frame).iloc[0]
    assert list(row[["n", "me", "mpe", "mlar", "msa"]]) == pytest.approx(
        [1, 100, 100, np.log(2), 100]
    )
    assert metrics.msa([50], [100]) == pytest.approx(100)
    assert metrics.mase([12, 7], [10, 10], [2, 6]) == pytest.approx(0.75)


@given(st.floats(-2.2, 2.2))
def test_crps_and_pit_match_the_normal_closed_forms(outcome):
    quantiles = norm.ppf([prob.PERCENTILES])
    exact = outcome * (2 * norm.cdf(outcome) - 1) + 2 * norm.pdf(outcome) - 1 / np.sqrt(np.pi)
    assert prob.crps(quantiles, [outcome], prob.PERCENTILES)[0] == pytest.approx(exact, abs=0.003)
    assert prob.pit(quantiles, [outcome], prob.PERCENTILES)[0] == pytest.approx(
        norm.cdf(outcome), abs=0.001
    )


def test_quantiles_are_gathered_in_order_and_coverage_skips_gaps():
    frame = pd.DataFrame({"q975": [3], "median": 2, "q025": 1, "quality": 9})
    levels, values = prob.quantile_matrix(frame)
    assert (levels.tolist(), values.tolist()) == ([0.025, 0.5, 0.975], [[1, 2, 3]])
    np.testing.assert_array_equal(prob.covered(1, 3, [2, 4, np.nan]), [1, 0, np.nan])


@pytest.mark.parametrize(
    ("computed", "status"), [(0.505, "match"), (0.506, "differs"), (np.nan, "no data")]
)
def test_a_ledger_status_follows_from_the_numbers(computed, status):
    entry = compare("1", "r", "c", 0.5, computed, tolerance=printed_tolerance("0.50"), reason="why")
    assert (entry.status, entry.reason) == (status, "" if status == "match" else "why")


def test_scoring_the_wrong_column_lists_the_right_ones():
    frame = pd.DataFrame({"model": "a", "adjusted": [3.0], "observed": [2.0]})
    assert metrics.score(frame, metrics="mape", point="adjusted")["mape"].item() == 50
    with pytest.raises(InputError, match=r"no column 'median'.*'adjusted'"):
        metrics.score(frame)
