"""Each number that a manager reads, against the rule that the manual gives for it."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmonfc.datasets.practice import layouts
from salmonfc.estimation.distributions import LogNormal, Point
from salmonfc.forecasting.workflow import forecast
from salmonfc.models.base import Forecast, StockForecaster
from salmonfc.wording import rounded_count

pytestmark = pytest.mark.filterwarnings("error")


@dataclass(frozen=True)
class Always(StockForecaster):
    fish: float
    sigma: float = 0.0

    @property
    def name(self):
        return f"Always {self.fish:g}"

    def forecast(self, history):
        return Forecast(
            LogNormal(np.log(self.fish), self.sigma) if self.sigma else Point(self.fish)
        )


def run(totals, *models, **settings):
    table = pd.DataFrame({"year": 2000 + np.arange(len(totals)), "total": totals})
    return forecast(table, extra_models=models, **{"calibrate": False} | settings)


def rows_of(result, model):
    rows = pd.concat([result.track_record, result.forecasts])
    return rows[rows["model"] == model].set_index("year")


RUNS = np.random.default_rng(4).lognormal(7, 0.5, 28).round()
SHARES = {2: 0.005, 3: 0.295, 4: 0.7}


@pytest.fixture(scope="module")
def result():
    return run(RUNS, Always(1500, sigma=0.4), weighting="inverse-error")


def test_a_forecast_is_held_within_half_the_smallest_and_ten_times_the_largest_earlier_run():
    held = run([400, 200, 900, 300], Always(1), Always(1e9))
    assert rows_of(held, "Always 1")["median"].tolist() == [200, 100, 100, 100]
    assert rows_of(held, "Always 1e+09")["median"].tolist() == [4000, 4000, 9000, 9000]


def test_the_naive_models_use_the_years_that_they_name(result):
    medians = result.forecasts.set_index("model")["median"]
    expected = {"Last year": RUNS[-1], "Four years ago": RUNS[-4], "4-year mean": RUNS[-4:].mean()}
    assert medians[list(expected)].to_dict() == pytest.approx(expected)


def test_weights_discount_each_earlier_squared_log_error_by_a_tenth(result):
    def squares(forecasts):
        return np.log(forecasts / RUNS[1:]) ** 2 @ 0.9 ** np.arange(27)[::-1]

    weights = result.forecasts.set_index("model")["weight"]
    ratio = weights["Last year"] / weights["Always 1500"]
    assert ratio == pytest.approx(squares(1500) / squares(RUNS[:-1]))


@pytest.mark.parametrize("model", ["ensemble", "Always 1500"])
def test_the_interval_is_a_t_with_the_discounted_mean_absolute_error(result, model):
    rows = rows_of(result, model)
    errors = np.log(rows["median"] / rows["observed"]).abs()
    assert rows["q10"].isna().tolist() == [True] * 3 + [False] * 25
    for year in (2004, 2028):
        past = errors.loc[: year - 1]
        fading = 0.9 ** (year - past.index.to_numpy())
        curve = stats.t(fading.sum() ** 2 / (fading**2).sum())
        scale = np.average(past, weights=fading) / curve.expect(abs)
        expected = rows.loc[year, "median"] * np.exp(scale * curve.ppf([0.025, 0.1, 0.75]))
        assert rows.loc[year, ["q025", "q10", "q75"]].tolist() == pytest.approx(expected)


def test_a_model_keeps_its_own_mean_and_the_ensembles_is_a_lognormals(result):
    assert rows_of(result, "Always 1500").loc[2028, "mean"] == pytest.approx(1500 * np.exp(0.08))
    rows = rows_of(result, "ensemble")
    errors = np.log(rows["median"] / rows["observed"]).abs().dropna()
    sigma = np.average(errors, weights=0.9 ** -errors.index.to_numpy()) / stats.norm.expect(abs)
    expected = stats.lognorm(sigma, scale=rows.loc[2028, "median"]).mean()
    assert rows.loc[2028, "mean"] == pytest.approx(expected)


def test_the_scores_and_coverage_are_those_of_the_last_twenty_years(result):
    scores, logs = result.ranking.set_index("model").loc["Always 1500"], np.log(1500 / RUNS[-20:])
    assert scores["n"] == 20
    assert scores["factor"] == pytest.approx(np.exp(np.median(np.abs(logs))))
    assert scores["bias"] == pytest.approx(np.exp(np.median(logs)))
    past = rows_of(result, "ensemble").loc[2008:2027]
    held = past["observed"].between(past["q10"], past["q90"]).sum()
    assert result.coverage.iloc[0].tolist() == [held, 20]


def test_the_rank_follows_all_four_metrics_and_a_leader_has_the_least_error(result):
    scores = result.ranking.set_index("model")
    metrics = scores[["msa", "mape", "mae", "rmse"]].astype("float32")
    assert scores["rank"].tolist() == metrics.rank().mean(axis=1).rank(method="min").tolist()
    assert result.leaders.iloc[0].tolist() == metrics.drop("ensemble").idxmin().tolist()


def test_a_zero_counts_as_a_tenth_of_the_smallest_run_and_a_third_of_that_run_as_zero():
    found = run([1000, 2000, 0, 1500, 1200], Always(300), Always(330), Always(800))
    assert rows_of(found, "Always 300")["median"].tolist() == [500, 500, 0, 0, 0]
    assert rows_of(found, "Always 330").loc[2005, "median"] == 330
    scores = found.ranking.set_index("model").loc["Always 800"]
    assert scores["n"] == 4
    assert scores["mae"] == pytest.approx(np.abs(800 - np.array([2000, 100, 1500, 1200])).mean())


def test_zeros_that_were_foreseen_do_not_narrow_the_interval():
    table = pd.DataFrame({"year": range(2000, 2028), "total": RUNS * (np.arange(28) % 2)})
    written, left_out = (
        rows_of(forecast(rows, 2027), "Four years ago").loc[2027]
        for rows in (table, table.query("total > 0"))
    )
    assert written["q90"] == pytest.approx(left_out["q90"])


def test_three_errors_far_apart_give_tails_no_longer_than_a_t_with_a_variance():
    table = pd.DataFrame({"year": [1980, 1981, 1982, 2011], "total": [900, 800, 1100, 700]})
    row = rows_of(forecast(table, extra_models=[Always(1000)]), "Always 1000").loc[2012]
    ratio = np.log(row["q975"] / 1000) / np.log(row["q75"] / 1000)
    assert ratio == pytest.approx(stats.t.ppf(0.975, 2.5) / stats.t.ppf(0.75, 2.5))


@dataclass(frozen=True)
class Split(StockForecaster):
    """Knows each year's total, and always splits it in the same way."""

    name = "Split"

    def forecast(self, history):
        total = RUNS[history.year - 2000]
        parts = {f"age {age}": Point(total * share) for age, share in SHARES.items()}
        return Forecast(Point(total), parts)


