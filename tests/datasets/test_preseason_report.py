import numpy as np
import pandas as pd
import pytest

from salmonfc.buffers.bias import bias_summary
from salmonfc.datasets import pfmc
from salmonfc.datasets.practice.pfmc import true_parameters
from salmonfc.studies.satterthwaite2023 import forecast_records


@pytest.mark.real_data
def test_forecast_tables_equal_an_independent_parse(check_table):
    expected = check_table("pfmc2022_forecast_vs_postseason.csv").set_index(["stock", "year"])
    ours = pfmc.report_records().set_index(["stock", "year"])
    assert sorted(ours.index) == sorted(expected.index)
    ours = ours.loc[expected.index]
    assert list(ours["species"]) == list(expected["species"])
    np.testing.assert_allclose(ours["forecast"], 1000 * expected["preseason_k"])
    np.testing.assert_allclose(ours["observed"], 1000 * expected["postseason_k"])
    np.testing.assert_allclose(ours["printed_ratio"], expected["printed_pre_over_post"])


@pytest.mark.real_data
def test_sacramento_table_equals_an_independent_parse(check_table):
    expected = check_table("pfmc2022_table_II-1_srfc.csv")
    np.testing.assert_allclose(pfmc.sacramento_fishery(), expected * [1, *[1000] * 9, 0.01])


@pytest.mark.real_data
def test_pairs_agree_with_their_printed_ratios_to_the_rounding():
    pairs = pfmc.report_records().dropna().query("observed > 50")
    assert ((pairs.forecast - 50) / (pairs.observed + 50) <= pairs.printed_ratio + 0.05).all()
    assert ((pairs.forecast + 50) / (pairs.observed - 50) >= pairs.printed_ratio - 0.05).all()


@pytest.mark.real_data
def test_the_study_keeps_36_stocks():
    records = forecast_records()
    assert records["stock"].nunique() == 36
    assert (records["stock"] != "SRFC").sum() == 720


@pytest.mark.real_data
def test_changing_a_loaded_table_does_not_change_the_next():
    first = pfmc.report_records()
    first["forecast"] = 0.0
    assert pfmc.report_records()["forecast"].max() > 0


@pytest.mark.real_data
@pytest.mark.parametrize("load", [pfmc.report_records, pfmc.sacramento_fishery])
def test_practice_data_have_the_real_columns_and_other_values(load, monkeypatch):
    real = load()
    monkeypatch.setenv("SALMONFC_PRACTICE", "1")
    pd.testing.assert_series_equal(load().dtypes, real.dtypes)
    assert not load().equals(real)


def test_practice_records_recover_their_true_bias(practice):
    fitted = bias_summary(pfmc.report_records()).merge(true_parameters(), on="stock")
    z = np.log(fitted["c_x"] / fitted["c_y"]) * np.sqrt(fitted["n"]) / fitted["sigma_y"]
    assert z.abs().max() < 4
    assert (fitted["sigma_x"] / fitted["sigma_y"]).mean() == pytest.approx(1, abs=0.15)
