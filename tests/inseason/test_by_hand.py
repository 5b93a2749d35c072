"""Each step of the update on a case small enough to work with a calculator."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import expit, logit
from sklearn.linear_model import Ridge

from salmonfc.history import Dataset
from salmonfc.inseason.methods import LEVELS, regression, size_and_timing
from salmonfc.inseason.preseason import Outlook, effective_years, smoothed, year_weights
from salmonfc.inseason.seasons import Past, SoFar, _outlooks
from salmonfc.inseason.update import _days_early, _in_fish, _trust, update

WEIGHTS = np.array([0.6561, 0.729, 0.81, 0.9, 1])
EFFECTIVE_YEARS = 4.0951**2 / 3.42800821


def past_of(cumulative, run=None, fish_per_count=None):
    """Seasons for each of which, as for the next, 1,000 fish were expected."""
    years = 2000 + np.arange(len(cumulative))
    count = Outlook(1000.0, years, np.full(len(years), 1000.0), cumulative[:, -1])
    return Past(years[-1] + 1, years, cumulative, count, run or count, fish_per_count, None, (), ())


def so_far(cumulative):
    return SoFar(np.asarray(cumulative, dtype=float), np.zeros(len(cumulative)))


def off_by(error, forecast):
    """An outlook whose five earlier forecasts missed by this log error, up and down in turn."""
    return Outlook(
        forecast, 2000 + np.arange(5), np.ones(5), np.exp(error * np.array([1, -1, 1, -1, 1]))
    )


def bells(count, seed):
    """Runs of varied size, timing and length, each over 60 days."""
    rng = np.random.default_rng(seed)
    peak, width = rng.normal(30, 3, (count, 1)), rng.uniform(3, 5, (count, 1))
    return rng.lognormal(np.log(1000), 0.5, (count, 1)) * expit((np.arange(60) - peak) / width)


def test_the_latest_season_counts_most():
    assert year_weights(5) == pytest.approx(WEIGHTS)
    assert effective_years(np.array([0.5, 1])) == pytest.approx(1.5**2 / 1.25)


def test_the_preseason_error_leans_on_recent_years_and_two_imagined_ones():
    error = Outlook(1.0, np.arange(3), np.ones(3), np.exp([9, 0.2, -0.4])).error()
    assert error.scale == pytest.approx(np.sqrt((0.9 * 0.04 + 0.16 + 2 * 0.16) / 3.9))
    assert (error.location, error.df) == (0, 4)


def test_the_preseason_forecast_mixes_a_fast_and_a_slow_mean():
    fast, slow = (0.16 * 1 + 0.4 * 2 + 4) / 1.56, (0.81 * 1 + 0.9 * 2 + 4) / 2.71
    outlook = smoothed(np.arange(2000, 2003), np.exp([1.0, 2, 4]), 2003)
    assert np.log(outlook.forecast) == pytest.approx(0.7 * fast + 0.3 * slow)


@pytest.mark.parametrize("counted", [495, 995])
def test_regression_when_every_earlier_season_began_alike(counted):
    """With nothing to learn a slope from, the forecast is a mean, and unusual counts widen it."""
    logs = np.array([-1, 0.5, 0, -0.5, 0.25])
    cumulative = np.full((5, 21), 495.0)
    cumulative[:, -1] += 1000 * (np.exp(logs) - 0.005)
    mean = WEIGHTS @ logs / 4.0951
    variance = WEIGHTS @ (logs - mean) ** 2 / 4.0951 * EFFECTIVE_YEARS / (EFFECTIVE_YEARS - 1)
    distance = np.log((counted + 5) / 500)
    leverage = (1 + distance**2 / 0.2 * 4.0951 / 2) / EFFECTIVE_YEARS
    to_come = np.exp(stats.t.ppf([0.1, 0.5, 0.9], 6, mean, np.sqrt(variance * (1 + leverage))))
    found = regression(past_of(cumulative), so_far([counted] * 11))
    assert found[[100, 500, 900]] == pytest.approx(counted + 1000 * (to_come - 0.005))


def test_the_regression_against_scikit_learn_and_the_hat_matrix():
    seasons, day = bells(13, seed=2), 28
    earlier, now = seasons[:-1], seasons[-1]

    def predictors(season, day):
        fish = np.array([season[day], season[day] - season[day - 2], season[day] - season[day - 5]])
        return np.log(fish / 1000 + 0.005)

    x, y, weights = [], [], []
    for look, share in ((day - 1, 0.25), (day, 0.5), (day + 1, 0.25)):
        for years_ago, season in enumerate(earlier[::-1]):
            x.append(predictors(season, look))
            y.append(np.log((season[-1] - season[look]) / 1000 + 0.005))
            weights.append(share * 0.9**years_ago)
    x, y, weights, today = np.array(x), np.array(y), np.array(weights), predictors(now, day)
    fit, years = Ridge(0.2).fit(x, y, weights), effective_years(0.9 ** np.arange(12))
    centre = np.average(x, 0, weights)
    _, singular, axes = np.linalg.svd(np.sqrt(weights)[:, None] * (x - centre))
    df = years - 1 - np.sum(singular**2 / (singular**2 + 0.2)) / 2
    variance = np.average((y - fit.predict(x)) ** 2, weights=weights) * years / df
    distance = np.sum((axes @ (today - centre)) ** 2 / (singular**2 + 0.2))
    scale = np.sqrt(variance * (1 + (1 + distance * weights.sum() / 2) / years))
    to_come = np.exp(stats.t.ppf([0.5, 0.9], round(df) + 2, fit.predict([today])[0], scale))
    found = regression(past_of(earlier), so_far(now[: day + 1]))
    assert found[[500, 900]] == pytest.approx(now[day] + 1000 * (to_come - 0.005))


def test_size_and_timing_agrees_with_simulated_seasons_that_look_like_this_one():
    """Draw a total and a timing, and keep the draws that give today's two counts."""
    earlier, day, draws = bells(15, seed=3), 31, 1_000_000
    past, now = past_of(earlier), 1000 * expit((np.arange(day + 1) - 29) / 4)
    pairs, weights = [], []
    for look, share in ((day - 1, 0.25), (day, 0.5), (day + 1, 0.25)):
        for years_ago, season in enumerate(earlier[::-1] / earlier[::-1, -1:]):
            pace = season[look] - season[look - 2]
            pairs.append([logit((season[look] + 0.001) / 1.002), np.log(pace + 0.005)])
            weights.append(share * 0.9**years_ago)
    years = effective_years(0.9 ** np.arange(15))
    spread = np.cov(np.transpose(pairs), aweights=weights, ddof=0) * (years + 1) / (years - 1)
    root = np.linalg.cholesky(spread + 0.01 * np.eye(2))

    rng, prior = np.random.default_rng(0), past.count.error()
    totals = 1000 * np.exp(prior.scale * rng.standard_t(prior.df, draws))
    timing = np.average(pairs, 0, weights) + rng.standard_t(years - 1, (draws, 2)) @ root.T
    counted = totals * (1.002 * expit(timing[:, 0]) - 0.001)
    recent = totals * (np.exp(timing[:, 1]) - 0.005)
    alike = (abs(counted / now[-1] - 1) < 0.04) & (abs(recent / (now[-1] - now[-3]) - 1) < 0.04)
    assert alike.sum() > 2500
    simulated = np.quantile(totals[alike] / counted[alike] * now[-1], [0.1, 0.5, 0.9])
    # The 90% point of 2,500 draws has a standard error of about 0.7%.
    assert size_and_timing(past, so_far(now))[[100, 500, 900]] == pytest.approx(simulated, rel=0.02)


