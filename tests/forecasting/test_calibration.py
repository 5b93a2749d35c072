from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from salmonfc import forecast
from salmonfc.errors import MissingDataError
from salmonfc.evaluation.backtest import backtest
from salmonfc.forecasting import past_risk as risks
from salmonfc.forecasting.calibration import Calibration, Vintage, shipped_calibration
from salmonfc.forecasting.intervals import Ensemble, Spread
from salmonfc.forecasting.panel import Panel
from salmonfc.forecasting.past_risk import past_risk
from salmonfc.history import Dataset
from salmonfc.models.naive import RecruitsPerSpawner, ReturnAverage, Window
from salmonfc.models.siblings.dynamic import DynamicSibling

LEVELS = (0.001, 0.01, 0.1, 0.33, 0.499, 0.5, 0.501, 0.9, 0.999)
NAIVE = [ReturnAverage(label="Last year"), ReturnAverage(Window(count=4), label="4-year mean")]
FIRST, LAST = min(shipped_calibration().vintages), max(shipped_calibration().vintages)


def totals(fish, last_year=2020):
    years = np.arange(len(fish)) + last_year - len(fish) + 1
    return pd.DataFrame({"stock": "A", "year": years, "fish": np.asarray(fish, dtype=float)})


def runs(count=20, seed=0):
    return np.random.default_rng(seed).lognormal(9, 0.6, count)


def aged(fish):
    """Years by ages 3 to 5."""
    returns = pd.concat(totals(column).assign(age=age) for age, column in enumerate(fish.T, 3))
    whole = fish.sum(axis=1)
    return Dataset({"totals": totals(whole), "returns": returns, "spawners": totals(whole / 2)})


def ensemble_of(table, models=NAIVE, calibrate=True):
    panel = Panel.from_backtest(models, Dataset({"totals": table}), int(table["year"].max()) + 1)
    return panel.ensemble(panel.weights("blend"), calibrate)


@settings(max_examples=10, deadline=None, derandomize=True)
@given(seed=st.integers(0, 10_000), year=st.integers(2007, 2020))
def test_neither_later_runs_nor_later_vintages_reach_a_forecast(seed, year):
    rng = np.random.default_rng(seed)
    fish = rng.lognormal(8, 0.7, (16, 3))
    changed = np.where(np.arange(2005, 2021)[:, None] >= year, rng.lognormal(5, 3, (16, 3)), fish)
    shipped = shipped_calibration()
    spoilt = {
        when: vintage if when <= year else Vintage(*(part + 0.1 for part in vintage))
        for when, vintage in shipped.vintages.items()
    }
    models = [*NAIVE, DynamicSibling(), RecruitsPerSpawner(label="Ricker")]

    def quantiles(fish, calibration):
        panel = Panel.from_backtest(models, aged(fish), 2021)
        weights = panel.weights("blend")
        result = calibration.apply(panel.ensemble(weights), panel.signals(weights))
        return pd.DataFrame(result.quantiles(LEVELS), index=result.years)

    honest = quantiles(fish, shipped)
    for other in (quantiles(changed, shipped), quantiles(fish, replace(shipped, vintages=spoilt))):
        pd.testing.assert_frame_equal(other.loc[:year], honest.loc[:year])
        assert not np.allclose(other.loc[year + 1], honest.loc[year + 1])


def test_each_year_takes_its_own_vintage_and_later_years_take_the_last():
    ensemble = ensemble_of(totals(runs(), LAST + 3))
    assert list(ensemble.vintage) == [min(year, LAST) for year in ensemble.years]


@pytest.mark.parametrize("unit", [1e-6, 1e3])
def test_the_unit_does_not_matter(unit):
    fish, scaled = ensemble_of(totals(runs())), ensemble_of(totals(unit * runs()))
    assert scaled.quantiles(LEVELS) == pytest.approx(unit * fish.quantiles(LEVELS), rel=1e-6)


@pytest.mark.parametrize("count", [1, 2, 5, 40])
def test_any_record_has_ordered_quantiles_out_to_the_far_tails(count):
    ensemble = ensemble_of(totals(runs(count)))
    quantiles = ensemble.quantiles(LEVELS)[-1]
    assert (np.diff(quantiles) > 0).all()
    assert quantiles[LEVELS.index(0.5)] == pytest.approx(ensemble.median[-1])
    assert 1e-3 < quantiles[0] / ensemble.median[-1] < 0.5
    assert 2 < quantiles[-1] / ensemble.median[-1] < 100


@pytest.mark.slow
def test_three_totals_give_an_interval_that_holds_about_four_runs_in_five():
    rng = np.random.default_rng(1)
    fish = rng.lognormal(9, rng.uniform(0.3, 0.9, (150, 1)), (150, 4))
    table = pd.concat(totals(row).assign(stock=str(n)) for n, row in enumerate(fish))
    data = Dataset({"totals": table})
    held = []
    for stock, rows in backtest(NAIVE, data, range(2018, 2021), levels=()).groupby("stock"):
        panel = Panel.from_rows(rows, data.select([stock]))
        low, high = panel.ensemble(panel.weights("blend"), True).quantiles([0.1, 0.9])[-1]
        held.append(low < panel.observed[-1] < high)
    assert np.mean(held) == pytest.approx(0.8, abs=0.1)


