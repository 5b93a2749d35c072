from dataclasses import dataclass

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from salmonfc.datasets.practice import layouts
from salmonfc.datasets.practice.examples import forecastr_sample
from salmonfc.errors import InputError
from salmonfc.estimation.distributions import Point
from salmonfc.forecasting.summary import leaders_in_words
from salmonfc.forecasting.workflow import forecast
from salmonfc.inputs.options import ReadOptions
from salmonfc.inputs.stocks import read_stocks
from salmonfc.models.base import Forecast, StockForecaster

pytestmark = pytest.mark.filterwarnings("error")

NUMBERS = ["mean", "median", "q10", "q90", "weight"]


def return_table(seed=0, years=24):
    rng = np.random.default_rng(seed)
    brood = rng.lognormal(9, 0.6, years + 2)
    ages = {
        f"Age{age}": (np.roll(brood, age - 3)[2:] * share * rng.lognormal(0, 0.2, years)).round()
        for age, share in ((3, 0.1), (4, 0.6), (5, 0.3))
    }
    extras = {
        "Spawners": rng.lognormal(8, 0.4, years).round(),
        "Smolts": rng.lognormal(12, 0.4, years).round(),
        "SST": rng.normal(size=years).round(2),
    }
    return pd.DataFrame({"Stock": "A", "ReturnYear": 2000 + np.arange(years), **ages, **extras})


def totals(values, stock="A", first=2000):
    return pd.DataFrame({"stock": stock, "year": first + np.arange(len(values)), "total": values})


def run(table, *arguments, **settings):
    return forecast(table, *arguments, options=ReadOptions(covariates=["SST"]), **settings)


@pytest.fixture(scope="module")
def result():
    return run(return_table(), p_star=0.25)


def test_every_model_either_forecasts_or_says_why(result):
    ran, skipped = set(result.forecasts["model"]), set(result.skipped["model"])
    families = {"ARIMA", "Kalman sibling", "Ricker", "Return rate", "Covariate sibling"}
    assert families <= ran
    assert not ran & skipped
    assert result.skipped["reason"].str.contains("freshwater ages").all()


def test_calibration_moves_the_ensemble_and_its_ages_and_no_single_model(result):
    plain = run(return_table(), p_star=0.25, calibrate=False)
    assert (result.vintages, plain.vintages) == ({"A": 2024}, {})
    assert result.ensemble["q10"].item() != pytest.approx(plain.ensemble["q10"].item())
    assert result.ages["median"].sum() == pytest.approx(result.ensemble["median"].item())
    pd.testing.assert_frame_equal(result.forecasts.iloc[1:], plain.forecasts.iloc[1:])


def test_another_weighting_is_not_calibrated_and_says_so():
    equal = forecast(totals([100, 200, 150]), weighting="equal")
    assert not equal.vintages
    assert any("not calibrated" in check.message for check in equal.checks)


def test_without_calibration_the_ensemble_is_the_weighted_geometric_mean():
    result = run(return_table(), calibrate=False, skip_model="indicators")
    models = result.forecasts.query("model != 'ensemble'")
    assert models["weight"].sum() == pytest.approx(1)
    expected = np.prod(models["median"] ** models["weight"])
    assert result.ensemble["median"].item() == pytest.approx(expected)
    assert result.ages["median"].sum() == pytest.approx(expected)
    assert result.ages.set_index("age")["median"].size == 3


def test_the_buffered_forecast_is_the_p_star_quantile(result):
    assert result.forecasts["buffered"].equals(result.forecasts["q25"])


def test_an_earlier_year_uses_only_earlier_data(result):
    table = return_table()
    cut = run(table[table["ReturnYear"] < 2018])
    table.loc[table["ReturnYear"] >= 2018, "Age3":] *= 7
    altered = run(table, 2018)
    recorded = result.track_record.query("year == 2018").reset_index(drop=True)
    for other in (altered.forecasts, recorded):
        pd.testing.assert_frame_equal(other[NUMBERS], cut.forecasts[NUMBERS])
    pd.testing.assert_frame_equal(altered.ranking, cut.ranking)
    pd.testing.assert_frame_equal(altered.ages, cut.ages)


