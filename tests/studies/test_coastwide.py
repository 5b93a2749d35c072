from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtr

import salmonfc
from salmonfc.datasets.coastwide import REGIONS, coastwide_dataset
from salmonfc.errors import InputError, MissingDataError
from salmonfc.evaluation.reliability import ratio_over_years
from salmonfc.forecasting import past_risk
from salmonfc.forecasting.calibration import shipped_calibration
from salmonfc.forecasting.candidates import candidate_models
from salmonfc.forecasting.panel import Panel
from salmonfc.formats import PAST_RISK, StoredFormat
from salmonfc.history import Dataset
from salmonfc.models.naive import ReturnAverage
from salmonfc.studies import coastwide as study
from salmonfc.studies.coastwide import backtests, remake, stored, summaries
from salmonfc.studies.coastwide.fingerprint import behaviour_print, data_print, short_hash
from salmonfc.studies.coastwide.stocks import OCEAN, TOTALS, Stock, benchmark_stocks
from salmonfc.studies.long_study import COASTWIDE

REMAKE = "Stale. Run python -m salmonfc.studies.coastwide, with and without --practice."


@pytest.mark.slow
@pytest.mark.parametrize("simulated", ["1", pytest.param("", marks=pytest.mark.real_data)])
def test_the_stored_scores_are_of_these_data_and_this_behaviour(simulated, monkeypatch):
    monkeypatch.setenv("SALMONFC_PRACTICE", simulated)
    manifest = COASTWIDE.manifest()
    assert manifest["data"] == data_print(benchmark_stocks()), REMAKE
    for part, numbers in behaviour_print().items():
        assert manifest["behaviour"][part] == pytest.approx(numbers, abs=5e-4), REMAKE


def test_what_is_shipped_is_what_was_scored():
    assert short_hash(shipped_calibration().to_json()) == COASTWIDE.manifest()["calibration"], (
        REMAKE
    )
    rates = PAST_RISK.to_csv(summaries.rates_by_span(past_risk.LEVELS), "%.5f")
    assert past_risk.STORED.read_text(encoding="utf-8") == rates, REMAKE
    too_high = (study.scores()["pit"] < 0.33).mean()
    assert f"too high {too_high:.0%} of the time" in past_risk.past_risk(0.33)
    by_group = study.rates_with_limits([0.33]).set_index("group")
    for region in ("Alaska", "BC and Washington"):
        rate, low, high = by_group.loc[region, ["rate", "low", "high"]]
        assert (
            f"{rate:.0%} (90% limits {low:.0%} to {high:.0%}) in {region}"
            in past_risk.past_risk(0.33)
        )


@pytest.mark.real_data
@pytest.mark.slow
@pytest.mark.parametrize("stock", ["Cowichan Chinook", "Kodiak odd-year pink"])
def test_the_stored_scores_are_those_of_the_public_forecast(stock):
    record = salmonfc.forecast(coastwide_dataset().select([stock])).track_record
    rows = study.scores().query("stock == @stock").merge(record.query("model == 'ensemble'"))
    assert len(rows) > 5
    for column, (top, bottom) in {"error": ("median", "observed"), "width": ("q90", "q10")}.items():
        assert list(rows[column]) == pytest.approx(np.log(rows[top] / rows[bottom]), abs=1e-3)


@pytest.mark.slow
def test_reusing_the_lower_rungs_forecasts_changes_nothing(practice):
    stock = benchmark_stocks()[0]
    for view, panel in backtests.panels(stock, backtests.backtest_views(stock)).items():
        data = stock.views[view]
        models = candidate_models(data, stock.sea_entry if view == OCEAN else None)
        direct = Panel.from_backtest(models, data, panel.years[-1])
        assert panel.models == direct.models
        np.testing.assert_allclose(panel.medians, direct.medians)


