import numpy as np
import pytest
from statsmodels.tsa.statespace.kalman_filter import KalmanFilter

from salmonfc.estimation.kalman import Filter, Process

PROCESS = Process(
    keep=np.array([1.0, 0.6, -0.8]),
    step=np.array([0.2, 0.5, 1.0]),
    noise=np.array([1.0, 0.3, 2.0]),
    covariance=np.array([0.0, 0.3, -1.1]),
)


@pytest.mark.parametrize("cell", range(3))
def test_the_filter_agrees_with_statsmodels_across_gaps(cell):
    values = np.random.default_rng(0).normal(size=20)
    values[[0, 7, 8, 19]] = np.nan
    ours = Filter.starting(1, np.full(3, 1.5))
    for value in values:
        ours = ours.after(None if np.isnan(value) else np.array([[value]]), PROCESS)

    # Their noise cannot covary with a step, so this state holds s, w and u side by side.
    keep, step, noise, covariance = (setting[cell] for setting in PROCESS)
    shocks = np.array([[0, 0, 0], [0, step, covariance], [0, covariance, noise]])
    transition = np.array([[keep, 1, 0], [0, 0, 0], [0, 0, 0]])
    model = KalmanFilter(
        1, 3, design=[[1, 0, 1]], transition=transition, selection=np.eye(3), state_cov=shocks
    )
    model.bind(values)
    model.initialize_known(np.zeros(3), shocks + np.diag([1.5, 0, 0]))
    theirs = model.filter()
    assert ours.state[0, cell] == pytest.approx(theirs.predicted_state[0, -1])
    assert ours.variance[cell] == pytest.approx(theirs.predicted_state_cov[0, 0, -1])
    deviance = ours.log_variances + ours.products[0, 0] + 16 * np.log(2 * np.pi)
    assert -deviance[cell] / 2 == pytest.approx(theirs.llf_obs.sum())
