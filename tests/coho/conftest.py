import pytest

from salmonfc.datasets.practice.coho import monitoring_design
from salmonfc.models.stipm.simulator import simulate

WDFW_HEADERS = {
    "stock": "pop",
    "spawners": "spwn",
    "catch": "hvst",
    "smolts": "smolt",
    "tags_released": "est_n_rel",
    "tags_recovered": "est_n_rec",
    "latitude": "lat",
    "longitude": "lon",
    "habitat_km": "hab_km",
    "hatchery_tags": "hat",
}


@pytest.fixture(scope="session")
def simulation():
    """Ten stocks over twelve years. Every test that fits uses this shape, to compile it once."""
    return simulate(monitoring_design().query("year >= 2008"), seed=2)


@pytest.fixture
def joined(simulation):
    """The simulation with WDFW's headers."""
    table = simulation.table.astype({"hatchery_tags": float}).rename(columns=WDFW_HEADERS)
    return table.assign(StockID=100 + table.groupby("pop").ngroup()).reset_index(drop=True)