def test_later_rows_do_not_decide_which_early_years_have_a_total():
    table = return_table()[["ReturnYear", "Age3", "Age4", "Age5"]]
    table.loc[table["ReturnYear"] < 2012, "Age3"] /= (
        10  # a minor age, which later becomes a main one
    )
    table.loc[table["ReturnYear"] >= 2012, "Age3"] *= 10
    table.loc[table["ReturnYear"] == 2010, "Age3"] = np.nan
    whole, cut = forecast(table, 2012), forecast(table[table["ReturnYear"] < 2012])
    pd.testing.assert_frame_equal(whole.forecasts[NUMBERS], cut.forecasts[NUMBERS])


@pytest.mark.slow
@settings(max_examples=6)
@given(st.integers(0, 10_000), st.sampled_from([1000, 0.001]), st.sampled_from([0, 0.1]))
def test_no_result_depends_on_the_unit(seed, unit, holes):
    table, rng = return_table(seed, years=14), np.random.default_rng(seed)
    counts = table.loc[:, "Age3":"Smolts"].assign(Age6=rng.uniform(0.02, 2, 14))
    counts = counts.mask(rng.random(counts.shape) < holes, 0)
    fish, scaled = (
        run(table.assign(**counts * times), goal=3000 * times, p_star=0.3, catch_spread=0.2)
        for times in (1, unit)
    )
    for name in ("forecasts", "track_record", "ranking", "ages", "skipped"):
        expected = getattr(fish, name)
        in_fish = expected.filter(
            regex=r"^(mean|median|q\d+|buffered|observed|goal|catch|mae|rmse)$"
        )
        pd.testing.assert_frame_equal(
            getattr(scaled, name), expected.assign(**in_fish * unit), rtol=1e-4, atol=1e-6
        )
    assert scaled.coverage.equals(fish.coverage)
    topics = [check.topic for check in scaled.checks if check.topic != "unit"]
    assert topics == [check.topic for check in fish.checks]


def test_models_are_ranked_on_the_same_years(result):
    ranking = result.ranking.set_index("model")
    assert ranking["n"].nunique() == 1
    assert ranking.loc["Log-power sibling", "rank"] < ranking.loc["Last year", "rank"]
    last = result.track_record.query("model == 'Last year'").tail(ranking["n"].iloc[0])
    by_hand = 100 * (last["median"] / last["observed"] - 1).abs().mean()
    assert ranking.loc["Last year", "mape"] == pytest.approx(by_hand)


def test_a_total_is_less_certain_when_its_ages_move_together():
    shocks = np.exp(0.5 * np.random.default_rng(3).choice([-1, 1], 30))
    widths = []
    for older in (shocks, 1 / shocks * np.linspace(1, 1.2, 30)):
        table = pd.DataFrame(
            {"ReturnYear": 1990 + np.arange(30), "Age3": 1000 * shocks, "Age4": 1000 * older}
        )
        row = forecast(table).ensemble.iloc[0]
        widths.append(np.log(row["q90"] / row["q10"]))
    assert widths[0] > 3 * widths[1]


def test_stocks_stand_alone_and_one_that_cannot_be_forecast_is_reported():
    rng = np.random.default_rng(1)
    first, second = (totals(rng.lognormal(8, 0.5, 15), name) for name in "AB")
    lapsed = totals([5, 6, 7], "C", first=1980)
    together = forecast(pd.concat([first, second, lapsed]))
    assert together.ensemble["stock"].tolist() == ["A", "B"]
    assert any(c.stock == "C" and c.topic == "no forecast" for c in together.checks)
    assert together.ensemble["q90"].iloc[1] == forecast(second).ensemble["q90"].item()


