"""The correction, against SciPy's multivariate t and against simulations with a known truth."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from salmonfc.estimation import corrections
from salmonfc.estimation.corrections import correct

pytestmark = pytest.mark.filterwarnings("error")


def simulated(seed, years=30, slopes=(0.4,), sd=0.3):
    """Forecasts, the errors of all of them, and indicators with these true slopes."""
    rng = np.random.default_rng(seed)
    indicators = rng.normal(size=(years + 1, len(slopes)))
    errors = indicators @ slopes + rng.normal(0, sd, years + 1)
    return rng.normal(9, 0.3, years + 1), errors, indicators


def corrected(forecasts, errors, indicators, owners=None, sd=0.5):
    owners = np.arange(indicators.shape[1]) if owners is None else np.array(owners)
    return correct(forecasts, errors[:-1], indicators, owners, sd)


def test_one_forms_evidence_and_prediction_are_those_of_a_multivariate_t():
    forecasts, errors, x = simulated(1)
    past, x = errors[:-1], x[:, 0]
    fits = corrections._fit(corrections._Columns(forecasts, past, x[:, None]), np.array([[0]]))
    f = (forecasts - forecasts[:-1].mean()) / np.sqrt(np.mean(past**2))
    z = (x - x[:-1].mean()) / x[:-1].std(ddof=1)
    shape = np.eye(31) + 0.3**2 + np.outer(f, f) + np.outer(z, z)
    with_terms, without = (
        stats.multivariate_t(shape=each, df=1e-7).logpdf(past)
        for each in (shape[:-1, :-1], np.eye(30))
    )
    form = 3  # the long-run baseline, with prior SDs of 1
    assert fits._log_evidence(3)[form, 0] == pytest.approx(np.log(0.15) + with_terms - without)
    assert fits.shifts[form, 0] == pytest.approx(
        shape[-1, :-1] @ np.linalg.solve(shape[:-1, :-1], past)
    )


def test_it_finds_the_true_indicators_and_their_slopes_among_noise():
    found = corrected(*simulated(2, 200, (0.4, 0, 0, -0.3, 0, 0)))
    assert (found.chances > 0.5).tolist() == [True, False, False, True, False, False]
    assert found.slopes[[0, 3]] == pytest.approx([0.4, -0.3], abs=0.06)
    assert found.stretch == pytest.approx(0.3 / 0.5, rel=0.15)


@pytest.mark.parametrize(("slopes", "least", "most"), [((0.4,), 0.6, 0.7), ((0,) * 20, 0.99, 1.02)])
def test_a_good_indicator_gives_most_of_its_gain_and_noise_costs_little(slopes, least, most):
    before, after, held = [], [], []
    sd = np.hypot(np.linalg.norm(slopes), 0.3)
    for seed in range(400):
        forecasts, errors, indicators = simulated(seed, slopes=slopes)
        found = corrected(forecasts, errors, indicators, sd=sd)
        before.append(abs(errors[-1]))
        after.append(abs(errors[-1] - found.shift))
        held.append(after[-1] < stats.norm.ppf(0.9) * sd * found.stretch)
    assert least < np.mean(after) / np.mean(before) < most
    assert 0.75 < np.mean(held) < 0.86


def test_a_mere_bias_is_not_credited_to_noise():
    forecasts, errors, indicators = simulated(3, slopes=(0,))
    assert corrected(forecasts, errors + 1, indicators).chances.item() < 0.2


def test_six_years_are_needed_and_a_value_for_the_new_one():
    forecasts, errors, indicators = simulated(4)
    late = np.where(np.arange(31)[:, None] >= 24, indicators, np.nan)
    assert corrected(forecasts, errors, late) is not None
    for row in (24, 30):
        lacking = late.copy()
        lacking[row] = np.nan
        assert corrected(forecasts, errors, lacking) is None
    assert corrected(forecasts, errors, np.ones((31, 1))) is None
    assert corrected(forecasts, 0 * errors, indicators) is None


def test_copies_of_one_indicator_share_its_chance():
    forecasts, errors, indicators = simulated(5, slopes=(0.15,))
    one, two = (
        corrected(forecasts, errors, indicators),
        corrected(forecasts, errors, np.tile(indicators, 2), [0, 0]),
    )
    assert (two.shift, two.chances.sum()) == pytest.approx((one.shift, one.chances.item()))


def test_a_wild_new_value_counts_as_four_deviations():
    forecasts, errors, indicators = simulated(6)
    shifts = []
    for value in (50, 5000):
        indicators[-1] = value
        shifts.append(corrected(forecasts, errors, indicators).shift)
    assert shifts[0] == pytest.approx(shifts[1])
    assert 1 < shifts[0] < 2


@settings(max_examples=25, derandomize=True)
@given(st.integers(0, 10_000), st.sampled_from([-1.8, 1e-3, 1e4]), st.sampled_from([0, 32]))
def test_no_unit_matters_even_with_gaps(seed, times, plus):
    forecasts, errors, indicators = simulated(seed, slopes=(0.3, 0.1, 0, 0))
    indicators[:-1][np.random.default_rng(seed).random((30, 4)) < 0.2] = np.nan
    one = corrected(forecasts, errors, indicators)
    other = corrected(forecasts + np.log(1000), errors, indicators * times + plus)
    assert (other.shift, other.stretch) == pytest.approx((one.shift, one.stretch), rel=1e-6)
    assert other.chances == pytest.approx(one.chances, abs=1e-7)
