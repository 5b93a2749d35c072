import matplotlib.pyplot as plt
import pandas as pd
import pytest

from salmonfc.plots.coho_forecasts import plot_known_years
from salmonfc.plots.coho_model import plot_updating


def test_each_curve_of_a_bayesian_update_keeps_its_name():
    curves = pd.DataFrame(
        {"Posterior": [0.1, 0.8, 0.1], "Prior": [0.6, 0.3, 0.1], "Likelihood": [0.0, 0.4, 0.6]},
        index=[100, 1000, 10000],
    )
    ax = plot_updating(curves, "Capacity")
    peaks = {line.get_label(): line.get_xdata()[line.get_ydata().argmax()] for line in ax.lines}
    assert peaks == {"Prior": 100, "Posterior": 1000, "Likelihood": 10000}
    assert ax.get_xscale() == "log"
    plt.close("all")


@pytest.mark.parametrize(("lag", "newest"), [(1, 2016), (3, 2014)])
def test_the_known_years_end_at_the_lag(lag, newest):
    (squares,) = plot_known_years({"Design": {"Catch": lag}}, 2017).axes[0].collections
    colours = squares.get_facecolors()
    known = squares.get_offsets()[(colours == colours[0]).all(axis=1), 0]
    assert known.max() == newest
    plt.close("all")
