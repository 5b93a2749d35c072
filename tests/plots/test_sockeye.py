import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from matplotlib.path import Path

from salmonfc.evaluation.agreement import agreement
from salmonfc.plots.maps import WESTERN_WASHINGTON, base_map, on_land
from salmonfc.plots.taylor import plot_taylor


def test_a_taylor_point_lies_its_centred_rmse_from_the_observations():
    observed, noise = np.random.default_rng(0).normal(10, 1, (2, 20))
    forecasts = pd.concat(
        pd.DataFrame({"model": name, "median": values, "observed": observed})
        for name, values in {"good": observed + noise / 2, "backwards": 30 - observed}.items()
    )
    ax = plot_taylor(agreement(forecasts))
    (x, y), *others = np.vstack([points.get_offsets() for points in ax.collections])
    assert np.hypot(x - 1, y) == pytest.approx((noise / 2).std() / observed.std())
    assert not others
    assert any(text.get_text().startswith("1 with no positive") for text in ax.texts)
    plt.close("all")


def test_a_taylor_guide_gives_the_three_numbers_of_the_point_it_explains():
    observed, noise = np.random.default_rng(0).normal(10, 1, (2, 20))
    values = observed + noise
    forecasts = pd.DataFrame({"model": "noisy", "median": values, "observed": observed})
    ax = plot_taylor(agreement(forecasts), explain="noisy")
    assert {text.get_text() for text in ax.texts} >= {
        f"$r$ = {np.corrcoef(values, observed)[0, 1]:.2f}",
        f"$s$ = {values.std() / observed.std():.2f}",
        f"$e$ = {noise.std() / observed.std():.2f}",
    }
    plt.close("all")


def test_the_coastline_tells_land_from_sea():
    outlines = base_map(WESTERN_WASHINGTON).collections[0].get_paths()
    places = {
        "Mount Olympus": (-123.71, 47.80),
        "Kodiak Island": (-153.3, 57.45),
        "Juan de Fuca Strait": (-123.7, 48.25),
        "Bristol Bay": (-160.0, 57.7),
    }
    dry = [any(Path.contains_point(o, place) for o in outlines) for place in places.values()]
    assert dry == on_land(np.array(list(places.values()))).tolist() == [True, True, False, False]
    plt.close("all")
