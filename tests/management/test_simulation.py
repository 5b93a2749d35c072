from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmonfc.errors import InputError
from salmonfc.management.control_rule import ControlRule
from salmonfc.management.operating_model import Abundance, Fishery, ForecastError, Implementation
from salmonfc.management.simulation import simulate, simulate_paths

FISHERY = Fishery(
    rule=ControlRule(s_msy=1000, msst=750),
    abundance=Abundance(mean=3000, sd=0.8, autocorrelation=0.6),
    forecast_error=ForecastError(intercept=0.2, slope=-1e-5, sd=0.4, cap=20_000),
    last_abundance=2500,
    last_escapements=(1100, 900),
)
SCENARIOS = {"raw": 1.0, "buffered": 0.8}


@pytest.mark.parametrize("cv", [0.02, 0.1, 0.3])
def test_tabulated_rates_match_scipys_beta_quantiles(cv):
    rng = np.random.default_rng(0)
    planned, shock = rng.uniform(0.001, 0.65, 3000), rng.standard_normal(3000)
    implementation = Implementation(cv)
    beta = stats.beta(*implementation.beta_shapes(planned))
    np.testing.assert_allclose([beta.mean(), beta.std()], [planned, cv * planned])
    exact = beta.ppf(stats.norm.cdf(shock))
    np.testing.assert_allclose(implementation.realised_rate(planned, shock), exact, atol=3e-4)


def test_abundance_has_the_stated_mean_spread_and_persistence():
    abundance = simulate_paths(FISHERY, {"raw": 1}, 20_000, years=20).abundance[0]
    logs = np.log(abundance)
    assert abundance[:, -1].mean() == pytest.approx(3000, rel=0.03)
    assert logs[:, -1].std() == pytest.approx(0.8, rel=0.02)
    assert np.corrcoef(logs[:, -1], logs[:, -2])[0, 1] == pytest.approx(0.6, abs=0.02)


def test_fitting_recovers_simulated_parameters():
    paths = simulate_paths(FISHERY, {"raw": 1}, 1, years=5000)
    abundance, forecast = paths.abundance.ravel(), paths.forecast.ravel()
    fitted = Abundance.fit(abundance)
    assert (fitted.mean, fitted.sd, fitted.autocorrelation) == pytest.approx((3000, 0.8, 0.6), 0.08)
    records = pd.DataFrame({"stock": "a", "year": 0, "forecast": forecast, "observed": abundance})
    error = ForecastError.fit(records)
    assert (error.intercept, error.sd) == pytest.approx((0.2, 0.4), abs=0.03)
    assert error.slope == pytest.approx(-1e-5, abs=0.6e-5)


def test_with_no_errors_the_miss_rate_has_a_closed_form():
    exact = replace(
        FISHERY,
        abundance=Abundance(3000, 0.8, 0),
        forecast_error=ForecastError(0, 0, 0),
        implementation=Implementation(0),
    )
    row = simulate(exact, {"raw": 1}).summary().iloc[0]
    abundance = stats.lognorm(0.8, scale=3000 * np.exp(-0.32))
    # At a rate of 0.25, escapement is under MSST when abundance is under 750 / 0.75.
    assert row["below_msst"] == pytest.approx(abundance.cdf(1000), abs=4 * row["below_msst_se"])
    assert row["f_below_lower"] == pytest.approx(abundance.cdf(375), abs=0.003)


def test_a_steady_stock_is_overfished_once_its_good_years_drop_out():
    steady = replace(
        FISHERY,
        abundance=Abundance(500, 0, 0),
        forecast_error=ForecastError(0, 0, 0),
        implementation=Implementation(0),
        last_escapements=(3000, 3000),
    )
    row = simulate(steady, {"raw": 1}, replicates=2, years=10).summary().iloc[0]
    assert row["p_overfished"] == pytest.approx(0.8)
    assert row["mean_harvest"] == pytest.approx(50)


def test_scenarios_share_their_random_numbers():
    paths = simulate_paths(FISHERY, SCENARIOS, 200)
    assert (paths.harvest[1] <= paths.harvest[0]).all()
    np.testing.assert_allclose(paths.harvest + paths.escapement, paths.abundance)
    alone = simulate_paths(FISHERY, {"buffered": 0.8}, 200)
    np.testing.assert_array_equal(alone.harvest[0], paths.harvest[1])


def test_monte_carlo_errors_match_the_scatter_between_seeds():
    runs = [simulate(FISHERY, SCENARIOS, 200, seed=seed) for seed in range(60)]
    levels = pd.DataFrame([run.summary().iloc[0] for run in runs])
    changes = pd.DataFrame([run.change_from("raw").iloc[1] for run in runs])
    for frame, name in [
        (levels, "p_overfished"),
        (levels, "median_harvest"),
        (changes, "mean_harvest"),
    ]:
        assert frame[f"{name}_se"].mean() == pytest.approx(frame[name].std(), rel=0.3)


def test_batches_are_independent_and_all_counted():
    harvest = simulate(FISHERY, {"raw": 1}, 4500, years=2).measures["mean_harvest"]
    assert len(np.unique(harvest)) == 4500


def test_impossible_settings_are_refused():
    with pytest.raises(InputError, match="two replicates"):
        simulate(FISHERY, SCENARIOS, replicates=1)
    with pytest.raises(InputError, match="cannot exceed"):
        Implementation(0.3).realised_rate(np.array([0.9]), np.zeros(1))
    with pytest.raises(InputError, match="geometric"):
        Abundance.fit([1, 2, 4], "median")
    with pytest.raises(InputError, match=r"Choose from.*'buffered'"):
        simulate(FISHERY, SCENARIOS, replicates=2).change_from("Raw")
    for multipliers in (0.8, [1.0, 0.8], {"raw": FISHERY}):
        with pytest.raises(InputError, match="a name and a multiplier"):
            simulate(FISHERY, multipliers)


@pytest.mark.parametrize(
    ("run", "below_upper", "below_lower"), [(1100, 0, 0), (800, 1, 0), (600, 1, 0), (300, 1, 1)]
)
def test_a_rate_on_one_of_the_rules_steps_is_not_below_it(run, below_upper, below_lower):
    steady = replace(FISHERY, abundance=Abundance(run, 0, 0), forecast_error=ForecastError(0, 0, 0))
    result = simulate(steady, {"raw": 1.0}, replicates=2).summary().iloc[0]
    assert (result["f_below_upper"], result["f_below_lower"]) == (below_upper, below_lower)


def test_the_median_harvest_is_of_single_years():
    # Runs so large that the plan is always the limit: the harvest is then lognormal.
    large = replace(FISHERY, abundance=Abundance(1e7, 1, 0), implementation=Implementation(0))
    median = simulate(large, {"raw": 1.0}).summary().at[0, "median_harvest"]
    assert median == pytest.approx(0.6 * 1e7 * np.exp(-1 / 2), rel=0.02)


def test_a_forecasts_bias_is_held_level_beyond_the_record():
    error = ForecastError(intercept=0.5, slope=-0.001, sd=0, cap=1000)
    runs = np.array([500, 1000, 5000])
    np.testing.assert_allclose(np.log(error.forecast(runs, 0) / runs), [0, -0.5, -0.5], atol=1e-12)