@pytest.mark.slow
def test_a_remake_of_a_few_stocks_gives_their_stored_scores(practice, tmp_path):
    names = ("Fir sockeye", "Larch sockeye", "Scotch", "KRFC")
    stocks = [stock for stock in benchmark_stocks() if stock.name in names]
    with ThreadPoolExecutor(1) as pool:
        cases = remake.backtest_cases(stocks, tmp_path / "saved", pool)
    remake.learn_and_score(stocks, cases, tmp_path)
    # What is learnt depends on the stocks, so only the uncalibrated scores can be the same.
    fresh = pd.read_csv(tmp_path / "ensemble.csv.gz").query("method == 'uncalibrated'")
    kept = study.ensemble_forecasts().query("method == 'uncalibrated' and stock in @names")
    assert set(fresh["stock"]) == set(names)
    pd.testing.assert_frame_equal(
        fresh.reset_index(drop=True), kept.reset_index(drop=True), atol=2e-3
    )


def test_a_stopped_run_resumes_and_changed_data_are_run_again(tmp_path, monkeypatch):
    def stock(name, last):
        totals = pd.DataFrame({"stock": name, "year": [2001, 2002, 2003], "fish": [5.0, 7, last]})
        return Stock(name, "coho", {TOTALS: Dataset({"totals": totals})})

    ran, real = [], backtests.backtest_views

    def fails_once(stock):
        ran.append(stock.name)
        if ran == ["A", "B"]:
            raise RuntimeError("stopped")
        return real(stock)

    def run(*stocks):
        with ThreadPoolExecutor(1) as pool:
            return list(backtests.saved_backtests(list(stocks), tmp_path, pool))

    monkeypatch.setattr(backtests, "backtest_views", fails_once)
    with pytest.raises(RuntimeError):
        run(stock("A", 6), stock("B", 6))
    assert len(run(stock("A", 6), stock("B", 6))) == 2
    run(stock("A", 9), stock("B", 6))
    assert ran == ["A", "B", "B", "A"]


def test_a_readers_model_is_scored_on_the_defaults_own_forecasts(practice):
    name = "Fir sockeye"
    score = study.score_model(ReturnAverage(), [name]).iloc[0]
    runs = coastwide_dataset().select([name]).tables["totals"].set_index("year")["fish"]
    default = study.scores().query("stock == @name")
    assert score["n"] == len(default)
    assert score["error"] == pytest.approx(np.log(runs).diff().abs().loc[2005:].mean())
    assert score["ratio"] == pytest.approx(score["error"] / default["miss"].mean())
    assert score["low"] < score["ratio"] < score["high"]


@pytest.mark.parametrize("name", ["Fir sockeye", "Dogwood even-year pink"])
def test_past_corrections_have_the_signals_of_a_fresh_backtest(practice, name):
    rows = study.past_corrections().query("stock == @name")
    stock = coastwide_dataset().select([name])
    panel = Panel.from_backtest(candidate_models(stock), stock, rows["year"].max())
    weights = panel.weights("blend")
    signals, at = panel.signals(weights), rows["year"] - panel.years[0]
    columns = ["last", "recent", "long_gap", "short_gap", "many_ages"]
    np.testing.assert_allclose(
        rows[columns], signals.for_centre(())[at][:, [1, 2, 3, 4, 6]], 0, 2e-3
    )
    np.testing.assert_allclose(rows["forecast"], panel.combined(weights)[at], 1e-3)
    np.testing.assert_allclose(rows["usual_size"], signals.spread[at], 0, 1e-3)
    np.testing.assert_allclose(rows["own_size"], panel.ensemble(weights).below.size[at], 0, 1e-3)
    assert (rows["follows_gap"] == name.endswith("pink")).all()


def test_past_corrections_match_the_counts_worked_by_hand(practice):
    row = study.past_corrections().query("stock == 'Fir sockeye' and year == 2014").iloc[0]
    runs = coastwide_dataset().select(["Fir sockeye"]).tables["totals"].set_index("year")["fish"]
    assert row["forecast"] * np.exp(row["correction"]) == pytest.approx(runs[2014])
    assert row["long_gap"] == pytest.approx(np.log(runs.loc[:2013] / row["forecast"]).mean())


