from dataclasses import replace

import pandas as pd
import pytest

from salmonfc.management.operating_model import Implementation
from salmonfc.management.simulation import simulate
from salmonfc.studies import strategy
from salmonfc.studies.satterthwaite2023 import sacramento_fishery_model

# The catch peaks at a multiplier of 0.8.
FRONTIER = pd.DataFrame(
    {
        "fishery": "a",
        "multiplier": [1.0, 0.8, 0.6, 0.4],
        "median_harvest": [290, 300, 280, 200],
        "p_overfished": [0.4, 0.3, 0.2, 0.1],
    }
).assign(below_smsy=0, f_below_upper=0, mean_harvest=0)


@pytest.mark.parametrize(
    ("harvest", "multiplier", "risk"), [(240, 0.5, 0.15), (290, 0.7, 0.25), (999, 0.8, 0.3)]
)
def test_a_frontier_is_read_on_its_safer_side(harvest, multiplier, risk):
    point = strategy.at_harvest(FRONTIER, harvest).loc["a"]
    assert (point["multiplier"], point["p_overfished"]) == pytest.approx((multiplier, risk))


def test_the_buffer_in_the_contest_gives_up_as_many_fish_as_ending_the_overshoot(practice):
    on_plan = sacramento_fishery_model("arithmetic")
    fishery = replace(on_plan, implementation=Implementation(overshoot=1.5))
    risks = strategy.equal_harvest_risks([fishery], replicates=500).iloc[0]

    ended = simulate(on_plan, {"raw": 1}, 500).summary().iloc[0]
    tried = simulate(fishery, {str(m): m / 100 for m in range(20, 80)}, 500).summary()
    nearest = tried.loc[(tried["median_harvest"] - ended["median_harvest"]).abs().idxmin()]
    assert risks["No overshoot"] == ended["p_overfished"]
    assert risks["Large buffer"] == pytest.approx(nearest["p_overfished"], abs=0.005)
