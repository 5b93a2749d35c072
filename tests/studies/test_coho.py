"""The stored fits are current and converged, and agree with the authors' own."""

import json
import shutil
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from salmonfc.datasets.coho import later_wdfw_table
from salmonfc.errors import InputError, MissingDataError
from salmonfc.forecasting.coho import CohoProblem
from salmonfc.inputs.wdfw import coho_dataset
from salmonfc.models.stipm.forecaster import STIPM
from salmonfc.models.stipm.priors import VAGUE_PRIORS
from salmonfc.models.stipm.settings import Sampling, has_converged
from salmonfc.studies import auerbach2021, defilippo2021
from salmonfc.studies.coho import plan, remake, stored
from salmonfc.studies.coho.council import beside_council
from salmonfc.studies.coho.data import LAGS, WILLAPA, wdfw_table
from salmonfc.studies.coho.fingerprint import data_print, settings_print
from salmonfc.studies.coho.forecasts import ensemble, with_blend
from salmonfc.studies.long_study import COHO, MANIFEST


@pytest.fixture(params=["practice", pytest.param("real", marks=pytest.mark.real_data)])
def either_data(request, monkeypatch):
    if request.param == "practice":
        monkeypatch.setenv("SALMONFC_PRACTICE", "1")


@pytest.mark.slow
def test_the_stored_fits_are_not_stale(either_data):
    kept = COHO.manifest()["fingerprints"]
    current = remake.fingerprints(plan.studies(), plan.whole_fits())
    assert kept == current, f"The model, data or settings have changed. Run: {stored.REMAKE}"


def test_every_stored_forecast_has_converged(either_data):
    refits = stored.refit_diagnostics()
    planned = {(study.name, year) for study in plan.studies() for year in study.years}
    assert set(zip(refits["study"], refits["year"], strict=True)) == planned
    assert has_converged(refits).all()
    for fit in stored.sampler()["fit"]:
        assert has_converged(stored.parameters(fit).query("quantity == 'forecast'")).all()


def test_a_fingerprint_follows_what_the_model_sees_and_nothing_else(simulation):
    def printed(table):
        return data_print([coho_dataset(table).known_before(2018)])

    table = simulation.table
    in_2010, in_2018 = (
        table.assign(catch=table["catch"] * (1 + (table["year"] == y) / 100)) for y in (2010, 2018)
    )
    assert printed(in_2018) == printed(table) != printed(in_2010)
    for other in (STIPM(VAGUE_PRIORS), replace(STIPM(), sampling=Sampling(seed=1))):
        assert settings_print(other) != settings_print(STIPM())


def test_a_folder_from_another_version_or_none_is_refused(tmp_path):
    with pytest.raises(MissingDataError, match="Make them with"):
        COHO.manifest(tmp_path)
    (tmp_path / MANIFEST).write_text(json.dumps({"format_version": 99}))
    with pytest.raises(InputError, match="version 99"):
        COHO.manifest(tmp_path)


def test_the_truth_is_recovered_at_the_papers_scale():
    for rows in (stored.parameters("recovery"), stored.states("survival", "recovery")):
        assert rows["truth"].between(rows["q025"], rows["q975"]).mean() > 0.9


@pytest.mark.real_data
@pytest.mark.parametrize("lag", LAGS)
def test_our_forecasts_agree_with_the_authors(check_table, lag):
    theirs = check_table("auerbach_one_ahead_quantiles.csv").query("model != 'ar1' and lag == @lag")
    names = wdfw_table().groupby("stock_id")["stock"].first()
    theirs["stock"] = theirs["stock_id"].astype(str).map(names)
    ours = stored.refit_forecasts(f"auerbach-lag{lag}", "true return", [0.025, 0.25, 0.75, 0.975])
    both = ours.merge(theirs, on=["stock", "year"], suffixes=("", "_theirs"))
    assert len(both) == 34 * 11
    for rows in (both, both[both["stock"] == WILLAPA]):
        assert (rows["median"] / rows["q50"] - 1).abs().median() < 0.05
        for low, high in (("q025", "q975"), ("q25", "q75")):
            ratio = (rows[high] - rows[low]) / (rows[f"{high}_theirs"] - rows[f"{low}_theirs"])
            assert (ratio - 1).abs().median() < 0.1


@pytest.mark.real_data
def test_auerbach_table_1():
    ledger = auerbach2021.ledger()
    trailing = ledger[ledger["row"].str.startswith("TRAIL_MEAN")]
    rmse = ledger[ledger["row"].str.startswith("STIPM") & (ledger["column"] == "rmse")]
    assert trailing["status"].tolist() == ["match"] * 12
    assert trailing["tolerance"].max() <= 0.5
    assert rmse["computed"].tolist() == pytest.approx([42317, 47728, 49570], rel=0.05)


