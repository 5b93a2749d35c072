"""The simulator's options, each against a closed form or a known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

from salmonfc.buffers.scenarios import Scenario
from salmonfc.datasets.pfmc import sacramento_fishery
from salmonfc.errors import InputError
from salmonfc.estimation.distributions import LogNormal
from salmonfc.management.control_rule import ControlRule
from salmonfc.management.escapement_risk import miss_probability
from salmonfc.management.operating_model import (
    Abundance,
    Fishery,
    ForecastError,
    Implementation,
    ObservationError,
)
from salmonfc.management.production import Production, ProductivityShift
from salmonfc.management.simulation import simulate, simulate_paths
from salmonfc.management.updating import UpdatedBuffer
from salmonfc.studies import strategy
from salmonfc.studies.satterthwaite2023 import sacramento_fishery_model

FISHERY = Fishery(
    rule=ControlRule(s_msy=1000, msst=750),
    abundance=Abundance(mean=3000, sd=0.8, autocorrelation=0.6),
    forecast_error=ForecastError(intercept=0.2, slope=0, sd=0.4),
    last_abundance=2500,
    last_escapements=(1100, 900),
)
EXACT = replace(FISHERY, forecast_error=ForecastError(0, 0, 0), implementation=Implementation(0))
RAW, PAST = {"raw": 1.0}, (-0.5, 0.1, -0.3, 0.2)


def production(capacity=8000.0, half=1500.0, rho=0.5, sd=0.4, last=0.0, spawners=(900, 1100, 1000)):
    curve = {"capacity": capacity, "half_saturation": half, "autocorrelation": rho, "sd": sd}
    return Production(pd.DataFrame([curve | {"last_anomaly": last}]), spawners)


def test_with_the_options_off_it_is_the_papers_loop_exactly():
    paths = simulate_paths(FISHERY, {"buffered": 0.8}, 30, years=6, seed=4)
    shocks = [stream.standard_normal((6, 30)) for stream in np.random.default_rng(4).spawn(3)]
    abundance = np.full(30, 2500.0)
    for year, (nature, forecasting, fishing) in enumerate(zip(*shocks, strict=True)):
        abundance = FISHERY.abundance.step(abundance, nature)
        forecast = 0.8 * FISHERY.forecast_error.forecast(abundance, forecasting)
        planned = np.minimum(FISHERY.rule.allowed_rate(forecast), 0.6)
        harvest = abundance * Implementation().realised_rate(planned, fishing)
        np.testing.assert_array_equal(paths.harvest[0, :, year], harvest)


@pytest.mark.parametrize(
    "option",
    [
        {"observation": ObservationError(0.3, 0.3)},
        {"shift": ProductivityShift(1.0)},
        {"shift": ProductivityShift(0.5, after=25)},
        {"abundance": production(3000 * np.exp(-0.32), 0, 0.6, 0.64, np.log(2500 / 3000) + 0.32)},
    ],
)
def test_an_option_that_should_change_nothing_leaves_every_future_as_it_was(option):
    before, after = (simulate_paths(f, RAW, 50) for f in (FISHERY, replace(FISHERY, **option)))
    np.testing.assert_allclose(after.escapement, before.escapement, rtol=1e-10)


def test_feedback_has_the_right_lag_and_settles_at_the_beverton_holt_equilibrium():
    steady = replace(EXACT, abundance=production(sd=0))
    abundance = simulate_paths(steady, RAW, 2, years=120).abundance[0, 0]
    parents = np.array([900, 1100, 1000, 0.4 * abundance[0]])
    np.testing.assert_allclose(abundance[:4], 8000 * parents / (parents + 1500))
    assert abundance[-1] == pytest.approx(8000 - 1500 / 0.4)


def test_a_buffer_grows_the_stock_only_with_feedback():
    paths = simulate_paths(replace(FISHERY, abundance=production()), RAW | {"buffered": 0.6}, 300)
    assert paths.abundance[1].mean() > 1.02 * paths.abundance[0].mean()


def test_each_future_keeps_one_curve():
    curves = pd.concat(production(capacity, 0, sd=0).curves for capacity in (2000.0, 5000.0))
    fishery = replace(FISHERY, abundance=Production(curves, (1000,)))
    abundance = simulate_paths(fishery, RAW, 1000).abundance[0]
    assert (np.ptp(abundance, axis=1) == 0).all()
    assert abundance.mean() == pytest.approx(3500, rel=0.05)


def seasons(paths, replicate):
    series = {"index": paths.abundance[0, replicate], "escapement": paths.escapement[0, replicate]}
    return pd.DataFrame(series).rename_axis("year").reset_index()


def test_the_posterior_covers_the_truth_in_records_as_short_as_sacramentos():
    paths = simulate_paths(replace(FISHERY, abundance=production()), RAW, 80, years=39)
    truth = production().curves.iloc[0].drop("last_anomaly")
    held = []
    for replicate in range(80):
        curves = Production.fit(seasons(paths, replicate), draws=400).curves[truth.index]
        held.append((curves.quantile(0.05) < truth) & (truth < curves.quantile(0.95)))
    np.testing.assert_allclose(np.mean(held, axis=0), 0.9, atol=0.1)


def test_a_fit_starts_from_the_last_year_of_its_record():
    record = seasons(simulate_paths(replace(FISHERY, abundance=production()), RAW, 1), 0)
    fitted = Production.fit(record, draws=5)
    assert fitted.spawners == tuple(record["escapement"].iloc[-3:])
    expected = fitted.median_abundance(record["escapement"].iloc[-4])
    np.testing.assert_allclose(
        expected * np.exp(fitted.curves["last_anomaly"]), record["index"].iloc[-1]
    )


def test_false_alarms_have_a_closed_form():
    steady = replace(EXACT, abundance=Abundance(2000, 0, 0), observation=ObservationError(0.4))
    steady = replace(steady, last_escapements=(1000, 1000))
    row = simulate(steady, RAW, 200, years=300).summary().iloc[0]
    assert (row["p_overfished"], row["unnoticed"]) == (0, 0)
    expected = stats.norm.cdf(np.log(0.75) / (0.4 / np.sqrt(3)))
    assert row["false_alarm"] == row["p_declared_overfished"] == pytest.approx(expected, abs=0.006)


def test_overshoot_scales_fishing_mortality_and_is_recovered():
    rng, truth = np.random.default_rng(0), Implementation(cv=0.12, overshoot=1.5)
    planned = rng.uniform(0.2, 0.6, 5000)
    realised = truth.realised_rate(planned, rng.standard_normal(5000))
    assert realised.mean() == pytest.approx(np.mean(1 - (1 - planned) ** 1.5), rel=0.005)
    fitted = Implementation.fit(planned, realised)
    assert (fitted.cv, fitted.overshoot) == pytest.approx((0.12, 1.5), rel=0.03)
    assert truth.realised_rate(np.zeros(1), np.ones(1)) == 0


@pytest.mark.parametrize(("correct_bias", "window"), [(True, None), (False, None), (True, 5)])
def test_an_updated_buffer_is_the_papers_multiplier_on_the_record_so_far(correct_bias, window):
    scenario = Scenario(0.3, correct_bias)
    # Production makes the scenarios' records differ, and the buffer must follow its own.
    fishery = replace(FISHERY, abundance=production(), forecast_error=ForecastError(0.5, -1e-4, 0))
    paths = simulate_paths(fishery, RAW | {"updated": UpdatedBuffer(scenario, PAST, window)}, 2, 9)
    abundance = paths.abundance[1, 0]
    issued = fishery.forecast_error.forecast(abundance, 0)
    ratios = np.concatenate([np.exp(PAST), abundance / issued])
    record = pd.DataFrame({"stock": "a", "year": 0, "forecast": 1.0, "observed": ratios})
    expected = [scenario.multiplier(record[: 4 + year].tail(window or 99)) for year in range(9)]
    np.testing.assert_allclose(paths.forecast[1, 0] / issued, expected)


def test_managers_learn_from_estimates_and_not_from_the_truth():
    buffer = {"updated": UpdatedBuffer(Scenario(0.25), (0.0, 0.0))}
    noisy = replace(EXACT, observation=ObservationError(0.3, 0.3))
    exact, blurred = (simulate_paths(f, buffer, 200) for f in (EXACT, noisy))
    np.testing.assert_allclose(exact.forecast, exact.abundance)
    assert np.median((blurred.forecast / blurred.abundance)[..., -1]) < 0.93


def test_a_shift_starts_on_time_and_an_updated_buffer_learns_an_unforeseen_one():
    scenarios = RAW | {"updated": UpdatedBuffer(Scenario(0.5), PAST, window=10)}
    before, foreseen, unforeseen = (
        simulate_paths(replace(FISHERY, shift=shift), scenarios, 2000)
        for shift in (None, ProductivityShift(0.5, 5), ProductivityShift(0.5, 5, foreseen=False))
    )
    np.testing.assert_allclose(foreseen.abundance, before.abundance * np.repeat([1, 0.5], [5, 20]))
    np.testing.assert_allclose(foreseen.forecast[0, :, 5:], before.forecast[0, :, 5:] / 2)
    np.testing.assert_array_equal(unforeseen.forecast[0], before.forecast[0])
    too_high = (unforeseen.forecast[1] > unforeseen.abundance[1]).mean(axis=0)
    assert too_high[5] > 0.9
    assert too_high[15:].mean() == pytest.approx(0.5, abs=0.02)


def test_scaling_a_forecast_error_scales_every_log_error():
    error, fish, shocks = ForecastError(0.4, -1e-4, 0.5, 3000), np.array([500, 5000]), [1, -2]
    full, half = (np.log(e.forecast(fish, shocks) / fish) for e in (error, error.scaled(0.5)))
    np.testing.assert_allclose(half, full / 2)


@pytest.mark.parametrize("planned", [0.1, 0.4, 0.6])
def test_the_chance_of_a_miss_matches_numerical_integration(planned):
    ratio, fleet = stats.lognorm(0.5, scale=np.exp(-0.1)), Implementation(0.12, 1.4)
    rate = stats.beta(*fleet.beta_shapes(1 - (1 - planned) ** 1.4))
    exact = integrate.quad(lambda f: rate.pdf(f) * ratio.cdf(1000 / (3000 * (1 - f))), 0, 1)[0]
    chance = miss_probability(3000, planned, 1000, LogNormal(-0.1, 0.5), fleet)
    assert chance == pytest.approx(exact, abs=0.002)


def test_aiming_at_the_goal_with_an_unbiased_forecast_misses_half_the_time():
    fish, planned = np.array([[2000], [4000]]), np.array([0.5, 0.75])
    chances = miss_probability(fish, planned, 1000, LogNormal(0, 0.5), Implementation(0))
    np.testing.assert_allclose(np.diag(chances), 0.5)
    assert chances[1, 0] < 0.5 < chances[0, 1]


@pytest.mark.parametrize(
    "attempt",
    [
        lambda: Implementation(overshoot=0),
        lambda: Implementation.fit([0.5, 0.4], [50, 40]),
        lambda: ObservationError(-0.1),
        lambda: ProductivityShift(0),
        lambda: UpdatedBuffer(Scenario(0.4), PAST, window=1),
        lambda: Production.fit(pd.DataFrame({"year": range(5), "index": 9, "escapement": 5})),
        lambda: Production.fit(pd.DataFrame({"year": range(20), "index": 9, "escapement": 0})),
        lambda: miss_probability(3000, 50, 1000, LogNormal(0, 1), Implementation()),
    ],
)
def test_impossible_settings_are_refused(attempt):
    with pytest.raises(InputError):
        attempt()


def test_worlds_differ_and_every_buffer_in_them_lowers_risk(practice):
    buffer = UpdatedBuffer(Scenario(0.1), PAST)
    fishery = replace(sacramento_fishery_model(), abundance=Production.fit(sacramento_fishery()))
    changes = strategy.lever_ranges(fishery, buffer, worlds=4, replicates=100)
    buffered = changes.loc[changes["lever"].str.startswith("Buffer"), "below_smsy"]
    assert buffered.nunique() == 4
    assert (buffered < 0).all()