@pytest.mark.parametrize(
    ("table", "models", "words"),
    [
        (totals(runs(), FIRST - 2), NAIVE, f"begins with the forecasts of {FIRST}"),
        (totals([*runs(), 0, *runs(3)]), NAIVE, "recent runs of zero"),
        (totals([500] * 6), NAIVE, "errors this small"),
        (totals(runs() ** 0.1), NAIVE, "errors this small"),
        (totals((runs() / 8000) ** 10), NAIVE, "errors this large"),
        (totals(runs() * np.tile([1, 200], 10)), NAIVE, "odd and even years this unlike"),
        (totals(runs()), [ReturnAverage(label="Mine")], "models that it was not learnt with"),
    ],
)
def test_outside_what_was_learnt_the_plain_ensemble_stands_and_says_why(table, models, words):
    asked, plain = ensemble_of(table, models), ensemble_of(table, models, calibrate=False)
    assert words in asked.fallback
    assert (asked.vintage[-1], plain.fallback) == (0, "")
    assert list(asked.quantiles(LEVELS)[-1]) == list(plain.quantiles(LEVELS)[-1])


def test_an_old_zero_is_forgotten():
    assert ensemble_of(totals([*runs(5), 0, *runs(15)])).fallback == ""


def test_ages_mean_and_buffer_follow_the_calibrated_total():
    data = aged(np.random.default_rng(2).lognormal(8, 0.7, (16, 3)))
    result, plain = forecast(data, p_star=0.25), forecast(data, calibrate=False)
    ours = result.ensemble.iloc[0]
    assert ours["median"] != pytest.approx(plain.ensemble["median"].item(), rel=1e-3)
    assert result.ages["median"].sum() == pytest.approx(ours["median"])
    assert ours["buffered"] == pytest.approx(ours["q25"])
    assert ours["median"] < ours["mean"] < ours["q75"]


def test_the_mean_is_that_of_two_half_lognormals():
    below, above = (Spread(np.array([size]), np.array([1e6])) for size in (0.7, 0.4))
    ensemble = Ensemble(np.array([2020]), np.array([100.0]), below, above, np.zeros(1), np.zeros(1))

    def weighted(z):
        return ensemble.quantiles([stats.norm.cdf(z)]).item() * stats.norm.pdf(z)

    assert ensemble.mean.item() == pytest.approx(integrate.quad(weighted, -7, 7)[0], rel=1e-4)


def test_the_stored_form_survives_a_round_trip_and_another_version_is_refused():
    text = shipped_calibration().to_json()
    assert Calibration.from_json(text).to_json() == text
    with pytest.raises(MissingDataError, match="another version"):
        Calibration.from_json(text.replace('"format_version":1', '"format_version":2'))


def test_the_sentence_for_reports_names_the_risk_that_was_asked_for():
    assert "median forecast was too high" in past_risk()
    assert "stated risk of 37% was too high" in past_risk(0.37)
    assert past_risk(0.37) != past_risk(0.37, calibrated=False)


def test_the_calibration_worked_by_hand():
    """Three years that differ only in how much weight is on models that it was learnt with."""
    years, ones = np.array([2000, 2001, 2002]), np.ones(3)
    signals = SimpleNamespace(
        weight_of=lambda _models: np.array([1, 0.75, 0.25]),
        for_centre=lambda _models: np.outer(ones, [1, 2]),
        for_size=lambda: np.outer(ones, [1, np.log(4)]),
        unlike_the_coast={},
    )
    vintage = Vintage(
        np.array([0.1, -0.2]), np.array([np.log(0.25), 0.5]), np.array([0.2, 1.2, 4, 0.6, 9])
    )
    own = Spread(0.7 * ones, 3 * ones)
    plain = Ensemble(years, 1000 * ones, own, own, 0 * ones, np.zeros(3, int))
    found = Calibration(("A",), {2000: vintage}).apply(plain, signals)
    # The scale is 0.25 * sqrt(4) = 0.5, so the whole shift is 0.1 - 0.4 + 0.5 * 0.2 = -0.2.
    assert found.centre == pytest.approx(1000 * np.exp([-0.2, -0.15, 0]))
    assert np.array(found.below) == pytest.approx(np.array([[0.6, 0.6, 0.7], [4, 4, 3]]))
    assert np.array(found.above) == pytest.approx(np.array([[0.3, 0.3, 0.7], [9, 9, 3]]))
    assert found.vintage.tolist() == [2000, 2000, 0]
    assert "not learnt with" in found.fallback
    # A Student-t with four degrees of freedom has a mean size of 1, and a 10% point of -1.5332.
    assert found.quantiles([0.1])[0] == pytest.approx(1000 * np.exp(-0.2 - 0.6 * 1.5332), rel=1e-4)


@pytest.mark.parametrize(("calibrated", "rate"), [(True, "35%"), (False, "45%")])
def test_the_past_risk_is_read_from_the_rows_of_the_same_method(
    monkeypatch, tmp_path, calibrated, rate
):
    """The table is also as the first release of it was, with no regions and no limits."""
    rows = [
        {"calibrated": method, "group": group, "years": "2005-2024", "stocks": 9, "version": 1}
        | {str(level): level + excess for level in risks.LEVELS}
        for method, excess in ((True, 0.05), (False, 0.15))
        for group in ("all", "span", "Chinook")
    ]
    pd.DataFrame(rows).to_csv(tmp_path / "risk.csv", index=False)
    monkeypatch.setattr(risks, "STORED", tmp_path / "risk.csv")
    assert f"was too high {rate} of the time" in past_risk(0.3, calibrated=calibrated)