def test_the_update_is_the_mean_of_the_two_methods():
    seasons = bells(13, seed=2)
    past, now = past_of(seasons[:-1]), so_far(seasons[-1, :29])
    one, other = regression(past, now), size_and_timing(past, now)
    assert one != pytest.approx(other)
    assert update(past, now).runs["combined"].values == pytest.approx((one + other) / 2)


@pytest.mark.parametrize(
    ("usual", "counted", "trust"),
    [(10, 10, 0.2), (10, 40, 0.4), (0, 150, 0.5), (80, 0, 0.6), (500, 400, 1)],
    ids=["as usual", "more", "before any were due", "overdue", "mid-run"],
)
def test_how_far_the_first_fish_are_trusted(usual, counted, trust):
    past = past_of(np.tile([usual, 1000.0], (5, 1)))
    assert _trust(past, so_far([counted])) == pytest.approx(trust)


def test_an_index_is_weighed_against_the_preseason_forecast_by_precision():
    """Precisions of 1 / 0.2² and 1 / 0.4² give the index a weight of 0.8."""
    past = past_of(bells(5, seed=0), run=off_by(0.4, 50_000), fish_per_count=off_by(0.2, 50))
    run = _in_fish(past, np.full(len(LEVELS), 2000.0))
    doubt = np.sqrt(0.8) * 0.2 * stats.t.ppf([0.1, 0.5, 0.9], 4)
    assert run[[100, 500, 900]] == pytest.approx(50_000 * 2**0.8 * np.exp(doubt), rel=0.005)


def test_the_usual_share_leans_on_recent_seasons():
    past = past_of(np.array([[100.0, 1000], [100, 200]]))
    assert past.usual_share == pytest.approx([(0.9 * 0.1 + 0.5) / 1.9, 1])


def test_odd_and_even_years_stay_together_unless_parting_them_is_clearly_better():
    """Here it would cut the past errors by a quarter, and two fifths are needed."""
    years = np.arange(2000, 2012)
    logs = 0.1 * np.arange(12) + 0.6 * (years % 2)
    fast, slow = (np.average(logs, weights=d ** np.arange(12)[::-1]) for d in (0.4, 0.9))
    assert np.log(smoothed(years, np.exp(logs), 2012).forecast) == pytest.approx(
        0.7 * fast + 0.3 * slow
    )


@pytest.mark.parametrize(("days", "early"), [(10, 10), (25, 25), (70, 25)])
def test_timing_is_judged_at_todays_share_and_then_at_the_half(days, early):
    """The usual run brings 1% a day. This one brings 2% a day until half is in, then 0.5%."""
    past = past_of(np.tile(10.0 * np.arange(1, 101), (5, 1)))
    now = so_far(np.cumsum([20] * 25 + [5] * 100)[:days])
    assert _days_early(past, now, 1000) == pytest.approx(early)


def test_the_interval_of_the_timing_runs_from_later_to_earlier():
    seasons = bells(13, seed=2)
    low, middle, high = update(past_of(seasons[:-1]), so_far(seasons[-1, :29])).days_early
    assert low < middle < high


def test_the_index_expected_is_the_preseason_run_over_the_recent_fish_per_count():
    years, log_ratios = np.arange(2000, 2005), np.array([1.0, 2, 2, 3, 4])
    runs = pd.DataFrame({"stock": "", "year": years, "fish": 100 * np.exp(log_ratios)})
    history = Dataset({"totals": runs}).known_before(2005)[""]
    count, _, _ = _outlooks(years, np.full(5, 100.0), 2005, history, preseason=5000)
    fast, slow = (np.average(log_ratios, weights=d ** np.arange(5)[::-1]) for d in (0.4, 0.9))
    assert count.forecast == pytest.approx(5000 / np.exp(0.7 * fast + 0.3 * slow))
