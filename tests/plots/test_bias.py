import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from salmonfc.buffers.bias import bias_summary, log_ratios
from salmonfc.buffers.track_record import fit_ratios, predict_ratio
from salmonfc.plots import bias as plots
from salmonfc.plots.buffers import plot_buffer

# As users keep them: no species, a stock with one outcome, an awaited year, and an awkward name.
RECORDS = pd.DataFrame(
    {
        "stock": ["Alder"] * 5 + [r"$\new$ Creek"],
        "year": [2023, 2020, 2021, 2022, 2024, 2023],
        "forecast": [5.1, 5.4, 6.2, 4.9, 5.6, 0.3],
        "observed": [3.3, 4.4, 3.8, 5.6, np.nan, 0.4],
    }
)


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


@pytest.mark.parametrize(
    ("plot", "frame"),
    [(plots.plot_bias_intervals, bias_summary), (plots.plot_ratio_boxes, log_ratios)],
)
def test_every_stock_of_a_users_record_gets_a_row(plot, frame):
    figure, ax = plt.subplots()
    assert plot(frame(RECORDS), ax) is ax
    figure.canvas.draw()
    assert {label.get_text() for label in ax.get_yticklabels()} == set(RECORDS["stock"])


@pytest.mark.parametrize("plot", [plots.plot_trends, plots.plot_lognormal_fits])
def test_every_stock_of_a_users_record_gets_a_panel(plot):
    figure = plot(log_ratios(RECORDS))
    figure.canvas.draw()
    assert len(figure.axes) == 2


def test_a_record_is_drawn_in_order_of_year():
    observed = plots.plot_record(RECORDS[RECORDS["stock"] == "Alder"]).lines[0]
    np.testing.assert_array_equal(observed.get_ydata(), [4.4, 3.8, 5.6, 3.3, np.nan])


def test_a_power_curve_is_where_the_upper_limit_reaches_one():
    (curve,) = plots.plot_power([0.7], confidences=[0.8]).lines
    years, ratios = curve.get_data()
    _, upper = stats.norm.interval(0.8, np.log(ratios), 0.7 / np.sqrt(years))
    np.testing.assert_allclose(upper, 0, atol=1e-12)


def test_the_buffers_curve_is_the_lognormal_density():
    ratio = fit_ratios([-0.6, 0.1, -0.2, 0.3])
    curve, _, _, buffered = plot_buffer(1000, ratio, 0.33).lines
    truth = stats.lognorm(ratio.sigma, scale=1000 * ratio.median)
    fish, height = curve.get_data()
    np.testing.assert_allclose(height / np.diff(fish)[0], truth.pdf(fish), atol=2e-5)
    assert buffered.get_xdata()[0] == pytest.approx(truth.ppf(0.33))


def test_a_two_year_records_tail_does_not_squash_the_figure():
    assert plot_buffer(1000, predict_ratio([-0.6, 0.4]), 0.33).get_xlim()[1] < 6000
