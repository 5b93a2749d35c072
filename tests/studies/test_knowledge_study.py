"""The comparison with the agencies, against a case worked by hand."""

import numpy as np
import pytest

from salmonfc.studies.knowledge import _a_year_late


def test_a_late_count_leaves_last_years_forecast_and_bias():
    """In the second year: our old 100, and their new 800 halved by the old bias, average 200."""
    ours, theirs = np.array([100.0, 5000]), np.array([300.0, 800])
    late = _a_year_late(ours, theirs, bias=np.log([0.5, 3]))
    assert late["ours late"] == pytest.approx([np.nan, 100], nan_ok=True)
    assert late["combined late"] == pytest.approx([np.nan, 200], nan_ok=True)
