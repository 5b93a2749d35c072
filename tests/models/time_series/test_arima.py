import numpy as np
import pandas as pd
import pytest
from statsmodels.tsa.arima.model import ARIMA
from statsmodels.tsa.holtwinters import SimpleExpSmoothing
from statsmodels.tsa.stattools import kpss

from salmonfc.errors import CannotForecastError
from salmonfc.estimation.time_series import fit_arma, kpss_statistic
from salmonfc.history import Dataset
from salmonfc.models.time_series.arima import Arima, ExponentialSmoothing

pytestmark = pytest.mark.filterwarnings("ignore")  # statsmodels warns about its starting values


def arma(ar, ma, seed, n=60):
    shocks = np.random.default_rng(seed).normal(0, 0.4, n + 1)
    values = np.zeros(n + 1)
    for t in range(1, n + 1):
        values[t] = ar * values[t - 1] + shocks[t] + ma * shocks[t - 1]
    return values[1:]


def history(totals, ahead=1):
    frame = pd.DataFrame({"stock": "A", "year": 1950 + np.arange(len(totals)), "fish": totals})
    return Dataset({"totals": frame}).known_before(1949 + len(totals) + ahead)["A"]


@pytest.mark.parametrize(("ar", "ma"), [(0, 0), (0.7, 0), (0, -0.6), (0.6, 0.6)])
def test_order_and_forecast_agree_with_statsmodels_despite_gaps(ar, ma):
    values = 9 + arma(ar, ma, seed=3)
    values[[10, 11, 40]] = np.nan
    ours = fit_arma(values, with_mean=True)
    fits = {(p, q): ARIMA(values, order=(p, 0, q)).fit() for p in (0, 1) for q in (0, 1)}
    order = min(fits, key=lambda key: fits[key].aicc)
    assert (ours.ar != 0, ours.ma != 0) == order
    theirs = fits[order].get_forecast(1)
    assert ours.predictions[-1] == pytest.approx(theirs.predicted_mean[0], abs=0.03)
    assert ours.sd == pytest.approx(theirs.se_mean[0], rel=0.02)


@pytest.mark.parametrize("ahead", [1, 2])
def test_a_wandering_series_is_differenced(ahead):
    logs = 9 + np.cumsum(arma(0.6, 0, seed=2))
    ours = Arima().forecast(history(np.exp(logs), ahead))
    fits = {(p, 1, q): ARIMA(logs, order=(p, 1, q)).fit() for p in (0, 1) for q in (0, 1)}
    order = min(fits, key=lambda key: fits[key].aicc)
    assert ours.details["order"] == str(order)
    theirs = fits[order].forecast(ahead)[-1]
    assert np.log(ours.total.median) == pytest.approx(theirs, abs=0.03)


def test_kpss_agrees_with_statsmodels():
    values = arma(0.8, 0, seed=1)
    assert kpss_statistic(values) == pytest.approx(kpss(values, nlags=1)[0])


@pytest.mark.parametrize("seed", range(3))
def test_smoothing_agrees_with_statsmodels(seed):
    logs = 9 + np.cumsum(arma(0, -0.5, seed))
    theirs = SimpleExpSmoothing(logs, initialization_method="estimated").fit()
    ours = ExponentialSmoothing().forecast(history(np.exp(logs)))
    assert ours.details["alpha"] == pytest.approx(theirs.params["smoothing_level"], abs=0.01)
    assert np.log(ours.total.median) == pytest.approx(theirs.forecast(1)[0], abs=0.01)


@pytest.mark.parametrize("model", [Arima(), ExponentialSmoothing()])
def test_constant_and_short_series(model):
    assert model.forecast(history(np.full(12, 500.0))).total.median == pytest.approx(500)
    with pytest.raises(CannotForecastError, match="years of totals"):
        model.forecast(history([5.0, 6.0, 7.0]))


def test_a_fit_does_not_depend_on_the_fits_before_it():
    values = 9 + arma(0.6, 0.3, seed=5)
    first = fit_arma(values, with_mean=True)
    fit_arma(np.append(values[:30], values[30:] + 1), with_mean=True)
    np.testing.assert_array_equal(fit_arma(values, with_mean=True).predictions, first.predictions)
    for seed in range(5):  # enough other series to push out every remembered step
        fit_arma(arma(0, 0, seed), with_mean=False)
    np.testing.assert_array_equal(fit_arma(values, with_mean=True).predictions, first.predictions)