def test_a_very_short_series_has_an_interval_only_if_calibrated():
    assert forecast(totals([100, 200])).ensemble["q10"].notna().all()
    short = forecast(totals([100, 200]), calibrate=False)
    assert 100 < short.ensemble["median"].item() <= 200
    assert short.ensemble["q10"].isna().all()
    assert any("no interval" in check.message for check in short.checks)


def test_an_empty_cycle_line_is_forecast_as_zero():
    runs = np.random.default_rng(1).lognormal(12, 0.4, 30) * (np.arange(30) % 2)
    pink = forecast(totals(runs))
    assert pink.ensemble["median"].item() == 0
    odd_years = pink.track_record.query("model == 'ensemble' and observed > 0").tail(7)
    assert odd_years["median"].median() == pytest.approx(np.exp(12), rel=0.25)
    # No interval should be narrower than the noise that was simulated.
    assert (odd_years["q90"] / odd_years["median"] > np.exp(1.28 * 0.4)).all()
    assert np.isfinite(pink.ranking["mape"]).all()


def test_forecasting_two_years_ahead_is_flagged():
    ahead = forecast(totals(np.random.default_rng(1).lognormal(8, 0.5, 15)), 2016)
    assert any("too narrow" in check.message for check in ahead.checks)


@settings(max_examples=15)
@given(st.integers(0, 10_000), st.integers(1, 16), st.sampled_from([0, 0.2, 0.6]))
def test_zeros_gaps_and_short_series_give_ordered_numbers_or_a_message(seed, years, holes):
    table, rng = return_table(seed, years), np.random.default_rng(seed)
    cells = table.loc[:, "Age3":]
    cells = cells.mask(rng.random(cells.shape) < holes, 0).mask(rng.random(cells.shape) < holes / 3)
    try:
        found = run(table.assign(**cells)).forecasts
    except InputError:
        assert holes
        return
    assert np.isfinite(found[["mean", "median"]]).all(axis=None)
    bounded = found.dropna(subset="q10")
    assert (np.diff(bounded[["q025", "q10", "median", "q90", "q975"]]) >= 0).all()


@pytest.mark.parametrize("stock", ["Atnarko", "Nehalem", "GSQ"])
def test_forecastr_layouts(stock):
    found = forecast(forecastr_sample(stock))
    models = set(found.forecasts["model"])
    assert found.year == 2018
    assert ("Simple sibling" in models) == (stock != "GSQ")
    assert ({"Covariate sibling", "Return rate (Hat_Releases)"} <= models) == (stock == "Nehalem")


@dataclass(frozen=True)
class Line(StockForecaster):
    name = "Line"

    def forecast(self, history):
        return Forecast(Point(100.0 * (history.year - 1999)))


def test_a_users_own_model_competes():
    found = forecast(totals(100 * np.arange(1, 16)), extra_models=[Line()])
    assert found.ensemble["median"].item() == pytest.approx(1600)
    assert set(found.leaders.loc["A"]) == {"Line"}


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"year": 2000}, "no totals before 2000"),
        ({"year": 2030}, "too old"),
        ({"year": "2005"}, "whole number"),
        ({"stocks": "B"}, "No stock named"),
        ({"p_star": 40}, "probability"),
        ({"weighting": "mean"}, "No weighting"),
    ],
)
def test_bad_arguments_are_refused(settings, message):
    with pytest.raises(InputError, match=message):
        forecast(totals([1, 2, 3, 4, 5]), **settings)


def test_a_stock_is_forecast_at_most_three_years_past_its_last_total():
    assert forecast(totals([1, 2, 3, 4, 5]), 2007).year == 2007
    with pytest.raises(InputError, match="too old"):
        forecast(totals([1, 2, 3, 4, 5]), 2008)


