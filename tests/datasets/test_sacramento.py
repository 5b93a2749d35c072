import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from salmonfc.datasets.ocean import LOCAL_SERIES, ocean_covariates
from salmonfc.datasets.practice.sacramento import index_shocks, true_parameters
from salmonfc.datasets.registry import fetch
from salmonfc.datasets.sacramento import sacramento_dataset, sacramento_index
from salmonfc.datasets.sacramento_figures import sacramento_figure
from salmonfc.errors import InputError


@pytest.mark.real_data
def test_the_record_agrees_with_the_councils_table(check_table):
    printed = check_table("pfmc2022_table_II-1_srfc.csv", index_col="year").loc[:2019]
    record = sacramento_index().set_index("year").loc[printed.index]
    for ours, theirs in ("index", "SI"), ("ocean_harvest", "ocean"), ("escapement", "escapement"):
        assert_allclose(record[ours] / 1000, printed[f"{theirs}_k"], atol=0.051)


@pytest.mark.real_data
def test_vintages_and_estimates():
    today, then = sacramento_index().set_index("year"), sacramento_index(2013).set_index("year")
    assert today.index[today["jacks_estimated"]].tolist() == [1981, 1982]
    assert (then.index[-1], then["jacks"][2011], then["index"][2012]) == (2012, 85_719, 618_258)
    pd.testing.assert_frame_equal(then.loc[:2010], today.loc[:2010])


@pytest.mark.real_data
def test_seasons_are_means_of_at_least_two_months():
    monthly = pd.read_csv(fetch("noaa-iea/ecoidx/data-raw/cciea_OC_SL2_raw.csv"))
    fall = monthly.loc[monthly["time"].str.match("1997-(09|10|11)"), "sea_level"]
    values = ocean_covariates().set_index(["name", "year"])["value"]
    assert values["fall sea level", 1997] == pytest.approx(fall.mean())
    assert values["spring sea level"].index.max() == 2015
    assert values["summer sea level"].index.max() == 2014  # 2015 has June alone
    assert values["spring transition"].index.tolist() == list(range(1981, 2021))


@pytest.mark.real_data
def test_practice_data_have_the_shape_of_the_real(monkeypatch):
    every_series = [*LOCAL_SERIES, "PDO", "NPGO"]
    record, ocean = sacramento_index(), ocean_covariates(every_series)
    monkeypatch.setenv("SALMONFC_PRACTICE", "1")
    simulated = ocean_covariates(every_series)
    pd.testing.assert_frame_equal(sacramento_index().isna(), record.isna())
    assert sacramento_index().dtypes.equals(record.dtypes)
    assert simulated.dtypes.equals(ocean.dtypes)
    assert set(simulated["name"]) == set(ocean["name"])
    assert not np.isin(simulated["value"], ocean["value"]).any()


def test_the_practice_index_follows_its_stated_truth(practice):
    record, truth = sacramento_index().set_index("year"), true_parameters()
    line = truth["intercept"] + truth["slope"] * np.log(record["jacks"].shift())
    expected = line + truth["rho"] * (np.log(record["index"]) - line).shift()
    shocks = ((np.log(record["index"]) - expected) / np.sqrt(truth["variance"])).loc[1984:]
    assert_allclose(shocks, index_shocks().loc[1984:], atol=1e-3)
    published = sacramento_figure("forecast_of_record")
    assert_allclose(np.exp(expected + truth["variance"] / 2)[published.index], published, rtol=1e-3)
    fished = record.dropna()
    assert (fished["ocean_harvest"] + fished["escapement"] < fished["index"]).all()


def test_practice_sea_level_foretells_the_index(practice):
    ocean = ocean_covariates().pivot(index="year", columns="name", values="value")
    assert ocean.corrwith(index_shocks().shift(-1)).abs().idxmax() == "fall sea level"
    alone = ocean_covariates("upwelling").query("name == 'fall upwelling'")
    assert_allclose(alone["value"], ocean["fall upwelling"])


def test_the_dataset_hides_the_forecast_years_jacks_and_ocean(practice):
    history = sacramento_dataset(covariates=ocean_covariates()).known_before(2000)["SRFC"]
    assert {table.years[-1] for table in history.tables.values()} == {1999}
    assert set(history.tables) == {"totals", "jacks", "covariates"}


def test_unknown_choices_are_refused():
    with pytest.raises(InputError, match="2013, 2022"):
        sacramento_index(2015)
    with pytest.raises(InputError, match="curl"):
        ocean_covariates(["curl"])
