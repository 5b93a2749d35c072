import pandas as pd
import pytest

from salmonfc.studies import ensemble_evidence as study

KEYS = ["data", "period", "stock", "method"]


@pytest.fixture(scope="module")
def stored():
    return study.evidence()


@pytest.mark.real_data
@pytest.mark.slow
def test_the_stored_scores_are_current(stored):
    """If this fails, run: python -m salmonfc.studies.ensemble_evidence"""
    fresh = study.score_stocks(study.stock_sets(most=2))
    fresh = fresh[fresh["stock"] != study.ALL_STOCKS].set_index(KEYS)
    pd.testing.assert_frame_equal(fresh, stored.set_index(KEYS).loc[fresh.index], rtol=1e-3)


def test_the_default_weighting_has_the_best_scores_to_2004(stored):
    early = study.pooled(stored.query("period == @study.DEVELOPMENT and kind == 'weighting'"))
    assert early["crps"].idxmin() == early["log_error"].idxmin() == "blend"


def test_the_ensemble_beats_picking_a_model_on_the_prize_stocks(stored):
    test = study.pooled(stored.query("data == @study.PRIZE and period == @study.TEST"))
    assert test.loc["blend", "n"] == 14 * 20
    for score in ("mape", "crps"):
        assert test.loc["blend", score] < test.loc["best", score]
    assert 75 <= test.loc["blend", "coverage"] <= 85