def test_each_stock_is_forecast_for_its_own_next_run():
    runs = np.random.default_rng(1).lognormal(8, 0.5, 12)
    early, lapsed = totals(runs[:10], "Early"), totals(runs[:5], "Lapsed")
    odd, even = totals(runs, "Odd").iloc[1::2], totals(runs, "Even").iloc[::2]
    table = pd.concat([totals(runs), early, lapsed, odd, even])
    found = forecast(table)
    years = found.ensemble.set_index("stock")["year"].to_dict()
    assert years == {"A": 2012, "Early": 2010, "Odd": 2013, "Even": 2012}
    assert found.ensemble["q90"].iloc[1] == forecast(early).ensemble["q90"].item()
    remedies = {c.stock: c.message for c in found.checks if "--" in c.message}
    assert set(remedies) == {"Early", "Lapsed"}
    assert "--year 2012" in remedies["Early"]
    assert forecast(table, stocks="lapsed").year == 2005


@pytest.mark.parametrize("as_dataset", [False, True])
def test_odd_year_pinks_have_no_gaps_and_no_even_years(as_dataset):
    table = layouts.odd_year_pinks()
    source = read_stocks(table).dataset if as_dataset else table
    found = forecast(source)
    assert found.year == 2025
    assert set(found.track_record["year"] % 2) == set(found.quantiles.index.unique(1) % 2) == {1}
    medians = found.forecasts.set_index("model")["median"]
    assert medians["Two years ago"] == pytest.approx(table["Return"].iloc[-1])
    assert not {"gaps", "ends early", "models lost"} & {check.topic for check in found.checks}
    with pytest.raises(InputError, match="alternate years"):
        forecast(source, 2024)


def test_a_spawner_recruit_table_forecasts_the_next_brood_from_its_own_spawners():
    table = layouts.spawner_recruit().query("BroodYear >= 2005")
    found, known = forecast(table), table.dropna().astype({"Recruits": float})
    assert found.heading() == "Forecast of the recruits from the brood of 2020"
    assert found.ages.empty
    spawners = table.set_index("BroodYear").loc[2020, "Spawners"]
    line = np.polyfit(known["Spawners"], np.log(known["Recruits"] / known["Spawners"]), 1)
    ricker = found.forecasts.set_index("model").loc["Ricker", "median"]
    assert ricker == pytest.approx(spawners * np.exp(np.polyval(line, spawners)))
    with pytest.raises(InputError, match="--return-age"):
        found.advised(1000)


def test_losing_the_best_models_is_a_warning_and_the_leader_is_said_to_be_absent():
    table = layouts.totals()
    table.loc[table.index[-1], ["Jacks", "Smolts"]] = np.nan
    found = forecast(table)
    assert any(check.topic == "models lost" for check in found.checks)
    assert "gave no forecast for 2025" in leaders_in_words(found, "Fern Creek")


def test_the_column_that_a_skipped_model_is_said_to_need_unlocks_it(result):
    table = return_table(years=18).drop(columns=["Spawners", "Smolts", "SST"])
    needs = forecast(table).skipped.set_index("model")["needs"]
    assert set(needs) == {"spawners", "smolts", "covariates"}
    assert set(needs.index) - set(result.forecasts["model"]) == {"Power smolts"}


def test_an_executor_changes_nothing():
    distributed = pytest.importorskip("distributed")
    rng, counted = np.random.default_rng(1), []
    table = pd.concat(totals(rng.lognormal(8, 0.5, 10), name) for name in "ABC")
    settings = {"p_star": 0.3, "extra_models": [Line()], "total": "All"}
    local = {"host": "127.0.0.1", "protocol": "tcp://", "dashboard_address": "127.0.0.1:0"}
    local["scheduler_kwargs"] = {"dashboard": False}
    with distributed.Client(n_workers=2, processes=False, **local) as client:
        spread = forecast(
            table,
            executor=client.get_executor(),
            progress=lambda *count: counted.append(count),
            **settings,
        )
    serial = forecast(table, **settings)
    for name in ("forecasts", "track_record", "quantiles", "ranking", "skipped"):
        pd.testing.assert_frame_equal(
            getattr(spread, name), getattr(serial, name), check_exact=True
        )
    assert spread.checks == serial.checks
    assert counted == [(1, 3), (2, 3), (3, 3)]
