"""The in-season evidence, on the real counts."""

import pytest

from salmonfc.datasets.registry import fetch
from salmonfc.inseason import inseason
from salmonfc.studies import inseason as study

pytestmark = [pytest.mark.real_data, pytest.mark.slow]


def test_bristol_bay_adds_up_to_its_record_run():
    bay = study.counts().query("stock == 'Bristol Bay' and date.dt.year == 2022")
    assert bay["fish"].sum() == pytest.approx(79.4e6, abs=0.05e6)


def test_the_update_beats_both_baselines_and_its_intervals_hold_in_later_years():
    record = study.by_stage([*study.BONNEVILLE, *study.BRISTOL_BAY])
    later = study.scoreboard(record, "period").loc[study.LATER]
    assert (later["Update"] < later[["Preseason", "Expansion"]].min(axis=1)).all()
    assert later["Interval held"].between(0.75, 0.85).all()


def test_the_kuskokwim_files_as_they_are_give_the_studys_forecast():
    folder = "bstaton1/kusko-bayes-tool/1_app/Inputs"
    counts, runs = fetch(f"{folder}/Chinook Daily BTF.csv"), fetch(f"{folder}/run_size_ests.csv")
    expected = study.tracker(study.KUSKOKWIM, "2012-06-20").today.runs["combined"].median
    assert inseason(counts, "2012-06-20", runs=runs).forecasts.at[0, "median"] == pytest.approx(
        expected
    )


def test_wdfw_is_compared_on_the_same_days():
    days = study.against_wdfw().pivot(index=["stock", "date"], columns="method", values="error")
    assert len(days) > 200
    assert days[[*study.WDFW_MODELS, "combined"]].notna().all(axis=None)
