"""Reference points against definitions, a brute-force posterior, ADF&G's, and known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmonfc.datasets.situk import situk_broods
from salmonfc.estimation.regression import ar1_posterior
from salmonfc.management.reference_points import RickerPosterior, likeliest_shift
from salmonfc.studies.fishery import ADFG_PROFILE, ADFG_SITUK


def simulated(seed, count=40, phi=0.3, beta=1e-4):
    rng = np.random.default_rng(seed)
    spawners, errors = rng.lognormal(np.log(8000), 0.6, count), rng.normal(0, 0.4, count)
    errors[0] /= np.sqrt(1 - phi**2)
    for year in range(1, count):
        errors[year] += phi * errors[year - 1]
    recruits = spawners * np.exp(1.5 - beta * spawners + errors)
    return pd.DataFrame(
        {"year": 1980 + np.arange(count), "spawners": spawners, "recruits": recruits}
    )


def test_the_draws_match_a_posterior_summed_over_a_grid():
    """The likelihood here is a multivariate normal's, with no whitening, and with a gap."""
    times = np.array([0, 1, 2, 3, 6, 7, 8, 9, 10, 11])
    x = np.array([-1.2, 0.4, 1.1, -0.3, 0.8, -1.5, 0.1, 1.4, -0.7, -0.1])
    y = np.array([0.9, 0.5, 0.4, 0.9, -0.3, 0.8, -0.2, -0.4, 0.7, 0.6])
    levels, slopes = np.meshgrid(np.sinh(np.linspace(-5, 5, 601)), np.linspace(-1, 0.3, 131))
    residuals = y - levels[..., None] - slopes[..., None] * x
    phis, mass = np.linspace(-0.99, 0.99, 100), []
    for phi in phis:
        shape = phi ** np.abs(np.subtract.outer(times, times)) / (1 - phi**2)
        squares = ((residuals @ np.linalg.inv(shape)) * residuals).sum(axis=-1)
        density = squares ** (-len(y) / 2) / np.sqrt(np.linalg.det(shape))  # σ is integrated out
        mass.append(density * np.gradient(levels, axis=1))
    mass = np.array(mass) / np.sum(mass)

    coefficients, _, drawn_phis = ar1_posterior(x, y, times, 100_000)
    assert drawn_phis.mean() == pytest.approx(mass.sum(axis=(1, 2)) @ phis, abs=0.01)
    mean = (mass * slopes).sum()
    assert coefficients[:, 1].mean() == pytest.approx(mean, abs=0.002)
    sd = np.sqrt((mass * (slopes - mean) ** 2).sum())
    assert coefficients[:, 1].std() == pytest.approx(sd, rel=0.03)


def test_each_point_meets_its_definition():
    for draw in RickerPosterior.fit(simulated(0)).draws.head(20).itertuples():

        def recruits(fish, draw=draw):
            return fish * np.exp(draw.ln_alpha - draw.beta * fish)

        grid = np.linspace(0, 3 * draw.s_max, 300_001)
        yields = recruits(grid) - grid
        good = grid[yields >= 0.9 * yields.max()]
        in_the_mean = recruits(grid) * np.exp(draw.sigma**2 / (2 - 2 * draw.phi**2)) - grid
        searched = [yields.argmax(), recruits(grid).argmax(), in_the_mean.argmax()]
        assert [draw.s_msy, draw.s_max, draw.s_msy_mean] == pytest.approx(grid[searched], rel=1e-4)
        assert [draw.s90_low, draw.s90_high] == pytest.approx(good[[0, -1]], rel=1e-4)
        assert draw.msy == pytest.approx(yields.max())
        assert draw.u_msy == pytest.approx(draw.msy / recruits(draw.s_msy))
        assert draw.s_gen < draw.s_msy == pytest.approx(recruits(draw.s_gen))


def test_the_profile_counts_the_curves_on_which_an_escapement_is_good():
    posterior = RickerPosterior.fit(simulated(1))
    draws = posterior.draws
    for fish in posterior.likely_range(0.8):
        yields = fish * np.expm1(draws["ln_alpha"] - draws["beta"] * fish)
        assert (yields >= 0.9 * draws["msy"]).mean() == pytest.approx(0.8, abs=0.01)


@pytest.mark.real_data
def test_the_situk_matches_adfgs_posterior():
    posterior = RickerPosterior.fit(situk_broods().rename(columns={"brood_year": "year"}))
    for quantity, (low, median, high) in ADFG_SITUK.items():
        ours = posterior.estimates.loc[quantity]
        assert ours["median"] == pytest.approx(median, rel=0.01)
        assert [ours["q05"], ours["q95"]] == pytest.approx([low, high], rel=0.05)
    # Theirs are shares of 150 draws, so each has a standard error of up to 0.04.
    chances = posterior.chance_of_good_yield([*ADFG_PROFILE])
    assert chances == pytest.approx([*ADFG_PROFILE.values()], abs=0.08)


def test_the_intervals_hold_the_truth_as_often_as_they_say():
    fish = np.linspace(0, 10_000, 100_001)
    truth = {"s_msy": fish[np.argmax(fish * np.expm1(1.5 - fish / 1e4))], "ln_alpha": 1.5}
    fits = [RickerPosterior.fit(simulated(seed)).estimates for seed in range(120)]
    for quantity, true in truth.items():
        held = sum(fit.at[quantity, "q05"] <= true <= fit.at[quantity, "q95"] for fit in fits)
        assert abs(held / len(fits) - 0.9) < 3 * np.sqrt(0.9 * 0.1 / len(fits))


def test_a_stock_without_density_dependence_seldom_gets_points():
    fits = [RickerPosterior.fit(simulated(seed, beta=0)) for seed in range(60)]
    assert sum(fit.has_points for fit in fits) <= stats.binom.ppf(0.99, 60, 0.05)
    without = next(fit for fit in fits if not fit.has_points)
    assert without.estimates.loc[["s_msy", "u_msy", "s_max", "s_gen"]].isna().all(axis=None)
    assert np.isnan(without.likely_range(0.5)).all()


@pytest.mark.parametrize("unit", [1e-6, 1e5])
def test_the_points_follow_the_unit(unit):
    broods = simulated(2)
    scaled = broods.assign(spawners=broods["spawners"] * unit, recruits=broods["recruits"] * unit)
    usual, other = (RickerPosterior.fit(each).estimates for each in (broods, scaled))
    assert other.loc["s_msy"].to_numpy() == pytest.approx(unit * usual.loc["s_msy"].to_numpy())
    assert other.loc["u_msy"].to_numpy() == pytest.approx(usual.loc["u_msy"].to_numpy())


def test_a_line_of_pinks_is_a_series_like_any_other():
    broods = simulated(3)
    pinks = broods.assign(year=2 * broods["year"] - 2001)
    assert RickerPosterior.fit(pinks).estimates.equals(RickerPosterior.fit(broods).estimates)


def test_a_planted_shift_is_found():
    broods = simulated(4, phi=0)
    broods.loc[broods["year"] >= 2005, "recruits"] /= 4
    shift = likeliest_shift(broods)
    assert shift.year == 2005
    assert shift.factor == pytest.approx(0.25, rel=0.3)