def test_ages_follow_the_trusted_model_and_have_intervals_from_their_own_errors_unless_rare():
    surprise = np.exp(0.3 * (-1) ** np.arange(28))
    table = pd.DataFrame({"ReturnYear": range(2000, 2028), "Age2": RUNS * SHARES[2]})
    table["Age3"] = RUNS * SHARES[3] * surprise
    table["Age4"] = RUNS - table["Age2"] - table["Age3"]
    found = forecast(table, 2027, weighting="best", extra_models=[Split()])
    ages = found.ages.set_index("age")
    assert (ages["median"] / RUNS[-1]).to_dict() == pytest.approx(SHARES)
    assert np.isnan(ages.loc[2, "q10"])
    # The first three years' splits, made before any model had earned a weight, count for little.
    curve = stats.t(17)
    expected = np.exp(0.3 * curve.ppf(0.9) / curve.expect(abs))
    assert ages.loc[3, "q90"] / ages.loc[3, "median"] == pytest.approx(expected, rel=0.03)


@pytest.mark.parametrize("calibrate", [False, True])
@pytest.mark.parametrize("fish", [1, 500, 0.7, 123_456])
def test_a_constant_series_is_forecast_exactly_and_its_interval_always_holds(fish, calibrate):
    constant = run([fish] * 25, calibrate=calibrate)
    assert constant.ensemble["median"].item() == pytest.approx(fish)
    assert constant.coverage.iloc[0].tolist() == [20, 20]
    assert set(constant.ranking["rank"]) == {1}


def test_without_a_jacks_column_the_jacks_are_the_age_below_the_commonest():
    table = layouts.long_table().query("ReturnYear >= 2016")
    ages = table.pivot(index="ReturnYear", columns="Age", values="Fish")
    given = pd.DataFrame({"Total": ages.sum(axis=1), "Jacks": ages[3]}).reset_index()
    found, expected = (rows_of(forecast(rows), "Jack ratio")["median"] for rows in (table, given))
    assert found.tolist() == pytest.approx(expected.tolist())


def test_counts_are_shown_to_three_figures():
    counts = [1_234_567, 999.6, 45.67, 0.04567, 0, np.nan]
    assert list(map(rounded_count, counts)) == ["1,230,000", "1,000", "45.7", "0.0457", "0", "–"]