@pytest.mark.parametrize("method", ["calibrated", "uncalibrated"])
def test_a_regions_rate_is_a_plain_count(method):
    assert list(REGIONS)[-3:] == list(reversed(study.ALASKA))
    rates = study.rates_with_limits([0.1], calibrated=method == "calibrated").set_index("group")
    rows = study.scores(method)
    north = rows["region"].str.contains("Alaska|Bering")
    for group, some in {"Alaska": rows[north], "BC and Washington": rows[~north]}.items():
        low, rate, high = rates.loc[group, ["low", "rate", "high"]]
        assert rate == pytest.approx((some["pit"] < 0.1).mean())
        assert 0 <= low < rate < high


def test_splitting_the_councils_chinook_loses_none_and_changes_no_other_row():
    whole = study.against_agencies().set_index("forecaster")
    split = study.against_agencies(split_chinook=True).set_index("forecaster")
    pd.testing.assert_frame_equal(split.loc[whole.index], whole)
    areas = split.loc[["Council, Chinook, south", "Council, Chinook, Puget Sound"]]
    assert areas["n"].sum() == whole.loc["Council, Chinook", "n"]
    columbia = [f"Columbia {run}" for run in ("LRH", "LRW", "MCB", "SCH", "Summer", "URB")]
    rows = stored.read_table("agencies")
    south = rows[rows["stock"].isin(["SRFC", "KRFC", *columbia])]
    assert areas["ratio"].iloc[0] == pytest.approx(south["ours"].sum() / south["theirs"].sum())


def test_likely_wrong_calls_get_a_message(practice):
    with pytest.raises(InputError, match="No stock named 'Nile'"):
        study.score_model(ReturnAverage(), ["Nile"])
    with pytest.raises(InputError, match="made no forecast"):
        study.score_model(ReturnAverage(), "Dogwood even-year pink")
    with pytest.raises(InputError, match="Choose data from"):
        study.scores(data="smolts")


def test_scores_in_another_format_are_refused(monkeypatch):
    monkeypatch.setattr(stored, "COASTWIDE", replace(COASTWIDE, format=StoredFormat("scores", 2)))
    with pytest.raises(MissingDataError, match="another version"):
        study.scores()


def test_a_ratio_that_never_varies_has_no_width():
    theirs = np.random.default_rng(0).exponential(size=60)
    rows = pd.DataFrame({"year": np.arange(60) // 3, "ours": 0.8 * theirs, "theirs": theirs})
    ratio = ratio_over_years(rows, "ours", "theirs").iloc[0]
    assert list(ratio[["low", "ratio", "high"]]) == pytest.approx([0.8] * 3)


def test_a_known_correlation_between_neighbours_is_found_and_none_between_strangers():
    rng = np.random.default_rng(1)
    coast = np.repeat([0, 1], 5)
    z = np.sqrt(0.4) * rng.normal(size=(300, 2))[:, coast] + rng.normal(0, np.sqrt(0.6), (300, 10))
    scores = pd.DataFrame(ndtr(z)).rename_axis(index="year", columns="stock").stack()
    sites = pd.DataFrame({"stock": range(10), "species": "chum", "latitude": 48 + 5 * coast})
    found = study.correlation_by_distance(
        scores.rename("pit").reset_index(), sites.assign(longitude=-125)
    )
    assert list(found["distance"]) == ["under 100", "300–1,000"]
    assert list(found["correlation"]) == pytest.approx([0.4, 0], abs=0.06)


def test_statsforecast_was_scored_on_every_forecast_of_the_benchmark():
    """If this fails, run benchmarks/statsforecast_peer.py where statsforecast is installed."""
    peers = study.rivals().query("method.str.endswith('(statsforecast)')")
    assert list(peers["n"]) == [len(study.scores()) - 1] * 3  # one run was zero, so has no ratio