@pytest.mark.real_data
def test_defilippo_tables():
    ledger = defilippo2021.ledger()
    wanted = ledger["table"].isin(["S1", "S2"]) | (ledger["column"] == "median")
    assert ledger.loc[wanted, "status"].tolist() == ["match"] * (204 + 9)
    mase = ledger.query("row == 'ST-IPM' and column == 'mase_obs'")["computed"].item()
    assert mase == pytest.approx(0.70, abs=0.03)


@pytest.mark.real_data
def test_the_councils_stocks_are_the_ones_that_we_add_up():
    rows = beside_council(defilippo2021.forecasts()).query("model == 'Council'")
    gaps = np.log(rows["observed"] / rows["council_observed"]).abs().groupby(rows["stock"]).median()
    assert len(gaps) == 10
    assert gaps.max() < 0.05


@pytest.mark.parametrize("weighting", ["inverse-error", "stacking", "best"])
def test_an_ensemble_uses_no_outcome_that_was_unknown(practice, weighting):
    rows = defilippo2021.forecasts()
    altered = rows.assign(observed=rows["observed"].mask(rows["year"] >= 2017, 1.0))
    honest, changed = (ensemble(frame, weighting, lag=2) for frame in (rows, altered))
    same = np.isclose(honest["median"], changed["median"])
    assert same[honest["year"] <= 2018].all()
    assert not same[honest["year"] == 2019].all()


@pytest.mark.real_data
@pytest.mark.parametrize(("kind", "least"), [("smolts", 0.85), ("tags_released", 0.95)])
def test_the_later_table_is_dated_as_the_earlier_one(kind, least):
    later = later_wdfw_table()
    both = later.merge(wdfw_table(), on=["stock", "year"])[[f"{kind}_x", f"{kind}_y"]].dropna()
    assert np.isclose(*both.to_numpy().T, rtol=0.01).mean() > least
    assert later.dropna(subset="tags_recovered")["year"].max() == 2022  # back in 2023, the last run


@pytest.mark.parametrize("lag", [1, 3])
def test_the_commands_trailing_mean_and_blend_are_those_that_were_scored(practice, lag):
    rows = with_blend(auerbach2021.forecasts(WILLAPA)).query("lag == @lag and year == 2018")
    medians = rows.set_index("model")["median"]
    mean = CohoProblem(wdfw_table(), 2018, lag).trailing_means()[WILLAPA]
    assert medians["Trailing mean"] == pytest.approx(mean)
    assert medians["Blend"] ** 2 == pytest.approx(mean * medians["ST-IPM"])


def test_a_trailing_mean_ends_with_the_newest_return_and_counts_a_closed_fishery(simulation):
    table = simulation.table.assign(spawners=simulation.table["year"] - 2000.0, catch=0.0)
    table.loc[table["stock"] != WILLAPA, "catch"] = 1.0
    table.loc[(table["stock"] == WILLAPA) & (table["year"] > 2016), "spawners"] = np.nan
    assert CohoProblem(table, 2020).trailing_means()[WILLAPA] == pytest.approx(15)


def test_smolts_in_the_forecast_year_are_remarked_on(simulation):
    def remarked(last_run, year):
        table = simulation.table  # whose smolts end in 2019
        table = table.assign(spawners=table["spawners"].mask(table["year"] > last_run))
        return "year of return" in " ".join(CohoProblem(table, year).remarks())

    assert remarked(2017, 2019)
    assert not any([remarked(2017, 2020), remarked(2018, 2019), remarked(2019, 2015)])


@pytest.mark.slow
def test_a_remake_can_keep_what_is_current(practice, monkeypatch, tmp_path):
    folder = shutil.copytree(COHO.folder, tmp_path / "fits")
    manifest = COHO.manifest(folder)
    manifest["fingerprints"]["auerbach-lag2"]["data"] = "stale"
    (folder / MANIFEST).write_text(json.dumps(manifest))
    refitted = []
    monkeypatch.setattr(remake, "_refits", lambda study, *_: refitted.append(study.name) or {})
    remake.remake(folder, tmp_path, executor=None, only_changed=True)
    assert refitted == ["auerbach-lag2"]
    for path in COHO.folder.glob("*.csv"):
        old = pd.read_csv(path)
        old = old[old.iloc[:, 0] != "auerbach-lag2"].reset_index(drop=True)
        pd.testing.assert_frame_equal(pd.read_csv(folder / path.name), old)
