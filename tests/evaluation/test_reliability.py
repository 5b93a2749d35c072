import numpy as np
import pandas as pd
import pytest
from scipy import stats
from sklearn.metrics import mean_pinball_loss

from salmonfc.buffers.methods import DEFAULT_METHOD
from salmonfc.errors import InputError
from salmonfc.evaluation import reliability as calibration
from salmonfc.evaluation.backtest import quantile_column
from salmonfc.studies.calibration import P_STARS, council_forecasts, simulated_records

LEVELS = (0.1, 0.25, 0.75, 0.9)


def forecasts(model="a", centre=0.0, sigma=1.0, stocks=400):
    """Stated lognormal quantiles, for outcomes whose logs are truly standard normal."""
    stated = stats.lognorm(sigma, scale=1000 * np.exp(centre))
    quantiles = {quantile_column(level): stated.ppf(level) for level in LEVELS}
    records = simulated_records(stocks, bias=0, sigma=1)
    return records.assign(model=model, median=stated.median(), **quantiles)


def test_rates_match_the_closed_form_for_biased_and_narrow_forecasts():
    wrong = forecasts(centre=0.3, sigma=0.5)
    true_rates = stats.norm.cdf(0.3 + 0.5 * stats.norm.ppf(LEVELS))
    np.testing.assert_allclose(
        calibration.reliability(wrong, LEVELS)["rate"], true_rates, atol=0.015
    )
    bins = calibration.pit_histogram(wrong, LEVELS)
    np.testing.assert_allclose(bins["rate"], np.diff([0, *true_rates, 1]), atol=0.015)
    assert bins["rate"].sum() == pytest.approx(1)
    inside = calibration.coverage(wrong, [0.8])["rate"].item()
    assert inside == pytest.approx(true_rates[-1] - true_rates[0], abs=0.015)


def test_pinball_scores_match_scikit_learn_on_the_shared_rows():
    right, wrong = forecasts("right"), forecasts("wrong", centre=0.5).iloc[50:]
    scores = calibration.pinball_scores(pd.concat([right, wrong]), [0.25], "right")
    losses = [
        mean_pinball_loss(np.log(f["observed"]), np.log(f["q25"]), alpha=0.25)
        for f in (right.iloc[50:], wrong)
    ]
    np.testing.assert_allclose(scores["loss"], losses)
    np.testing.assert_allclose(scores["change"], [0, losses[1] / losses[0] - 1])
    assert scores["low"].iloc[1] > 0


@pytest.mark.parametrize(("years", "persistence"), [(7, 0.0), (16, 0.0), (16, 0.3)])
def test_limits_hold_when_stocks_share_their_years_and_binomial_ones_do_not(years, persistence):
    rng, worlds, stocks = np.random.default_rng(0), 400, 30
    lags = np.abs(np.subtract.outer(np.arange(years), np.arange(years)))
    common = rng.multivariate_normal(np.zeros(years), persistence**lags, worlds, method="cholesky")
    errors = np.sqrt(0.3) * common[..., None] + np.sqrt(0.7) * rng.normal(
        size=(worlds, years, stocks)
    )
    index = pd.MultiIndex.from_product(map(range, errors.shape), names=["world", "year", "stock"])
    rows = pd.DataFrame({"rate": 1.0 * (errors.ravel() < stats.norm.ppf(0.33))}, index)
    limits = calibration.mean_over_years(rows.reset_index(), "rate", ["world"])
    assert ((limits["low"] < 0.33) & (limits["high"] > 0.33)).mean() == pytest.approx(0.9, abs=0.06)
    binomial = 1.645 * np.sqrt(0.33 * 0.67 / (years * stocks))
    assert ((limits["rate"] - 0.33).abs() < binomial).mean() < 0.6


def test_copying_stocks_does_not_narrow_the_limits():
    few = forecasts(stocks=3)
    once, often = (calibration.reliability(f, [0.25]) for f in (few, pd.concat([few] * 10)))
    pd.testing.assert_frame_equal(once.drop(columns="n"), often.drop(columns="n"))


def test_missing_values_are_left_out_and_few_years_give_no_limits():
    frame = forecasts(stocks=2)
    frame.loc[frame["year"] > 2002, "observed"] = np.nan
    row = calibration.reliability(frame, [0.5]).iloc[0]
    assert (row["n"], row["years"]) == (6, 3)
    assert np.isnan(row["low"])


def test_impossible_requests_are_explained():
    frame = forecasts(stocks=2)
    with pytest.raises(InputError, match="q33"):
        calibration.reliability(frame, [0.33])
    with pytest.raises(InputError, match="baseline"):
        calibration.pinball_scores(frame, [0.25], "other")
    with pytest.raises(InputError, match="No row"):
        calibration.coverage(frame.assign(observed=np.nan), [0.8])
    with pytest.raises(InputError, match="list of fractions"):
        calibration.reliability(frame, 0.25)
    with pytest.raises(InputError, match="list of columns"):
        calibration.reliability(frame, [0.25], by="model")
    with pytest.raises(InputError, match="no column 'Species'"):
        calibration.reliability(frame, [0.25], by=["Species"])


def test_a_tie_but_for_rounding_is_inside_the_interval_and_not_too_high():
    frame = forecasts(stocks=2).assign(observed=1000.0, q10=1000 + 1e-10, q90=1000 - 1e-10)
    assert calibration.coverage(frame, [0.8])["rate"].item() == 1
    assert calibration.reliability(frame, [0.1])["rate"].item() == 0


@pytest.mark.real_data
def test_the_default_method_is_the_best_on_the_councils_stocks():
    scores = calibration.pinball_scores(council_forecasts(), P_STARS, "lognormal")
    assert scores.set_index("model")["loss"].idxmin() == DEFAULT_METHOD


def test_a_difference_of_independent_groups_has_the_two_sample_limits():
    rng = np.random.default_rng(0)
    first, second = (
        pd.DataFrame({"year": np.repeat(range(400), size), "x": rng.normal(mean, sd, 400 * size)})
        for size, mean, sd in [(1, 3, 2), (4, 1, 1)]
    )
    found = calibration.difference_over_years(first, second, "x")
    low, high = stats.ttest_ind(first["x"], second["x"], equal_var=False).confidence_interval(0.9)
    assert found["difference"] == pytest.approx((low + high) / 2)
    assert found["high"] - found["low"] == pytest.approx(high - low, rel=0.1)


def test_what_two_groups_share_in_a_year_drops_out_of_their_difference():
    years = pd.DataFrame({"year": range(20), "x": np.random.default_rng(0).normal(size=20)})
    shifted = pd.concat([years.assign(x=years["x"] - 2)] * 3)
    np.testing.assert_allclose(calibration.difference_over_years(years, shifted, "x"), 2)
