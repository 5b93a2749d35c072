"""Quantiles, totals and advice, as a result carries them."""

import numpy as np
import pandas as pd
import pytest

from salmonfc.errors import InputError
from salmonfc.forecasting.workflow import forecast

pytestmark = pytest.mark.filterwarnings("error")


def two_stocks(years=16):
    runs = np.random.default_rng(2).lognormal([[8], [9]], 0.5, (2, years)).round()
    rows = {"stock": np.repeat(["A", "B"], years), "year": [*range(2025 - years, 2025)] * 2}
    return pd.DataFrame(rows).assign(run=runs.ravel())


ADVICE = {"goal": {"A": 1500, "Both": 6000}, "p_star": 0.3, "catch_bias": 0.25}


@pytest.fixture(scope="module")
def result():
    return forecast(two_stocks(), total="Both", **ADVICE)


def test_the_fine_quantiles_are_those_of_the_ensemble_in_every_year(result):
    record, quantiles = result.ensemble_record.dropna(subset="q10"), result.quantiles.dropna()
    assert quantiles.index.equals(record.index)
    assert set(quantiles.index.unique("stock")) == {"A", "B", "Both"}
    assert (np.diff(quantiles) > 0).all()
    expected = record[["q025", "buffered", "median", "q90"]].to_numpy()
    assert quantiles[[0.025, 0.3, 0.5, 0.9]].to_numpy() == pytest.approx(expected)


def test_the_total_adds_means_and_outcomes_and_is_surer_than_its_bounds_added(result):
    stocks, total = result.ensemble.iloc[:2], result.ensemble.iloc[2]
    assert (total["stock"], total["year"]) == ("Both", 2025)
    assert total["mean"] == pytest.approx(stocks["mean"].sum())
    assert stocks["q10"].sum() < total["q10"] < total["q90"] < stocks["q90"].sum()
    observed = result.ensemble_record.loc["Both", "observed"]
    assert observed[2024] == two_stocks().query("year == 2024")["run"].sum()


def test_advice_is_on_the_ensemble_rows_of_the_stocks_with_goals(result):
    advised = result.forecasts.dropna(subset="catch").set_index("stock")
    assert advised["model"].to_dict() == {"A": "ensemble", "Both": "ensemble"}
    expected = (advised["buffered"] - [1500, 6000]) / 1.25
    assert advised["catch"].tolist() == pytest.approx(expected.tolist())
    below = result.quantiles.loc["A", 2025] < 1500
    assert advised.loc["A", "p_short"] == pytest.approx(below[below].index.max(), abs=0.01)


def test_new_advice_needs_no_refit_and_can_be_taken_away(result):
    plain = result.advised(None)
    assert plain.advice is None
    assert not {"buffered", "goal", "p_short", "catch"} & set(plain.forecasts)
    again = plain.advised(**ADVICE)
    pd.testing.assert_frame_equal(again.ensemble, result.ensemble)
    pd.testing.assert_frame_equal(again.ensemble_record, result.ensemble_record)
    assert again.provenance == result.provenance


def test_a_total_of_a_stock_without_an_interval_has_none():
    short = forecast(two_stocks(3), total="Both", goal=5000, p_star=0.3, calibrate=False)
    total = short.ensemble.iloc[2]
    assert total["median"] == pytest.approx(short.ensemble["median"].iloc[:2].sum())
    assert total[["q10", "p_short", "catch"]].isna().all()
    assert any(check.stock == "Both" and "no interval" in check.message for check in short.checks)


def test_escapement_gets_a_chance_of_falling_short_but_no_catch():
    table = two_stocks(8).rename(columns={"run": "Escapement"})
    found = forecast(table, stocks="A", goal=2500, p_star=0.3)
    assert found.heading() == "Escapement forecast for 2025"
    assert 0 < found.ensemble["p_short"].item() < 1
    assert found.ensemble["catch"].isna().all()


@pytest.mark.parametrize(
    ("rows", "settings", "message"),
    [
        ("year > 0", {"total": " a"}, "a name that no stock has"),
        ("year > 0", {"total": "All", "stocks": "A"}, "two stocks or more"),
        ("year < 2024 or stock == 'A'", {"total": "All"}, "different years.*--year"),
        ("year < 2015 or stock == 'A'", {"total": "All"}, "would lack B"),
        ("year > 0", {"goal": 100}, "whose goal"),
        ("year > 0", {"catch_bias": 0.1}, "--goal"),
    ],
)
def test_a_total_or_goal_that_makes_no_sense_is_refused_before_any_fit(rows, settings, message):
    with pytest.raises(InputError, match=message):
        forecast(two_stocks().query(rows), progress=pytest.fail, **settings)
