import numpy as np
import pytest

from salmonfc.datasets.coastwide import (
    REGIONS,
    bristol_bay_forecasts,
    coastwide_dataset,
    escapement_dataset,
)


@pytest.fixture(scope="module")
def coast():
    return coastwide_dataset()


@pytest.mark.real_data
def test_every_stock_has_a_species_a_region_and_a_place_on_the_coast(coast):
    sites = coast.sites
    assert sites["stock"].is_unique
    assert set(sites["species"]) == {"sockeye", "chum", "pink", "Chinook", "coho"}
    assert set(sites["region"]) == set(REGIONS)
    assert sites["longitude"].between(-170, -120).all()
    assert set(escapement_dataset().stocks).isdisjoint(coast.stocks)
    assert set(bristol_bay_forecasts()["stock"]) < set(coast.stocks)


@pytest.mark.real_data
def test_pinks_keep_to_their_line_and_to_years_that_could_be_counted(coast):
    totals = coast.tables["totals"]
    pinks = totals[totals["stock"].str.endswith("pink")]
    assert (pinks["year"] % 2 == pinks["stock"].str.contains("odd-year")).all()
    assert totals["year"].max() == 2024


@pytest.mark.real_data
@pytest.mark.parametrize(
    "stock", ["Cedar Chinook", "Upper Sauk (Skagit) Chinook", "Redoubt sockeye"]
)
def test_runs_with_corrected_ages_rise_and_fall_with_their_spawners(coast, stock):
    tables = coast.select([stock]).tables
    runs, spawners = (np.log(tables[k].set_index("year")["fish"]) for k in ("totals", "spawners"))
    assert runs.diff().corr(spawners.diff()) > 0.85


@pytest.mark.real_data
def test_practice_data_have_the_same_columns(coast, monkeypatch):
    forecasts = bristol_bay_forecasts()
    monkeypatch.setenv("SALMONFC_PRACTICE", "1")
    practice = coastwide_dataset()
    assert set(practice.stocks).isdisjoint(coast.stocks)
    assert list(practice.sites) == list(coast.sites)
    assert list(bristol_bay_forecasts()) == list(forecasts)
    for kind, table in coast.tables.items():
        assert set(practice.tables[kind]) == set(table)
