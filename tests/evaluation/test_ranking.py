import numpy as np
import pandas as pd
import pytest

from salmonfc.errors import InputError
from salmonfc.evaluation.agreement import agreement
from salmonfc.evaluation.pairs import least_correlated_average
from salmonfc.evaluation.ranking import common_years, first_place_shares, gaps_from, overall_rank

SCORES = pd.DataFrame(
    {
        "stock": [*"AAABB"],
        "model": [*"xyzxy"],
        "me": [-5, 1, 3, 2, -2],
        "mae": [5, 7, 6, 2, 3],
    }
)


def test_ranks_go_by_distance_from_zero_and_share_ties():
    ranks = overall_rank(SCORES, ["me", "mae"])
    assert ranks["me"].tolist() == [3, 1, 2, 1.5, 1.5]
    assert ranks["relative_rank"].tolist() == pytest.approx([2 / 3, 2 / 3, 2 / 3, 0.5, 1])
    assert overall_rank(SCORES, ["mae"], within=[])["rank"].tolist() == [3, 5, 4, 1, 2]
    assert first_place_shares(SCORES, ["me"])["me"].tolist() == [0.25, 0.75, 0]


def test_common_years_drops_patchy_models_and_then_incomplete_years():
    wide = pd.DataFrame({"x": [1, 1, 1, 1], "y": [np.nan, 1, 1, 1], "z": [1] + [np.nan] * 3})
    rows = wide.reset_index(names="year").melt("year", var_name="model", value_name="median")
    kept = common_years(rows.assign(stock="A", observed=1))
    assert kept.groupby("model")["year"].agg(list).to_dict() == {"x": [1, 2, 3], "y": [1, 2, 3]}


def test_the_pair_with_opposite_errors_is_averaged():
    rng = np.random.default_rng(0)
    error = rng.normal(0, 10, 30)
    wide = pd.DataFrame({"x": 100 + error, "y": rng.normal(100, 10, 30), "z": 100 - error})
    wide.loc[29, "z"] = np.nan
    rows = wide.reset_index(names="year").melt("year", var_name="model", value_name="mean")
    average = least_correlated_average(rows.assign(stock="A", observed=100.0), "pair")
    assert average["mean"][:5].isna().all()
    assert average["mean"][5:29].to_numpy() == pytest.approx(100)
    assert average["pair"].tolist()[-2:] == ["x + z", "x + y"]


def test_agreement_obeys_the_law_of_cosines():
    f, o = np.random.default_rng(1).lognormal(size=(2, 12))
    row = agreement(pd.DataFrame({"model": "x", "median": f, "observed": o})).iloc[0]
    r, sd = np.corrcoef(f, o)[0, 1], f.std() / o.std()
    assert [row["correlation"], row["relative_sd"]] == pytest.approx([r, sd])
    assert row["centred_rmse"] ** 2 == pytest.approx(1 + sd**2 - 2 * sd * r)
    assert row["nfm"] == pytest.approx(((f - o) / (f + o)).sum())


def test_a_gap_is_taken_only_where_both_models_forecast():
    years = np.arange(2000, 2010)
    rows = pd.concat(
        [
            pd.DataFrame({"year": years, "model": "x", "loss": years - 2000.0}),
            pd.DataFrame({"year": years[4:], "model": "y", "loss": years[4:] - 1998.0}),
        ],
        ignore_index=True,
    ).assign(stock="A")
    gap = gaps_from(rows, "x", "loss").iloc[0]
    assert gap[["model", "n"]].tolist() == ["y", 6]
    assert gap[["gap", "low", "high"]].tolist() == pytest.approx([2, 2, 2])
    with pytest.raises(InputError, match=r"No model named 'z'.*\['x', 'y'\]"):
        gaps_from(rows, "z", "loss")
