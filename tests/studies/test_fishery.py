"""The coastwide contest of a quota and a rate, against cases worked by hand."""

import numpy as np
import pandas as pd
import pytest

from salmonfc.datasets.coastwide import coastwide_dataset
from salmonfc.studies import fishery

# The forecast is 400 and the goal 100, so at P* = 0.5 the quota is 300 and the rate is 75%.
SEASONS = pd.DataFrame(
    {
        "stock": "A",
        "year": [1, 2, 3],
        "run": [160.0, 320, 800],
        "goal": 100,
        "median": 400,
        "sd": 0.5,
    }
)


@pytest.mark.parametrize(
    ("plan", "fleet", "catches"),
    [
        ("quota", fishery.Fleet(), [160, 300, 300]),
        ("rate", fishery.Fleet(), [120, 240, 600]),
        ("quota", fishery.Fleet(reach=0.5), [80, 160, 300]),
        ("quota", fishery.Fleet(overshoot=2), [160, 320, 375]),
        ("rate", fishery.Fleet(overshoot=2), [150, 300, 750]),
    ],
)
def test_a_replay_worked_by_hand(plan, fleet, catches):
    rows = fishery.replay(SEASONS, plan, 0.5, fleet)
    left = SEASONS["run"] - catches
    assert (100 * rows["catch"]).tolist() == pytest.approx(catches)
    assert rows[["missed", "deep", "none"]].equals(
        pd.DataFrame({"missed": left < 100, "deep": left < 50, "none": left == 0})
    )
    assert fishery.harvest(rows) == pytest.approx(sum(catches) / 1280)
    assert fishery.harvest(rows, True) == pytest.approx(np.mean(catches / SEASONS["run"]))


def test_the_contest_holds_the_harvest_equal():
    """Half of the fish is a rate of 50%, or a quota of 240, which leaves none of the first run."""
    fleets = {"quota": fishery.Fleet(), "rate": fishery.Fleet()}
    found = fishery.at_equal_harvest(SEASONS, 0.5, fleets)
    assert found[["quota deep", "rate deep", "difference"]].tolist() == pytest.approx(
        [1 / 3, 0, -1 / 3]
    )


def test_the_seasons_goals_use_only_earlier_spawners(practice):
    row = fishery.coast_seasons().iloc[7]
    spawners = coastwide_dataset().tables["spawners"]
    earlier = spawners[(spawners["stock"] == row["stock"]) & (spawners["year"] < row["year"])]
    assert row["goal"] == earlier["fish"].median()
