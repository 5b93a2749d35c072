import io

import numpy as np
import pandas as pd
import pytest

from salmonfc.buffers.bias import bias_summary, bias_trends
from salmonfc.datasets.pfmc import report_records
from salmonfc.datasets.published import published_table
from salmonfc.studies import satterthwaite2023 as study

pytestmark = pytest.mark.real_data


@pytest.mark.slow
def test_reproduce_lists_every_cell_with_its_status(cli):
    result = cli("reproduce", "satterthwaite2023", "--csv")
    assert result.stdout.startswith(
        "source,table,row,column,published,computed,tolerance,status,reason\n"
    )
    ledger = pd.read_csv(io.StringIO(result.stdout), dtype={"table": str})
    assert ledger["table"].value_counts().to_dict() == {
        "1": 34 * 10,
        "2": 32 * 12,
        "3": 12 * 5 + 2,
        "4": 12 * 7,
        "S1": 32 * 8,
        "S2": 36 * 4,
        "S3": 2 * 32 * 12,
    }
    assert not ledger.duplicated(["table", "row", "column"]).any()
    assert ledger.loc[ledger["status"] != "match", "reason"].notna().all()
    assert set(ledger.loc[ledger["table"].isin(["3", "4"]), "status"]) == {"match"}

    statuses = ledger.groupby(["table", "row"])["status"].agg(set)
    for stock in ("KRFC", "Columbia Summer", "Lower Col. N", "Willapa Bay", "Skagit River"):
        assert statuses["1", stock] == {"match"}
    for stock in ("SRFC", "KRFC", "Skagit River"):
        assert statuses["2", stock] == {"match"}
    assert statuses["1", "Queets River"] == {"no data"}


def test_table_s1_fits_2000_to_2019_and_not_its_label():
    printed = published_table("satterthwaite2023_tableS1").set_index("stock")["c"]
    records = study.common_period(study.forecast_records(), 2000, 2020)

    def misfit(first):
        ours = bias_summary(study.common_period(records, first, first + 19)).set_index("stock")
        return (ours["c"] - printed).dropna().abs()

    assert misfit(2000).max() <= 0.005
    assert misfit(2001).median() > 0.01


def test_rounded_inputs_explain_skagit_hatchery():
    """The printed ratios came from unrounded values, and they give the paper's numbers."""
    rows = report_records().query("stock == 'Skagit Hatchery' and year >= 2004").dropna()
    unrounded = rows.assign(observed=rows["forecast"] / rows["printed_ratio"])
    summary, trend = bias_summary(unrounded).iloc[0], bias_trends(unrounded).iloc[0]
    assert np.round([summary["c"], summary["cv"], trend["p"]], 2).tolist() == [0.25, 0.72, 0.26]


def test_operating_model_refits_to_the_papers_parameters():
    fishery = study.sacramento_fishery_model()
    error, abundance = fishery.forecast_error, fishery.abundance
    assert (error.intercept, error.slope, error.sd) == pytest.approx((0.473, -5.49e-7, 0.419), 0.01)
    assert (abundance.sd, abundance.autocorrelation) == pytest.approx((0.957, 0.784), abs=0.002)
